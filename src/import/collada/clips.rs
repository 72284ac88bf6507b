//! A file's clips: their names and lengths, and the channels of the chosen one.

use std::collections::HashMap;

use super::sampler::{Sampler, key_times};
use super::steps::StepKind;
use crate::error::{Result, Warning};
use crate::import::assembly::{Budget, clock_origin, skip};
use crate::import::model::Model;
use crate::import::warnings::shortened;
use crate::import::xml::Element;
use crate::import::{Choices, ClipInfo};

pub(super) struct Clip {
    /// The file's time at which the clip's is 0.
    pub origin: f64,
    pub duration: f64,
    /// By the element whose numbers they set: a node's transform, or a morph's source of weights.
    pub channels: HashMap<usize, Vec<Channel>>,
}

#[derive(Clone, Debug)]
pub(super) struct Channel {
    /// The first of the element's numbers that it sets.
    pub first: usize,
    pub sampler: Sampler,
}

/// A clip that is not read yet.
struct Listing<'a> {
    name: &'a str,
    channels: Vec<Element<'a>>,
    /// As far as the file states them.
    start: Option<f64>,
    end: Option<f64>,
}

/// Lists the clips in the model if there is a use for that, and reads the one that is to be played.
pub(super) fn choose(
    root: Element,
    choices: &Choices,
    budget: &Budget,
    model: &mut Model,
) -> Result<Option<Clip>> {
    if !choices.wants_clips() {
        return Ok(None);
    }
    let mut listed = Vec::new();
    for listing in listings(root, budget)? {
        let Some([start, end]) = listing.span(budget)? else { continue };
        let origin = clock_origin(start);
        let name = shortened(listing.name).to_owned();
        model.animations.push(ClipInfo { name, duration: end - origin });
        listed.push((listing, origin));
    }
    let Some(number) = model.chosen_clip(choices)? else { return Ok(None) };
    let (listing, origin) = &listed[number];
    let duration = model.animations[number].duration;
    let mut clip = Clip { origin: *origin, duration, channels: HashMap::new() };
    for channel in &listing.channels {
        let path = channel.attribute("target").unwrap_or_default();
        let Some((target, first)) = target(*channel, path, budget)? else {
            skip(
                &mut model.warnings,
                "a channel that moves no node or morph",
                "its target stays as it is",
            );
            continue;
        };
        let is_for_matrix = target.name() == "matrix" && first == 0;
        match sampler(*channel).map(|it| Sampler::read(it, is_for_matrix, budget)) {
            Some(Ok(sampler)) => {
                clip.channels.entry(target.number).or_default().push(Channel { first, sampler })
            }
            unread => {
                budget.spend(0)?;
                let error = unread.and_then(Result::err);
                let cause = error.as_ref().map_or("it has no sampler", |error| error.message());
                let message = format!("a channel of the animation was skipped: {cause}");
                model.warnings.add("channel", Warning::new(message));
            }
        }
    }
    Ok(Some(clip))
}

/// Without any `<animation_clip>`, all channels together are one clip.
fn listings<'a>(root: Element<'a>, budget: &Budget) -> Result<Vec<Listing<'a>>> {
    let mut listings = Vec::new();
    for clip in root.all("library_animation_clips").flat_map(|it| it.all("animation_clip")) {
        let mut channels = Vec::new();
        for instance in clip.all("instance_animation") {
            let url = instance.attribute("url").unwrap_or_default();
            let Some(animation) = instance.follow(url, &["animation"]) else { continue };
            budget.spend(animation.weight())?;
            channels.extend(animation.below("channel"));
        }
        let time = |name| clip.attribute(name)?.trim().parse().ok();
        listings.push(Listing {
            name: clip.label(),
            channels,
            start: time("start"),
            end: time("end"),
        });
    }
    if listings.is_empty() {
        let channels = root.below("channel").collect();
        listings.push(Listing { name: "", channels, start: None, end: None });
    }
    Ok(listings)
}

impl Listing<'_> {
    /// `None` without keys.
    fn span(&self, budget: &Budget) -> Result<Option<[f64; 2]>> {
        let mut first = f64::INFINITY;
        let mut last = f64::NEG_INFINITY;
        for sampler in self.channels.iter().filter_map(|channel| sampler(*channel)) {
            for time in key_times(sampler, budget)? {
                first = first.min(time);
                last = last.max(time);
            }
        }
        let start = self.start.unwrap_or(first);
        let end = self.end.filter(|end| *end > start).unwrap_or(last).max(start);
        Ok((first <= last && (end - start).is_finite()).then_some([start, end]))
    }
}

fn sampler(channel: Element<'_>) -> Option<Element<'_>> {
    channel.follow(channel.attribute("source")?, &["sampler"])
}

/// The element that a path such as `arm/rotateZ.ANGLE` or `weights(2)` leads to, and which of its
/// numbers is the first to be set.
fn target<'a>(
    channel: Element<'a>,
    path: &str,
    budget: &Budget,
) -> Result<Option<(Element<'a>, usize)>> {
    let Some((id, rest)) = path.split_once('/') else {
        let (id, member) = path.split_at(path.find('(').unwrap_or(path.len()));
        return Ok(channel.follow(id, &["source"]).zip(first_number(member)));
    };
    let (sids, member) = rest.split_at(rest.find(['.', '(']).unwrap_or(rest.len()));
    let mut element = channel.follow(id, &["node"]);
    for sid in sids.split('/') {
        budget.spend(element.map_or(0, |it| it.children().count()))?;
        element = element.and_then(|it| it.children().find(|it| it.attribute("sid") == Some(sid)));
    }
    Ok(element.filter(|it| StepKind::named(it.name()).is_some()).zip(first_number(member)))
}

fn first_number(member: &str) -> Option<usize> {
    let Some(indices) = member.strip_prefix('(').and_then(|it| it.strip_suffix(')')) else {
        return match member {
            "" | ".X" => Some(0),
            ".Y" => Some(1),
            ".Z" => Some(2),
            ".ANGLE" => Some(3),
            _ => None,
        };
    };
    match indices.split_once(")(") {
        // The exporters that use this form put a translation at (3)(0) to (3)(2).
        Some((column, row)) => {
            Some(4 * usize::from(row.parse::<u8>().ok()?) + usize::from(column.parse::<u8>().ok()?))
        }
        None => indices.parse().ok(),
    }
}
