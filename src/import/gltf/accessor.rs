//! Reads typed arrays out of buffers, checking every count and offset.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gltf_json::accessor::{ComponentType, GenericComponentType, sparse::Sparse};
use gltf_json::mesh::Semantic;
use gltf_json::validation::Checked::Valid;

use super::buffers::{Buffers, after};
use super::document::{Document, Primitive, item};
use super::draco::{Attribute, Stream};
use crate::error::{Error, Result};
use crate::import::model::check_count;

/// Accessors can overlap, or have no buffer at all. This many values may be read for each byte
/// of the buffers, beyond a free allowance.
const VALUES_PER_BYTE: u64 = 64;
const FREE_VALUES: u64 = 1 << 22;

/// The elements of an accessor that are wanted.
pub(super) enum Selection {
    Range(Range<usize>),
    /// In rising order.
    List(Vec<u32>),
}

impl Selection {
    fn len(&self) -> usize {
        match self {
            Self::Range(range) => range.len(),
            Self::List(list) => list.len(),
        }
    }

    fn get(&self, at: usize) -> usize {
        match self {
            Self::Range(range) => range.start + at,
            Self::List(list) => list[at] as usize,
        }
    }

    /// Where an element stands among those selected.
    #[inline]
    pub fn position(&self, element: u32) -> Option<usize> {
        match self {
            Self::Range(range) => {
                range.contains(&(element as usize)).then(|| element as usize - range.start)
            }
            Self::List(list) => list.binary_search(&element).ok(),
        }
    }
}

pub(super) struct Accessors<'a> {
    document: &'a Document,
    buffers: &'a Buffers<'a>,
    allowed: u64,
    spent: AtomicU64,
}

impl<'a> Accessors<'a> {
    /// Draco can hold more values than the limit allows, so each byte it has decoded adds one.
    pub fn new(document: &'a Document, buffers: &'a Buffers<'a>, decoded_bytes: u64) -> Self {
        let allowed = FREE_VALUES + VALUES_PER_BYTE * buffers.total_bytes() + decoded_bytes;
        Self { document, buffers, allowed, spent: AtomicU64::new(0) }
    }

    /// Counts values against the limit. Once past it, it fails for any amount.
    pub fn spend(&self, values: usize) -> Result<()> {
        if self.spent.fetch_add(values as u64, Relaxed) + values as u64 > self.allowed {
            return Err(Error::limit(format!(
                "the accessors unfold to more than the limit of {VALUES_PER_BYTE} values for each \
                 byte of the buffers"
            )));
        }
        Ok(())
    }

    pub fn count(&self, index: usize) -> Result<usize> {
        let count = item(&self.document.accessors, index, "accessor")?.count.0;
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        check_count(count, "values in an accessor").map(|()| count)
    }

    /// The number of components in an element.
    pub fn width(&self, index: usize) -> usize {
        match self.document.accessors.get(index).map(|accessor| accessor.type_) {
            Some(Valid(shape)) => shape.multiplicity(),
            _ => 0,
        }
    }

    pub fn all(&self, index: usize) -> Result<Selection> {
        Ok(Selection::Range(0..self.count(index)?))
    }

    pub fn indices(&self, index: usize) -> Result<Vec<u32>> {
        fn widen<const N: usize>(bytes: &[u8], read: impl Fn([u8; N]) -> u32) -> Vec<u32> {
            bytes.as_chunks().0.iter().map(|bytes| read(*bytes)).collect()
        }
        let all = self.all(index)?;
        match self.packed_scalars(index) {
            Some((ComponentType::U16, bytes)) => {
                self.spend(all.len()).map(|()| widen(bytes, |two| u16::from_le_bytes(two).into()))
            }
            Some((ComponentType::U32, bytes)) => {
                self.spend(all.len()).map(|()| widen(bytes, u32::from_le_bytes))
            }
            _ => Ok(self.read::<u32, 1>(index, None, &all, |value| value as u32)?.into_flattened()),
        }
    }

    /// The bytes of a sound accessor of scalars that lie side by side, as nearly all indices do.
    fn packed_scalars(&self, index: usize) -> Option<(ComponentType, &[u8])> {
        let accessor = self.document.accessors.get(index)?;
        let Valid(GenericComponentType(component)) = accessor.component_type else { return None };
        let (bytes, stride) = self.buffers.view(accessor.buffer_view?.value()).ok()?;
        let bytes = after(bytes, accessor.byte_offset.map_or(0, |offset| offset.0));
        let bytes = bytes.get(..self.count(index).ok()? * component.size())?;
        let is_plain = !accessor.normalized && accessor.sparse.is_none() && self.width(index) == 1;
        (is_plain && stride.is_none()).then_some((component, bytes))
    }

    /// A component that the accessor lacks is 1, which suits the alpha of a colour.
    pub fn floats<const N: usize>(
        &self,
        index: usize,
        selection: &Selection,
    ) -> Result<Vec<[f32; N]>> {
        self.read(index, None, selection, |value| value as f32)
    }

    /// `decoded` replaces the accessor's buffer view, and knows the type and the count better.
    fn read<T: Copy, const N: usize>(
        &self,
        index: usize,
        decoded: Option<(&Attribute, usize)>,
        selection: &Selection,
        convert: impl Fn(f64) -> T,
    ) -> Result<Vec<[T; N]>> {
        let accessor = item(&self.document.accessors, index, "accessor")?;
        let count = decoded.map_or_else(|| self.count(index), |(_, count)| Ok(count))?;
        let broken = |cause: &str| Error::invalid(format!("accessor {index} {cause}"));
        let (Valid(component), Valid(shape)) = (accessor.component_type, accessor.type_) else {
            return Err(broken("has an unknown type"));
        };
        let format = Format {
            component: decoded.map_or(component.0, |(attribute, _)| attribute.component),
            width: decoded.map_or(shape.multiplicity(), |(attribute, _)| attribute.width),
            normalized: accessor.normalized,
        };
        if format.width < N && (format.width, N) != (3, 4) {
            return Err(broken("has too few components for its use"));
        }
        if selection.len().checked_sub(1).is_some_and(|last| selection.get(last) >= count) {
            return Err(broken("has fewer values than the positions"));
        }
        let too_long =
            || broken(&format!("counts {count} values, more than its buffer view holds"));
        let (view, offset) = match decoded {
            Some((attribute, _)) => (Some((&attribute.bytes[..], None)), 0),
            None => (
                accessor.buffer_view.map(|view| self.buffers.view(view.value())).transpose()?,
                accessor.byte_offset.map_or(0, |offset| offset.0),
            ),
        };
        let array = view.map(|view| Array::new(view, offset, count, format).ok_or_else(too_long));
        let array = array.transpose()?;
        self.spend(selection.len())?;
        let mut values: Vec<[T; N]> = match array {
            Some(array) => {
                (0..selection.len()).map(|at| array.get(selection.get(at)).map(&convert)).collect()
            }
            None => vec![[convert(0.0); N]; selection.len()],
        };
        if let Some(sparse) = &accessor.sparse {
            let (count, places, changes) = self.sparse(sparse, format)?.ok_or_else(too_long)?;
            for change in 0..count {
                if let Some(at) = selection.position(places.get::<1>(change)[0] as u32) {
                    values[at] = changes.get(change).map(&convert);
                }
            }
        }
        Ok(values)
    }

    /// The number of changed elements, their indices and their values.
    fn sparse(
        &self,
        sparse: &Sparse,
        format: Format,
    ) -> Result<Option<(usize, Array<'_>, Array<'_>)>> {
        let Sparse { indices, values, .. } = sparse;
        let (Valid(component), Ok(count)) =
            (indices.component_type, usize::try_from(sparse.count.0))
        else {
            return Ok(None);
        };
        let scalar = Format { component: component.0, width: 1, normalized: false };
        let places = self.buffers.view(indices.buffer_view.value())?;
        let changes = self.buffers.view(values.buffer_view.value())?;
        let places = Array::new(places, indices.byte_offset.0, count, scalar);
        let Some((places, changes)) =
            places.zip(Array::new(changes, values.byte_offset.0, count, format))
        else {
            return Ok(None);
        };
        self.spend(count)?;
        Ok(Some((count, places, changes)))
    }
}

/// A primitive's attributes, for the vertices that it uses.
pub(super) struct Vertices<'a> {
    pub accessors: &'a Accessors<'a>,
    pub primitive: &'a Primitive,
    pub stream: Option<&'a Stream>,
    pub selection: Selection,
}

impl Vertices<'_> {
    /// Empty if the primitive lacks the attribute.
    pub fn read<const N: usize>(&self, semantic: Semantic) -> Result<Vec<[f32; N]>> {
        self.read_from(self.primitive.accessor(&semantic), &semantic.to_string())
    }

    pub fn read_custom<const N: usize>(&self, name: &str) -> Result<Vec<[f32; N]>> {
        self.read_from(self.primitive.custom_accessor(name), name)
    }

    fn read_from<const N: usize>(&self, index: Option<usize>, name: &str) -> Result<Vec<[f32; N]>> {
        let Some(index) = index else { return Ok(Vec::new()) };
        let decoded = match self.stream {
            Some(stream) => stream.attribute(self.primitive, name)?.zip(Some(stream.vertex_count)),
            None => None,
        };
        self.accessors.read(index, decoded, &self.selection, |value| value as f32)
    }
}

#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    width: usize,
    normalized: bool,
}

/// Elements that are known to lie within their bytes.
struct Array<'a> {
    bytes: &'a [u8],
    stride: usize,
    format: Format,
}

impl<'a> Array<'a> {
    fn new(
        (bytes, stride): (&'a [u8], Option<usize>),
        offset: u64,
        count: usize,
        format: Format,
    ) -> Option<Self> {
        let size = format.width * format.component.size();
        let bytes = after(bytes, offset);
        let stride = stride.unwrap_or(size);
        let needed = count
            .checked_sub(1)
            .map_or(Some(0), |last| last.checked_mul(stride)?.checked_add(size))?;
        (needed <= bytes.len()).then_some(Self { bytes, stride, format })
    }

    #[inline]
    fn get<const N: usize>(&self, element: usize) -> [f64; N] {
        let Format { component, width, normalized } = self.format;
        let bytes = &self.bytes[element * self.stride..];
        macro_rules! components {
            ($type:ty, $full:expr) => {
                std::array::from_fn(|at| {
                    if at >= width {
                        return 1.0;
                    }
                    let value = f64::from(<$type>::from_le_bytes(bytes.as_chunks().0[at]));
                    $full.map_or(value, |full: $type| (value / f64::from(full)).max(-1.0))
                })
            };
        }
        match component {
            ComponentType::F32 => components!(f32, None),
            ComponentType::U32 => components!(u32, None),
            ComponentType::U16 => components!(u16, normalized.then_some(u16::MAX)),
            ComponentType::I16 => components!(i16, normalized.then_some(i16::MAX)),
            ComponentType::U8 => components!(u8, normalized.then_some(u8::MAX)),
            ComponentType::I8 => components!(i8, normalized.then_some(i8::MAX)),
        }
    }
}
