//! The input is PLY, SPZ, a SOG archive or glTF if it begins as one, and else a `.splat` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rastral_fuzz::draw(bytes, if bytes.starts_with(b"{") { "model" } else { "model.splat" });
});
