//! Planes of data rather than colour, from a pass with one sample at each pixel's centre.

use super::data_tile::{DataTile, Nearest, draw_tile};
use super::datum::Datum;
use super::waves::{Binned, Stages};
use super::worker::Worker;
use crate::pipeline::geometry::is_crowded;
use crate::pipeline::plan::{
    Draw, DrawList, Looks, Pass, Purpose, Request, Role, Samples, Screen, Subject,
};
use crate::pipeline::planes::WantedPlane;
use crate::pipeline::raster::{Plane, Rows, Tile, for_each_tile};
use crate::scene::RenderOptions;
use crate::simd::dispatch;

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
    /// With no plane yet.
    pub fn new(
        subject: &Subject<'a>,
        options: &'a RenderOptions,
        screen: &'a Screen,
        purpose: Purpose,
    ) -> Self {
        let list = DrawList::new(subject.instances, screen, options, purpose);
        let pass = Pass { screen, samples: Samples::new(1), list, options, level: subject.level };
        Self { looks: Looks::new(&pass), pass, data: Vec::new(), planes: Vec::new() }
    }

    pub fn add(&mut self, datum: Datum, plane: Plane<'a>) {
        self.data.push(datum);
        self.planes.push(plane);
    }

    /// For the viewport's part of each plane that the options ask for, if there is any.
    pub fn asked_for(request: &'a Request, wanted: Vec<WantedPlane<'a>>) -> Option<Self> {
        let Request { subject, options, screen, .. } = request;
        let mut pass = None;
        for WantedPlane { kind, words } in wanted {
            if let Some(datum) = Datum::of(kind.layer, request, screen) {
                let pass =
                    pass.get_or_insert_with(|| Self::new(subject, options, screen, Purpose::Data));
                pass.add(datum, Plane::of_words(words, kind.channels, options));
            }
        }
        pass
    }

    /// Has `closeness` filled with the depth buffer of what hides lines: by the pass that is
    /// returned if that shows the same surfaces, else at once.
    pub fn with_occluders(
        data: Option<Self>,
        request: &'a Request,
        picture: &Pass,
        closeness: &'a mut [f32],
        stages: &mut Stages,
    ) -> Option<Self> {
        let Request { subject, options, screen, .. } = request;
        let plane = Plane::new(closeness, screen.width, Datum::Closeness.empty());
        let own_pass = || Self::new(subject, options, screen, Purpose::Occluders);
        let is_solid = |draw: &Draw| draw.role == Role::Surface && draw.is_solid();
        if picture.list.draws.iter().all(is_solid) {
            let mut data = data.unwrap_or_else(own_pass);
            data.add(Datum::Closeness, plane);
            return Some(data);
        }
        let mut occluders = own_pass();
        occluders.add(Datum::Closeness, plane);
        occluders.draw(stages);
        data
    }

    /// Whether the picture's bins can serve it too, and spare it a trip through the stages. Points,
    /// and the waves of a crowd, keep only what the picture's own samples show.
    pub fn can_share(&self, picture: &Pass) -> bool {
        let own = &self.pass.list.draws;
        let other = &picture.list.draws;
        picture.options.picture
            && picture.options.shadings_a_side() == 1
            && own.len() == other.len()
            && other.iter().all(|draw| draw.role == Role::Surface)
            && !is_crowded(picture)
    }

    pub fn draw(mut self, stages: &mut Stages) {
        let planes = std::mem::take(&mut self.planes);
        let Binned { bins, workers } = stages.bin(&self.pass, &self.looks);
        for_each_tile(bins, workers, planes, |tile, worker, rows| {
            self.draw_tile(tile, Nearest::Unknown, worker, rows)
        });
    }

    /// The tile may be of a pass whose bins it shares.
    pub(super) fn draw_tile(&self, tile: &Tile, nearest: Nearest, worker: &mut Worker, rows: Rows) {
        let tile = &tile.in_pass(&self.pass);
        let job = DataTile { tile, looks: &self.looks, data: &self.data, nearest };
        dispatch!(self.pass.level, simd => draw_tile(simd, &job, worker, rows));
    }
}
