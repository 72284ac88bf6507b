//! A slicer's project around a sound mesh. The input's first line is paint for its triangles, in
//! words; the second is the filaments' colours, with `|` for a line break; the rest is the settings
//! of objects and plates.

#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const VERTICES: &str = r#"<vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>
    <vertex x="0" y="1" z="0"/><vertex x="0" y="0" z="1"/>"#;
/// A tetrahedron; then a face again, one without area and one with a missing vertex.
const TRIANGLES: [[u32; 3]; 7] =
    [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3], [0, 1, 2], [1, 1, 2], [0, 1, 5]];
/// Each with the attribute for paint that goes with it.
const SLICERS: [[&str; 3]; 2] = [
    ["paint_color", "Metadata/project_settings.config", "Metadata/model_settings.config"],
    ["slic3rpe:mmu_segmentation", "Metadata/Slic3r_PE.config", "Metadata/Slic3r_PE_model.config"],
];

fn model(attribute: &str, paint: &str) -> String {
    let trees = paint.split(' ').chain(["", "", ""]);
    let triangle = |([a, b, c], tree): ([u32; 3], &str)| {
        format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}" {attribute}="{tree}"/>"#)
    };
    let triangles: String = TRIANGLES.into_iter().zip(trees).map(triangle).collect();
    format!(
        r#"<model><resources>
        <object id="1"><mesh><vertices>{VERTICES}</vertices><triangles>{triangles}</triangles></mesh></object>
        <object id="2"><components><component objectid="1"/><component objectid="1"/></components></object>
        </resources><build><item objectid="2"/><item objectid="1"/><item objectid="2"/></build></model>"#
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut sections = bytes.splitn(3, |byte| *byte == b'\n');
    let [paint, colors, settings] = [(); 3].map(|()| sections.next().unwrap_or_default());
    let colors: Vec<u8> =
        colors.iter().map(|byte| if *byte == b'|' { b'\n' } else { *byte }).collect();
    for [attribute, colors_name, settings_name] in SLICERS {
        let model = model(attribute, &String::from_utf8_lossy(paint));
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        for (name, content) in [
            ("3D/3dmodel.model", model.as_bytes()),
            (colors_name, &colors),
            (settings_name, settings),
        ] {
            archive.start_file(name, stored).unwrap();
            archive.write_all(content).unwrap();
        }
        rastral_fuzz::draw(archive.finish().unwrap().get_ref(), "model.3mf");
    }
});
