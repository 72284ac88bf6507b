//! One trip through the pipeline: the picture, its data, or a shadow map.

use super::draws::{Draw, DrawList};
use super::placement::Placement;
use super::samples::Samples;
use super::screen::Screen;
use crate::scene::RenderOptions;
use crate::simd::Level;

pub struct Pass<'a> {
    pub screen: &'a Screen,
    pub samples: Samples,
    pub list: DrawList<'a>,
    pub options: &'a RenderOptions,
    pub level: Level,
}

impl<'a> Pass<'a> {
    #[inline]
    pub fn draw(&self, number: u32) -> (&Draw<'a>, &Placement<'a>) {
        let draw = &self.list.draws[number as usize];
        (draw, &self.list.placements[draw.placement])
    }
}
