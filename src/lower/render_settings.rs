//! A scene's checked settings.

use crate::animation::BoundingCylinder;
use crate::camera::{Camera, View};
use crate::color::Color;
use crate::film::{Gamma, Tonemap};
use crate::integrator::{AmbientOcclusion, IntegratorKind, RenderScene};
use crate::light::{Background, DepthCue, Fog, Light, LightTree};
use crate::math::{Bounds, Vec3};
use crate::world::{Emitters, World};

/// All of a scene but its objects and materials.
#[derive(Clone)]
pub struct Settings {
    pub size: [u32; 2],
    pub samples: u32,
    pub adaptive: bool,
    pub contrast: Option<f32>,
    pub noise: Option<f64>,
    pub denoise: bool,
    pub transparent: bool,
    pub exposure: f64,
    pub tonemap: Tonemap,
    pub depth: u32,
    pub seed: u64,
    pub view: View,
    /// If this is set, the camera frames it in place of the objects themselves.
    pub framing_bounds: Option<BoundingCylinder>,
    pub integrator: IntegratorKind,
    pub lighting: Lighting,
}

#[derive(Clone)]
pub struct Lighting {
    pub background: Background,
    pub ambient: Color,
    /// This is `None` if the default rig lights the scene.
    pub lights: Option<Vec<Light>>,
    pub fog: Option<FogSettings>,
    pub depth_cue: Option<DepthCue>,
    pub gamma: Option<Gamma>,
    pub occlusion: Option<OcclusionSettings>,
    pub clamp: Option<f32>,
}

/// Fog whose centre and radius may be left to follow from the scene's bounds.
#[derive(Clone, Copy)]
pub struct FogSettings {
    pub fog: Fog,
    pub center: Option<Vec3>,
    pub radius: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct OcclusionSettings {
    pub distance: Option<f64>,
    pub rays: u32,
}

impl Settings {
    /// Estimates a frame's work, in incoherent rays. Whitted's rays are mostly coherent, and so cheaper.
    pub fn expected_rays(&self) -> f64 {
        let per_sample = match self.integrator {
            IntegratorKind::Whitted => 0.125,
            IntegratorKind::Path => 5.0,
        };
        let samples = if self.contrast.is_some() && self.integrator == IntegratorKind::Whitted {
            self.samples.min(2)
        } else {
            self.samples
        };
        f64::from(self.size[0]) * f64::from(self.size[1]) * f64::from(samples) * per_sample
    }

    pub fn camera(&self, world: &World) -> Camera {
        let is_placed = self.view.from.is_some() && self.view.at.is_some();
        let subject = if is_placed { Bounds::EMPTY } else { world.subject_bounds() };
        let support = |from, directions: [Vec3; 5]| match &self.framing_bounds {
            Some(cylinder) => directions.map(|direction| cylinder.support(from, direction)),
            None => world.support(from, directions),
        };
        Camera::new(&self.view, self.size, subject, support, || world.planes())
    }

    /// Makes a camera that frames the scene by itself do so alike in every frame.
    pub fn freeze_framing(&mut self, world: &World) {
        if self.view.from.is_none() {
            self.framing_bounds = BoundingCylinder::around(world, self.view.at, self.view.up);
        }
    }

    pub fn render_scene<'a>(&self, world: &'a World) -> RenderScene<'a> {
        let Lighting { ref background, ambient, ref lights, fog, depth_cue, gamma, occlusion, clamp } =
            self.lighting;
        let camera = self.camera(world);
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
        let (light_tree, emitters) = match self.integrator {
            IntegratorKind::Path => (
                LightTree::new(&lights.iter().map(Light::light_bounds).collect::<Vec<_>>()),
                Emitters::new(world),
            ),
            IntegratorKind::Whitted => Default::default(),
        };
        RenderScene {
            world,
            camera,
            integrator: self.integrator,
            lights,
            light_tree,
            emitters,
            background: background.clone(),
            fog,
            depth_cue,
            gamma,
            ambient,
            occlusion: occlusion.map(|OcclusionSettings { distance, rays }| AmbientOcclusion {
                distance: distance.unwrap_or(default_occlusion_distance),
                rays,
            }),
            max_depth: self.depth,
            clamp,
            seed: self.seed,
            transparent: self.transparent,
            sample_spacing: if self.samples == 1 { 1.0 } else { 0.6 },
            image_filter_scale: (16.0 / f64::from(self.samples)).sqrt().min(1.0),
        }
    }
}
