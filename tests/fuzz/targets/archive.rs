#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.starts_with(b"PK") || bytes.starts_with(b"\x1f\x8b") {
        rastral_fuzz::draw(bytes, "model.zip");
    }
});
