#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rastral_fuzz::draw(bytes, "model.step"));
