//! The geometry stages for a mesh's clusters. Only their boxes are binned; each tile then transforms
//! and assembles those that it may show, so no list of all triangles goes through memory.

mod assemble;
mod bin;
mod choice;

pub use self::assemble::{ClusterAssembler, TileDraw};
pub use self::bin::BinnedCluster;
pub(super) use self::bin::bin_clusters;
pub(super) use self::choice::choose;

/// In pixels. Every tile that a cluster meets goes through all of it, so a large one would be dear.
const LARGEST_CLUSTER: i32 = 192;
