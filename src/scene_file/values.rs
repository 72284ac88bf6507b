//! Values as flags spell them.

use std::str::FromStr;

use glam::DVec3;

use crate::error::{Error, Result};
use crate::scene::View;

/// `form` shows the user what was wanted, as in "three numbers X,Y,Z".
pub(super) fn numbers<const N: usize>(text: &str, form: &str) -> Result<[f64; N]> {
    list(text, form, |number: &f64| number.is_finite())
}

pub(super) fn whole_numbers<const N: usize>(text: &str, form: &str) -> Result<[u32; N]> {
    list(text, form, |_| true)
}

pub(super) fn number(text: &str) -> Result<f64> {
    numbers(text, "a number").map(|[number]| number)
}

pub(super) fn vector(text: &str) -> Result<DVec3> {
    numbers(text, "three numbers X,Y,Z").map(DVec3::from)
}

pub(super) fn number_within(text: &str, least: f64, most: f64) -> Result<f64> {
    let form = format!("a number from {least} to {most}");
    list(text, &form, |number| (least..=most).contains(number)).map(|[number]| number)
}

pub(super) fn count(text: &str, most: u32) -> Result<u32> {
    let form = format!("a whole number from 1 to {most}");
    list(text, &form, |count| (1..=most).contains(count)).map(|[count]| count)
}

pub(super) fn scale(text: &str) -> Result<DVec3> {
    let even = number(text).map(DVec3::splat);
    even.or_else(|_| numbers(text, "a number S or three numbers X,Y,Z").map(DVec3::from))
}

pub(super) fn size(text: &str) -> Result<[u32; 2]> {
    let sides = whole_numbers(&text.replace(['x', 'X', '×'], ","), "");
    let sides = sides.or_else(|_| whole_numbers(text, "").map(|[side]| [side; 2]));
    sides.map_err(|_| wrong(text, "a size such as 1024x768, or one number for a square"))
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
    allowed: impl Fn(&T) -> bool,
) -> Result<[T; N]> {
    let items: Option<Vec<T>> =
        text.split(',').map(|item| item.trim().parse().ok().filter(&allowed)).collect();
    items.and_then(|items| items.try_into().ok()).ok_or_else(|| wrong(text, form))
}

fn wrong(text: &str, form: &str) -> Error {
    Error::request(format!("\"{text}\" is not {form}"))
}
