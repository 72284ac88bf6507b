//! Bare WebAssembly has neither files nor a console, so `wasm.mjs` lends it both.

#![expect(unsafe_code, reason = "calls to the host")]

use std::path::Path;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Writes at most `room` bytes, and returns the file's length, or −1.
    fn read_file(path: *const u8, len: usize, out: *mut u8, room: usize) -> isize;
    fn tell(text: *const u8, len: usize);
}

pub fn read(path: &Path) -> Option<Vec<u8>> {
    let path = path.to_str()?;
    // SAFETY: each pointer comes with the length of its slice.
    let read = |out: &mut [u8]| unsafe {
        read_file(path.as_ptr(), path.len(), out.as_mut_ptr(), out.len())
    };
    let mut content = vec![0; read(&mut []).try_into().ok()?];
    read(&mut content);
    Some(content)
}

pub fn show_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let text = panic.to_string();
        // SAFETY: as above.
        unsafe { tell(text.as_ptr(), text.len()) }
    }));
}
