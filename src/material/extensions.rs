//! What glTF's material extensions add to the metallic-roughness model.

use crate::color::Color;
use crate::texture::Map;

/// Glass, coats, cloth and the like, each as the `KHR_materials_` extension of its name specifies.
/// The default changes nothing. Every map multiplies the value that it belongs to.
///
/// ```
/// # use rastral::{Color, Material};
/// let mut lacquer = Material::metallic_roughness(Color::srgb(0.6, 0.0, 0.0), 0.0, 0.5);
/// lacquer.extensions_mut().clearcoat = 1.0;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaterialExtensions {
    /// The index of refraction. With 0, `specular_color` is itself the reflectance head on, as in
    /// the specular-glossiness model.
    pub ior: f32,
    /// Strength of a dielectric's reflection.
    pub specular: f32,
    /// Its red channel multiplies `specular`.
    pub specular_map: Option<Map>,
    /// Tints a dielectric's reflection head on.
    pub specular_color: Color,
    /// Multiplies `specular_color`.
    pub specular_color_map: Option<Map>,
    /// Its red channel multiplies one minus the roughness.
    pub glossiness_map: Option<Map>,
    /// Its red channel multiplies [`Material::transmission`](crate::Material::transmission).
    pub transmission_map: Option<Map>,
    /// The way that light travels inside, in the mesh's units; 0 for a thin wall.
    pub thickness: f32,
    /// Its green channel multiplies `thickness`.
    pub thickness_map: Option<Map>,
    /// What becomes of white light within `attenuation_distance`.
    pub attenuation_color: Color,
    /// In world units.
    pub attenuation_distance: f32,
    /// How far refraction parts the colours: 20 over the Abbe number.
    pub dispersion: f32,
    /// Share of the diffuse light that comes out on the other side, as through a leaf.
    pub diffuse_transmission: f32,
    /// Its red channel multiplies `diffuse_transmission`.
    pub diffuse_transmission_map: Option<Map>,
    /// The colour of that light.
    pub diffuse_transmission_color: Color,
    /// Multiplies `diffuse_transmission_color`.
    pub diffuse_transmission_color_map: Option<Map>,
    /// Strength of a clear varnish over all else.
    pub clearcoat: f32,
    /// Its red channel multiplies `clearcoat`.
    pub clearcoat_map: Option<Map>,
    /// The varnish's own roughness.
    pub clearcoat_roughness: f32,
    /// Its green channel multiplies `clearcoat_roughness`.
    pub clearcoat_roughness_map: Option<Map>,
    /// The varnish's own normals; without them it ignores the material's normal map.
    pub clearcoat_normal_map: Option<Map>,
    /// Multiplies the tilt of `clearcoat_normal_map`.
    pub clearcoat_normal_scale: f32,
    /// The colour of fibres that catch grazing light, as on velvet.
    pub sheen_color: Color,
    /// Multiplies `sheen_color`.
    pub sheen_color_map: Option<Map>,
    /// How far the sheen spreads from the outline.
    pub sheen_roughness: f32,
    /// Its red channel multiplies `sheen_roughness`.
    pub sheen_roughness_map: Option<Map>,
    /// Strength of a thin film's colours, as on a soap bubble.
    pub iridescence: f32,
    /// Its red channel multiplies `iridescence`.
    pub iridescence_map: Option<Map>,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// The film's least and greatest thickness in nanometres. Without a map it has the greatest.
    pub iridescence_thickness: [f32; 2],
    /// Its green channel chooses between those.
    pub iridescence_thickness_map: Option<Map>,
    /// How far reflections stretch along the tangent, as on brushed metal.
    pub anisotropy: f32,
    /// Turns that direction counter-clockwise, in degrees.
    pub anisotropy_rotation: f32,
    /// Red and green give a direction as in a normal map; blue multiplies `anisotropy`.
    pub anisotropy_map: Option<Map>,
}

impl Default for MaterialExtensions {
    fn default() -> Self {
        Self::NONE
    }
}

impl MaterialExtensions {
    pub(crate) const NONE: Self = Self {
        ior: 1.5,
        specular: 1.0,
        specular_map: None,
        specular_color: Color::WHITE,
        specular_color_map: None,
        glossiness_map: None,
        transmission_map: None,
        thickness: 0.0,
        thickness_map: None,
        attenuation_color: Color::WHITE,
        attenuation_distance: f32::INFINITY,
        dispersion: 0.0,
        diffuse_transmission: 0.0,
        diffuse_transmission_map: None,
        diffuse_transmission_color: Color::WHITE,
        diffuse_transmission_color_map: None,
        clearcoat: 0.0,
        clearcoat_map: None,
        clearcoat_roughness: 0.0,
        clearcoat_roughness_map: None,
        clearcoat_normal_map: None,
        clearcoat_normal_scale: 1.0,
        sheen_color: Color::BLACK,
        sheen_color_map: None,
        sheen_roughness: 0.0,
        sheen_roughness_map: None,
        iridescence: 0.0,
        iridescence_map: None,
        iridescence_ior: 1.3,
        iridescence_thickness: [100.0, 400.0],
        iridescence_thickness_map: None,
        anisotropy: 0.0,
        anisotropy_rotation: 0.0,
        anisotropy_map: None,
    };

    pub(crate) fn maps_mut(&mut self) -> [&mut Option<Map>; 15] {
        [
            &mut self.specular_map,
            &mut self.specular_color_map,
            &mut self.glossiness_map,
            &mut self.transmission_map,
            &mut self.thickness_map,
            &mut self.diffuse_transmission_map,
            &mut self.diffuse_transmission_color_map,
            &mut self.clearcoat_map,
            &mut self.clearcoat_roughness_map,
            &mut self.clearcoat_normal_map,
            &mut self.sheen_color_map,
            &mut self.sheen_roughness_map,
            &mut self.iridescence_map,
            &mut self.iridescence_thickness_map,
            &mut self.anisotropy_map,
        ]
    }

    /// Head on, before `specular` and its colour.
    pub(crate) fn reflectance(&self) -> f32 {
        let ratio = (self.ior - 1.0) / (self.ior + 1.0);
        (ratio * ratio).min(1.0)
    }

    pub(crate) fn has_sheen(&self) -> bool {
        self.sheen_color.rgb.iter().any(|channel| *channel > 0.0)
    }

    /// Exporters fill in such indices as 1.45, which nobody could tell from the default.
    pub(super) fn reflects_as_usual(&self) -> bool {
        let is_usual =
            |tint: &f32| (self.reflectance() * self.specular * tint - 0.04).abs() <= 0.01;
        self.specular_color.rgb.iter().all(is_usual)
            && self.specular_map.is_none()
            && self.specular_color_map.is_none()
    }
}
