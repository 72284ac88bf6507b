//! What is looked up while shading but drawn before it: shadows, occlusion, eye-dome lighting
//! and the floor.

mod contact;
mod eye_dome;
mod ground;
mod occlusion;
mod shadow;

pub use contact::ContactShadow;
pub use eye_dome::EyeDome;
pub use ground::Ground;
pub use occlusion::Occlusion;
pub use shadow::{ShadowMap, ShadowView};
