//! Wraps a compressed stream in a sound GLB file, so that every input reaches its decoder.

use std::sync::Once;

/// `members` are those of the document besides its one node and its buffer, which is `blob`.
pub fn draw(members: &str, blob: &[u8]) {
    // libFuzzer's hook would abort even on a decoder's panic that rastral turns into an error.
    // One that escapes is still a crash.
    static HOOK: Once = Once::new();
    HOOK.call_once(|| std::panic::set_hook(Box::new(|panic| eprintln!("{panic}"))));

    let text = format!(
        r#"{{"asset": {{"version": "2.0"}}, "nodes": [{{"mesh": 0}}], "buffers": [{{}}], {members}}}"#
    );
    let word = |number: usize| (number as u32).to_le_bytes();
    let header =
        [*b"glTF", word(2), word(28 + text.len() + blob.len()), word(text.len()), *b"JSON"];
    let file = [header.as_flattened(), text.as_bytes(), &word(blob.len()), b"BIN\0", blob].concat();
    crate::draw(&file, "model.glb");
}
