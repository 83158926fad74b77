//! Direct light. Each kind of source says where its shadow rays go and what they would bring, and
//! [`shadow_rays`] does the rest for all of them.

mod emitters;
mod in_scattering;
mod light_choice;
mod lights;
mod shadow_rays;
mod sky;

pub use emitters::{EmitterStrategy, add_emitters};
pub use in_scattering::add_in_scattering;
pub use lights::add_lights;
pub use sky::{add_diffuse_environment, add_environment, add_uniform_sky};
