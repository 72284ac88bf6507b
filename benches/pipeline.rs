//! Benchmarks of the pipeline stage.

fn main() {}
