//! Benchmarks of the encode stage.

fn main() {}
