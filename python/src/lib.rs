//! `rastral._native`: the Rust API, as thin as Python needs it. The package `rastral` beside this
//! folder checks and converts what users pass, and is the public interface.

mod arrays;
mod camera;
// The binary's own source, so that the wheel has the command and holds the library only once.
#[path = "../../src/cli/main.rs"]
#[expect(dead_code, reason = "the console script takes the place of `main`")]
mod cli;
mod errors;
mod job;
mod keywords;
mod labels;
mod light;
mod loading;
mod material;
mod mesh;
mod origins;
mod pictures;
mod planes;
mod scene;
mod spares;
mod threads;

use std::ffi::OsString;

// The command's modules find each other through `crate::`.
use cli::*;
use pyo3::prelude::*;

/// Runs the command, and returns its exit status. A process can do so once.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| exit_status(arguments))
}

// The GIL keeps this crate's locks free at a fork.
#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        camera::Camera,
        job::Job,
        keywords::{Settings, keys},
        labels::{flow, interpolate, visible},
        loading::load,
        material::{Material, parse_color},
        mesh::Mesh,
        pictures::{Animation, check_golden, decode_picture, encode_png, save_picture, write_file},
        planes::{encode_plane, plane_names},
        run_command,
        scene::Scene,
        threads::{forget_drawings, wait_for_drawings},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
