//! Where writing and its lines go, so that no two labels overlap.

use glam::Vec2;

use super::canvas::{Canvas, Rectangle};
use super::strokes::Stroke;
use super::text::Type;
use crate::color::Color;
use crate::pipeline::plan::ink;
use crate::scene::RenderOptions;

pub struct Page {
    pub size: Vec2,
    pub font: Type,
    pub ink: Color,
    pub taken: Vec<Rectangle>,
    /// Areas that get the background's colour back, in case the caller's camera puts the scene there.
    pub panels: Vec<Rectangle>,
    /// In the order of drawing.
    pub strokes: Vec<(Vec<Stroke>, Color)>,
    /// An option whose writing found no room.
    pub left_out: Option<&'static str>,
    labels: Vec<Label>,
    background: Color,
}

struct Label {
    text: String,
    center: Vec2,
    color: Color,
}

impl Page {
    pub fn new(options: &RenderOptions) -> Self {
        let area = options.area();
        Self {
            size: Vec2::new(area.width as f32, area.height as f32),
            font: Type::for_picture(area),
            ink: ink(options.background),
            taken: Vec::new(),
            panels: Vec::new(),
            strokes: Vec::new(),
            left_out: None,
            labels: Vec::new(),
            background: options.background,
        }
    }

    /// Whether an area lies in the picture, and nothing else is there.
    pub fn is_free(&self, area: &Rectangle) -> bool {
        area.low.min_element() >= 0.0
            && area.high.cmple(self.size).all()
            && !self.taken.iter().any(|taken| taken.overlaps(area))
    }

    /// Returns false, and writes nothing, if the place is not free.
    pub fn write(&mut self, text: String, center: Vec2, color: Color) -> bool {
        let area =
            Rectangle::around(center, self.font.size_of(&text) + Vec2::X * self.font.line / 4.0);
        if !self.is_free(&area) {
            return false;
        }
        self.taken.push(area);
        self.labels.push(Label { text, center, color });
        true
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        for panel in &self.panels {
            canvas.fill(*panel, self.background);
        }
        for (strokes, color) in &self.strokes {
            canvas.stroke(std::slice::from_ref(strokes), *color);
        }
        for Label { text, center, color } in &self.labels {
            self.font.draw(text, *center, *color, canvas);
        }
    }
}
