//! Loading a generated model of a million triangles, in each form, and OBJ beside tobj.

#![allow(missing_docs)]

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};

/// Vertices along each side of a rippled sheet.
const SIDE: u32 = 726;
const TRIANGLES: u32 = 2 * (SIDE - 1) * (SIDE - 1);

type Writer = fn(&mut dyn Write) -> io::Result<()>;

fn position(vertex: u32) -> [f32; 3] {
    let [x, y] = [vertex % SIDE, vertex / SIDE].map(|step| step as f32 / SIDE as f32 - 0.5);
    [x, y, libm::sinf(40.0 * x) * libm::cosf(30.0 * y) / 40.0]
}

fn triangles() -> impl Iterator<Item = [u32; 3]> {
    let cells = (0..SIDE * (SIDE - 1)).filter(|first| first % SIDE < SIDE - 1);
    cells.flat_map(|at| [[at, at + 1, at + SIDE + 1], [at, at + SIDE + 1, at + SIDE]])
}

/// `more` adds lines for a vertex, and `corner` spells its index.
fn obj(
    out: &mut dyn Write,
    more: fn([f32; 3]) -> String,
    corner: fn(u32) -> String,
) -> io::Result<()> {
    for point @ [x, y, z] in (0..SIDE * SIDE).map(position) {
        write!(out, "v {x:.6} {y:.6} {z:.6}\n{}", more(point))?;
    }
    triangles()
        .try_for_each(|corners| writeln!(out, "f {}", corners.map(|at| corner(at + 1)).join(" ")))
}

fn obj_bare(out: &mut dyn Write) -> io::Result<()> {
    obj(out, |_| String::new(), |at| at.to_string())
}

fn obj_with_normals(out: &mut dyn Write) -> io::Result<()> {
    obj(out, |[x, y, _]| format!("vn {x:.6} {y:.6} 0.900000\n"), |at| format!("{at}//{at}"))
}

/// Uvs and normals with indices of their own, as modelling programs write them.
fn obj_with_seams(out: &mut dyn Write) -> io::Result<()> {
    let more = |[x, y, _]: [f32; 3]| format!("vt {x:.6} {y:.6}\nvn {x:.4} {y:.4} 0.9000\n");
    obj(out, more, |at| format!("{at}/{}/{}", SIDE * SIDE + 1 - at, at / 2 + 1))
}

fn stl(out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&[&[0; 80][..], &TRIANGLES.to_le_bytes()].concat())?;
    triangles().try_for_each(|corners| {
        let points = corners.map(|at| position(at).map(f32::to_le_bytes));
        out.write_all(&[&[0; 12], points.as_flattened().as_flattened(), &[0; 2]].concat())
    })
}

fn ply(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "ply\nformat binary_little_endian 1.0\nelement vertex {}", SIDE * SIDE)?;
    writeln!(out, "property float x\nproperty float y\nproperty float z")?;
    writeln!(out, "element face {TRIANGLES}\nproperty list uchar int vertex_indices\nend_header")?;
    (0..SIDE * SIDE)
        .try_for_each(|at| out.write_all(position(at).map(f32::to_le_bytes).as_flattened()))?;
    triangles().try_for_each(|corners| {
        out.write_all(&[&[3], corners.map(u32::to_le_bytes).as_flattened()].concat())
    })
}

fn load(criterion: &mut Criterion) {
    let files: [(&str, Writer); 5] = [
        ("bare.obj", obj_bare),
        ("normals.obj", obj_with_normals),
        ("seams.obj", obj_with_seams),
        ("binary.stl", stl),
        ("binary.ply", ply),
    ];
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("load");
    group.throughput(Throughput::Elements(TRIANGLES.into())).sampling_mode(SamplingMode::Flat);
    group
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(3));
    for (name, write) in files {
        let path = folder.path().join(name);
        let mut out = BufWriter::new(File::create(&path).unwrap());
        write(&mut out).and_then(|()| out.flush()).unwrap();
        group.bench_function(format!("{name}/rastral"), |bencher| {
            bencher.iter(|| rastral::load(&path).unwrap())
        });
        if name.ends_with(".obj") {
            // These options give one index for each vertex, as a mesh has. tobj makes no normals.
            let options = &tobj::GPU_LOAD_OPTIONS;
            group.bench_function(format!("{name}/tobj"), |bencher| {
                bencher.iter(|| tobj::load_obj(&path, options).unwrap())
            });
        }
    }
    group.finish();
}

criterion_group!(benches, load);
criterion_main!(benches);
