//! The commands and their arguments. The flags that the library's tables give are in `flags.rs`
//! and `data_flags.rs`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint, value_parser};
use rastral::golden::Tolerance;
use rastral::{Loader, SimdLevel};

use crate::console::{Failure, Result};
use crate::data_flags::DataArgs;
use crate::examples;
use crate::flags::{Flags, ReadingFlags};

#[derive(Parser)]
#[command(name = "rastral", version, about, after_help = examples::OVERVIEW, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

impl Cli {
    /// Exits if they are wrong. `render` may be left out.
    pub fn from_words(words: impl IntoIterator<Item = OsString>) -> Self {
        let mut words = Vec::from_iter(words);
        if words.get(1).is_some_and(|word| belongs_to_render(Path::new(word))) {
            words.insert(1, "render".into());
        }
        Self::parse_from(words)
    }
}

/// A bare word that names no file is taken for a misspelt command, which gets a better message.
fn belongs_to_render(word: &Path) -> bool {
    let text = word.to_string_lossy();
    let is_own = ["help", "-h", "--help", "-V", "--version"].contains(&&*text);
    !is_own
        && (!text.chars().all(char::is_alphabetic) || word.exists())
        && Cli::command().find_subcommand(word).is_none()
}

#[derive(Subcommand)]
pub enum Command {
    /// Draw one picture for each input; the word `render` may be left out
    #[command(after_help = examples::RENDER, args_override_self = true)]
    Render(Box<RenderArgs>),
    /// Tell what a file holds
    #[command(after_help = examples::INFO)]
    Info(InfoArgs),
    /// Compare two pictures, or two folders of them
    #[command(after_help = examples::COMPARE)]
    Compare(CompareArgs),
    /// Time the drawing of one input
    #[command(after_help = examples::BENCH, args_override_self = true)]
    Bench(Box<BenchArgs>),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args)]
pub struct RenderArgs {
    /// A model (OBJ, STL, PLY, glTF, GLB, 3MF, STEP, FBX, COLLADA, USD, URDF, OFF, XYZ, PTS, PCD,
    /// LAS, LAZ, splats), a scene file (.toml), a folder of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub outputs: OutputArgs,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub batch: BatchArgs,
    #[command(flatten)]
    pub golden: GoldenArgs,
    #[command(flatten)]
    pub running: RunningArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The picture: PNG, JPEG, WebP, GIF or MP4 by extension, or - for standard output. Fields: {stem},
    /// {ext}, {dir}, {view}, {frame} [default: output/{stem}.png]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub data: DataArgs,
    /// Put all pictures on one labelled sheet; one model alone gets a drawing sheet
    #[arg(long, value_name = "PATH")]
    pub sheet: Option<PathBuf>,
    /// From 1 to 100 [default: 92]
    #[arg(long, value_name = "Q", value_parser = value_parser!(u8).range(1..=100))]
    pub jpeg_quality: Option<u8>,
    /// Show the picture in the terminal; without -o, write no file
    #[arg(long)]
    pub show: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Batches")]
pub struct BatchArgs {
    /// Leave an input's outputs alone where they exist, to resume a batch
    #[arg(long, conflicts_with = "reference")]
    pub skip_existing: bool,
    /// In a folder, let a broken file or a missing reference fail, whatever its format
    #[arg(long)]
    pub all_formats: bool,
    /// Take share I (from 1) of N; the shares are the same on every machine
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Print a line of JSON for each input
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy)]
pub struct Shard {
    pub number: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Some((number, count)) = text.split_once('/')
            && let Ok(number) = number.parse()
            && let Ok(count) = count.parse()
            && (1..=count).contains(&number)
        {
            return Ok(Self { number, count });
        }
        Err("write I/N with I from 1 to N, as in 3/8")
    }
}

#[derive(Args)]
#[command(next_help_heading = "Golden tests")]
pub struct GoldenArgs {
    /// Compare each picture with this one, and exit 1 on a difference; takes the fields of -o
    #[arg(long, value_name = "PATH")]
    pub reference: Option<PathBuf>,
    /// Write the references that are missing or differ
    #[arg(long, requires = "reference")]
    pub update: bool,
    /// Draw through the camera that --update stores beside each reference, so that a change of
    /// size or place fails
    #[arg(long, requires = "reference")]
    pub pin: bool,
    #[command(flatten)]
    pub comparing: ComparingArgs,
}

#[derive(Args)]
pub struct ComparingArgs {
    /// Let each channel be off by this much, out of 255 [default: 0]
    #[arg(long, value_name = "N")]
    pub tolerance: Option<u8>,
    /// Let this many pixels differ [default: 0]
    #[arg(long, value_name = "N")]
    pub max_pixels: Option<u64>,
    /// Write one self-contained HTML page, failures first
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
}

impl ComparingArgs {
    pub fn tolerance(&self) -> Tolerance {
        let per_channel = Tolerance::EXACT.with_channel(self.tolerance.unwrap_or(0));
        per_channel.with_pixels(self.max_pixels.unwrap_or(0))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct RunningArgs {
    /// Threads to use; changes no pixel [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Instruction set to use; changes no pixel
    #[arg(long, value_name = "LEVEL", default_value = "auto", value_parser = simd_levels())]
    pub simd: SimdLevel,
    /// Tell times by stage, triangle counts and the instruction set
    #[arg(long)]
    pub stats: bool,
    /// Tell neither progress nor warnings
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub loading: LoadingArgs,
}

fn simd_levels() -> impl TypedValueParser<Value = SimdLevel> {
    let names = SimdLevel::ALL.iter().map(|level| level.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<SimdLevel>())
}

impl RunningArgs {
    /// This thread joins the pool, which saves starting one and handing work over to it.
    pub fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from));
        pool.use_current_thread().build_global().map_err(|error| {
            Failure::new(format_args!("threads cannot be started: {error}; lower --threads"))
        })
    }
}

#[derive(Args)]
pub struct LoadingArgs {
    /// Make warnings errors
    #[arg(long)]
    pub strict: bool,
    /// Open no model, material, texture or scene file outside DIR
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub confine: Option<PathBuf>,
}

impl LoadingArgs {
    pub fn loader(&self) -> Loader {
        let loader = Loader::new().strict(self.strict);
        match &self.confine {
            Some(folder) => loader.confine(folder),
            None => loader,
        }
    }
}

#[derive(Args)]
pub struct InfoArgs {
    /// A model, a scene file, a folder of them, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Print a line of JSON for each input
    #[arg(long)]
    pub json: bool,
    /// Show the nodes and objects, whose names --hide, --only and --paint take
    #[arg(long)]
    pub tree: bool,
    /// Tell no warnings
    #[arg(short, long)]
    pub quiet: bool,
    /// In a folder, let a broken file or a missing reference fail, whatever its format
    #[arg(long)]
    pub all_formats: bool,
    #[command(flatten)]
    pub loading: LoadingArgs,
    #[command(flatten)]
    pub reading: ReadingFlags,
}

#[derive(Args)]
pub struct CompareArgs {
    /// A picture, a folder of them, or - for standard input
    pub expected: PathBuf,
    /// The same, to be checked against EXPECTED
    pub actual: PathBuf,
    /// Where pictures differ, save expected, actual and difference side by side; a folder when
    /// comparing folders
    #[arg(long, value_name = "PATH")]
    pub diff: Option<PathBuf>,
    #[command(flatten)]
    pub comparing: ComparingArgs,
    /// Print a line of JSON for each pair
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct BenchArgs {
    /// A model, a scene file, or - for standard input
    pub input: PathBuf,
    /// Frames to time after the first
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub frames: u32,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Also save the last frame
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub data: DataArgs,
    #[command(flatten)]
    pub flags: Flags,
    #[command(flatten)]
    pub running: RunningArgs,
}
