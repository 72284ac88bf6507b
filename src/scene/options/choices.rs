//! The render options that are one of a few words.

use crate::keyword::keywords;

keywords! {
    /// Which faces are left out.
    Cull {
        /// The back faces of materials that say they are single-sided, as glTF's can; none
        /// while a clip plane cuts the scene open.
        Auto = "auto",
        /// All back faces.
        Back = "back",
        /// All front faces.
        Front = "front",
        /// None.
        None = "none",
    }

    /// The order of a triangle's corners, seen from its front.
    FrontFace {
        /// Counter-clockwise.
        CounterClockwise = "ccw",
        /// Clockwise.
        Clockwise = "cw",
    }

    /// How surfaces are lit.
    Shading {
        /// As each material's [`Reflectance`](crate::Reflectance) says.
        Auto = "auto",
        /// Blinn-Phong at each pixel.
        Phong = "phong",
        /// Blinn-Phong at each vertex.
        Gouraud = "gouraud",
        /// Blinn-Phong with one normal for each triangle.
        Flat = "flat",
        /// glTF's metallic-roughness model.
        Pbr = "pbr",
        /// Colour and texture alone.
        Unlit = "unlit",
        /// The world-space normal n, stored as the bytes of (n + 1) / 2.
        Normals = "normals",
    }

    /// How textures are sampled.
    Filter {
        /// The nearest texel of the full-size picture.
        Nearest = "nearest",
        /// The four nearest texels of the full-size picture.
        Bilinear = "bilinear",
        /// Bilinear in the two nearest mip levels.
        Trilinear = "trilinear",
        /// Up to eight trilinear samples along a pixel's footprint: sharp at grazing angles.
        Anisotropic = "anisotropic",
    }

    /// How light of any strength becomes a picture's colours.
    Tone {
        /// Khronos PBR Neutral, which keeps base colours true.
        Neutral = "neutral",
        /// A fit to the ACES film curve, with more contrast.
        Aces = "aces",
        /// A fit to AgX, in which bright colours fade to white.
        Agx = "agx",
        /// Light above 1 is cut off.
        None = "none",
    }
}

keywords! {
    /// What becomes of an outline that lies behind a surface.
    HiddenLines {
        /// It is left out.
        None = "none",
        /// It is dashed, as in a technical drawing.
        Dashed = "dashed",
        /// It is drawn faintly.
        Faint = "faint",
    }

    /// How much time goes into the look.
    Quality {
        /// The look that stays the same in every release.
        Standard = "standard",
        /// Finer shadows, textures, highlights and occlusion, and supersampling.
        High = "high",
    }

    /// How a cut through a closed mesh is closed.
    Cap {
        /// It stays open.
        None = "none",
        /// With a face in the object's colour.
        Solid = "solid",
        /// The same with hatching, which differs between neighbours.
        Hatch = "hatch",
    }

    /// The colours that stand for values, from the least to the greatest.
    Colormap {
        /// From purple through green to yellow, with an even rise in lightness.
        Viridis = "viridis",
        /// A smooth rainbow, which shows small differences.
        Turbo = "turbo",
        /// From blue through light grey to red, for values around a middle.
        Coolwarm = "coolwarm",
        /// From black to white, evenly in sRGB.
        Grey = "grey",
    }
}
