//! Textures, and where their pictures are: within the file or beside it.

use std::borrow::Cow;
use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{DAffine2, DVec3};

use super::objects::Objects;
use super::producer::Producer;
use super::record::{Record, Value};
use crate::error::Result;
use crate::import::assembly::{Budget, Layer, Slot, Textures, for_flipped_v, skip};
use crate::import::model::Context;
use crate::import::text::decode;
use crate::import::warnings::Warnings;
use crate::material::Wrap;

pub(super) struct Pictures<'a> {
    objects: &'a Objects<'a>,
    context: &'a Context<'a>,
    producer: Producer,
    budget: &'a Budget,
    /// The videos that hold a picture, by its file's name. Others of that name are left empty.
    contents: HashMap<&'a [u8], usize>,
    pub textures: Textures<'a>,
}

impl<'a> Pictures<'a> {
    pub fn new(
        objects: &'a Objects<'a>,
        context: &'a Context<'a>,
        producer: Producer,
        budget: &'a Budget,
    ) -> Self {
        let videos = objects.all.iter().enumerate().rev().filter(|(_, it)| has_content(it.record));
        let contents = videos.flat_map(|(at, it)| names(it.record).map(move |name| (name, at)));
        Self {
            objects,
            context,
            producer,
            budget,
            contents: contents.collect(),
            textures: Textures::default(),
        }
    }

    pub fn layer(
        &mut self,
        mut texture: usize,
        slot: Slot,
        warnings: &mut Warnings,
    ) -> Result<Option<Layer>> {
        let objects = self.objects;
        // A layered texture, or a shader's node, holds the textures that name files.
        self.budget.spend(objects.weight(texture))?;
        let mut inner = objects.sources(texture, "Texture");
        if let Some(first) = inner.next() {
            texture = first;
            if inner.next().is_some() {
                skip(warnings, "a layered texture", "only its first layer shows");
            }
        }
        self.budget.spend(objects.weight(texture) + objects.all[texture].record.children.len())?;
        let Some(picture) = self.picture(texture) else {
            skip(warnings, "a procedural texture", "its surface has one colour");
            return Ok(None);
        };
        let properties = objects.properties(texture);
        let vector = |name, default| properties.vector(name).unwrap_or(default);
        let mut scale = vector("Scaling", DVec3::ONE).truncate();
        let turn = vector("Rotation", DVec3::ZERO).z;
        let mut angle = turn.to_radians();
        // Blender writes the inverse of its mapping's scale and angle, and the angle in radians.
        if self.producer.is_blender() {
            scale = scale.map(|factor| if factor == 0.0 { 1.0 } else { 1.0 / factor });
            angle = 0.0 - turn;
        }
        let offset = vector("Translation", DVec3::ZERO).truncate();
        let mut transform = DAffine2::from_scale_angle_translation(scale, angle, offset);
        if properties.number("UVSwap") == Some(1.0) {
            std::mem::swap(&mut transform.matrix2.x_axis, &mut transform.matrix2.y_axis);
        }
        let wrap = ["WrapModeU", "WrapModeV"].map(|name| {
            if properties.number(name) == Some(1.0) { Wrap::Clamp } else { Wrap::Repeat }
        });
        let uv_set = Some(properties.text("UVSet")).filter(|name| *name != b"default");
        let uv_set = decode(uv_set.unwrap_or_default()).into_owned();
        Ok(Some(Layer {
            wrap,
            transform: for_flipped_v(transform),
            uv_set,
            ..Layer::new(slot, picture)
        }))
    }

    fn picture(&mut self, texture: usize) -> Option<usize> {
        let record = |number: usize| self.objects.all[number].record;
        let video = self.objects.sources(texture, "Video").next();
        let names: Vec<&[u8]> =
            [texture].into_iter().chain(video).map(record).flat_map(names).collect();
        let name = names.first().map(|name| decode(name));
        let namesake = || names.iter().find_map(|name| self.contents.get(name).copied());
        if let Some(video) = video.filter(|it| has_content(record(*it))).or_else(namesake) {
            let name = name.unwrap_or(self.objects.all[texture].name.as_str().into());
            return Some(self.textures.embedded(&name, video, || content(record(video))));
        }
        let mut tries = names.iter().map(|name| self.context.find_picture(name, self.context.path));
        let found = tries.next()?.or_else(|error| tries.find(Result::is_ok).unwrap_or(Err(error)));
        Some(self.textures.side_file(&name?, found))
    }
}

fn names<'a>(record: &Record<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let names = ["RelativeFilename", "FileName", "Filename"].map(|name| record.text_of(name));
    names.into_iter().filter(|name| !name.is_empty())
}

fn has_content(record: &Record) -> bool {
    let mut values = record.child("Content").into_iter().flat_map(|content| &content.values);
    values.any(|value| matches!(value, Value::Bytes([_, ..]) | Value::Text([_, ..])))
}

/// Text has it in pieces of Base64. A piece that is none leaves a picture that fails by name.
fn content<'a>(video: &Record<'a>) -> Cow<'a, [u8]> {
    let values = video.child("Content").map_or(&[][..], |content| &content.values);
    if let [Value::Bytes(bytes)] = values {
        return (*bytes).into();
    }
    let text = values.iter().filter_map(Value::text).collect::<Vec<_>>().concat();
    let pieces = text.as_chunks::<4>().0.split_inclusive(|group| group[3] == b'=');
    pieces.map_while(|piece| STANDARD.decode(piece.as_flattened()).ok()).flatten().collect()
}
