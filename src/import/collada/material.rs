//! Materials of the common profile, and their pictures.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};

use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::assembly::{
    Budget, Layer, MaterialDraft, Remap, Slot, Textures, for_flipped_v, skip,
};
use crate::import::model::Context;
use crate::import::text::unescaped;
use crate::import::warnings::{Warnings, shortened};
use crate::import::xml::Element;
use crate::material::{Material, Reflectance, Wrap};

const SHADERS: [&str; 4] = ["phong", "blinn", "lambert", "constant"];

/// What the program that wrote a file does differently.
#[derive(Clone, Copy)]
pub(super) struct Habits {
    has_linear_colors: bool,
    /// Whether `transparency` is 0 for a solid, against the specification.
    inverts_transparency: bool,
}

impl Habits {
    pub fn of(root: Element) -> Self {
        let tool = root.child("asset").and_then(|asset| asset.below("authoring_tool").next());
        let tool = tool.map(Element::text).unwrap_or_default();
        let inverters = ["FBX COLLADA", "SketchUp 5.", "SketchUp 6.", "SketchUp 7.0"];
        Self {
            has_linear_colors: tool.starts_with("Blender") && !tool.contains("Illusoft"),
            inverts_transparency: inverters.iter().any(|name| tool.contains(name)),
        }
    }
}

pub(super) struct Materials<'a> {
    pub context: &'a Context<'a>,
    pub budget: &'a Budget,
    pub habits: Habits,
    pub textures: Textures<'a>,
    pub drafts: Vec<MaterialDraft>,
    /// For each draft, the symbols of its texture coordinates; that of the colour comes first.
    pub symbols: Vec<Vec<&'a str>>,
    /// Drafts by the number of their element.
    pub numbers: HashMap<usize, usize>,
}

/// An effect's `newparam` elements by their names.
type Parameters<'a> = HashMap<&'a str, Element<'a>>;

impl<'a> Materials<'a> {
    /// The number of a material's draft.
    pub fn number(&mut self, material: Element<'a>, warnings: &mut Warnings) -> Result<usize> {
        if let Some(number) = self.numbers.get(&material.number) {
            return Ok(*number);
        }
        let url = material.child("instance_effect").and_then(|it| it.attribute("url"));
        let effect = url.and_then(|url| material.follow(url, &["effect"]));
        self.budget.spend(effect.map_or(0, Element::weight))?;
        let technique = effect.and_then(|it| it.child("profile_COMMON")?.child("technique"));
        let shader = technique.and_then(|it| it.children().find(|it| SHADERS.contains(&it.name())));
        let (mut draft, symbols) = match effect.zip(shader) {
            Some((effect, shader)) => self.draft(effect, shader, warnings),
            None => {
                skip(warnings, "an effect without the common profile", "its surface is plain");
                (MaterialDraft { material: Material::plain(), layers: Vec::new() }, Vec::new())
            }
        };
        draft.material.name = shortened(material.label()).to_owned();
        self.numbers.insert(material.number, self.drafts.len());
        self.drafts.push(draft);
        self.symbols.push(symbols);
        Ok(self.drafts.len() - 1)
    }

    fn draft(
        &mut self,
        effect: Element<'a>,
        shader: Element<'a>,
        warnings: &mut Warnings,
    ) -> (MaterialDraft, Vec<&'a str>) {
        let parameters: Parameters =
            effect.below("newparam").filter_map(|it| Some((it.attribute("sid")?, it))).collect();
        let numbers = |name: &str| {
            let value = shader.child(name)?.children().find(|it| it.name() != "texture")?;
            let named = || parameters.get(value.attribute("ref")?)?.children().last();
            Some(if value.name() == "param" { named()? } else { value }.numbers())
        };
        let float = |name: &str| Some(*numbers(name)?.first()? as f32);
        let make = if self.habits.has_linear_colors { Color::linear } else { Color::srgb };
        let color = |name: &str| {
            numbers(name)?.first_chunk().map(|&[r, g, b]| make(r as f32, g as f32, b as f32))
        };
        let mut material = Material::new(color("diffuse").unwrap_or(Color::srgb(0.8, 0.8, 0.8)));
        material.emission = color("emission").unwrap_or(Color::BLACK);
        material.specular = color("specular").unwrap_or(Color::BLACK);
        material.shininess = float("shininess").unwrap_or(material.shininess);

        let mode = shader.child("transparent").and_then(|it| it.attribute("opaque"));
        let is_inverted = self.habits.inverts_transparency && mode.is_none();
        let opacity = opacity(mode, numbers("transparent"), float("transparency"), is_inverted);

        let is_unlit = shader.name() == "constant";
        let slots = [
            (shader.child(if is_unlit { "emission" } else { "diffuse" }), Slot::Color),
            (shader.child("transparent"), Slot::Opacity),
            (shader.child("specular"), Slot::Specular),
            (shader.child("emission").filter(|_| !is_unlit), Slot::Emission),
            (effect.below("bump").next(), Slot::Bump),
        ];
        let mut layers = Vec::new();
        let mut symbols = Vec::new();
        for (parent, slot) in slots {
            let Some(texture) = parent.and_then(|parent| parent.child("texture")) else { continue };
            let mut layer = self.layer(texture, slot, &parameters);
            layer.remap = match mode.filter(|_| slot == Slot::Opacity) {
                Some("RGB_ZERO") if layers.iter().all(|it: &Layer| it.picture != layer.picture) => {
                    Some(Remap::grey(1, -1.0, 1.0))
                }
                Some("A_ZERO") => Some(Remap::grey(3, -1.0, 1.0)),
                _ => None,
            };
            layers.push(layer);
            symbols.extend(texture.attribute("texcoord"));
        }
        for name in ["reflective", "ambient"] {
            if shader.child(name).is_some_and(|it| it.child("texture").is_some())
                && layers.is_empty()
            {
                skip(warnings, &format!("the {name} texture"), "its surface has one colour");
            }
        }
        if is_unlit {
            // SketchUp keeps the colour of a line in `transparent`.
            let stand_in = color("transparent").filter(|_| shader.child("emission").is_none());
            material.color = stand_in.unwrap_or(material.emission);
            material.emission = Color::BLACK;
            material.reflectance = Reflectance::Unlit;
        }
        material.color = material.color.with_alpha(opacity);
        (MaterialDraft { material, layers }, symbols)
    }

    /// A texture names a sampler, that a surface, and that an image. Any of them may be left out.
    fn layer(&mut self, texture: Element<'a>, slot: Slot, parameters: &Parameters<'a>) -> Layer {
        let mut name = texture.attribute("texture").unwrap_or_default().to_owned();
        let sampler = parameters.get(&*name).and_then(|it| it.child("sampler2D"));
        if let Some(sampler) = sampler {
            let url = sampler.child("instance_image").and_then(|it| it.attribute("url"));
            let source = sampler.child("source").map(Element::text);
            name = url.or(source.as_deref()).unwrap_or_default().to_owned();
        }
        if let Some(image) = parameters.get(&*name).and_then(|it| it.below("init_from").next()) {
            name = image.text().into_owned();
        }
        let picture = match texture.follow(&name, &["image"]) {
            Some(image) => self.picture(image),
            None => self.textures.side_file(&name, Err(Error::invalid("names no image"))),
        };
        let wrap = ["wrap_s", "wrap_t"].map(|axis| {
            match sampler.and_then(|it| it.child(axis)).map(Element::text).as_deref() {
                Some("MIRROR") => Wrap::Mirror,
                Some("CLAMP" | "BORDER") => Wrap::Clamp,
                _ => Wrap::Repeat,
            }
        });
        // Maya's placement, which other exporters copy.
        let extra = |name, default| {
            texture.below(name).next().and_then(Element::first).map_or(default, |[value]| value)
        };
        let transform = DAffine2::from_scale_angle_translation(
            DVec2::new(extra("repeatU", 1.0), extra("repeatV", 1.0)),
            0.0,
            DVec2::new(extra("offsetU", 0.0), extra("offsetV", 0.0)),
        );
        Layer { wrap, transform: for_flipped_v(transform), ..Layer::new(slot, picture) }
    }

    fn picture(&mut self, image: Element<'a>) -> usize {
        let from = image.child("init_from");
        if let Some(hex) = image.child("data").or_else(|| from?.child("hex")) {
            return self
                .textures
                .embedded(image.label(), image.number, || from_hex(&hex.text()).into());
        }
        let uri = from.map(|it| it.child("ref").unwrap_or(it).text()).unwrap_or_default();
        let path = uri.strip_prefix("file://").or(uri.strip_prefix("file:")).unwrap_or(&uri);
        let find = |name: &[u8]| self.context.find_picture(name, self.context.path);
        let found = find(&unescaped(path)).or_else(|error| find(path.as_bytes()).or(Err(error)));
        self.textures.side_file(&uri, found)
    }
}

fn opacity(
    mode: Option<&str>,
    color: Option<Vec<f64>>,
    amount: Option<f32>,
    is_inverted: bool,
) -> f32 {
    let has_color = color.is_some();
    let amount = amount.unwrap_or(1.0);
    let channel = |at: usize| color.as_ref().and_then(|it| it.get(at)).map_or(1.0, |it| *it as f32);
    let luminance = 0.2127 * channel(0) + 0.7152 * channel(1) + 0.0721 * channel(2);
    let opacity = match mode {
        _ if is_inverted && has_color => 1.0 - amount * luminance,
        Some("RGB_ZERO") => 1.0 - amount * luminance,
        Some("RGB_ONE") => amount * luminance,
        Some("A_ZERO") => 1.0 - amount * channel(3),
        _ => amount * channel(3),
    };
    // So many exporters have it upside down that nothing at all means everything.
    if opacity > 1e-3 { opacity } else { 1.0 }
}

fn from_hex(text: &str) -> Vec<u8> {
    let digits: Vec<u32> = text.chars().filter_map(|letter| letter.to_digit(16)).collect();
    digits.as_chunks().0.iter().map(|[high, low]| (high << 4 | low) as u8).collect()
}
