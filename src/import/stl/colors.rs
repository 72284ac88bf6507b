//! Facet colours in the attribute words of a binary STL file: five bits a channel, and a flag.

use crate::import::colors::{UNCOLORED, linearize};
use crate::mesh::Channel;

const FLAG: u16 = 1 << 15;
/// MeshLab imitates the header of Magics with this colour and a material after three bytes.
const MESHLAB: &[u8] = b"\x7f\x7f\x7f MATERIAL=";

#[derive(Clone, Copy)]
enum Convention {
    /// Blue lowest; the flag is set for a colour.
    VisCam,
    /// Red lowest; the flag is set for the header's colour in place of the facet's own.
    Magics([f32; 4]),
    /// Red lowest; the flag is set for a colour.
    MeshLab,
}

impl Convention {
    fn of(header: &[u8], attributes: &[u16]) -> Self {
        let Some(at) = memchr::memmem::find(header, b"COLOR=") else { return Self::VisCam };
        let rest = &header[at + 6..];
        // Magics has no use for the other bits of a flagged word.
        let is_flagged = |word: &u16| word & FLAG != 0;
        if attributes.iter().all(is_flagged)
            && (rest.starts_with(MESHLAB) || !is_uniform(attributes))
        {
            return Self::MeshLab;
        }
        let overall = rest.first_chunk().map(|rgba| rgba.map(|byte| f32::from(byte) / 255.0));
        Self::Magics(overall.unwrap_or(UNCOLORED))
    }

    fn own_color(self, word: u16) -> Option<[f32; 4]> {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(word >> shift & 31) / 31.0);
        match (self, word & FLAG != 0) {
            (Self::VisCam, true) => Some([high, middle, low, 1.0]),
            (Self::Magics(_), false) | (Self::MeshLab, true) => Some([low, middle, high, 1.0]),
            _ => None,
        }
    }

    fn color(self, word: u16) -> [f32; 4] {
        self.own_color(word).unwrap_or(match self {
            Self::Magics(overall) => overall,
            _ => UNCOLORED,
        })
    }
}

pub(super) fn colors(header: &[u8], attributes: &[u16]) -> Channel<4> {
    let convention = Convention::of(header, attributes);
    if !are_colors(convention, header, attributes) {
        return Channel::default();
    }
    let mut values: Vec<_> = (0..=u16::MAX).map(|word| convention.color(word)).collect();
    linearize(&mut values, Some(1.0));
    Channel { values, corners: Some(attributes.iter().map(|word| [u32::from(*word); 3]).collect()) }
}

fn are_colors(convention: Convention, header: &[u8], attributes: &[u16]) -> bool {
    const SPACES: u16 = 0x2020;
    let Some(&first) = attributes.first() else { return false };
    if is_uniform(attributes) {
        // One value throughout is filler, unless the header vouches for it and it is no default grey.
        let is_vouched_for = !matches!(convention, Convention::VisCam)
            || memchr::memmem::find(header, b"MeshLab").is_some();
        let [red, green, blue, _] = convention.color(first);
        return is_vouched_for
            && first != SPACES
            && !red.is_nan()
            && (red != green || green != blue);
    }
    // A program has one way to say "no colour". Leftover memory and counters have many.
    let mut others = attributes.iter().filter(|word| convention.own_color(**word).is_none());
    let none = others.next();
    others.all(|word| Some(word) == none) || matches!(convention, Convention::Magics(_))
}

fn is_uniform(attributes: &[u16]) -> bool {
    attributes.iter().all(|word| *word == attributes[0])
}
