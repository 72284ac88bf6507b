//! A file's animation stacks: their names and lengths, and the curves of the chosen one.

use std::collections::HashMap;

use glam::DVec3;

use super::curves::{curve, ticks_per_second};
use super::nodes::Tree;
use super::objects::Objects;
use super::record::Record;
use super::transform::Transform;
use crate::error::{Result, Warning};
use crate::import::assembly::{Budget, Curve, clock_origin, skip};
use crate::import::model::Model;
use crate::import::{Choices, ClipInfo};

/// The properties of a model that curves can move.
const TRANSFORM_PROPERTIES: [&[u8]; 4] =
    [b"Lcl Translation", b"Lcl Rotation", b"Lcl Scaling", b"Visibility"];
const AXES: [&str; 3] = ["d|X", "d|Y", "d|Z"];

pub(super) struct Clip {
    /// The file's time at which the clip's is 0.
    pub origin: f64,
    pub duration: f64,
    /// By node, for each of [`TRANSFORM_PROPERTIES`].
    pub transforms: Vec<TransformTracks>,
    /// By the object of a blend shape's channel.
    pub percents: HashMap<usize, Track>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TransformTracks([Option<Box<Track>>; 4]);

/// An `AnimationCurveNode`: up to three numbers, each from its curve or else fixed for the clip.
#[derive(Clone, Debug, Default)]
pub(super) struct Track {
    curves: [Option<Curve>; 3],
    defaults: [Option<f64>; 3],
}

impl Track {
    pub fn at(&self, time: f64, axis: usize) -> Option<f64> {
        self.curves[axis].as_ref().map(|curve| curve.at(time)).or(self.defaults[axis])
    }

    fn vector_at(&self, time: f64, rest: DVec3) -> DVec3 {
        DVec3::from([0, 1, 2].map(|axis| self.at(time, axis).unwrap_or(rest[axis])))
    }
}

impl TransformTracks {
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    pub fn has_visibility(&self) -> bool {
        self.0[3].is_some()
    }

    pub fn applied(&self, time: f64, mut transform: Transform) -> Transform {
        let Transform { translation, degrees, scale, is_visible, .. } = &mut transform;
        for (vector, track) in [translation, degrees, scale].into_iter().zip(&self.0) {
            if let Some(track) = track {
                *vector = track.vector_at(time, *vector);
            }
        }
        if let Some(visibility) = self.0[3].as_ref().and_then(|track| track.at(time, 0)) {
            *is_visible = visibility >= 0.5;
        }
        transform
    }
}

pub(super) struct Stacks<'a> {
    objects: &'a Objects<'a>,
    budget: &'a Budget,
    ticks_per_second: f64,
}

impl<'a> Stacks<'a> {
    pub fn new(root: &Record, objects: &'a Objects<'a>, budget: &'a Budget) -> Self {
        Self { objects, budget, ticks_per_second: ticks_per_second(root) }
    }

    /// Lists the clips in the model if there is a use for that, and reads the one to be played.
    pub fn choose(
        &self,
        tree: &Tree,
        choices: &Choices,
        model: &mut Model,
    ) -> Result<Option<Clip>> {
        if !choices.wants_clips() {
            return Ok(None);
        }
        let mut listed = Vec::new();
        for (stack, object) in self.objects.all.iter().enumerate() {
            // Most exporters write a stack even when nothing moves.
            if object.is("AnimationStack")
                && let Some([start, end]) = self.span(stack)?
            {
                let origin = clock_origin(start);
                model
                    .animations
                    .push(ClipInfo { name: object.name.clone(), duration: end - origin });
                listed.push((stack, origin));
            }
        }
        let Some(number) = model.chosen_clip(choices)? else { return Ok(None) };
        let (stack, origin) = listed[number];
        let mut clip = Clip {
            origin,
            duration: model.animations[number].duration,
            transforms: vec![TransformTracks::default(); tree.nodes.len()],
            percents: HashMap::new(),
        };
        let mut tracks = self.tracks(stack, model)?;
        for target in 0..self.objects.all.len() {
            for (source, property) in self.objects.links(target, "AnimationCurveNode") {
                let which = TRANSFORM_PROPERTIES.iter().position(|it| *it == property);
                if let Some((node, which)) = tree.number_of(target).zip(which) {
                    let known = &mut clip.transforms[node].0[which];
                    *known = tracks.remove(&source).map(Box::new).or(known.take());
                } else if property == b"DeformPercent" {
                    clip.percents.extend(tracks.remove(&source).map(|track| (target, track)));
                }
            }
        }
        Ok(Some(clip))
    }

    /// The objects of a class that are connected to one, at the cost of looking through all.
    fn parts(&self, whole: usize, class: &str) -> Result<Vec<usize>> {
        self.budget.spend(self.objects.weight(whole))?;
        Ok(self.objects.sources(whole, class).collect())
    }

    fn curves_of(&self, layer: usize) -> Result<Vec<usize>> {
        let mut curves = Vec::new();
        for curve_node in self.parts(layer, "AnimationCurveNode")? {
            curves.append(&mut self.parts(curve_node, "AnimationCurve")?);
        }
        Ok(curves)
    }

    /// The first and last time, as the stack states them or else by its keys. `None` without keys.
    fn span(&self, stack: usize) -> Result<Option<[f64; 2]>> {
        let mut curves = Vec::new();
        for layer in self.parts(stack, "AnimationLayer")? {
            curves.append(&mut self.curves_of(layer)?);
        }
        let properties = self.objects.properties(stack).without_defaults();
        let mut start = properties.number("LocalStart").unwrap_or(0.0);
        let mut end = properties.number("LocalStop").unwrap_or(0.0);
        if end <= start {
            start = f64::INFINITY;
            end = f64::NEG_INFINITY;
            for curve in &curves {
                let times = self.objects.all[*curve].record.numbers_of("KeyTime", self.budget);
                for time in times.unwrap_or_default() {
                    start = start.min(time);
                    end = end.max(time);
                }
            }
        }
        let is_sound = !curves.is_empty() && (end - start).is_finite();
        Ok(is_sound.then(|| [start, end].map(|ticks| ticks / self.ticks_per_second)))
    }

    /// Those of the first layer with curves, by their objects.
    fn tracks(&self, stack: usize, model: &mut Model) -> Result<HashMap<usize, Track>> {
        let mut tracks = HashMap::new();
        for layer in self.parts(stack, "AnimationLayer")? {
            let is_muted = self.objects.properties(layer).number("Mute") == Some(1.0);
            if is_muted || self.curves_of(layer)?.is_empty() {
                continue;
            }
            if !tracks.is_empty() {
                skip(&mut model.warnings, "a second animation layer", "only the first is played");
                break;
            }
            for curve_node in self.parts(layer, "AnimationCurveNode")? {
                tracks.insert(curve_node, self.track(curve_node, model)?);
            }
        }
        Ok(tracks)
    }

    fn track(&self, curve_node: usize, model: &mut Model) -> Result<Track> {
        let properties = self.objects.properties(curve_node).without_defaults();
        let mut track =
            Track { defaults: AXES.map(|axis| properties.number(axis)), ..Track::default() };
        for (source, property) in self.objects.links(curve_node, "AnimationCurve") {
            // A lone number is named after its property.
            let axis = AXES.iter().position(|axis| axis.as_bytes() == property).unwrap_or(0);
            let read = curve(self.objects.all[source].record, self.ticks_per_second, self.budget);
            self.budget.spend(0)?;
            track.curves[axis] = read.ok().flatten();
            if track.curves[axis].is_none() {
                let message = "a curve of the animation has broken keys, and was skipped";
                model.warnings.add(message, Warning::new(message));
            }
        }
        Ok(track)
    }
}
