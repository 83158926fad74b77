//! Lowers a whole description.

use super::images::Images;
use super::library::Library;
use super::lowering::Lowering;
use super::mesh_files::MeshKey;
use super::{
    Checker, DescribedSettings, LoweredObjects, Stage, animation, camera, lighting, prototypes, settings,
};
use crate::animation::Animation;
use crate::description::{self, Assets, Description, Document, Step};
use crate::error::{Error, Warning};
use crate::material::Material;
use crate::parallel;
use crate::world::Geometry;

/// What the renderer needs of a scene. Only the top-level tree is still to be built.
pub struct LoweredScene {
    /// These have passed their checks. Each render lowers them again, with its overrides.
    pub settings: DescribedSettings,
    pub stage: Stage,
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
    rays_per_frame: impl Fn(&DescribedSettings) -> f64,
) -> Result<LoweredScene, Error> {
    let (mut check, mut images) = (Checker::default(), Images::new(assets, description.main().folder()));
    let scene = &description.main().scene;
    if let Some(Err(refusal)) = scene.version.map(description::check_version) {
        check.report::<()>("version", refusal);
    }
    let settings = DescribedSettings::of(scene);
    let has_valid_settings = settings::settings(&mut check, &settings).is_some();
    let view = check.within([Step::Field("camera")], |check| camera::view(check, &scene.camera));
    let lighting = lighting::lighting(&mut check, &mut images, description);
    let stage = match (view, lighting) {
        (Some(view), Some(lighting)) if has_valid_settings => Some(Stage::new(view, lighting)),
        _ => None,
    };

    let frames = scene.animation.as_ref().map_or(1, |animation| animation.frames);
    let expected_rays = if stage.is_some() { rays_per_frame(&settings) * f64::from(frames) } else { 0.0 };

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

    let lights = stage.as_ref().and_then(|stage| stage.lighting.lights.as_deref()).unwrap_or_default();
    let instances = std::mem::take(&mut objects.animated_instances);
    let animation = animation::animation(&mut check, description, &library, lights, instances);
    let geometry = objects.into_geometry(&mut check);
    let warnings = check.findings.into_result(|path| description.place(path))?;
    let (stage, geometry) = stage.zip(geometry).expect("a failed check leaves a problem");
    Ok(LoweredScene {
        settings,
        stage,
        materials: library.materials,
        geometry,
        animation,
        warnings,
        expected_rays,
    })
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
