//! Many comparisons on one HTML page.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Picture, Tolerance, compare, difference};
use crate::export::Encoder;
use crate::message::printable;
use crate::pipeline::Frame;

const PAGE: &str = include_str!("report.html");

/// A self-contained HTML page of comparisons: failures first, each with a slider between the
/// expected and the actual picture, then the names of those that match.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// HTML for each, in the order added.
    failures: Vec<String>,
    matches: Vec<String>,
}

impl Report {
    /// A report with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compares two pictures and adds the result. A missing picture is a failure.
    pub fn add(
        &mut self,
        name: &str,
        expected: Option<&Picture<'_>>,
        actual: Option<&Picture<'_>>,
        tolerance: Tolerance,
    ) {
        self.add_with_remark(name, expected, actual, tolerance, "");
    }

    pub(crate) fn add_with_remark(
        &mut self,
        name: &str,
        expected: Option<&Picture<'_>>,
        actual: Option<&Picture<'_>>,
        tolerance: Tolerance,
        remark: &str,
    ) {
        let with_remark = |finding: &str| match remark {
            "" => finding.to_owned(),
            _ => format!("{finding}. {remark}"),
        };
        let (finding, figures) = match (expected, actual) {
            (Some(expected), Some(actual)) => {
                let comparison = compare(expected, actual, tolerance);
                if comparison.matches {
                    let finding = text(&with_remark(&comparison.to_string()));
                    let row = format!("<tr><td>{}</td><td>{finding}</td></tr>\n", text(name));
                    return self.matches.push(row);
                }
                let difference = difference(expected, actual, tolerance);
                let slider = slider(&expected.frame, &actual.frame);
                (comparison.to_string(), slider + &figure(&difference, "difference"))
            }
            (Some(only), None) => ("no actual picture".into(), figure(&only.frame, "expected")),
            (None, Some(only)) => ("no expected picture".into(), figure(&only.frame, "actual")),
            (None, None) => ("no picture on either side".into(), String::new()),
        };
        self.failures.push(section(name, &with_remark(&finding), &figures));
    }

    /// Adds a failure that has no pictures, such as a file that could not be read.
    pub fn add_failure(&mut self, name: &str, cause: &str) {
        self.failures.push(section(name, cause, ""));
    }

    /// Adds all of another report.
    pub fn append(&mut self, mut other: Self) {
        self.failures.append(&mut other.failures);
        self.matches.append(&mut other.matches);
    }

    /// The page.
    pub fn to_html(&self) -> String {
        let failed = self.failures.len();
        let all = self.failures.len() + self.matches.len();
        let title = match failed {
            0 => format!("All {all} pictures match"),
            _ => format!("{failed} of {all} pictures do not match"),
        };
        let mut body = self.failures.concat();
        if !self.matches.is_empty() {
            let rows = self.matches.concat();
            body += &format!(
                "<section class=\"same\"><h2>Matching</h2><table>\n{rows}</table></section>"
            );
        }
        PAGE.replace("<!--title-->", &title).replacen("<!--body-->", &body, 1)
    }
}

fn section(name: &str, finding: &str, figures: &str) -> String {
    let name = text(name);
    let finding = text(finding);
    format!(
        "<section tabindex=\"0\"><h2>{name}</h2><p>{finding}</p><div class=\"figures\">{figures}</div></section>\n"
    )
}

/// Both pictures at one scale, the actual one showing to the right of the divide.
fn slider(expected: &Frame, actual: &Frame) -> String {
    let width = expected.width.max(actual.width);
    let layer = |frame: &Frame, name: &str| {
        let share = 100.0 * f64::from(frame.width) / f64::from(width);
        format!("<div class=\"{name}\" style=\"--share:{share}%\">{}</div>", image(frame, name))
    };
    format!(
        "<figure style=\"--width:{width}px\"><div class=\"slider\">{}{}\
         <input type=\"range\" step=\"any\" aria-label=\"Divide between expected and actual\"></div>\
         <figcaption><span>expected</span><span>actual</span></figcaption></figure>",
        layer(expected, "expected"),
        layer(actual, "actual"),
    )
}

fn figure(frame: &Frame, caption: &str) -> String {
    let width = frame.width;
    let image = image(frame, caption);
    format!(
        "<figure style=\"--width:{width}px\">{image}<figcaption>{caption}</figcaption></figure>"
    )
}

fn image(frame: &Frame, name: &str) -> String {
    let data = STANDARD.encode(Encoder::PNG.encode(frame).unwrap_or_default());
    format!("<img alt=\"{name}\" src=\"data:image/png;base64,{data}\">")
}

/// Stays text in HTML, whatever it holds.
fn text(raw: &str) -> String {
    let escapes = [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;"), ("'", "&#39;")];
    escapes.iter().fold(printable(raw), |text, (letter, escape)| text.replace(letter, escape))
}
