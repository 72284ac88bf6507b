//! What a triangle's properties come to, once their layers are blended.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use crate::color::Color;
use crate::material::{AlphaMode, Material, Wrap};

/// How far a texture coordinate may stray from a picture unnoticed.
const EDGE_SLACK: f32 = 0.01;

/// Lets the alpha of vertex colours count.
static CLEAR: LazyLock<Arc<Material>> = LazyLock::new(|| {
    Arc::new(Material { alpha_mode: AlphaMode::Blend, ..Material::new(Color::WHITE) })
});

/// Linear light, with straight alpha.
pub(super) type Rgba = [f32; 4];

/// One `<texture2d>`, which is equal to itself alone.
pub(super) struct Texture {
    pub part: String,
    pub wrap: [Wrap; 2],
    /// Whether there is nothing beyond its edges, along u and along v.
    pub ends: [bool; 2],
    pub pixelated: bool,
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Texture {}

impl Hash for Texture {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

/// How a layer goes onto those beneath it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Blend {
    Mix,
    Multiply,
}

/// One layer of one triangle.
#[derive(Clone, Copy)]
pub(super) enum Property<'a> {
    Material(&'a Arc<Material>),
    Colors([Rgba; 3]),
    Uvs(&'a Arc<Texture>, [[f32; 2]; 3]),
}

/// Layers that make one picture. Colours are held as their bits, so that stacks can be keys.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Stack {
    /// The colour of the material beneath all layers.
    pub base: Option<[u32; 4]>,
    /// From the bottom up; one at least is a texture.
    pub layers: Vec<(Blend, Layer)>,
    /// Whether the triangle reaches beyond a texture that ends, along u and along v.
    pub overshoots: [bool; 2],
    /// Whether the triangle has more to its layers than one picture can hold.
    pub is_partial: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Layer {
    Color([u32; 4]),
    Texture(Arc<Texture>),
}

impl Stack {
    /// From the bottom up.
    pub fn textures(&self) -> impl DoubleEndedIterator<Item = &Arc<Texture>> + Clone {
        self.layers.iter().filter_map(|(_, layer)| match layer {
            Layer::Texture(texture) => Some(texture),
            Layer::Color(_) => None,
        })
    }
}

#[derive(Default)]
pub(super) struct Finish {
    pub material: Option<Arc<Material>>,
    pub stack: Option<Stack>,
    pub colors: Option<[Rgba; 3]>,
    pub uvs: Option<[[f32; 2]; 3]>,
}

impl Finish {
    pub fn is_plain(&self) -> bool {
        self.material.is_none() && self.stack.is_none() && self.colors.is_none()
    }

    /// `layers` go from the bottom up.
    pub fn of(layers: &[(Blend, Property)]) -> Self {
        let (base, layers) = match visible(layers) {
            [] => return Self::default(),
            [(_, Property::Material(material))] => {
                return Self { material: Some(Arc::clone(material)), ..Self::default() };
            }
            [
                base @ (_, Property::Material(_)),
                (_, Property::Colors(colors)),
                (Blend::Multiply, texture @ Property::Uvs(..)),
            ] if is_opaque(colors) => {
                let mut look = Self::of(&[*base, (Blend::Mix, *texture)]).tinted(colors);
                // Where the texture lets the material show, that is tinted too.
                look.stack.iter_mut().for_each(|stack| stack.is_partial = true);
                return look;
            }
            [(_, Property::Material(material)), above @ ..] => {
                (Some(material.color.to_linear()), above)
            }
            [(_, Property::Colors(colors)), (Blend::Multiply, texture @ Property::Uvs(..))]
            | [(_, texture @ Property::Uvs(..)), (Blend::Multiply, Property::Colors(colors))] => {
                return Self::of(&[(Blend::Mix, *texture)]).tinted(colors);
            }
            layers => (None, layers),
        };
        let top = layers.iter().rev().find_map(|(_, property)| match property {
            Property::Uvs(texture, uvs) => Some((*texture, *uvs)),
            _ => None,
        });
        match top {
            Some((top, uvs)) => Self {
                stack: Some(stack(base, layers, top, uvs)),
                uvs: Some(uvs),
                ..Self::default()
            },
            None => Self::of_colors(base, layers),
        }
    }

    /// Vertex colours multiply a texture with no need for a new picture.
    fn tinted(self, colors: &[Rgba; 3]) -> Self {
        Self { colors: Some(colors.map(|[red, green, blue, _]| [red, green, blue, 1.0])), ..self }
    }

    fn of_colors(base: Option<Rgba>, layers: &[(Blend, Property)]) -> Self {
        let colors = [0, 1, 2].map(|corner| {
            let layers = layers.iter().filter_map(|(blend, property)| match property {
                Property::Colors(colors) => Some((*blend, colors[corner])),
                _ => None,
            });
            blended(base, layers)
        });
        let is_clear = colors.iter().any(|color| color[3] < 1.0);
        Self { material: is_clear.then(|| CLEAR.clone()), colors: Some(colors), ..Self::default() }
    }
}

fn is_opaque(colors: &[Rgba; 3]) -> bool {
    colors.iter().all(|color| color[3] == 1.0)
}

/// The layers from the topmost one that hides all beneath it.
fn visible<'a, 'b>(layers: &'a [(Blend, Property<'b>)]) -> &'a [(Blend, Property<'b>)] {
    // Multiplying can take opacity away again.
    let mut is_multiplied = false;
    let hides_the_rest = |(blend, property): &(Blend, Property)| {
        is_multiplied |= *blend == Blend::Multiply;
        match property {
            Property::Material(_) => true,
            Property::Colors(colors) => !is_multiplied && is_opaque(colors),
            Property::Uvs(..) => false,
        }
    };
    &layers[layers.iter().rposition(hides_the_rest).unwrap_or(0)..]
}

/// Keeps the layers that can be laid out as the top texture is.
fn stack(
    base: Option<Rgba>,
    layers: &[(Blend, Property)],
    top: &Texture,
    uvs: [[f32; 2]; 3],
) -> Stack {
    let is_outside =
        [0, 1].map(|axis| uvs.iter().any(|uv| (uv[axis] - 0.5).abs() > 0.5 + EDGE_SLACK));
    let tiles_alike = |texture: &Texture, axis: usize| {
        (texture.wrap[axis], texture.ends[axis]) == (top.wrap[axis], top.ends[axis])
    };
    let mut stack = Stack {
        base: base.map(|color| color.map(f32::to_bits)),
        overshoots: [0, 1].map(|axis| is_outside[axis] && top.ends[axis]),
        ..Stack::default()
    };
    for (blend, property) in layers {
        match property {
            Property::Colors([first, rest @ ..]) => {
                stack.is_partial |= rest.iter().any(|color| color != first);
                stack.layers.push((*blend, Layer::Color(first.map(f32::to_bits))));
            }
            Property::Uvs(texture, own)
                if *own == uvs
                    && (0..2).all(|axis| !is_outside[axis] || tiles_alike(texture, axis)) =>
            {
                stack.layers.push((*blend, Layer::Texture(Arc::clone(texture))));
            }
            _ => stack.is_partial = true,
        }
    }
    stack
}

/// By the materials extension: the layers are blended with each other, and then laid on the base.
#[inline]
pub(super) fn blended(base: Option<Rgba>, mut layers: impl Iterator<Item = (Blend, Rgba)>) -> Rgba {
    let mixed = |under: Rgba, [red, green, blue, alpha]: Rgba| {
        let over = [red, green, blue, 1.0];
        std::array::from_fn(|channel| over[channel] * alpha + under[channel] * (1.0 - alpha))
    };
    let (blend, mut sum) = layers.next().unwrap_or((Blend::Mix, [0.0; 4]));
    if base.is_none() || blend == Blend::Multiply {
        sum[3] = 1.0;
    }
    for (blend, color) in layers {
        sum = match blend {
            Blend::Mix => mixed(sum, color),
            Blend::Multiply => std::array::from_fn(|channel| sum[channel] * color[channel]),
        };
    }
    let [red, green, blue, alpha] = base.map_or(sum, |base| mixed(base, sum));
    [red, green, blue, if base.is_some_and(|base| base[3] < 1.0) { alpha } else { 1.0 }]
}
