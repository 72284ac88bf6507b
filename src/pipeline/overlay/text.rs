//! Writing, from the outlines of a font, and so sharp at any size.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont, point};
use glam::Vec2;

use super::canvas::Canvas;
use crate::color::Color;
use crate::scene::Viewport;

/// Lines of writing that would fill the picture's shorter side.
const LINES_IN_PICTURE: f32 = 34.0;
/// In pixels. Smaller writing cannot be read.
const LEAST_LINE: f32 = 12.0;
/// The share of a line's height that figures and descenders take.
const INKED: f32 = 0.8;
/// How far the baseline lies under the middle of a figure, in the line's height.
const BASELINE: f32 = 0.262;

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(notosans::REGULAR_TTF).expect("the font is sound"));

/// The font at the size that suits a picture.
#[derive(Clone, Copy)]
pub struct Type {
    /// The height of a line in pixels, by which all of a figure's marks are measured.
    pub line: f32,
}

impl Type {
    pub fn for_picture(area: Viewport) -> Self {
        Self {
            line: (area.width.min(area.height) as f32 / LINES_IN_PICTURE).max(LEAST_LINE).round(),
        }
    }

    pub fn height(&self) -> f32 {
        self.line * INKED
    }

    /// Between writing and the picture's border.
    pub fn margin(&self) -> f32 {
        self.line * 0.6
    }

    /// The width of the lines that go with it.
    pub fn rule(&self) -> f32 {
        (self.line / 22.0).max(1.0)
    }

    fn scaled(&self) -> PxScaleFont<&'static FontRef<'static>> {
        LazyLock::force(&FONT).as_scaled(self.line)
    }

    pub fn size_of(&self, text: &str) -> Vec2 {
        let font = self.scaled();
        let width = text.chars().map(|letter| font.h_advance(font.glyph_id(letter))).sum();
        Vec2::new(width, self.height())
    }

    pub fn draw(&self, text: &str, center: Vec2, color: Color, canvas: &mut Canvas) {
        let font = self.scaled();
        let color = color.to_srgb8();
        let mut x = (center.x - self.size_of(text).x / 2.0).round();
        let baseline = (center.y + self.line * BASELINE).round();
        for letter in text.chars() {
            let id = font.glyph_id(letter);
            let glyph = id.with_scale_and_position(self.line, point(x, baseline));
            x += font.h_advance(id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, coverage| {
                let x = corner.x as i32 + column as i32;
                canvas.dab(x, corner.y as i32 + row as i32, color, (coverage * 255.0 + 0.5) as u8);
            });
        }
    }
}
