//! From a surface to its light: reflectance models, shadows, occlusion and tone mapping.

mod contact;
mod eye_dome;
mod lamps;
mod masks;
mod occlusion;
mod pbr;
mod phong;
mod shade;
mod shadow;
mod studio;
mod tone;

pub use self::contact::ContactShadow;
pub use self::eye_dome::EyeDome;
pub use self::lamps::{Lighting, key_direction};
pub use self::occlusion::Occlusion;
pub use self::shade::{Scratch, shade};
pub use self::shadow::ShadowView;
