//! What is worked out about a mesh when it is first needed.

use std::sync::{Arc, OnceLock};

use super::clusters::{Clusters, SharedLayout};
use super::edges::Edges;
use super::fans::Fans;
use super::stretches::Stretches;

#[derive(Debug, Default)]
pub(crate) struct Caches {
    /// The area of each part, for framing.
    pub areas: OnceLock<Vec<f64>>,
    pub(super) stretches: OnceLock<Stretches>,
    pub(super) clusters: OnceLock<Clusters>,
    pub(super) layout: Arc<SharedLayout>,
    pub(super) fans: OnceLock<Arc<Fans>>,
    pub(super) edges: OnceLock<Edges>,
    pub(super) subject_of_splats: OnceLock<Option<Arc<super::Mesh>>>,
    pub(super) closed_faces: OnceLock<Vec<bool>>,
}

impl Caches {
    /// What still holds for the same triangles once their vertices have moved.
    pub(super) fn for_moved_vertices(&self) -> Self {
        Self { layout: self.layout.clone(), fans: self.fans.clone(), ..Self::default() }
    }
}
