//! A layer from binary USD, the "crate" format.

mod compression;
mod numbers;
mod tables;
mod values;

use std::collections::HashMap;

use self::compression::{expanded, integers};
use self::tables::{Tables, section};
use self::values::{Handle, Values};
use super::layer::{Fields, Layer, Token, Value};
use crate::error::{Result, Warning};
use crate::import::assembly::Budget;
use crate::import::bytes::cut_short;
use crate::import::warnings::Warnings;

pub(super) const SIGNATURE: &[u8] = b"PXR-USDC";

pub(super) fn parse(
    file: &[u8],
    keeps_samples: bool,
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<Layer> {
    let tables = Tables::read(file, budget)?;
    let all_fields = fields(&tables, budget)?;
    let mut bytes = section(file, "FIELDSETS")?;
    let count = bytes.u64()?;
    let sets = integers(&mut bytes, count, 4, budget)?;
    let mut bytes = section(file, "SPECS")?;
    let count = bytes.u64()?;
    let paths = integers(&mut bytes, count, 4, budget)?;
    let starts = integers(&mut bytes, count, 4, budget)?;

    let mut layer = Layer::new();
    // Each step's spec, or for a property its prim's; made only for paths that have fields.
    let mut specs = vec![None; tables.steps.len()];
    let mut values = Values::new(&tables, keeps_samples, budget);
    for (path, start) in paths.into_iter().zip(starts) {
        let Some(at) = tables.last_step(path as u32) else { continue };
        let Some(spec) = spec_of(at, &tables, &mut specs, &mut layer) else { continue };
        let mut fields = Fields::default();
        for number in
            sets.get(start as usize..).ok_or_else(cut_short)?.iter().take_while(|it| **it >= 0)
        {
            budget.spend(1)?;
            let (name, handle) = all_fields.get(*number as usize).ok_or_else(cut_short)?;
            if Fields::is_wanted(name)
                && set_field(&mut fields, name, *handle, &mut values).is_err()
            {
                budget.spend(0)?;
                let message = "a value is damaged, and was skipped";
                warnings.add(message, Warning::new(message));
            }
        }
        let step = &tables.steps[at];
        let spec = &mut layer.specs[spec];
        if step.is_property {
            spec.properties.insert(step.name.clone(), fields);
        } else {
            spec.fields = fields;
        }
    }
    layer.has_time_offsets = values.has_time_offsets;
    for spec in &mut layer.specs {
        let order = spec.fields.get("primChildren").map_or(&[][..], Value::texts);
        budget.spend(order.len())?;
        let ranks: HashMap<&Token, usize> = order.iter().zip(0..).collect();
        spec.order.sort_by_key(|name| ranks.get(name).copied());
    }
    Ok(layer)
}

fn fields(tables: &Tables, budget: &Budget) -> Result<Vec<(Token, Handle)>> {
    let mut bytes = section(tables.file, "FIELDS")?;
    let count = bytes.u64()?;
    let names = integers(&mut bytes, count, 4, budget)?;
    let handles = expanded(&mut bytes, names.len().saturating_mul(8))?;
    let field = |(name, handle): (i64, &[u8; 8])| {
        Ok((tables.token(name as u32)?, Handle(u64::from_le_bytes(*handle))))
    };
    names.into_iter().zip(handles.as_chunks().0).map(field).collect()
}

/// `None` for what lies below a property, such as one of its targets.
fn spec_of(
    at: usize,
    tables: &Tables,
    known: &mut [Option<usize>],
    layer: &mut Layer,
) -> Option<usize> {
    let step = &tables.steps[at];
    let Some(parent) = step.parent else { return Some(0) };
    if known[at].is_none() && !tables.steps[parent].is_property {
        let owner = spec_of(parent, tables, known, layer)?;
        known[at] = Some(if step.is_property { owner } else { layer.inner(owner, &step.name) });
    }
    known[at]
}

fn set_field(fields: &mut Fields, name: &str, handle: Handle, values: &mut Values) -> Result<()> {
    if name != "timeSamples" {
        fields.set(name, values.get(handle)?);
    } else if let Some(samples) = values.samples(handle)? {
        fields.set(name, samples);
    }
    Ok(())
}
