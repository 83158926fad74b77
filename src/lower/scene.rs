//! Lowers a whole description.

use super::images::Images;
use super::library::Library;
use super::lowering::Lowering;
use super::mesh_files::MeshKey;
use super::{Checker, LoweredObjects, Settings, animation, prototypes, settings};
use crate::animation::Animation;
use crate::description::{Assets, Description, Document, Step};
use crate::error::{Error, Warning};
use crate::material::Material;
use crate::parallel;
use crate::world::Geometry;

/// What the renderer needs of a scene. Only the top-level tree is still to be built.
pub struct LoweredScene {
    pub settings: Settings,
    pub materials: Vec<Material>,
    pub geometry: Geometry,
    pub animation: Option<Animation>,
    pub warnings: Vec<Warning>,
    /// The trees are built for about this many incoherent rays.
    pub expected_rays: f64,
}

/// Checks every value, and reports all that are wrong together. `rays_per_frame` estimates
/// the work of the render that is to follow.
pub fn lower(
    description: &Description,
    assets: &dyn Assets,
    rays_per_frame: impl Fn(&Settings) -> f64,
) -> Result<LoweredScene, Error> {
    let (mut check, mut images) = (Checker::default(), Images::new(assets, description.main().folder()));
    let settings = settings::settings(&mut check, &mut images, description);

    let frames = description.main().scene.animation.as_ref().map_or(1, |animation| animation.frames);
    let expected_rays = settings.as_ref().map_or(0.0, rays_per_frame) * f64::from(frames);

    let documents = description.documents.iter().enumerate();
    let mesh_keys = documents.flat_map(|(index, document)| mesh_keys(index, document)).collect();
    let mut library = Library::new(&mut check, description, mesh_keys, &mut images);
    prototypes::build_all(&mut check, &mut library, description, expected_rays);

    let mut objects = LoweredObjects::default();
    for (index, document) in description.in_numbering_order() {
        let lower_run = |&run: &usize| {
            let mut lowering = Lowering::new(&library, vec![Step::Document(index), Step::Field("objects")]);
            document.read_run(run, |index, object| lowering.add_entry(index, object))?;
            Ok::<_, Error>(lowering.finish())
        };
        let runs: Vec<usize> = (0..document.run_count()).collect();
        parallel::try_map_in_order(&runs, lower_run, |run| objects.append(run))?;
    }

    let lights =
        settings.as_ref().and_then(|settings| settings.lighting.lights.as_deref()).unwrap_or_default();
    let instances = std::mem::take(&mut objects.animated_instances);
    let animation = animation::animation(&mut check, description, &library, lights, instances);
    let geometry = objects.into_geometry(&mut check);
    let warnings = check.findings.into_result(|path| description.place(path))?;
    let (settings, geometry) = settings.zip(geometry).expect("a failed check leaves a problem");
    Ok(LoweredScene { settings, materials: library.materials, geometry, animation, warnings, expected_rays })
}

/// Lists the mesh files among a document's objects. An error is left for lowering to report.
fn mesh_keys(index: usize, document: &Document) -> Vec<MeshKey> {
    let of_run = |run: usize| {
        let mut keys = Vec::new();
        let _ = document.read_run(run, |_, object| MeshKey::collect(index, object, &mut keys));
        keys
    };
    let runs = (0..document.run_count()).filter(|&run| document.may_name_files(run));
    parallel::map(runs, of_run).into_iter().flatten().collect()
}
