//! The text from the first `newmtl` on is the material library.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let start = bytes.windows(6).position(|word| word == b"newmtl");
    let (model, library) = bytes.split_at(start.unwrap_or(bytes.len()));
    std::fs::write(rastral_fuzz::folder().join("model.mtl"), library).unwrap();
    rastral_fuzz::draw(model, "model.obj");
});
