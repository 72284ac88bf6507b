//! Decodes a picture once, into the textures that materials need of it.

use std::sync::Arc;

use super::pixel_budget::PixelBudget;
use super::pixels::Pixels;
use crate::error::Result;
use crate::material::AlphaMode;
use crate::parallel;
use crate::texture::{Texture, TextureKind};

/// What a material uses a picture for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Color,
    /// Colour, and [`Role::Opacity`] too if the picture has any use for its alpha.
    ColorAndAlpha,
    Opacity,
    Data,
    /// Heights or normals: MTL files use the same keyword for both.
    Bump,
}

const ROLES: [Role; 5] = [Role::Color, Role::ColorAndAlpha, Role::Opacity, Role::Data, Role::Bump];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Roles(u8);

impl Roles {
    pub fn with(self, role: Role) -> Self {
        Self(self.0 | 1 << role as u8)
    }

    pub fn has(self, role: Role) -> bool {
        self.with(role) == self
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) struct DecodedPicture {
    pub size: [u32; 2],
    /// What the alpha channel asks for; `Opaque` also if it is zero throughout, as in many BMPs.
    pub alpha_mode: AlphaMode,
    /// What [`Role::Opacity`] asks for: the same, or else judged by the brightness.
    pub opacity_mode: AlphaMode,
    /// Whether any pixel's alpha is below full.
    pub has_alpha: bool,
    textures: Vec<(TextureKind, Arc<Texture>)>,
    kinds: [TextureKind; ROLES.len()],
}

impl DecodedPicture {
    /// The format is told by the content.
    pub fn decode(bytes: &[u8], roles: Roles, budget: &PixelBudget) -> Result<Self> {
        Self::of(&Pixels::decode(bytes, budget)?, roles)
    }

    pub fn of(pixels: &Pixels, mut roles: Roles) -> Result<Self> {
        let alphas = Levels::count(pixels, 3);
        let has_alpha = alphas.full < alphas.all;
        if has_alpha && roles.has(Role::ColorAndAlpha) {
            roles = roles.with(Role::Opacity);
        }
        let is_normal_map = roles.has(Role::Bump) && pixels.look_like_normals();
        let kinds = ROLES.map(|role| match role {
            Role::ColorAndAlpha if has_alpha => TextureKind::ColorUnderAlpha,
            Role::Color | Role::ColorAndAlpha => TextureKind::Color,
            Role::Opacity => TextureKind::Opacity,
            Role::Bump if !is_normal_map => TextureKind::Height,
            Role::Data | Role::Bump => TextureKind::Data,
        });
        let mut wanted = Vec::new();
        for (role, kind) in ROLES.into_iter().zip(kinds) {
            if roles.has(role) && !wanted.contains(&kind) {
                wanted.push(kind);
            }
        }
        let made = parallel::map(wanted, |kind| Ok((kind, Arc::new(pixels.texture(kind)?))));
        let green = usize::from(pixels.channels > 1);
        let by_brightness = !has_alpha && roles.has(Role::Opacity);
        Ok(Self {
            size: pixels.size.into(),
            alpha_mode: if alphas.zero == alphas.all { AlphaMode::Opaque } else { alphas.mode() },
            opacity_mode: if by_brightness { Levels::count(pixels, green) } else { alphas }.mode(),
            has_alpha,
            textures: made.into_iter().collect::<Result<_>>()?,
            kinds,
        })
    }

    /// The texture for a role that was asked for.
    pub fn texture(&self, role: Role) -> Option<Arc<Texture>> {
        let found = self.textures.iter().find(|(kind, _)| *kind == self.kinds[role as usize]);
        found.map(|(_, texture)| texture.clone())
    }
}

/// How many pixels have which values in one channel.
#[derive(Clone, Copy, Default)]
struct Levels {
    all: usize,
    zero: usize,
    full: usize,
    between: usize,
    high: usize,
}

impl Levels {
    fn count(pixels: &Pixels, channel: usize) -> Self {
        let mut levels = Self::default();
        if channel >= pixels.channels {
            return levels;
        }
        let (all, _) = pixels.bytes.as_chunks::<4>();
        if channel == 3 && all.iter().fold(255, |least, pixel| least & pixel[3]) == 255 {
            return levels;
        }
        for value in pixels.bytes.chunks_exact(pixels.channels).map(|pixel| pixel[channel]) {
            levels.all += 1;
            levels.zero += usize::from(value == 0);
            levels.full += usize::from(value == 255);
            levels.between += usize::from((16..224).contains(&value));
            levels.high += usize::from(value >= 224);
        }
        levels
    }

    /// Leaves and fences are solid but for their soft edges; glass and smoke are not.
    fn mode(self) -> AlphaMode {
        match self {
            Self { full, all, .. } if full == all => AlphaMode::Opaque,
            Self { between, high, .. } if between > high => AlphaMode::Blend,
            _ => AlphaMode::Cutout(0.5),
        }
    }
}
