//! Benchmarks of the load stage.

fn main() {}
