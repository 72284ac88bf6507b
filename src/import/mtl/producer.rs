//! The programs whose MTL files mean something other than the specification says.

use crate::import::text::{decode, physical_line, trim};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Producer {
    /// Writes linear colours, and keeps a `Kd` that a texture has replaced.
    Blender,
    /// Writes a default grey and a washed-out highlight under a texture.
    Trimesh,
    /// Writes the colours of a texture or of `Kd` at the vertices once more.
    MeshLab,
    /// Writes polypaint beside the texture that was baked from it.
    ZBrush,
}

/// How each program signs, in lower case. A comment that merely mentions one does not count.
const SIGNATURES: [(&[&str], Producer); 4] = [
    (&["blender", "mtl file"], Producer::Blender),
    (&["github.com/mikedh/trimesh"], Producer::Trimesh),
    (&["converted by meshlab"], Producer::MeshLab),
    (&["created by zbrush"], Producer::ZBrush),
];

impl Producer {
    /// The program that the comments before the first statement name.
    pub fn of(mut text: &[u8]) -> Option<Self> {
        while !text.is_empty() {
            let line;
            (line, text) = physical_line(text);
            let comment = match trim(line) {
                [] => continue,
                [b'#', comment @ ..] => decode(comment).to_lowercase(),
                _ => break,
            };
            let is_signed = |words: &[&str]| words.iter().all(|word| comment.contains(word));
            if let Some((_, producer)) = SIGNATURES.iter().find(|(words, _)| is_signed(words)) {
                return Some(*producer);
            }
        }
        None
    }
}
