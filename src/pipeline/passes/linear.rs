//! Pictures of linear light: the backdrop that glass shows, and the radiance plane.

use rayon::prelude::*;

use super::picture::draw_tiles;
use super::resolve::Background;
use super::side::SidePasses;
use super::sky::add_sky_light;
use crate::color::Color;
use crate::pipeline::lighting::{Backdrop, Lighting};
use crate::pipeline::plan::{Looks, Purpose};
use crate::pipeline::raster::Plane;

impl SidePasses<'_> {
    /// The lighting, unless no picture is wanted. Fills the radiance plane on the way.
    pub fn light_for_picture(
        &mut self,
        looks: &Looks,
        radiance: &mut Vec<[f32; 4]>,
    ) -> Option<Lighting> {
        let options = self.request.options;
        let mut lighting = (options.picture || options.radiance).then(|| self.light(looks))?;
        self.draw_backdrop(looks, &mut lighting);
        self.draw_radiance(&mut lighting, radiance);
        if options.picture {
            return Some(lighting);
        }
        self.spares.take_back(lighting);
        None
    }

    /// Glass shows a picture of what is behind it. The glass in that picture shows one with none.
    fn draw_backdrop(&mut self, looks: &Looks, lighting: &mut Lighting) {
        if !looks.distinct.iter().any(|look| look.refracts) {
            return;
        }
        let screen = &self.request.screen;
        let mut light = self.spares.take(4 * screen.width as usize * screen.height as usize);
        for purpose in [Purpose::Backdrop, Purpose::InnerGlass] {
            let pixels = light.as_chunks_mut::<4>().0;
            self.draw_light(purpose, lighting, Plane::new(pixels, screen.width, 0));
            lighting.backdrop = Some(Backdrop::new(screen, pixels));
        }
        self.spares.give_back(light);
    }

    /// Fills the viewport's part of the radiance plane, if the options ask for it.
    fn draw_radiance(&mut self, lighting: &mut Lighting, radiance: &mut Vec<[f32; 4]>) {
        let (request, options) = (self.request, self.request.options);
        if !options.radiance {
            return;
        }
        self.draw_light(Purpose::Picture, lighting, Plane::within(radiance, options, 0));
        let (area, Color { rgb: background, alpha: opacity }) =
            (options.area(), options.background);
        let rows = radiance.par_chunks_mut(options.width as usize);
        rows.skip(area.y as usize).take(area.height as usize).enumerate().for_each(|(y, row)| {
            let row = &mut row[area.x as usize..][..area.width as usize];
            if options.environment_background {
                return add_sky_light(request, lighting, y, row);
            }
            for [light @ .., alpha] in row {
                let behind = (1.0 - *alpha) * opacity;
                *alpha += behind;
                let scale = if *alpha > 0.0 { 1.0 / *alpha } else { 0.0 };
                *light = [0, 1, 2]
                    .map(|channel| (light[channel] + background[channel] * behind) * scale);
            }
        });
    }

    fn draw_light(&mut self, purpose: Purpose, lighting: &mut Lighting, plane: Plane) {
        let pass = self.request.shaded_pass(purpose);
        let (looks, target) = (Looks::new(&pass), (plane, Background::from(Color::TRANSPARENT)));
        lighting.film.is_linear = true;
        draw_tiles(
            self.stages.bin(&pass, &looks),
            &looks,
            lighting,
            target,
            purpose == Purpose::InnerGlass,
            None,
        );
        lighting.film.is_linear = false;
    }
}
