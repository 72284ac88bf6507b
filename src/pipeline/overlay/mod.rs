//! What a figure draws over the finished picture: lines of even width, and writing. None of it
//! shows in the data planes.

mod axes;
mod canvas;
mod dimensions;
mod hatching;
mod legend;
mod numbers;
mod outline;
mod page;
mod sight;
mod strokes;
mod text;

use glam::Vec2;

use self::canvas::Canvas;
use self::legend::Legend;
use self::page::Page;
use self::sight::{Pen, Sight};
use self::strokes::Stroke;
use self::text::Type;
use super::passes::PassMemory;
use super::plan::{Figure, Insets, Request, Staged, ink};
use crate::color::Color;
use crate::error::Warning;
use crate::message::message;
use crate::scene::{Cap, RenderOptions, Scene};

const GRID_STRENGTH: f32 = 0.28;

pub struct Overlay<'a> {
    request: &'a Request<'a>,
    figure: &'a Staged,
    /// Of what hides lines; empty if there are none to hide.
    closeness: Vec<f32>,
}

/// The room that a figure's writing takes beside the scene.
pub fn insets(scene: &Scene, figure: &Figure) -> Insets {
    let Figure { options, staged } = figure;
    let font = Type::for_picture(options.area());
    let mut insets = Insets::default();
    if let Some(scale) = staged.scale.as_deref().filter(|_| options.legend) {
        insets.right += f64::from(Legend::new(scale, scene, &font, options.area()).room());
    }
    if options.grid {
        insets.bottom = insets.bottom.max(f64::from(font.height() + 2.0 * font.margin()));
    }
    if options.dimensions {
        let room = dimensions::room(&staged.bounds, scene, &font).as_dvec2();
        insets.left += room.x;
        insets.right += room.x;
        insets.top += room.y;
        insets.bottom += room.y;
    }
    if options.axes {
        let area = options.area();
        let side = if area.width >= area.height { &mut insets.left } else { &mut insets.bottom };
        *side = side.max(axes::room(&font).into());
    }
    insets
}

fn has_hatching(options: &RenderOptions) -> bool {
    options.cap == Some(Cap::Hatch)
}

impl<'a> Overlay<'a> {
    /// `None` unless a figure's picture is drawn.
    pub fn new(request: &'a Request<'a>, memory: &mut PassMemory) -> Option<Self> {
        let Request { options, screen, .. } = request;
        let figure = request.figure.filter(|_| options.picture)?;
        let mut closeness = Vec::new();
        if options.has_outline() || has_hatching(options) || options.grid {
            closeness = memory.spares.take(screen.width as usize * screen.height as usize);
        }
        Some(Self { request, figure, closeness })
    }

    /// What has to be filled before [`Overlay::draw`].
    pub fn closeness_mut(&mut self) -> Option<&mut [f32]> {
        (!self.closeness.is_empty()).then_some(&mut self.closeness)
    }

    /// `pixels` are the whole frame's. Returns a warning if some writing found no room.
    pub fn draw(self, pixels: &mut [u32], memory: &mut PassMemory) -> Option<Warning> {
        let options = self.request.options;
        let mut canvas = Canvas::new(pixels, options);
        let mut page = Page::new(options);
        let legend = self.lay_out(&mut page);
        if !self.closeness.is_empty() {
            self.draw_lines(&page, &mut canvas);
            memory.spares.give_back(self.closeness);
        }
        page.draw(&mut canvas);
        if let Some(legend) = legend {
            legend.draw_colors(&mut canvas);
        }
        let what = page.left_out?;
        Some(Warning::new(message!(
            "the picture has no room for all that {option} writes; give it a greater {size}, or \
             let the camera frame the scene",
            option = crate::message::Message::option(what),
            size
        )))
    }

    /// What has a fixed place comes first, and the dimensions keep out of its way.
    fn lay_out(&self, page: &mut Page) -> Option<Legend<'a>> {
        let Request { scene, options, screen, .. } = self.request;
        let scale = self.figure.scale.as_deref().filter(|_| options.legend);
        let legend = scale.map(|scale| Legend::new(scale, scene, &page.font, options.area()));
        let legend = legend.filter(|legend| legend.lay_out(page));
        if options.axes {
            axes::lay_out(screen, page);
        }
        if let Some(grid) = &self.figure.grid {
            let caption = format!("grid {}", numbers::length(grid.step, scene));
            let size = page.font.size_of(&caption);
            let bottom = page.size.y - page.font.margin() - size.y / 2.0;
            if !page.write(caption, Vec2::new(page.size.x / 2.0, bottom), page.ink) {
                page.left_out = Some("grid");
            }
        }
        if options.dimensions {
            dimensions::lay_out(&self.figure.bounds, self.request, page);
        }
        legend
    }

    fn draw_lines(&self, page: &Page, canvas: &mut Canvas) {
        let Request { options, screen, .. } = self.request;
        let sight = Sight::new(screen, &self.closeness, options);
        if let Some(grid) = &self.figure.grid {
            let pen = Pen::plain(options.line_width, GRID_STRENGTH);
            let strokes = sight.avoiding(&page.taken).trace_lines(&grid.lines, &[], pen);
            canvas.stroke(&[strokes], page.ink);
        }
        let mut strokes: Vec<Vec<Stroke>> = Vec::new();
        if has_hatching(options) {
            strokes.extend(hatching::trace(self.request, self.figure, &sight));
        }
        if options.has_outline() {
            strokes.extend(outline::trace(self.request, self.figure, &sight));
        }
        // These lie on the model, so a dark background is no reason to make them light.
        canvas.stroke(&strokes, options.line_color.unwrap_or(ink(Color::WHITE)));
    }
}
