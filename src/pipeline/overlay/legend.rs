//! Which colour stands for which value: a bar with round ticks, or a list of classes.

use glam::Vec2;

use super::canvas::{Canvas, Rectangle};
use super::numbers::{rounded, unit};
use super::page::Page;
use super::strokes::Stroke;
use super::text::Type;
use crate::color::Color;
use crate::material::{ColorScale, Quantity};
use crate::pipeline::plan::round_step;
use crate::scene::{Scene, Viewport};

/// The share of the picture's height that the bar takes, and that classes may.
const BAR_SHARE: f32 = 0.6;
const CLASS_SHARE: f32 = 0.8;
/// In lines of writing: the bar's width, the way from it to its labels, and up to the title.
const BAR_WIDTH: f32 = 0.8;
const GAP: f32 = 0.45;
const TITLE_RISE: f32 = 1.15;
const MOST_TICKS: f32 = 9.0;
const LONGEST_TITLE: usize = 20;

pub struct Legend<'a> {
    scale: &'a ColorScale,
    font: Type,
    title: String,
    ticks: Vec<Tick>,
    bar: Rectangle,
    panel: Rectangle,
}

struct Tick {
    text: String,
    /// `None` where classes are left out.
    value: Option<f64>,
    /// Pixels under the top of the bar.
    drop: f32,
}

impl<'a> Legend<'a> {
    pub fn new(scale: &'a ColorScale, scene: &Scene, font: &Type, area: Viewport) -> Self {
        let picture = Vec2::new(area.width as f32, area.height as f32);
        let title = title(scale, scene);
        let (ticks, height) = if scale.classes.is_empty() {
            let height = (picture.y * BAR_SHARE).round();
            (round_ticks(scale.range, height, font), height)
        } else {
            let ticks = class_ticks(&scale.classes, picture.y * CLASS_SHARE, font);
            let height = ticks.len() as f32 * font.line;
            (ticks, height)
        };
        let widest = ticks.iter().map(|tick| font.size_of(&tick.text).x).fold(0.0, f32::max);
        let width = ((BAR_WIDTH + GAP) * font.line + widest).max(font.size_of(&title).x);
        let low =
            Vec2::new(picture.x - font.margin() - width, (picture.y - height + font.line) / 2.0);
        let bar = Rectangle {
            low: low.round(),
            high: low.round() + Vec2::new((BAR_WIDTH * font.line).round(), height),
        };
        let panel = Rectangle {
            low: bar.low - Vec2::new(GAP, TITLE_RISE + 0.5) * font.line,
            high: Vec2::new(low.x + width + GAP * font.line, bar.high.y + 0.5 * font.line),
        };
        Self { scale, font: *font, title, ticks, bar, panel }
    }

    /// The pixels that it takes at the right.
    pub fn room(&self) -> f32 {
        self.panel.high.x - self.panel.low.x + self.font.margin()
    }

    /// Returns whether it fits.
    pub fn lay_out(&self, page: &mut Page) -> bool {
        if !page.is_free(&self.panel) {
            page.left_out = Some("legend");
            return false;
        }
        let Self { font, bar, .. } = self;
        let mut write_from = |text: &str, left: f32, y: f32| {
            page.write(text.to_owned(), Vec2::new(left + font.size_of(text).x / 2.0, y), page.ink);
        };
        write_from(&self.title, bar.low.x, bar.low.y - TITLE_RISE * font.line);
        let mut strokes = Vec::new();
        for tick in &self.ticks {
            let y = (bar.low.y + tick.drop).min(bar.high.y - 1.0).floor() + 0.5;
            write_from(&tick.text, bar.high.x + GAP * font.line, y);
            if self.scale.classes.is_empty() {
                let end = Vec2::new(bar.high.x + GAP * font.line / 2.0, y);
                strokes.push(Stroke::new(Vec2::new(bar.high.x, y), end, font.rule()));
            }
        }
        if self.scale.classes.is_empty() {
            let [low, high] = [bar.low - 0.5, bar.high + 0.5];
            let corners = [low, Vec2::new(high.x, low.y), high, Vec2::new(low.x, high.y), low];
            strokes.extend(corners.windows(2).map(|it| Stroke::new(it[0], it[1], font.rule())));
        }
        page.strokes.push((strokes, page.ink));
        page.panels.push(self.panel);
        page.taken.push(self.panel);
        true
    }

    pub fn draw_colors(&self, canvas: &mut Canvas) {
        let Rectangle { low, high } = self.bar;
        let mut fill = |top: f32, height: f32, value: f64| {
            let [red, green, blue] = self.scale.color_of(value);
            let area = Rectangle {
                low: low + Vec2::Y * top,
                high: Vec2::new(high.x, low.y + top + height),
            };
            canvas.fill(area, Color::linear(red, green, blue));
        };
        if self.scale.classes.is_empty() {
            let [first, last] = self.scale.range;
            let height = high.y - low.y;
            for row in (0..height as u32).map(|row| row as f32) {
                fill(row, 1.0, last + (first - last) * f64::from((row + 0.5) / height));
            }
            return;
        }
        let side = high.x - low.x;
        for tick in &self.ticks {
            if let Some(value) = tick.value {
                fill((tick.drop - side / 2.0).round(), side, value);
            }
        }
    }
}

fn title(scale: &ColorScale, scene: &Scene) -> String {
    match &scale.quantity {
        Quantity::Coordinate(axis) => {
            let name = ["x", "y", "z"][*axis];
            unit(scene).map_or(name.to_owned(), |unit| format!("{name} ({unit})"))
        }
        Quantity::Field(name) if name.chars().count() > LONGEST_TITLE => {
            name.chars().take(LONGEST_TITLE - 1).chain(['…']).collect()
        }
        Quantity::Field(name) => name.clone(),
    }
}

fn round_ticks([first, last]: [f64; 2], height: f32, font: &Type) -> Vec<Tick> {
    let most_steps = (height / font.line / 1.2).clamp(1.0, MOST_TICKS);
    let step = round_step((last - first).abs() / f64::from(most_steps));
    let lowest = (first.min(last) / step - 1e-6).ceil();
    let highest = (first.max(last) / step + 1e-6).floor();
    let mut ticks = Vec::new();
    for number in 0..=(highest - lowest).min(MOST_TICKS.into()) as i32 {
        let value = (lowest + f64::from(number)) * step;
        let drop = ((last - value) / (last - first)).clamp(0.0, 1.0) as f32 * height;
        ticks.push(Tick { text: rounded(value, step), value: Some(value), drop });
    }
    ticks
}

fn class_ticks(classes: &[i64], most_height: f32, font: &Type) -> Vec<Tick> {
    let rows = ((most_height / font.line) as usize).max(2);
    let mut ticks = Vec::new();
    for (row, class) in classes.iter().take(rows).enumerate() {
        let drop = (row as f32 + 0.5) * font.line;
        let value = *class as f64;
        ticks.push(if row + 1 == rows && classes.len() > rows {
            Tick { text: "…".to_owned(), value: None, drop }
        } else {
            Tick { text: rounded(value, 1.0), value: Some(value), drop }
        });
    }
    ticks
}
