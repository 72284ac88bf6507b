//! The numbers in URDF's attributes.

use glam::{DAffine3, DVec3};

use crate::error::{Error, Result};
use crate::import::text::{number, words};
use crate::import::warnings::quoted;
use crate::import::xml::Element;
use crate::scene::transform::rotation;

/// More than any robot measures, and little enough that products stay finite.
const GREATEST: f64 = 1e12;

/// `None` if the element or its attribute is not there.
pub fn numbers<const N: usize>(element: Option<Element>, name: &str) -> Result<Option<[f64; N]>> {
    let Some(element) = element else { return Ok(None) };
    let Some(text) = element.attribute(name) else { return Ok(None) };
    let parsed: Option<Vec<f64>> = words(text.as_bytes()).map(number).collect();
    match parsed.and_then(|all| all.try_into().ok()) {
        Some(all) => Ok(Some(all)),
        None => {
            let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers") };
            let why = format!("<{}> has {name}={}, not {wanted}", element.name(), quoted(text));
            Err(Error::invalid(why).at_line(element.line()))
        }
    }
}

/// The same for lengths, angles and directions, which cannot be infinite as limits can.
pub fn measures<const N: usize>(element: Option<Element>, name: &str) -> Result<Option<[f64; N]>> {
    let all = numbers::<N>(element, name)?;
    if let Some(element) = element
        && all.is_some_and(|all| !all.iter().all(|number| number.abs() <= GREATEST))
    {
        let why = format!("the {name} of <{}> is out of all range", element.name());
        return Err(Error::invalid(why).at_line(element.line()));
    }
    Ok(all)
}

/// Roll, pitch and yaw turn about the fixed x, y and z axes, in that order.
pub fn origin_of(element: Element) -> Result<DAffine3> {
    let origin = element.child("origin");
    let [roll, pitch, yaw] = measures(origin, "rpy")?.unwrap_or([0.0; 3]).map(f64::to_degrees);
    let turn = rotation(DVec3::Z, yaw) * rotation(DVec3::Y, pitch) * rotation(DVec3::X, roll);
    Ok(DAffine3::from_mat3_translation(turn, measures(origin, "xyz")?.unwrap_or([0.0; 3]).into()))
}
