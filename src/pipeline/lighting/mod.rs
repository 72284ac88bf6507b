//! From a surface to its light: reflectance models, shadows, occlusion and tone mapping.

mod backdrop;
mod beam_shadows;
mod contact;
mod eye_dome;
mod film;
mod floor;
mod ggx;
mod lamps;
mod masks;
mod occlusion;
mod pbr;
mod phong;
mod physical;
mod point_shadow;
mod scratch;
mod shade;
mod shadow;
mod studio;
mod surroundings;
mod tone;

pub use self::backdrop::Backdrop;
pub use self::beam_shadows::{BeamMap, BeamShadows};
pub use self::contact::{ContactShadow, ContactStyle, border_fade};
pub use self::eye_dome::EyeDome;
pub use self::film::{Curve, Film};
pub use self::floor::blurred_floor;
pub use self::lamps::{FloorShadow, Lighting};
pub use self::occlusion::Occlusion;
pub use self::point_shadow::PointShadow;
pub use self::scratch::Scratch;
pub use self::shade::shade;
pub use self::shadow::{ShadowMap, ShadowView};
