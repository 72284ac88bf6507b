//! The command line from end to end, and the library's output side.

mod animation;
mod assertion;
mod batches;
mod cameras;
mod compare;
mod data;
mod encoding;
mod environments;
mod figures;
mod files;
mod help;
mod info;
mod memory;
mod messages;
mod newcomers;
mod pipes;
#[cfg(unix)]
mod programs;
mod python_tables;
mod reference;
mod sandbox;
mod scene_files;
mod sheets;
mod stored;
