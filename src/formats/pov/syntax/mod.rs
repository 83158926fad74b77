//! The grammar of what a scene holds: objects, textures, lights, the camera and settings.

mod camera;
mod finishes;
mod lights;
mod meshes;
mod objects;
mod pigments;
mod shapes;
mod statements;
mod textures;
mod transforms;
