//! The input is a DDS file, which becomes the texture of one triangle.

#![no_main]

const MODEL: &[u8] = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 2/2 3/1\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"DDS ") {
        let picture = bytes.to_vec();
        let loader = rastral::Loader::new().files(move |path| match path.extension()?.to_str()? {
            "mtl" => Some(b"newmtl m\nmap_Kd a.dds\n".to_vec()),
            _ => Some(picture.clone()),
        });
        rastral_fuzz::draw_with(loader, MODEL, "model.obj");
    }
});
