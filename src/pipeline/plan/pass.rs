//! One trip through the pipeline: the picture, its data, or a shadow map.

use super::camera::Screen;
use super::draws::{Draw, DrawList, Placement};
use super::samples::Samples;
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
