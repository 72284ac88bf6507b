//! Pictures of linear light: the backdrop that glass shows, and the radiance plane.

use super::picture::draw_tiles;
use super::resolve::Background;
use super::rows::for_each_viewport_row;
use super::shading::PicturePass;
use super::side::SidePasses;
use super::sky::add_sky_light;
use crate::color::Color;
use crate::pipeline::lighting::{Backdrop, Lighting};
use crate::pipeline::plan::{Looks, Purpose, Samples};
use crate::pipeline::raster::Plane;

impl SidePasses<'_> {
    /// The lighting, unless no picture is wanted. Fills the radiance plane on the way.
    pub fn light_for_picture(
        &mut self,
        looks: &Looks,
        radiance: Option<&mut [[f32; 4]]>,
    ) -> Option<Lighting> {
        let options = self.request.options;
        if !options.picture && !options.radiance {
            return None;
        }
        let mut lighting = self.light(looks);
        self.draw_backdrop(looks, &mut lighting);
        if let Some(radiance) = radiance {
            self.draw_radiance(&mut lighting, radiance);
        }
        if options.picture {
            return Some(lighting);
        }
        self.memory.spares.take_back(lighting);
        None
    }

    /// Glass shows a picture of what is behind it. The glass in that picture shows one with none.
    fn draw_backdrop(&mut self, looks: &Looks, lighting: &mut Lighting) {
        if !looks.distinct.iter().any(|look| look.refracts) {
            return;
        }
        let screen = &self.request.screen;
        let mut light = self.memory.spares.take(4 * screen.width as usize * screen.height as usize);
        for purpose in [Purpose::Backdrop, Purpose::InnerGlass] {
            let pixels = light.as_chunks_mut::<4>().0;
            self.draw_light(purpose, lighting, Plane::new(pixels, screen.width, 0));
            lighting.backdrop = Some(Backdrop::new(screen, pixels));
        }
        self.memory.spares.give_back(light);
    }

    /// Fills the viewport's part of the radiance plane.
    fn draw_radiance(&mut self, lighting: &mut Lighting, radiance: &mut [[f32; 4]]) {
        let request = self.request;
        let options = self.request.options;
        self.draw_light(Purpose::Picture, lighting, Plane::viewport(radiance, options, 0));
        let Color { rgb: background, alpha: opacity } = options.background;
        for_each_viewport_row(radiance, options, |y, row| {
            if options.environment_background {
                return add_sky_light(request, lighting, y, row);
            }
            for [light @ .., alpha] in row {
                // The background goes under the light, and the sum back to straight alpha.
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
        let looks = Looks::new(&pass);
        lighting.film.is_linear = true;
        let picture = PicturePass {
            looks: &looks,
            lighting,
            background: Background::from(Color::TRANSPARENT),
            pixel_centers: Samples::new(1),
            skips_outer_glass: purpose == Purpose::InnerGlass,
        };
        draw_tiles(self.memory.stages.bin(&pass, &looks), &picture, plane, None);
        lighting.film.is_linear = false;
    }
}
