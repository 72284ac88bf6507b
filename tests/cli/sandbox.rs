//! An empty folder to run the binary in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use image::RgbaImage;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_rastral");

/// From −1 to 1 along each axis.
pub const CUBE: &str = "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\n\
    v -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1\n\
    f 5 6 7 8\nf 2 1 4 3\nf 6 2 3 7\nf 1 5 8 4\nf 8 7 3 4\nf 1 2 6 5\n";
/// Looks different from every side.
pub const WEDGE: &str = "v 0 0 0\nv 3 0 0\nv 0 2 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

pub struct Sandbox(TempDir);

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    /// Holds `cube.obj` and `wedge.obj`.
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("cube.obj", CUBE).write("wedge.obj", WEDGE);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// `stem.obj` with `stem.mtl`, which names `texture`.
    pub fn write_textured(&self, stem: &str, texture: &str) -> &Self {
        let name = stem.rsplit('/').next().unwrap();
        let face = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl m\nf 1/1 2/2 3/3\n";
        self.write(&format!("{stem}.obj"), format!("mtllib {name}.mtl\n{face}"))
            .write(&format!("{stem}.mtl"), format!("newmtl m\nmap_Kd {texture}\n"))
    }

    pub fn write_picture(&self, name: &str, picture: &RgbaImage) -> &Self {
        self.write(name, "");
        picture.save(self.path(name)).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn picture(&self, name: &str) -> RgbaImage {
        image::load_from_memory(&self.read(name)).unwrap().into_rgba8()
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// The names in a folder, hidden ones too.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The arguments are parted at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split_whitespace());
        command
    }

    pub fn pipe(&self, input: &[u8], arguments: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(&self, status: i32, arguments: &str) -> Run {
        let run = self.pipe(b"", arguments);
        assert_eq!(run.status, status, "rastral {arguments}\n{}{}", run.text(), run.stderr);
        run
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        self.exits(0, arguments)
    }

    /// Exits 2 with a message that has all these parts, and with no result.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let run = self.exits(2, arguments);
        assert_has(&run.stderr, parts);
        assert!(run.stdout.is_empty());
    }

    /// The PNG that `render` writes to standard output, 64x48 unless the arguments say otherwise.
    #[track_caller]
    pub fn png(&self, arguments: &str) -> Vec<u8> {
        self.ok(&format!("render --size 64x48 -o - {arguments}")).stdout
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        assert!(!stderr.contains("panicked"), "{stderr}");
        Self { status: output.status.code().unwrap_or(-1), stdout: output.stdout, stderr }
    }
}

impl Run {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// With the platform's own separator in paths.
pub fn native(text: &str) -> String {
    text.replace('/', std::path::MAIN_SEPARATOR_STR)
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part) || text.contains(&native(part)), "no {part:?} in:\n{text}");
    }
}
