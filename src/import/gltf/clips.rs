//! A file's animations: their names and lengths, and the keys of the chosen one.

use serde_json::Value;

use super::accessor::{Accessors, Selection};
use super::alternatives::{items, name};
use super::channel::{Channel, Interpolation, Property};
use super::document::{Document, item, whole_number};
use super::repair;
use crate::error::{Error, Result, Warning};
use crate::import::model::Model;
use crate::import::warnings::quoted;
use crate::import::{Choices, ClipInfo};

const POINTER: &str = "KHR_animation_pointer";

pub(super) struct Clip {
    /// Sorted by node.
    pub channels: Vec<Channel>,
    pub duration: f64,
}

/// Lists the clips in the model if there is a use for that, and reads the one that is to be played.
pub(super) fn choose(
    document: &Document,
    accessors: &Accessors,
    choices: &Choices,
    model: &mut Model,
) -> Result<Option<Clip>> {
    let text = document.animations.as_ref().filter(|_| choices.wants_clips());
    let tree = text.and_then(|text| repair::tree(text.get()).ok()).unwrap_or_default();
    let clips = items(&tree);
    let info =
        |clip: &Value| ClipInfo { name: name(&clip["name"]), duration: duration(clip, accessors) };
    model.animations = clips.iter().map(info).collect();
    let Some(number) = model.chosen_clip(choices)? else { return Ok(None) };
    let mut channels = Vec::new();
    for source in items(&clips[number]["channels"]) {
        let Some((node, property)) = target(&source["target"], model) else { continue };
        let read = item(&document.nodes, node, "node").and_then(|_| {
            let sampler = whole_number(&source["sampler"]).unwrap_or(usize::MAX);
            channel(
                node,
                property,
                item(items(&clips[number]["samplers"]), sampler, "sampler")?,
                accessors,
            )
        });
        match read {
            Ok(channel) => channels.push(channel),
            Err(error) => {
                let message =
                    format!("a channel of the animation was skipped: {}", error.message());
                model.warnings.add("channel", Warning::new(message));
            }
        }
    }
    channels.sort_by_key(|channel| channel.node);
    Ok(Some(Clip { channels, duration: model.animations[number].duration }))
}

fn duration(clip: &Value, accessors: &Accessors) -> f64 {
    let end = |sampler: &Value| {
        let input = whole_number(&sampler["input"])?;
        let last = accessors.count(input).ok()?.checked_sub(1)?;
        let [time] = *accessors.floats(input, &Selection::Range(last..last + 1)).ok()?.first()?;
        // By way of its shortest decimal, so that a key at 0.1 ends the clip at 0.1.
        time.is_finite().then(|| time.to_string().parse().ok())?
    };
    items(&clip["samplers"]).iter().filter_map(end).fold(0.0, f64::max)
}

/// `None`, with a warning, if it is no node's transform or weights.
fn target(target: &Value, model: &mut Model) -> Option<(usize, Property)> {
    let pointer = target["extensions"][POINTER]["pointer"].as_str();
    let (node, path) = match pointer.and_then(|it| it.strip_prefix("/nodes/")?.split_once('/')) {
        Some((node, path)) => (node.parse().ok(), path),
        None => (whole_number(&target["node"]), target["path"].as_str().unwrap_or_default()),
    };
    let property = match (path, pointer) {
        ("translation", _) => Property::Translation,
        ("rotation", _) => Property::Rotation,
        ("scale", _) => Property::Scale,
        ("weights", _) => Property::Weights,
        (_, Some(pointer)) => {
            let message = format!("{POINTER} moves nodes only: {} stays as it is", quoted(pointer));
            model.warnings.skip(POINTER, Warning::new(message));
            return None;
        }
        _ => {
            let message = format!("the animation of {} is not played", quoted(path));
            model.warnings.skip(path, Warning::new(message));
            return None;
        }
    };
    // The specification has a channel without a node ignored.
    Some((node?, property))
}

fn channel(
    node: usize,
    property: Property,
    sampler: &Value,
    accessors: &Accessors,
) -> Result<Channel> {
    fn read<const N: usize>(index: &Value, accessors: &Accessors) -> Result<Vec<f32>> {
        let index =
            whole_number(index).ok_or_else(|| Error::invalid("its sampler lacks its keys"))?;
        Ok(accessors.floats::<N>(index, &accessors.all(index)?)?.into_flattened())
    }
    let interpolation = match sampler["interpolation"].as_str().unwrap_or("LINEAR") {
        "STEP" => Interpolation::Step,
        "LINEAR" => Interpolation::Linear,
        "CUBICSPLINE" => Interpolation::Cubic,
        other => {
            return Err(Error::invalid(format!("the interpolation {} is unknown", quoted(other))));
        }
    };
    let times = read::<1>(&sampler["input"], accessors)?;
    let output = &sampler["output"];
    let rows = times.len() * if interpolation == Interpolation::Cubic { 3 } else { 1 };
    let (values, width) = match property {
        Property::Translation | Property::Scale => (read::<3>(output, accessors)?, Some(3)),
        Property::Rotation => (read::<4>(output, accessors)?, Some(4)),
        Property::Weights => (read::<1>(output, accessors)?, None),
    };
    if rows == 0 || values.len() != rows * width.unwrap_or(values.len() / rows) {
        return Err(Error::invalid("its counts of times and values do not agree"));
    }
    if !times.iter().chain(&values).all(|number| number.is_finite()) || !times.is_sorted() {
        return Err(Error::invalid("its times are out of order, or a number is not finite"));
    }
    Ok(Channel { node, property, interpolation, times, values })
}
