//! What the decoders of other crates share.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};
use std::sync::Once;

use crate::error::{Error, ErrorKind, Result};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs another crate's decoder. If a bad file makes it panic, that is an error like any other,
/// and nothing is printed.
pub(super) fn guarded<T>(format: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    static HOOKED: Once = Once::new();
    // Every other panic goes on to the hook that the program had.
    HOOKED.call_once(|| {
        let earlier = take_hook();
        set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                earlier(panic);
            }
        }));
    });
    // Without unwinding, the message is all that the user would get.
    let was_guarded = IS_GUARDED.replace(cfg!(panic = "unwind"));
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| Err(damaged(format, "the decoder gave up")))
}

pub(super) fn damaged(format: &str, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("its {format} data is damaged: {cause}"))
}

/// The refusal of a build that lacks the cargo feature for `what`.
pub(super) fn left_out<T>(what: &str, feature: &str) -> Result<T> {
    let message = format!("{what} needs a build of rastral with the cargo feature `{feature}`");
    Err(Error::new(ErrorKind::Unsupported, message))
}
