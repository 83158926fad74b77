//! A scene's camera and lighting, and how they meet its world and a render's settings.

use super::lighting::{FogSettings, Lighting};
use crate::animation::BoundingCylinder;
use crate::camera::{Camera, View};
use crate::integrator::{AmbientOcclusion, IntegratorKind, RenderScene};
use crate::light::{Fog, Light, LightTree};
use crate::math::{Bounds, Vec3};
use crate::render::{OcclusionSettings, Settings};
use crate::world::{Emitters, World};

/// All of a scene but its objects, materials and settings. It can change without the world being rebuilt.
pub struct Stage {
    pub view: View,
    /// If this is set, the camera frames it in place of the objects themselves.
    framing_bounds: Option<BoundingCylinder>,
    pub lighting: Lighting,
}

impl Stage {
    pub fn new(view: View, lighting: Lighting) -> Self {
        Self { view, framing_bounds: None, lighting }
    }

    /// Places the camera for an image of some size.
    pub fn camera(&self, world: &World, size: [u32; 2]) -> Camera {
        let is_placed = self.view.from.is_some() && self.view.at.is_some();
        let subject = if is_placed { Bounds::EMPTY } else { world.subject_bounds() };
        let support = |from, directions: [Vec3; 5]| match &self.framing_bounds {
            Some(cylinder) => directions.map(|direction| cylinder.support(from, direction)),
            None => world.support(from, directions),
        };
        Camera::new(&self.view, size, subject, support, || world.planes())
    }

    /// Makes a camera that frames the scene by itself do so alike in every frame.
    pub fn freeze_framing(&mut self, world: &World) {
        if self.view.from.is_none() {
            self.framing_bounds = BoundingCylinder::around(world, self.view.at, self.view.up);
        }
    }

    pub fn render_scene<'a>(&self, world: &'a World, settings: &Settings) -> RenderScene<'a> {
        let Lighting { ref background, ambient, ref lights, fog, depth_cue, gamma } = self.lighting;
        let camera = self.camera(world, settings.size);
        let lights = lights.clone().unwrap_or_else(|| Light::default_rig(&camera));
        let scene_bounds = lights.iter().fold(
            world.finite_bounds().union(Bounds::of_points(self.view.at.into_iter().chain([camera.origin()]))),
            |bounds, light| bounds.union(light.bounds()),
        );
        let fog = fog.map(|FogSettings { fog, center, radius }| {
            let center = center.unwrap_or(scene_bounds.center());
            Fog {
                center,
                radius: radius
                    .unwrap_or(scene_bounds.size().length() + (center - scene_bounds.center()).length()),
                ..fog
            }
        });
        let default_occlusion_distance = if world.finite_bounds().is_empty() {
            f64::INFINITY
        } else {
            0.25 * world.finite_bounds().size().length()
        };
        let (light_tree, emitters) = match settings.integrator {
            IntegratorKind::Path => (
                LightTree::new(&lights.iter().map(Light::light_bounds).collect::<Vec<_>>()),
                Emitters::new(world),
            ),
            IntegratorKind::Whitted => Default::default(),
        };
        RenderScene {
            world,
            camera,
            integrator: settings.integrator,
            lights,
            light_tree,
            emitters,
            background: background.clone(),
            fog,
            depth_cue,
            gamma,
            ambient,
            occlusion: settings.occlusion.map(|OcclusionSettings { distance, rays }| AmbientOcclusion {
                distance: distance.unwrap_or(default_occlusion_distance),
                rays,
            }),
            max_depth: settings.depth,
            clamp: settings.clamp,
            seed: settings.seed,
            transparent: settings.transparent,
            neutral_alpha: settings.neutral_alpha,
            sample_spacing: if settings.samples == 1 { 1.0 } else { 0.6 },
            image_filter_scale: (16.0 / f64::from(settings.samples)).sqrt().min(1.0),
        }
    }
}
