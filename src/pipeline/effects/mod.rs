//! What is looked up while shading but drawn before it: shadows, occlusion and the floor.

mod contact;
mod ground;
mod occlusion;
mod shadow;

pub use contact::ContactShadow;
pub use ground::Ground;
pub use occlusion::Occlusion;
pub use shadow::{ShadowMap, ShadowView};
