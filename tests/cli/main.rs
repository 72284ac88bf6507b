//! The command line from end to end, and the library's output side.

mod animation;
mod assertion;
mod batches;
mod cameras;
mod compare;
mod data;
mod encoding;
mod environments;
mod files;
mod help;
mod info;
mod messages;
mod newcomers;
mod pipes;
mod reference;
mod sandbox;
mod scene_files;
mod sheets;
mod stored;
