//! PNG encoding, beside the `png` crate at zlib's default level and at its own fastest.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use png::Compression;
use rastral::{Camera, Encoder, Frame, RenderOptions};

fn with_png_crate(frame: &Frame, compression: Compression) -> Vec<u8> {
    let rgb: Vec<u8> = frame.pixels().iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, frame.width(), frame.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(compression);
    encoder.write_header().and_then(|mut writer| writer.write_image_data(&rgb)).expect("a PNG");
    file
}

fn main() -> rastral::Result<()> {
    let mut criterion = Criterion::default().configure_from_args();
    for (name, model, zoom) in
        [("smooth", "knot", 1.0), ("textured", "lighthouse", 1.0), ("close", "lighthouse", 4.0)]
    {
        let scene = rastral::load(format!("{}/assets/{model}.obj", env!("CARGO_MANIFEST_DIR")))?;
        let camera = Camera::default().with_zoom(zoom);
        let frame = rastral::render(&scene, &camera, &RenderOptions::default())?;
        let encoders: [(&str, &dyn Fn() -> Vec<u8>); 3] = [
            ("rastral", &|| Encoder::PNG.encode(black_box(&frame)).expect("a PNG")),
            ("png default", &|| with_png_crate(black_box(&frame), Compression::Balanced)),
            ("png fast", &|| with_png_crate(black_box(&frame), Compression::Fast)),
        ];
        let mut group = criterion.benchmark_group(format!("encode/{name}"));
        group.throughput(Throughput::Elements(frame.pixels().len() as u64)).sample_size(20);
        for (encoder, encode) in encoders {
            println!("encode/{name}/{encoder}: {} bytes", encode().len());
            group.bench_function(encoder, |bencher| bencher.iter(encode));
        }
    }
    criterion.final_summary();
    Ok(())
}
