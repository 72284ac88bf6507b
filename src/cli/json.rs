//! The parts of JSON results that several commands share.

use std::path::Path;
use std::time::Duration;

use rastral::Warning;
use rastral::golden::Comparison;
use serde_json::{Value, json};

pub fn path(path: &Path) -> Value {
    path.to_string_lossy().into()
}

/// To the microsecond.
pub fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

pub fn warnings<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> Value {
    warnings.into_iter().map(Warning::to_string).collect()
}

/// Adds a comparison's figures to an object.
pub fn add_comparison(object: &mut Value, comparison: &Comparison) {
    object["expected_size"] = json!(comparison.expected_size);
    object["actual_size"] = json!(comparison.actual_size);
    if comparison.expected_size == comparison.actual_size {
        let region = comparison.region.map(|area| [area.x, area.y, area.width, area.height]);
        object["different_pixels"] = json!(comparison.different_pixels);
        object["max_difference"] = json!(comparison.max_difference);
        object["region"] = json!(region);
        object["psnr"] = json!(comparison.psnr);
    }
}
