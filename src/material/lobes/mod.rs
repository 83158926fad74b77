//! The lobes of which a BSDF is the sum.
//!
//! Directions point away from the surface, whose normal is the Z axis and faces the viewer. The lanes may
//! hold different materials, so a lobe is exactly zero in those that lack it.

mod coat;
mod diffuse;
mod highlight;
mod lobe;
mod metallic;
mod microfacet;
mod phase;
mod specular;
mod substrate;

pub use coat::Coat;
pub use diffuse::Diffuse;
pub use highlight::Highlight;
pub use lobe::{BsdfEval, Lobe, LobeSample};
pub use microfacet::{Facets, Microfacet};
pub use phase::Phase;
pub use specular::Specular;
pub use substrate::Substrate;
