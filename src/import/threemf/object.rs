//! One `<object>`: a mesh, or placements of other objects.

use glam::DAffine3;

use super::finish::Finish;
use super::lattice::Lattice;
use super::namespaces::Space;
use super::package::part_name;
use super::properties::{Properties, uv};
use super::skin::Skin;
use super::skipped;
use super::slicer::{Dialect, Paint, Settings, Volumes};
use super::xml::Tag;
use crate::error::{Error, Result};
use crate::import::model::check_count;
use crate::import::text::number;
use crate::import::warnings::Warnings;
use crate::mesh::ABSENT;

/// A `<component>` or a build `<item>`.
pub(super) struct Link {
    /// The model part that holds the object, if not this one.
    pub part: Option<String>,
    pub object: u32,
    pub transform: DAffine3,
}

impl Link {
    pub fn new(tag: &Tag) -> Result<Self> {
        let broken = |what: &str| Error::invalid(format!("a <{}> has no valid {what}", tag.name()));
        let matrix = |text: String| {
            let numbers: Option<Vec<f64>> =
                text.split_whitespace().map(|word| number(word.as_bytes())).collect();
            Some(DAffine3::from_cols_array(&numbers?.try_into().ok()?))
        };
        let transform = tag.text("transform").filter(|text| !text.trim().is_empty());
        Ok(Self {
            part: tag.text("path").map(|path| part_name(&path)),
            object: tag.indices(["objectid"])[0].ok_or_else(|| broken("objectid"))?,
            transform: transform
                .map_or(Some(DAffine3::IDENTITY), matrix)
                .ok_or_else(|| broken("transform"))?,
        })
    }
}

/// Cura's settings for a support blocker, and for the two kinds of modifier.
fn marks_helper(metadata: &Tag) -> bool {
    const SETTINGS: [&str; 3] = ["anti_overhang_mesh", "cutting_mesh", "infill_mesh"];
    let name = metadata.text("name").unwrap_or_default();
    SETTINGS.contains(&name.trim_start_matches("cura:"))
        && metadata.content.eq_ignore_ascii_case("true")
}

#[derive(Default)]
pub(super) struct Object {
    pub id: u32,
    pub name: String,
    pub links: Vec<Link>,
    pub mesh: Skin,
    pub paint: Paint,
    pub lattice: Option<Box<Lattice>>,
    /// Whether it only tells Cura how to print the others.
    pub is_helper: bool,
    /// Due only if the object is placed.
    pub warnings: Warnings,
    /// The group and index for triangles that name none.
    default: [Option<u32>; 2],
    /// The `<texturevertex>` elements of version 0.93.
    uvs: Vec<[f32; 2]>,
    volumes: Volumes,
    /// Counts those of hidden volumes too.
    triangles_read: u64,
    /// Whether `<boolean>` operands add to the shape, so that drawing them all shows it.
    is_union: bool,
    /// That of the element that was last warned of, until it ends.
    skipped_depth: Option<u64>,
}

impl Object {
    pub fn new(tag: &Tag, settings: &Settings) -> Self {
        let [id, group, index, color, material] =
            tag.indices(["id", "pid", "pindex", "colorid", "materialid"]);
        let id = id.unwrap_or_default();
        let mut object = Self {
            id,
            name: tag.text("name").unwrap_or_default(),
            default: [group.or(color).or(material), index],
            volumes: settings.object(id).map(|its| its.volumes.clone()).unwrap_or_default(),
            ..Self::default()
        };
        let is_in_full = tag.text("meshresolution").as_deref() == Some("fullres");
        if tag.text("slicestackid").is_some() && !is_in_full {
            skipped::warn_of("slicestack", &mut object.warnings);
        }
        object
    }

    /// Takes a tag from within the object.
    pub fn take(&mut self, tag: &Tag, properties: &Properties) -> Result<()> {
        self.skipped_depth.take_if(|depth| tag.depth <= *depth);
        match (tag.space, tag.name()) {
            (Space::Drawn | Space::Displacement, "triangle") => {
                self.add_triangle(tag, properties)?
            }
            (Space::Drawn | Space::Displacement, "vertex") => self.add_vertex(tag)?,
            (Space::Drawn, "component") => self.links.push(Link::new(tag)?),
            (Space::Drawn, "metadata") => self.is_helper |= marks_helper(tag),
            (Space::Drawn, "texturevertex") => self.uvs.push(uv(tag)),
            (Space::Drawn, "beamlattice") => {
                let lattice = Lattice::new(tag, self.default, &mut self.warnings);
                self.lattice = Some(Box::new(lattice));
            }
            (Space::Drawn, "mesh") if tag.text("volumeid").is_some() => {
                skipped::warn_of("volumedata", &mut self.warnings);
            }
            (Space::Drawn, _) => self.lattice.iter_mut().for_each(|lattice| lattice.take(tag)),
            (Space::Booleans, "booleanshape") => {
                self.links.push(Link::new(tag)?);
                self.is_union = tag.text("operation").is_none_or(|name| name == "union");
                if !self.is_union {
                    self.skip(tag);
                }
            }
            (Space::Booleans, "boolean") if self.is_union => self.links.push(Link::new(tag)?),
            // A mirrored mesh may be spelled out as well.
            (Space::Skipped, "mirrormesh") if self.triangles_read > 0 => {}
            _ => self.skip(tag),
        }
        Ok(())
    }

    fn skip(&mut self, tag: &Tag) {
        if self.skipped_depth.is_none() {
            self.skipped_depth = Some(tag.depth);
            skipped::warn_of(tag.name(), &mut self.warnings);
        }
    }

    fn add_vertex(&mut self, tag: &Tag) -> Result<()> {
        let point = tag.numbers(["x", "y", "z"]);
        self.mesh.positions.push(point.map(|number| number.unwrap_or(f64::NAN)));
        check_count(self.mesh.positions.len(), "vertices")
    }

    fn add_triangle(&mut self, tag: &Tag, properties: &Properties) -> Result<()> {
        let volume = self.volumes.around(self.triangles_read);
        self.triangles_read += 1;
        if volume.is_some_and(|volume| !volume.role.is_printed()) {
            return Ok(());
        }
        let mut corners = [ABSENT; 3];
        let mut indices = [None; 3];
        let mut uvs = [None; 3];
        let mut group = None;
        let mut colors = None;
        let mut paint = None;
        for (key, value) in tag.attributes() {
            let index = || value.trim_ascii().parse::<u32>().ok();
            match key.as_bytes() {
                [b'v', digit @ b'1'..=b'3'] => {
                    corners[usize::from(digit - b'1')] = index().unwrap_or(ABSENT);
                }
                [b'p', digit @ b'1'..=b'3'] => indices[usize::from(digit - b'1')] = index(),
                [b'c', b'v', digit @ b'1'..=b'3'] => {
                    let uv = index().and_then(|index| self.uvs.get(index as usize));
                    uvs[usize::from(digit - b'1')] = uv.copied();
                }
                b"pid" | b"materialid" => group = index(),
                b"colorid" => colors = Some(value),
                b"paint_color" => paint = Some((Dialect::Bambu, value)),
                b"slic3rpe:mmu_segmentation" => paint = Some((Dialect::Prusa, value)),
                _ => {}
            }
        }
        let first = indices[0].or(self.default[1]).unwrap_or(0);
        let uvs = uvs.map(Option::unwrap_or_default);
        let own_colors = colors.and_then(|ids| properties.look_by_ids(&ids, uvs));
        let has_own = own_colors.is_some() || group.or(indices[0]).is_some();
        let look = own_colors.unwrap_or_else(|| {
            let indices = indices.map(|index| index.unwrap_or(first));
            let look = |group| self.mesh.look(properties, group, indices, uvs);
            group.or(self.default[0]).map_or_else(Finish::default, look)
        });
        // Programs that write both mean the same by them, and only properties tell the colour.
        if look.is_plain() || !has_own {
            let filament = volume.and_then(|volume| volume.filament).filter(|_| look.is_plain());
            let tree = paint.as_ref().map(|(dialect, tree)| (*dialect, tree.as_ref()));
            self.paint.add(self.mesh.triangle_count(), filament, tree);
        }
        self.mesh.push(corners, &look);
        check_count(self.mesh.triangle_count(), "triangles")
    }
}
