//! Pictures described in text: settings by name, saved cameras and scene files.

mod file;
mod keys;
mod listing;
mod parse;
mod saved_camera;
mod settings;
mod shot;
mod table;
mod values;

pub use file::SceneFile;
pub use saved_camera::SavedCamera;
pub(crate) use saved_camera::camera_json;
pub use settings::Settings;
pub use shot::Shot;
