//! Gaussian splats (Kerbl et al., 2023): projected, binned into bands, sorted by depth, and blended
//! front to back a tile at a time. Meshes are drawn first, and lie among them as one layer.

mod bands;
mod blend;
mod colors;
mod composite;
mod project;
mod tile;

use self::bands::Band;
use self::composite::{Layers, Targets};
use self::project::{Chunk, Cloud};
use self::tile::Tile;
use super::geometry::{TILE_HEIGHT, TILE_WIDTH};
use super::passes::PassMemory;
use super::plan::{Pass, Purpose, Request};
use super::planes::Planes;
use crate::parallel;
use crate::simd::dispatch;

/// What a renderer keeps from frame to frame.
#[derive(Default)]
pub struct SplatMemory {
    chunks: Vec<Chunk>,
}

/// The splats that a camera may see.
pub struct SplatPass<'a> {
    request: &'a Request<'a>,
    clouds: Vec<Cloud<'a>>,
}

impl<'a> SplatPass<'a> {
    /// `None` if there are none.
    pub fn new(request: &'a Request<'a>, picture: &Pass) -> Option<Self> {
        if !picture.list.has_splats {
            return None;
        }
        let instances = request.subject.instances.iter();
        Some(Self { request, clouds: instances.filter_map(|it| Cloud::new(it, request)).collect() })
    }

    /// The meshes must be in the frame, on a transparent background. Returns how many pixels the
    /// splats show in.
    pub fn draw(
        &self,
        picture: &Pass,
        pixels: &mut [u32],
        planes: &mut Planes,
        memory: &mut PassMemory,
        own: &mut SplatMemory,
    ) -> u64 {
        let request = self.request;
        let chunks = project::project(&self.clouds, request, &mut own.chunks);
        let layers = self.mesh_layers(picture, memory);
        let bands = Targets::of_bands(pixels, planes, request.options);
        let counts = parallel::map(bands.into_iter().enumerate(), |(number, mut targets)| {
            let band = Band::sorted(chunks, number, request.screen.width);
            let mut tile = Tile::new(&layers, &targets, request);
            let mut count = 0;
            for (column, splats) in band.columns.iter().enumerate() {
                tile.start(column * TILE_WIDTH, number * TILE_HEIGHT, &targets);
                count += dispatch!(request.level, simd => {
                    blend::blend(simd, chunks, splats, &mut tile);
                    composite::finish(simd, &tile, &mut targets)
                });
            }
            count
        });
        layers.give_back(memory);
        counts.iter().sum()
    }

    fn mesh_layers(&self, picture: &Pass, memory: &mut PassMemory) -> Layers {
        if picture.list.draws.is_empty() {
            return Layers::default();
        }
        let nearest = memory.depth(self.request, Purpose::Data);
        let solid =
            picture.list.has_see_through.then(|| memory.depth(self.request, Purpose::Occluders));
        Layers { nearest, solid }
    }
}
