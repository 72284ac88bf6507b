//! Decodes the images that the materials in use need, each once.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::buffers::{self, Buffers};
use super::document::Document;
use super::maps::Reference;
use crate::error::{Error, Result};
use crate::import::model::{Context, Model};
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::pixel_budget::PixelBudget;
use crate::import::pixels::Pixels;
use crate::parallel;

/// Where an image's bytes are. Several images may share one place.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Place<'a> {
    View(usize),
    Embedded(&'a str),
    File(PathBuf),
}

pub(super) struct Images<'a> {
    document: &'a Document,
    /// By image number: an index into `pictures`.
    numbers: BTreeMap<usize, Result<usize>>,
    pictures: Vec<(Place<'a>, Result<DecodedPicture>)>,
}

impl<'a> Images<'a> {
    pub fn decode(
        document: &'a Document,
        references: impl Iterator<Item = Reference>,
        buffers: &Buffers,
        context: &Context,
    ) -> Result<Self> {
        let mut numbers = BTreeMap::new();
        let mut known = HashMap::new();
        let mut wanted = Vec::new();
        for reference in references {
            let image = reference.image(document).unwrap_or(usize::MAX).min(document.images.len());
            let number = numbers.entry(image).or_insert_with(|| {
                let place = place(document, image, context)?;
                Ok(*known.entry(place.clone()).or_insert_with(|| {
                    wanted.push((place, Roles::default()));
                    wanted.len() - 1
                }))
            });
            if let Ok(number) = number {
                wanted[*number].1 = wanted[*number].1.with(reference.role);
            }
        }
        PixelBudget::foresee(wanted.iter().filter_map(|(place, _)| match place {
            Place::View(view) => Pixels::size_of(buffers.view(*view).ok()?.0),
            _ => None,
        }))?;
        let read = |place: &Place, roles: Roles| match place {
            Place::View(view) => {
                DecodedPicture::decode(buffers.view(*view)?.0, roles, &context.pixels)
            }
            Place::Embedded(uri) => DecodedPicture::decode(
                &buffers::embedded(uri).transpose()?.unwrap_or_default(),
                roles,
                &context.pixels,
            ),
            Place::File(path) => context.read_picture(path, roles),
        };
        let pictures = parallel::map(wanted, |(place, roles)| {
            let picture = read(&place, roles);
            (place, picture)
        });
        Ok(Self { document, numbers, pictures })
    }

    pub fn get(&self, reference: &Reference) -> Option<&DecodedPicture> {
        let number = self.numbers.get(&reference.image(self.document)?)?.as_ref().ok()?;
        self.pictures[*number].1.as_ref().ok()
    }

    /// Lists each image in the model, or warns of its loss.
    pub fn list(&self, model: &mut Model) {
        for (index, number) in &self.numbers {
            let image = self.document.images.get(*index);
            let uri =
                image.and_then(|image| image.uri.clone()).filter(|uri| !uri.starts_with("data:"));
            let name =
                uri.or_else(|| image?.name.clone()).unwrap_or_else(|| format!("image {index}"));
            let entry = number.as_ref().map(|number| &self.pictures[*number]);
            let path = match entry {
                Ok((Place::File(path), _)) => Some(path),
                _ => None,
            };
            if let Some(warning) =
                model.list_texture(&name, path, entry.map(|(_, picture)| picture))
            {
                model.warnings.add_named("texture", warning);
            }
        }
    }
}

fn place<'a>(document: &'a Document, image: usize, context: &Context) -> Result<Place<'a>> {
    let image = document.images.get(image).ok_or_else(|| Error::invalid("is not in the file"))?;
    match (&image.uri, image.buffer_view) {
        (_, Some(view)) => Ok(Place::View(view.value())),
        (Some(uri), None) if uri.starts_with("data:") => Ok(Place::Embedded(uri)),
        (Some(uri), None) => {
            buffers::find(uri, |name| context.find_picture(name, context.path)).map(Place::File)
        }
        (None, None) => Err(Error::invalid("has no data")),
    }
}
