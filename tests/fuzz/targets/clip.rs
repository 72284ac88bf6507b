//! The input is a model of any format, whose first clip is played.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    rastral_fuzz::draw_with(rastral::Loader::new().time(0.4), bytes, "model");
});
