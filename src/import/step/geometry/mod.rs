//! The curves and surfaces of ISO 10303-42, in double precision and the file's own units.
//!
//! Only `libm` and square roots are called, so every platform finds the same points.

mod curve;
mod frame;
mod inverse;
mod reading;
mod spline;
mod spline_reading;
mod surface;

pub use self::curve::Curve;
pub use self::frame::{Frame, point_of, transform_of};
pub use self::inverse::Locator;
pub use self::reading::{DirectedCurve, Reader};
pub use self::surface::Surface;
