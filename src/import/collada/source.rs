//! Arrays of values, and the inputs that name them.

use crate::error::{Error, Result};
use crate::import::assembly::Budget;
use crate::import::warnings::quoted;
use crate::import::xml::Element;

/// The input of this meaning among an element's children.
pub(super) fn input<'a>(parent: Element<'a>, semantic: &str) -> Option<Element<'a>> {
    parent.all("input").find(|input| input.attribute("semantic") == Some(semantic))
}

/// The `source` or `vertices` that an input names, preferably within `scope`.
pub(super) fn target<'a>(
    input: Element<'a>,
    scope: Element<'a>,
    name: &str,
) -> Result<Element<'a>> {
    let url = input.attribute("source").unwrap_or_default();
    let missing = || Error::invalid(format!("its {name} {} does not exist", quoted(url)));
    scope.follow(url, &[name]).ok_or_else(missing)
}

/// The values of a source, `N` numbers each. Those that it lacks are 0.
pub(super) fn values<const N: usize>(source: Element, budget: &Budget) -> Result<Vec<[f64; N]>> {
    const ARRAYS: [&str; 2] = ["float_array", "int_array"];
    let accessor = source.child("technique_common").and_then(|it| it.child("accessor"));
    let own = source.children().find(|child| ARRAYS.contains(&child.name()));
    let array = own.or_else(|| source.follow(accessor?.attribute("source")?, &ARRAYS));
    let Some(array) = array else { return Ok(Vec::new()) };
    budget.spend(array.weight() + source.weight())?;
    let setting = |name| accessor.and_then(|accessor| accessor.integer(name));
    let stride = setting("stride").unwrap_or(N).max(1);
    // A parameter without a name is a column to pass over.
    let parameters = accessor.into_iter().flat_map(|accessor| accessor.all("param")).enumerate();
    let named = parameters.filter(|(_, parameter)| parameter.attribute("name").is_some());
    let mut columns: Vec<usize> = named.map(|(column, _)| column).collect();
    if columns.len() < N {
        columns = (0..N).collect();
    }
    let numbers = array.numbers();
    let rows = numbers.get(setting("offset").unwrap_or(0)..).unwrap_or_default().chunks(stride);
    let rows = rows.filter(|row| row.len() >= N.min(stride));
    Ok(rows
        .map(|row| std::array::from_fn(|at| row.get(columns[at]).map_or(0.0, |it| *it)))
        .collect())
}

/// The words of a source of names or ids.
pub(super) fn names(source: Element, budget: &Budget) -> Result<Vec<String>> {
    budget.spend(source.weight())?;
    let array = source.children().find(|it| it.name().ends_with("_array"));
    Ok(array.map(Element::text).unwrap_or_default().split_whitespace().map(str::to_owned).collect())
}

/// All numbers of a source, however it groups them.
pub(super) fn all_numbers(source: Element, budget: &Budget) -> Result<Vec<f64>> {
    budget.spend(source.weight())?;
    Ok(source.child("float_array").map(Element::numbers).unwrap_or_default())
}
