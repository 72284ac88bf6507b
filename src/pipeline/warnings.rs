//! What a user should know about a picture: above all, why it is empty.

use super::plan::Request;
use super::planes::Planes;
use super::raster::MAX_LAYERS;
use super::stats::Stats;
use crate::error::Warning;
use crate::message::{Message, message};
use crate::scene::RenderOptions;

pub struct Drawn<'a> {
    pub pixels: &'a [u32],
    pub planes: &'a Planes,
}

pub fn of_drawing(stats: &Stats, options: &RenderOptions, drawn: &Drawn) -> Vec<Warning> {
    let layers = stats.has_lost_layers.then(|| {
        Warning::new(format!(
            "more than {MAX_LAYERS} transparent surfaces lie behind one another; the farther \
                 ones were left out"
        ))
    });
    blank_warning(stats, options, drawn).into_iter().chain(layers).collect()
}

pub fn of_open_cuts(request: &Request) -> Option<Warning> {
    let objects = &request.figure?.cuts.open_objects;
    let name = request.scene.object_names().nth(*objects.first()? as usize).unwrap_or_default();
    let first = if name.is_empty() { "a part".to_owned() } else { format!("\"{name}\"") };
    let subject = match objects.len() {
        1 => format!("{first} is"),
        count => format!("{first} and {} more are", count - 1),
    };
    Some(Warning::new(format!("{subject} open at the cut, and so left without a cap there")))
}

/// Why the picture is empty, if it is.
fn blank_warning(stats: &Stats, options: &RenderOptions, drawn: &Drawn) -> Option<Warning> {
    let cause = if !options.picture && drawn.planes.all().any(|words| has_other_than(words, 0)) {
        return None;
    } else if stats.fragments > 0 {
        if has_other_than(drawn.pixels, u32::from_ne_bytes(options.background.to_srgb8())) {
            return None;
        }
        message!(
            "all that was drawn is transparent or has the background's colour; try another {background}",
            background
        )
    } else if stats.meshes == 0 {
        "the scene is empty".into()
    } else if stats.triangles_drawn == 0 && stats.triangles_culled > 0 {
        let culled = stats.triangles_culled;
        message!(
            "all {culled} triangles in view were culled; try {none} or {front_face}",
            none = Message::option_set_to("cull", "none"),
            front_face
        )
    } else if stats.triangles_drawn == 0 && stats.triangles_too_small == 0 {
        let advice = message!(
            "everything is outside the view; check the camera, {near} and {far}",
            near,
            far
        );
        if options.clip_planes.is_empty() {
            advice
        } else if options.sections.is_empty() {
            message!("{advice}, and {clip_plane}", advice = advice, clip_plane)
        } else {
            message!("{advice}, and {section}", advice = advice, section)
        }
    } else {
        "what is in view is too small, seen edge on, without area or wholly cut out".into()
    };
    Some(Warning::new(message!("nothing is in the picture: {cause}", cause = cause)))
}

fn has_other_than(words: &[u32], background: u32) -> bool {
    // Starting at the middle finds a drawn pixel at once, as a rule.
    let (above, below) = words.split_at(words.len() / 2);
    below.iter().chain(above).any(|word| *word != background)
}
