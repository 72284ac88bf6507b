//! The data planes of a lens: each face's triangles are binned as ever, and each tile tests the rays
//! that pass through it. This is the irregular z-buffer of Johnson et al. (2005).

use std::time::Duration;

use super::faces::LensMap;
use super::hits::{RayTile, find_hits};
use super::rays::RayOrder;
use crate::parallel;
use crate::pipeline::Stats;
use crate::pipeline::geometry::TILE_WIDTH;
use crate::pipeline::passes::{Binned, Datum, Stages, for_each_viewport_row};
use crate::pipeline::plan::{DrawList, Looks, Pass, Purpose, Request, Samples};
use crate::pipeline::planes::WantedPlane;
use crate::pipeline::raster::Band;
use crate::simd::dispatch;

#[derive(Default)]
pub struct LabelMemory {
    /// Of what each ray has hit so far.
    closeness: Vec<f32>,
    /// For each ray that has hit anything, the words of all planes.
    words: Vec<u32>,
}

/// The rays of one tile.
struct TileShare<'a> {
    tile: usize,
    closeness: &'a mut [f32],
    words: &'a mut [u32],
}

impl LabelMemory {
    pub fn draw(
        &mut self,
        map: &LensMap,
        request: &Request,
        planes: Vec<WantedPlane>,
        stages: &mut Stages,
    ) -> Stats {
        let mut stats = Stats::default();
        if planes.is_empty() {
            return stats;
        }
        let options = request.options;
        let order = map.order();
        let width: usize = planes.iter().map(|plane| plane.kind.channels).sum();
        self.closeness.clear();
        self.closeness.resize(order.x.len(), f32::MIN);
        self.words.resize(order.x.len() * width, 0);

        for (number, face) in map.faces.iter().enumerate() {
            let screen = &request.screen_of(&face.matrices(&request.matrices));
            let datum = |plane: &WantedPlane| Datum::of(plane.kind.layer, request, screen);
            let data: Vec<Datum> = planes.iter().filter_map(datum).collect();
            let list = DrawList::new(request.subject.instances, screen, options, Purpose::Data);
            let samples = Samples::anywhere();
            let pass = Pass { screen, samples, list, options, level: request.level };
            let looks = Looks::new(&pass);
            stages.bin_in_shares(&pass, &mut |binned| {
                self.draw_face(order, number, &binned, &looks, &data);
            });
            stats.count(&pass, stages, Duration::ZERO);
        }

        let mut first_word = 0;
        for WantedPlane { kind, words } in planes {
            match kind.channels {
                1 => self.hand_out::<1>(order, first_word, request, words),
                2 => self.hand_out::<2>(order, first_word, request, words),
                _ => self.hand_out::<3>(order, first_word, request, words),
            }
            first_word += kind.channels;
        }
        stats
    }

    fn draw_face(
        &mut self,
        order: &RayOrder,
        face: usize,
        binned: &Binned,
        looks: &Looks,
        data: &[Datum],
    ) {
        let pass = binned.bins.pass;
        let width = self.words.len() / self.closeness.len();
        let first_ray = order.rays_of(order.tiles_of(face)).start;
        let mut closeness = &mut self.closeness[first_ray..];
        let mut words = &mut self.words[first_ray * width..];
        let mut shares = Vec::new();
        for tile in order.tiles_of(face) {
            let count = order.rays_of(tile..tile + 1).len();
            shares.push(TileShare {
                tile,
                closeness: closeness.split_off_mut(..count).unwrap_or_default(),
                words: words.split_off_mut(..count * width).unwrap_or_default(),
            });
        }
        let columns = (pass.screen.width as usize).div_ceil(TILE_WIDTH);
        parallel::for_each_chunk(&mut shares, columns, |first, shares| {
            let band = Band::new(binned.bins, first / columns);
            parallel::for_each_chunk(shares, 1, |column, share| {
                let TileShare { tile: number, closeness, words } = &mut share[0];
                if closeness.is_empty() {
                    return;
                }
                let rays = order.rays_of(*number..*number + 1);
                band.with_tile(column, |tile| {
                    let job = RayTile {
                        tile,
                        looks,
                        data,
                        x: &order.x[rays.clone()],
                        y: &order.y[rays],
                        starts: order.starts_in(*number),
                    };
                    let mut loan = binned.workers.lend();
                    let workspace = &mut loan.get().workspace;
                    dispatch!(pass.level, simd => find_hits(simd, &job, workspace, closeness, words));
                });
            });
        });
    }

    /// Puts one plane's words in the order of the pixels.
    fn hand_out<const CHANNELS: usize>(
        &self,
        order: &RayOrder,
        first_word: usize,
        request: &Request,
        plane: &mut [u32],
    ) {
        let width = self.words.len() / self.closeness.len().max(1);
        let pixels = plane.as_chunks_mut::<CHANNELS>().0;
        for_each_viewport_row(pixels, request.options, |y, row| {
            let rays = &order.of_pixels[y * row.len()..];
            for (pixel, ray) in row.iter_mut().zip(rays) {
                let ray = *ray as usize;
                if self.closeness.get(ray).is_some_and(|closeness| *closeness > f32::MIN) {
                    pixel.copy_from_slice(&self.words[ray * width + first_word..][..CHANNELS]);
                } else {
                    *pixel = [0; CHANNELS];
                }
            }
        });
    }
}
