//! Planes of data rather than colour, from a pass with one sample at each pixel's centre.

use super::data_tile::{Nearest, draw_tile};
use super::picture::Worker;
use super::waves::Stages;
use crate::pipeline::frame::DataPlanes;
use crate::pipeline::geometry::is_crowded;
use crate::pipeline::plan::{DrawList, Looks, Pass, Purpose, Request, Role, Samples, Screen};
use crate::pipeline::raster::{Plane, Rows, Tile, for_each_tile};
use crate::simd::dispatch;

/// What a plane holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Datum {
    /// The depth buffer itself; `f32::MIN` where nothing is.
    Closeness,
    /// With the row that gives the depth of a point in shading space.
    Depth([f32; 4]),
    Normals,
    ObjectNumbers,
    FaceNumbers,
}

impl Datum {
    pub fn empty(self) -> u32 {
        if self == Self::Closeness { f32::MIN.to_bits() } else { 0 }
    }
}

/// A pass that fills any number of planes.
pub struct DataPass<'a> {
    pub pass: Pass<'a>,
    looks: Looks<'a>,
    /// What each plane holds.
    data: Vec<Datum>,
    /// Until the tiles take them.
    pub planes: Vec<Plane<'a>>,
}

impl<'a> DataPass<'a> {
    pub fn new(
        request: &'a Request,
        screen: &'a Screen,
        purpose: Purpose,
        planes: Vec<(Datum, Plane<'a>)>,
    ) -> Self {
        let Request { subject, options, level, .. } = request;
        let list = DrawList::new(&subject.scene.instances, screen, options, purpose);
        let pass = Pass { screen, samples: Samples::new(1), list, options, level: *level };
        let (data, planes) = planes.into_iter().unzip();
        Self { looks: Looks::new(&pass), pass, data, planes }
    }

    /// For the viewport's part of each plane that the options ask for, if there is any.
    pub fn asked_for(request: &'a Request, frame: DataPlanes<'a>) -> Option<Self> {
        let Request { options, matrices, screen, .. } = request;
        let depth_row =
            screen.row_for_shading_space(matrices.view_from_world.row(2) * matrices.ahead());
        let planes = [
            options
                .depth
                .then(|| (Datum::Depth(depth_row), Plane::within(frame.depth, options, 0))),
            options.normals.then(|| (Datum::Normals, Plane::within(frame.normals, options, 0))),
            options.ids.then(|| (Datum::ObjectNumbers, Plane::within(frame.ids, options, 0))),
            options
                .face_ids
                .then(|| (Datum::FaceNumbers, Plane::within(frame.face_ids, options, 0))),
        ];
        let planes: Vec<_> = planes.into_iter().flatten().collect();
        (!planes.is_empty()).then(|| Self::new(request, screen, Purpose::Data, planes))
    }

    /// Whether the picture's bins can serve it too, and spare it a trip through the stages. Points,
    /// and the waves of a crowd, keep only what the picture's own samples show.
    pub fn can_share(&self, picture: &Pass) -> bool {
        let (own, other) = (&self.pass.list.draws, &picture.list.draws);
        picture.options.picture
            && own.len() == other.len()
            && other.iter().all(|draw| draw.role == Role::Surface)
            && !is_crowded(picture)
    }

    pub fn draw(mut self, stages: &mut Stages) {
        let planes = std::mem::take(&mut self.planes);
        let (bins, workers) = stages.bin(&self.pass, &self.looks);
        for_each_tile(bins, workers, planes, |tile, worker, rows| {
            self.draw_tile(tile, Nearest::Unknown, worker, rows)
        });
    }

    /// The tile may be of a pass whose bins it shares.
    pub(super) fn draw_tile(&self, tile: &Tile, nearest: Nearest, worker: &mut Worker, rows: Rows) {
        let tile = &tile.in_pass(&self.pass);
        dispatch!(self.pass.level, simd => draw_tile(simd, (tile, nearest), &self.looks, &self.data, worker, rows));
    }
}
