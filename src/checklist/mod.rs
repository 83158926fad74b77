//! Tests that every member of a family must pass.
//!
//! Their cases are written as scenes, so they cover reading and lowering as well as the renderer.

mod emitters;
mod integrators;
mod shapes;
