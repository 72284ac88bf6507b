//! Values as flags spell them.

use std::str::FromStr;

use glam::DVec3;

use crate::error::{Error, Result};
use crate::scene::View;

/// Stores a value that was read, so that most keys take one line to set.
pub(super) fn set<T>(field: &mut T, value: Result<T>) -> Result<()> {
    *field = value?;
    Ok(())
}

pub(super) fn set_some<T>(field: &mut Option<T>, value: Result<T>) -> Result<()> {
    set(field, value.map(Some))
}

/// `form` shows the user what was wanted, as in "three numbers X,Y,Z".
pub(super) fn numbers<const N: usize>(text: &str, form: &str) -> Result<[f64; N]> {
    list(text, form, |number: &f64| number.is_finite())
}

pub(super) fn any_numbers(text: &str, form: &str) -> Result<Vec<f64>> {
    text.split(',').map(|word| number(word).map_err(|_| wrong(text, form))).collect()
}

/// The two sides of the first `=`.
pub(super) fn pair<'a>(text: &'a str, form: &str) -> Result<(&'a str, &'a str)> {
    text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or_else(|| wrong(text, form))
}

pub(super) fn whole_numbers<const N: usize>(text: &str, form: &str) -> Result<[u32; N]> {
    list(text, form, |_| true)
}

pub(super) fn number(text: &str) -> Result<f64> {
    let [number] = numbers(text, "a number")?;
    Ok(number)
}

/// Read in double precision and then rounded, as a number from Python is.
pub(super) fn float(text: &str) -> Result<f32> {
    Ok(number(text)? as f32)
}

pub(super) fn float_within(text: &str, least: f64, most: f64) -> Result<f32> {
    let form = format!("a number from {least} to {most}");
    let [number]: [f64; 1] = list(text, &form, |number| (least..=most).contains(number))?;
    Ok(number as f32)
}

pub(super) fn vector(text: &str) -> Result<DVec3> {
    numbers(text, "three numbers X,Y,Z").map(DVec3::from)
}

pub(super) fn count(text: &str, most: u32) -> Result<u32> {
    let form = format!("a whole number from 1 to {most}");
    let [count] = list(text, &form, |count| (1..=most).contains(count))?;
    Ok(count)
}

pub(super) fn scale(text: &str) -> Result<DVec3> {
    if let Ok(factor) = number(text) {
        return Ok(DVec3::splat(factor));
    }
    numbers(text, "a number S or three numbers X,Y,Z").map(DVec3::from)
}

pub(super) fn size(text: &str) -> Result<[u32; 2]> {
    const FORM: &str = "a size such as 1024x768, or one number for a square";
    if let Ok([side]) = whole_numbers(text, FORM) {
        return Ok([side, side]);
    }
    let with_comma = text.replace(['x', 'X', '×'], ",");
    whole_numbers(&with_comma, FORM).map_err(|_| wrong(text, FORM))
}

pub(super) fn switch(text: &str) -> Result<bool> {
    text.parse().map_err(|_| wrong(text, "true or false"))
}

pub(super) fn views(text: &str) -> Result<Vec<View>> {
    let mut views = Vec::new();
    for word in text.split(',') {
        let view = word.trim().parse()?;
        if views.contains(&view) {
            return Err(Error::request(format!("\"{view}\" is listed twice")));
        }
        views.push(view);
    }
    Ok(views)
}

fn list<T: FromStr, const N: usize>(
    text: &str,
    form: &str,
    is_allowed: impl Fn(&T) -> bool,
) -> Result<[T; N]> {
    let mut items = Vec::with_capacity(N);
    for word in text.split(',') {
        match word.trim().parse() {
            Ok(item) if is_allowed(&item) => items.push(item),
            _ => return Err(wrong(text, form)),
        }
    }
    items.try_into().map_err(|_| wrong(text, form))
}

fn wrong(text: &str, form: &str) -> Error {
    Error::request(format!("\"{text}\" is not {form}"))
}
