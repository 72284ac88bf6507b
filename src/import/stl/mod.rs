//! STL, as text or binary.
//!
//! The stored normals are ignored: they are often wrong, and only repeat what the winding says.

mod ascii;
mod binary;
mod colors;

pub(super) use self::binary::fits_exactly;
use super::input::Input;
use super::model::{Context, Model};
use crate::error::Result;
use crate::scene::UpAxis;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let mut model = Model::default();
    let head = input.head()?;
    let is_text = !fits_exactly(&head, input.len()) && looks_like_text(&head);
    let mut draft = if is_text {
        ascii::read(input, &mut model)?
    } else {
        binary::read(input, &head, &mut model)?
    };
    draft.crease = context.choices.crease;
    let finished = draft.finish();
    model.warn_of_dropped(if is_text { 0 } else { finished.dropped });
    model.place_all(vec![finished]);
    model.scene.up_axis = UpAxis::Z;
    Ok(model)
}

/// A binary header may start with "solid" too, but a count and a facet hold control bytes.
fn looks_like_text(head: &[u8]) -> bool {
    let says = |word: &[u8]| memchr::memmem::find(head, word).is_some();
    (says(b"outer loop") && says(b"endloop"))
        || head.iter().skip(80).take(54).all(|byte| *byte >= b'\t')
}
