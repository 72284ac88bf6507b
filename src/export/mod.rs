//! From a frame to files.
