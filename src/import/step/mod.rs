//! STEP (ISO 10303): the solids and assemblies of AP203, AP214 and AP242.
//!
//! `syntax` reads entities, `product` finds the parts and where they stand, `geometry` has their
//! curves and surfaces, and `mesher` cuts those into triangles.

mod bodies;
mod geometry;
mod mesher;
mod placing;
mod product;
mod syntax;
mod tessellated;
mod topology;

use self::product::{Structure, Styles};
use self::syntax::Exchange;
use super::input::Input;
use super::model::{Context, Model};
use crate::error::Result;
use crate::parallel;
use crate::scene::UpAxis;

/// Of the model's diagonal: half a pixel in a picture of the default size.
const DEFAULT_TESSELLATION: f64 = 0.0005;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let file = Exchange::split(&bytes)?;
    let mut model = Model::default();
    let (structure, styles) =
        parallel::join(|| Structure::of(&file, &mut model.warnings), || Styles::of(&file));
    let structure = structure?;
    model.scene.up_axis = UpAxis::Z;
    if let Some(meters) = structure.meters_per_unit {
        model.set_unit(meters);
    }
    let visits = structure.visits()?;
    let shapes = parallel::map(&structure.bodies, |body| topology::Shape::of(&file, body, &styles));

    let tessellation = context.choices.tessellation.unwrap_or(DEFAULT_TESSELLATION);
    let tolerances = placing::tolerances(&structure, &visits, &shapes, tessellation)?;
    let meshed = parallel::map(shapes.into_iter().zip(tolerances), |(shape, tolerance)| {
        bodies::mesh(shape, tolerance, &file.budget)
    });
    file.budget.spend(0)?;
    placing::place(&structure, &visits, meshed, &styles, &mut model)?;
    Ok(model)
}
