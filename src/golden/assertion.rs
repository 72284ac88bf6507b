//! The assertion for `cargo test`.

use std::path::{Component, Path, PathBuf};

use super::{Picture, Tolerance, compare, panel};
use crate::error::{Error, Result};
use crate::export::Encoder;
use crate::layer::Layer;
use crate::pipeline::Frame;

const UPDATE_VARIABLE: &str = "RASTRAL_UPDATE";

/// Panics unless `frame` has exactly the pixels of the picture at `reference`.
///
/// See [`Golden`] for what a failure leaves behind, and for updating.
#[track_caller]
pub fn assert_matches(frame: &Frame, reference: impl AsRef<Path>) {
    Golden::new(reference).assert(frame);
}

/// A stored picture that frames must match.
///
/// A failure against `tests/golden/gear.png` leaves `gear.expected.png`, `gear.actual.png` and
/// the panel `gear.diff.png` in `output/tests/golden/`. With `RASTRAL_UPDATE=1` in the
/// environment, a picture that is missing or differs is written instead.
#[derive(Clone, Debug)]
#[must_use]
pub struct Golden {
    reference: PathBuf,
    tolerance: Tolerance,
    output: PathBuf,
    update: bool,
}

impl Golden {
    /// The picture at this path, to be matched exactly.
    pub fn new(reference: impl AsRef<Path>) -> Self {
        let asked = std::env::var_os(UPDATE_VARIABLE).unwrap_or_default().to_ascii_lowercase();
        Self {
            reference: reference.as_ref().to_owned(),
            tolerance: Tolerance::EXACT,
            output: PathBuf::from("output"),
            update: !matches!(asked.to_str(), Some("" | "0" | "false" | "no" | "off")),
        }
    }

    /// Sets how far a frame may be off.
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets the folder for a failure's pictures, in place of `output`.
    pub fn with_output(self, folder: impl AsRef<Path>) -> Self {
        Self { output: folder.as_ref().to_owned(), ..self }
    }

    /// Sets whether to update, whatever the environment says.
    pub fn with_update(self, update: bool) -> Self {
        Self { update, ..self }
    }

    /// Panics with the message of [`Golden::check`].
    #[track_caller]
    pub fn assert(&self, frame: &Frame) {
        if let Err(error) = self.check(frame) {
            panic!("{error}");
        }
    }

    /// Fails if `frame` does not match, saying how it differs and where to look.
    pub fn check(&self, frame: &Frame) -> Result<()> {
        frame.check_picture()?;
        if !Encoder::for_path(Layer::Picture, &self.reference)?.is_lossless() {
            let why = "a golden picture must keep every pixel; use .png or .webp";
            return Err(Error::request(why).in_file(&self.reference));
        }
        let expected = Picture::open(&self.reference);
        let actual = Picture::from(frame);
        let fault = match expected.as_ref().map(|it| compare(it, &actual, self.tolerance)) {
            Ok(comparison) if comparison.matches => return Ok(()),
            Ok(comparison) => comparison.to_string(),
            Err(error) => error.message().to_owned(),
        };
        if self.update {
            return frame.save(&self.reference);
        }
        let evidence = match self.leave_evidence(expected.ok(), &actual) {
            Ok(path) => format!("see {}", path.display()),
            Err(error) => error.to_string(),
        };
        let why =
            format!("{fault}; {evidence}; run with {UPDATE_VARIABLE}=1 to accept the picture");
        Err(Error::invalid(why).in_file(&self.reference))
    }

    /// Returns the picture that tells most.
    fn leave_evidence(&self, expected: Option<Picture>, actual: &Picture) -> Result<PathBuf> {
        // The reference's folders are kept, because two of them may hold the same name.
        let here = std::env::current_dir().unwrap_or_default();
        let relative = self.reference.strip_prefix(here).unwrap_or(&self.reference);
        let names = relative.components().filter(|part| matches!(part, Component::Normal(_)));
        let base = self.output.join(names.collect::<PathBuf>());
        let leave = |frame: &Frame, extension: &str| {
            let path = base.with_extension(extension);
            frame.save(&path).map(|()| path)
        };
        let path = leave(&actual.frame, "actual.png")?;
        let Some(expected) = expected else { return Ok(path) };
        leave(&expected.frame, "expected.png")?;
        leave(&panel(&expected, actual, self.tolerance)?, "diff.png")
    }
}
