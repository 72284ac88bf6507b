//! From bytes to a scene.
