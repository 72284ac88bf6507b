//! Input that is no archive becomes the model within one, since mutations fail its checksums.

#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") {
        return rastral_fuzz::draw(bytes, "model.3mf");
    }
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [("3D/3dmodel.model", bytes), ("a.tga", &rastral_fuzz::PICTURE)] {
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    rastral_fuzz::draw(archive.finish().unwrap().get_ref(), "model.3mf");
});
