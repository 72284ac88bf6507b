//! Primitives that `KHR_draco_mesh_compression` has packed.

use std::collections::{BTreeMap, BTreeSet};

use gltf_json::accessor::ComponentType;
use gltf_json::mesh::Semantic;

use super::buffers::Buffers;
use super::document::{Document, Primitive, whole_number};
use super::expansion::Expansion;
use crate::error::{Error, Result};
use crate::parallel;

pub(super) const EXTENSION: &str = "KHR_draco_mesh_compression";

/// What one buffer view decodes to.
pub(super) struct Stream {
    pub vertex_count: usize,
    /// Three for each triangle; none in a point cloud.
    pub indices: Vec<u32>,
    /// By Draco's own ids.
    attributes: BTreeMap<usize, Attribute>,
}

/// One element for each vertex, tightly packed.
pub(super) struct Attribute {
    pub bytes: Vec<u8>,
    pub component: ComponentType,
    pub width: usize,
}

impl Stream {
    /// `None` for an attribute that the primitive keeps outside the stream.
    pub fn attribute(&self, primitive: &Primitive, name: &str) -> Result<Option<&Attribute>> {
        let id = whole_number(&primitive.extensions[EXTENSION]["attributes"][name]);
        let lacking = || Error::invalid(format!("its Draco data lacks {name}"));
        id.map(|id| self.attributes.get(&id).ok_or_else(lacking)).transpose()
    }

    fn size(&self) -> usize {
        let attributes = self.attributes.values().map(|attribute| attribute.bytes.len());
        size_of_val(&self.indices[..]) + attributes.sum::<usize>()
    }
}

/// The streams of the primitives in use, each decoded once.
pub(super) struct Streams<'a> {
    document: &'a Document,
    by_view: BTreeMap<usize, Result<Stream>>,
}

impl<'a> Streams<'a> {
    pub fn decode<'b>(
        document: &'a Document,
        primitives: impl Iterator<Item = &'b Primitive>,
        buffers: &Buffers,
    ) -> Self {
        let views: BTreeSet<_> = primitives.filter_map(|each| view(document, each)).collect();
        let stream = |view| decode(buffers.view(view)?.0, &buffers.expansion);
        let by_view = BTreeMap::from_iter(parallel::map(views, |view| (view, stream(view))));
        Self { document, by_view }
    }

    /// `None` if the primitive is not packed.
    pub fn of(&self, primitive: &Primitive) -> Result<Option<&Stream>> {
        let stream = view(self.document, primitive).and_then(|view| self.by_view.get(&view));
        stream.map(|stream| stream.as_ref().map_err(Error::clone)).transpose()
    }

    pub fn total_bytes(&self) -> u64 {
        self.by_view.values().flatten().map(|stream| stream.size() as u64).sum()
    }
}

/// The view to decode. A plain copy goes first: it is exact, and the same in every build.
fn view(document: &Document, primitive: &Primitive) -> Option<usize> {
    let view = whole_number(&primitive.extensions[EXTENSION]["bufferView"])?;
    let positions = primitive.accessor(&Semantic::Positions);
    let positions = positions.and_then(|index| document.accessors.get(index));
    let has_copy = positions.is_some_and(|accessor| accessor.buffer_view.is_some());
    (!has_copy || document.requires(EXTENSION)).then_some(view)
}

#[cfg(not(feature = "draco"))]
fn decode(_: &[u8], _: &Expansion) -> Result<Stream> {
    crate::import::decoder::left_out("Draco compression", "draco")
}

#[cfg(feature = "draco")]
use codec::decode;

#[cfg(feature = "draco")]
mod codec {
    use draco_core::{
        DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointAttribute,
        PointIndex,
    };

    use super::{Attribute, ComponentType, Expansion, Result, Stream};
    use crate::import::decoder::{damaged, guarded};
    use crate::import::model::check_count;

    /// The size of a triangle's indices, and of a vertex's position.
    const ELEMENT_BYTES: u64 = 12;

    pub fn decode(bytes: &[u8], expansion: &Expansion) -> Result<Stream> {
        guarded("Draco", || {
            let mesh = mesh(bytes, expansion)?;
            let vertex_count = mesh.num_points();
            check_count(vertex_count, "vertices")?;
            let sources = (0..mesh.num_attributes()).map(|number| mesh.attribute(number));
            let attributes = sources.filter_map(|source| {
                let attribute = unshared(source, component(source)?, vertex_count, expansion);
                Some(attribute.map(|attribute| (source.unique_id() as usize, attribute)))
            });
            Ok(Stream {
                vertex_count,
                attributes: attributes.collect::<Result<_>>()?,
                indices: mesh.faces().as_flattened().iter().map(|point| point.0).collect(),
            })
        })
    }

    fn mesh(bytes: &[u8], expansion: &Expansion) -> Result<Mesh> {
        // Views may overlap, so reading one counts too.
        expansion.spend(bytes.len() as u64)?;
        let limits = DecodeLimits::default()
            .with_max_points(expansion.allowed / ELEMENT_BYTES)
            .with_max_faces(expansion.allowed / ELEMENT_BYTES)
            .with_max_decoded_bytes(expansion.allowed);
        let mut input = DecoderBuffer::new(bytes).with_limits(limits);
        let mut mesh = Mesh::new();
        let outcome = MeshDecoder::new().decode(&mut input, &mut mesh);
        // The work is done even if the stream then turns out to be damaged.
        expansion.spend(match &outcome {
            Err(error) if error.kind() == ErrorKind::LimitExceeded => u64::MAX,
            Err(_) => {
                (mesh.num_faces().max(mesh.num_points()) as u64).saturating_mul(ELEMENT_BYTES)
            }
            Ok(()) => mesh.num_faces() as u64 * ELEMENT_BYTES,
        })?;
        outcome.map(|()| mesh).map_err(|error| damaged("Draco", error.message()))
    }

    /// `None` for the types that glTF lacks.
    fn component(attribute: &PointAttribute) -> Option<ComponentType> {
        Some(match attribute.data_type() {
            DataType::Int8 => ComponentType::I8,
            DataType::Uint8 => ComponentType::U8,
            DataType::Int16 => ComponentType::I16,
            DataType::Uint16 => ComponentType::U16,
            DataType::Uint32 => ComponentType::U32,
            DataType::Float32 => ComponentType::F32,
            _ => return None,
        })
    }

    /// In Draco, vertices share the values of an attribute. In glTF each has its own.
    fn unshared(
        source: &PointAttribute,
        component: ComponentType,
        vertex_count: usize,
        expansion: &Expansion,
    ) -> Result<Attribute> {
        let width = usize::from(source.num_components());
        let size = width * component.size();
        let stride = source.byte_stride() as usize;
        expansion.spend(vertex_count as u64 * size as u64)?;
        let mut bytes = Vec::with_capacity(vertex_count * size);
        for vertex in 0..vertex_count as u32 {
            let start = (source.mapped_index(PointIndex(vertex)).0 as usize).saturating_mul(stride);
            let value = source.buffer().data().get(start..start.saturating_add(size));
            bytes.extend_from_slice(value.ok_or_else(|| damaged("Draco", "a value is missing"))?);
        }
        Ok(Attribute { bytes, component, width })
    }
}
