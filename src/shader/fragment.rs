//! What a surface shader can ask about its fragments.
//!
//! An input is worked out for the whole batch when the shader first asks for it. So one that is
//! not used costs nothing, and a texture is read as fast as a material's own.

use std::cell::RefCell;
use std::fmt;

use super::{Floats, IntoLanes, Lanes, Vector};
use crate::simd::{self, Aligned, MAX_LANES, Triples};
use crate::texture::{Map, MapKey};

/// A value for each fragment of a batch.
pub(crate) type Row = Aligned<f32, { 256 + MAX_LANES }>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Input {
    Position,
    LocalPosition,
    Normal,
    ToEye,
    Color,
    /// Each with its change from pixel to pixel along x and along y.
    U,
    V,
    FirstAttributes,
    LastAttributes,
}

/// The pipeline's side of one batch.
pub(crate) trait Supplier {
    fn input(&mut self, input: Input, out: &mut [Row; 4]);
    /// A map, laid on by the mesh's coordinates.
    fn texture(&mut self, map: &Map, out: &mut [Row; 3]);
    /// A map at the coordinates of one vector, which has the form of [`Input::U`] and [`Input::V`].
    fn texture_at(
        &mut self,
        map: &Map,
        uvs: &[[Aligned<f32, MAX_LANES>; 3]; 2],
        out: &mut [Row; 3],
    );
}

/// The inputs of the batch in hand.
#[derive(Default)]
pub(super) struct Inputs {
    rows: [[Row; 4]; Input::LastAttributes as usize + 1],
    /// A bit for each input that `rows` holds.
    filled: u32,
    /// The maps that `texels` holds, in order.
    maps: Vec<MapKey>,
    texels: Vec<[Row; 3]>,
    looked_up: [Row; 3],
}

impl Inputs {
    pub fn start_batch(&mut self) {
        self.filled = 0;
        self.maps.clear();
    }
}

pub(super) struct Supply<'a> {
    pub inputs: &'a mut Inputs,
    pub supplier: &'a mut dyn Supplier,
}

impl Supply<'_> {
    #[cold]
    fn fill(&mut self, input: Input) {
        self.inputs.filled |= 1 << input as u32;
        self.supplier.input(input, &mut self.inputs.rows[input as usize]);
    }

    /// Which of the inputs' texels are this map's.
    fn texture(&mut self, map: &Map) -> usize {
        /// More than a shader has, unless it makes up a map for each vector.
        const MOST_MAPS: usize = 32;
        let Inputs { maps, texels, .. } = self.inputs;
        let key = map.key();
        if let Some(number) = maps.iter().position(|known| *known == key) {
            return number;
        }
        maps.truncate(MOST_MAPS);
        let number = maps.len();
        maps.push(key);
        if texels.len() <= number {
            texels.resize_with(number + 1, Default::default);
        }
        self.supplier.texture(map, &mut texels[number]);
        number
    }
}

/// The points of a surface that a [`SurfaceShader`](super::SurfaceShader) is asked about.
pub struct Fragment<'a, L: Lanes> {
    pub(super) set: L::Set,
    pub(super) at: usize,
    pub(super) supply: RefCell<Supply<'a>>,
}

/// Texture coordinates that know how fast they change on the screen, by which a mip level is chosen.
/// Changing `u` or `v` leaves that rate as it is.
#[derive(Clone, Copy)]
pub struct Uv<L: Lanes> {
    /// From the texture's left edge at 0 to its right at 1.
    pub u: Floats<L>,
    /// From its top at 0 to its bottom at 1.
    pub v: Floats<L>,
    /// Of u and of v, along x and along y.
    rates: [[Floats<L>; 2]; 2],
}

impl<L: Lanes> Uv<L> {
    /// Coordinates that read the full-size texture, as suits a colour map.
    #[inline(always)]
    pub fn new(u: Floats<L>, v: impl IntoLanes<L, Floats<L>>) -> Self {
        Self { u, v: u.like(v), rates: [[u.like(0.0); 2]; 2] }
    }

    /// The coordinates and their rates, multiplied along u and along v.
    #[inline(always)]
    pub fn scaled(self, along_u: f32, along_v: f32) -> Self {
        let [of_u, of_v] = self.rates;
        let rates =
            [[of_u[0] * along_u, of_u[1] * along_u], [of_v[0] * along_v, of_v[1] * along_v]];
        Self { u: self.u * along_u, v: self.v * along_v, rates }
    }
}

impl<L: Lanes> Fragment<'_, L> {
    #[inline(always)]
    fn number(&self, input: Input, row: usize) -> Floats<L> {
        let mut supply = self.supply.borrow_mut();
        if supply.inputs.filled & 1 << input as u32 == 0 {
            supply.fill(input);
        }
        Floats(supply.inputs.rows[input as usize][row].load(self.set, self.at))
    }

    #[inline(always)]
    fn three(&self, input: Input) -> Vector<L> {
        Vector { x: self.number(input, 0), y: self.number(input, 1), z: self.number(input, 2) }
    }

    /// The place in the world.
    #[inline(always)]
    pub fn position(&self) -> Vector<L> {
        self.three(Input::Position)
    }

    /// The place within the mesh, which stays as the object moves.
    #[inline(always)]
    pub fn local_position(&self) -> Vector<L> {
        self.three(Input::LocalPosition)
    }

    /// The unit normal in the world, on the side that is seen, with the material's normal map.
    #[inline(always)]
    pub fn normal(&self) -> Vector<L> {
        self.three(Input::Normal)
    }

    /// The unit direction to the eye; to the light while shadows are drawn.
    #[inline(always)]
    pub fn to_eye(&self) -> Vector<L> {
        self.three(Input::ToEye)
    }

    /// The colour that the surface would have: the material's, times its map and the vertices'.
    #[inline(always)]
    pub fn color(&self) -> Vector<L> {
        self.three(Input::Color)
    }

    /// The mesh's texture coordinates; zeros if it has none.
    #[inline(always)]
    pub fn uv(&self) -> Uv<L> {
        let u = self.three(Input::U);
        let v = self.three(Input::V);
        Uv { u: u.x, v: v.x, rates: [[u.y, u.z], [v.y, v.z]] }
    }

    /// The mesh's [attribute](crate::MeshBuilder::attribute) of this number; 0 if there is none.
    #[inline(always)]
    pub fn attribute(&self, number: usize) -> Floats<L> {
        match number {
            0..4 => self.number(Input::FirstAttributes, number),
            4..8 => self.number(Input::LastAttributes, number - 4),
            _ => self.constant(0.0),
        }
    }

    /// A map's linear colour, laid on as a material would lay it; white if the mesh has no texture
    /// coordinates. Of an opacity texture, all three numbers are the opacity.
    #[inline(always)]
    pub fn texture(&self, map: &Map) -> Vector<L> {
        let mut supply = self.supply.borrow_mut();
        let number = supply.texture(map);
        Vector::of(Triples::load(self.set, &supply.inputs.texels[number], self.at))
    }

    /// The same at any coordinates. It is slower.
    #[inline(always)]
    pub fn texture_at(&self, map: &Map, uv: Uv<L>) -> Vector<L> {
        let mut uvs = <[[Aligned<f32, MAX_LANES>; 3]; 2]>::default();
        for ((rows, x), [y, z]) in uvs.iter_mut().zip([uv.u, uv.v]).zip(uv.rates) {
            Vector { x, y, z }.clamp(-1e9, 1e9).triples().store(rows, 0);
        }
        let Supply { inputs, supplier } = &mut *self.supply.borrow_mut();
        supplier.texture_at(map, &uvs, &mut inputs.looked_up);
        Vector::of(Triples::load(self.set, &inputs.looked_up, 0))
    }

    /// One number in all lanes.
    #[inline(always)]
    pub fn constant(&self, number: f32) -> Floats<L> {
        Floats(simd::floats(self.set, number))
    }

    /// A vector from a colour, three numbers, or a grey.
    #[inline(always)]
    pub fn vector(&self, value: impl IntoLanes<L, Vector<L>>) -> Vector<L> {
        value.into_lanes(self.set)
    }
}

impl<L: Lanes> fmt::Debug for Fragment<'_, L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Fragment").finish_non_exhaustive()
    }
}

impl<L: Lanes> fmt::Debug for Uv<L> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        [self.u, self.v].fmt(out)
    }
}
