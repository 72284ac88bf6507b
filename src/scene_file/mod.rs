//! Pictures described in text: settings by name, saved cameras and scene files.

mod file;
pub(crate) mod input_file;
pub(crate) mod keys;
mod parse;
mod parse_light;
mod parsed;
mod readings;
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
