//! Python's typed keywords and plane properties are written from the library's tables. Type checkers
//! need them as source, so the file is committed, and `RASTRAL_UPDATE=1` writes it anew.

use std::fmt::Write;
use std::path::Path;

use rastral::front_end::{
    DATA_PLANES, DataPlane, Form, Key, Number, Repeat, Role, Table, all_keys,
};

const HEAD: &str = r#""""Keywords and data planes, for type checkers and editors.

Written from the library's tables by `RASTRAL_UPDATE=1 cargo test python_tables`. Do not edit.
"""

# fmt: off
# ruff: noqa: E501

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats, Indices
from ._colors import ColorLike, PathLike
from ._light import Light

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:
    Unpack = None
"#;

const LOADING: &str = r#"    files: Mapping[Any, bytes | bytearray | memoryview] | None
    """Read the model, and all that it names, from these bytes by path."""
    confine: PathLike | None
    """Open nothing outside this folder."""
    strict: bool | None
    """Make warnings errors."""
    threads: int | None
    """Threads to use; changes no pixel."""
"#;

const DRAWING: &str = r#"    simd: str | None
    """Instruction set to use; changes no pixel."""
    picture: bool | None
    """False leaves the colours out."""
"#;

const PLANES: &str = r#"

class DataPlanes(ABC):
    @abstractmethod
    def _plane(self, keyword: str) -> NDArray[Any]: ...
"#;

fn annotation(key: &Key) -> String {
    let one = match key.form {
        _ if key.name == "light" => "ArrayLike | Light".to_owned(),
        Form::Switch => "bool".to_owned(),
        Form::Number(_) => "float".to_owned(),
        Form::NumberOr(_, word) => format!("float | Literal[\"{word}\"]"),
        Form::WholeNumber(_) => "int".to_owned(),
        Form::Numbers(_) => "ArrayLike".to_owned(),
        Form::Color => "ColorLike".to_owned(),
        Form::Name(_) => "str | int".to_owned(),
        Form::Pair(_) => return "str | Sequence[str] | Mapping[str, Any]".to_owned(),
        Form::Path(_) if key.name == "backdrop" => "PathLike | ArrayLike".to_owned(),
        Form::Path(_) => "PathLike".to_owned(),
        Form::Words(words) => {
            let literal = |word: &&str| match word.parse::<u32>() {
                Ok(number) => number.to_string(),
                Err(_) => format!("\"{word}\""),
            };
            format!("Literal[{}]", words.iter().map(literal).collect::<Vec<_>>().join(", "))
        }
    };
    if key.repeat == Repeat::Replaces { one } else { format!("{one} | Sequence[{one}]") }
}

fn class_of(key: &Key) -> &'static str {
    match key.name {
        // In `render` it is an argument, which may also be a `Camera`.
        "camera" => "RenderViewsKeywords",
        "turntable" => "RenderKeywords",
        _ if key.role == Role::Aims => "CameraKeywords",
        _ if key.tables.contains(&Table::Model) => "LoadKeywords",
        _ => "RenderKeywords",
    }
}

fn keywords_class(name: &str, bases: &str) -> String {
    let mut text = format!("\n\nclass {name}({bases}, total=False):\n");
    for key in all_keys().filter(|key| class_of(key) == name) {
        writeln!(text, "    {}: {} | None", key.name.replace('-', "_"), annotation(key)).unwrap();
        writeln!(text, "    \"\"\"{}.\"\"\"", key.help).unwrap();
    }
    text
}

fn property(plane: &DataPlane) -> String {
    let DataPlane { name, about, .. } = plane;
    let (array, dtype) = match plane.number {
        Number::Float => ("Floats", "float32"),
        Number::Whole => ("Indices", "uint32"),
    };
    let channels =
        if plane.channels == 1 { String::new() } else { format!(", {}", plane.channels) };
    format!(
        "\n    @property\n    def {name}(self) -> {array}:\n        \
         \"\"\"{dtype} (H, W{channels}). {about}\"\"\"\n        return self._plane(\"{name}\")\n"
    )
}

fn module() -> String {
    let mut text = HEAD.to_owned();
    text += &keywords_class("CameraKeywords", "TypedDict");
    text += &keywords_class("LoadKeywords", "TypedDict");
    text += LOADING;
    text += &keywords_class("RenderKeywords", "CameraKeywords, LoadKeywords");
    text += DRAWING;
    for DataPlane { name, summary, .. } in DATA_PLANES {
        writeln!(text, "    {name}: bool | None\n    \"\"\"Also give {summary}.\"\"\"").unwrap();
    }
    text += &keywords_class("RenderViewsKeywords", "RenderKeywords");
    text += PLANES;
    text.extend(DATA_PLANES.iter().map(property));
    text
}

#[test]
fn python_has_every_key_and_plane() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("python/rastral/_tables.py");
    if std::env::var("RASTRAL_UPDATE").is_ok_and(|value| value == "1") {
        std::fs::write(&path, module()).unwrap();
    }
    let committed = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(committed == module(), "run: RASTRAL_UPDATE=1 cargo test python_tables");
}
