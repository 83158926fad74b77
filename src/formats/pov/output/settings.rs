//! Describes the camera and the surroundings, and finishes the document.

use std::rc::Rc;
use std::sync::Arc;

use super::context::tuple;
use super::enclosures::{self, InsideTest};
use super::materials::color;
use super::runs::{Places, Runs};
use super::state::Output;
use crate::description::{self, DepthCue, Document, Gamma, Material, Named, Scene, Window};
use crate::formats::pov::budget::Budget;
use crate::formats::pov::lexer::Position;
use crate::formats::pov::model::{Camera, Finish, Fog, Globals, Node, Pigment, Shape, Texture, rgb};
use crate::formats::pov::problem::{Parsed, Problem};
use crate::math::{Affine, Matrix, Vec3};
use crate::source::Source;

/// A patterned sky is a sphere of this radius, which is far beyond any scene that the language can hold.
const SKY_RADIUS: f64 = 1e10;

impl Output<'_> {
    pub fn finish(
        mut self,
        globals: &Globals,
        sources: &[Arc<Source>],
        inside_test: InsideTest,
    ) -> Parsed<Document> {
        let (mut background, mut transparent) = self.background(globals)?;
        let fog = self.fog(globals, inside_test)?;
        let mut scene = Scene::default();
        if let Some(Fog { distance, color: fog_color }) = fog {
            let minimum = fog_color[4].clamp(0.0, 1.0);
            (background, transparent) = (background * minimum + rgb(fog_color) * (1.0 - minimum), false);
            scene.depth_cue = Some(DepthCue { distance, color: Some(color(rgb(fog_color))), minimum });
        }
        self.flush_batches();
        [scene.image.width, scene.image.height] = match self.options.fits_camera {
            true => fitted(self.options.size, &globals.camera),
            false => self.options.size,
        };
        (scene.image.samples, scene.image.transparent) = (self.options.samples, transparent);
        scene.image.contrast = self.options.contrast;
        scene.camera = camera(&globals.camera);
        if scene.camera.aperture > 0.0 {
            scene.image.samples = scene.image.samples.max(globals.camera.blur_samples.min(64.0) as u32);
        }
        scene.render.depth = globals.max_trace_level.unwrap_or(5.0).clamp(1.0, 256.0) as u32;
        scene.gamma = match globals.gamma {
            None => globals.is_legacy().then_some(Gamma::Srgb),
            Some(gamma) => (gamma != 1.0).then_some(Gamma::Power(gamma)),
        };
        scene.background = Some(color(background));
        scene.ambient = Some(color(globals.ambient_light.unwrap_or(Vec3::splat(1.0))));
        scene.shapes = Named(self.shapes);

        let (lights, light_places) = self.lights.into_iter().unzip();
        scene.lights = Some(lights);
        let described = self.materials.describe(globals).into_iter();
        let (materials, material_places) =
            described.map(|(name, material, at)| ((name.clone(), material), (name, at))).unzip();
        scene.materials = Named(materials);
        scene.image.neutral_alpha = scene.materials.0.iter().any(|(_, material)| is_clear(material));
        let places = Places {
            sources: sources.to_vec(),
            objects: self.list.positions,
            lights: light_places,
            materials: material_places,
            camera: globals.camera.at,
        };
        Ok(Document::new(scene, sources[0].path.clone(), Arc::new(places))
            .with_runs(Arc::new(Runs::new(self.list.objects))))
    }

    /// Returns the background's colour and whether it is left out. A patterned sky is added as an object.
    fn background(&mut self, globals: &Globals) -> Parsed<(Vec3, bool)> {
        let (given, at) = globals.background.unwrap_or(([0.0, 0.0, 0.0, 0.0, 1.0], Position::default()));
        let clearness =
            if globals.is_legacy() { self.options.alpha.into() } else { given[4].clamp(0.0, 1.0) };
        match &globals.sky {
            Some((Pigment::Plain(sky), _)) if sky[3] == 0.0 && sky[4] == 0.0 => {
                return Ok((rgb(*sky), false));
            }
            Some((pigment, at)) => self.sky(pigment, *at)?,
            None => {}
        }
        if !self.options.alpha {
            return Ok((rgb(given) * (1.0 - clearness), false));
        }
        if clearness != 0.0 && clearness != 1.0 {
            return Err(Problem::new(
                "a partly clear `background` in a picture with alpha is not supported",
                at,
            ));
        }
        Ok((rgb(given), clearness == 1.0))
    }

    fn sky(&mut self, pigment: &Pigment, at: Position) -> Parsed<()> {
        let finish = Rc::new(Finish {
            ambient: Vec3::ZERO,
            emission: Vec3::splat(1.0),
            diffuse: 0.0,
            ..Finish::default()
        });
        let mut sphere = Node {
            no_shadow: true,
            is_hollow: true,
            ..Node::new(Shape::Sphere { center: Vec3::ZERO, radius: 1.0 }, at)
        };
        sphere.texture = Some(Texture { pigment: pigment.clone(), finish });
        sphere.apply(&Affine::linear(Matrix::diagonal(Vec3::splat(SKY_RADIUS))));
        self.add(&sphere, &Texture::default(), &mut Budget::default())
    }

    /// Returns the fog, unless the camera is where that does not reach.
    fn fog(&self, globals: &Globals, inside_test: InsideTest) -> Parsed<Option<Fog>> {
        let Some(fog) = globals.fog.filter(|fog| fog.distance > 0.0) else { return Ok(None) };
        let around =
            enclosures::around(globals.camera.location, &self.enclosures, &self.list.objects, inside_test);
        match around.into_iter().max_by_key(|solid| solid.is_opaque) {
            None => Ok(Some(fog)),
            Some(solid) if solid.is_opaque => Ok(None),
            Some(solid) => Err(Problem::new(
                "`fog` with the camera inside a clear solid that is not `hollow` is not supported",
                self.list.positions[solid.index],
            )),
        }
    }
}

/// Returns the largest size within `size` that does not stretch the camera's view.
fn fitted(size: [u32; 2], camera: &Camera) -> [u32; 2] {
    let [width, height] = size.map(f64::from);
    match camera.right.length() / camera.up.length() * height / width {
        // The default camera's 1.33 stands for 4 / 3.
        stretch if stretch > 1.01 => [width, height / stretch],
        stretch if stretch < 0.99 => [width * stretch, height],
        _ => [width, height],
    }
    .map(|side| side.round().max(1.0) as u32)
}

/// The window is put where the camera looks, so that a turntable circles that point.
fn camera(camera: &Camera) -> description::Camera {
    let reach = camera.distance.map_or(1.0, |distance| distance / camera.direction.length());
    let scale = if camera.is_orthographic { 1.0 } else { reach };
    let has_lens = camera.aperture > 0.0 && camera.blur_samples >= 1.0 && !camera.is_orthographic;
    description::Camera {
        from: Some(tuple(camera.location)),
        at: Some(tuple(camera.location + camera.direction * reach)),
        up: camera.sky.try_normalize().filter(|&sky| sky != Vec3::Y).map(tuple),
        window: Some(Window {
            right: tuple(camera.right * scale),
            up: tuple(camera.up * scale),
            parallel: camera.is_orthographic,
        }),
        aperture: if has_lens { 0.5 * camera.aperture } else { 0.0 },
        focus: has_lens.then(|| (camera.focal_point - camera.location).length()),
        ..description::Camera::default()
    }
}

fn is_clear(material: &Material) -> bool {
    matches!(material, Material::Classic { filter, transmit, .. } if filter.is_some() || transmit.is_some())
}
