//! The camera.

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::model::Camera;
use crate::formats::pov::problem::Parsed;
use crate::math::{Affine, Vec3, sin_cos_degrees};

impl Parser<'_> {
    /// Whatever their order, `angle` applies first, then `look_at`, and then the transforms.
    pub(super) fn camera(&mut self) -> Parsed<Camera> {
        let at = self.at();
        self.open()?;
        let named =
            self.named(|value| if let Value::Camera(camera) = value { Some(**camera) } else { None })?;
        let (mut camera, mut has_size) = (Camera { at, ..named.unwrap_or_default() }, named.is_some());
        let (mut angle, mut look_at, mut map) = (None, None, Affine::IDENTITY);
        while !self.closes()? {
            match self.keyword()? {
                Some(kind @ (K::Perspective | K::Orthographic)) => {
                    self.advance();
                    camera.is_orthographic = kind == K::Orthographic;
                }
                Some(K::Location) => camera.location = self.keyword_vector()?,
                Some(K::Direction) => camera.direction = self.keyword_vector()?,
                Some(K::Right) => (camera.right, has_size) = (self.keyword_vector()?, true),
                Some(K::Up) => (camera.up, has_size) = (self.keyword_vector()?, true),
                Some(K::Sky) => camera.sky = self.keyword_vector()?,
                Some(K::LookAt) => look_at = Some(self.keyword_vector()?),
                Some(K::Angle) => angle = Some(self.keyword_float()?),
                Some(K::Aperture) => camera.aperture = self.keyword_float()?,
                Some(K::FocalPoint) => camera.focal_point = self.keyword_vector()?,
                Some(K::BlurSamples) => {
                    camera.blur_samples = self.keyword_float()?;
                    self.comma()?;
                    camera.blur_samples = self.float_or(camera.blur_samples)?;
                }
                Some(K::Confidence | K::Variance) => self.keyword_float().map(drop)?,
                Some(K::Cylinder) => return self.refuse(self.at(), "a `cylinder` camera"),
                _ if let Some(next) = self.transform()? => map = next * map,
                _ => return self.unexpected("a setting of the camera or `}`"),
            }
        }
        if let Some(angle) = angle {
            if !(angle > 0.0 && angle < 180.0) {
                return self.fail_at(
                    at,
                    format!("a camera's `angle` must be above 0 and below 180, but is {angle}"),
                );
            }
            let (sin, cos) = sin_cos_degrees(0.5 * angle);
            camera.direction = camera.direction.normalize() * (0.5 * camera.right.length() * cos / sin);
        }
        if camera.is_orthographic && (angle.is_some() || !has_size) {
            // The view is then as large as a perspective one would be where it looks.
            let scale = (look_at.unwrap_or(Vec3::Z) - camera.location).length() / camera.direction.length();
            if scale > 0.0 {
                (camera.right, camera.up) = (camera.right * scale, camera.up * scale);
            }
        }
        if let Some(target) = look_at
            && turn_toward(&mut camera, target).is_none()
        {
            return self.fail_at(
                at,
                "the camera's `location` and `look_at` are the same point, so it looks nowhere",
            );
        }
        let [direction, right, up] =
            [camera.direction, camera.right, camera.up].map(|axis| map.linear * axis);
        Ok(Camera { location: map.point(camera.location), direction, right, up, ..camera })
    }
}

/// Turns the three vectors, which keep their lengths and their handedness.
fn turn_toward(camera: &mut Camera, target: Vec3) -> Option<()> {
    let forward = (target - camera.location).try_normalize()?;
    let side = camera.sky.cross(forward);
    // A camera that looks along its sky keeps the right that it had.
    let side = if side.length() > 1e-10 { side } else { camera.right }.normalize();
    let handedness = if camera.up.cross(camera.direction).dot(camera.right) > 0.0 { 1.0 } else { -1.0 };
    camera.direction = forward * camera.direction.length();
    camera.right = side * (handedness * camera.right.length());
    camera.up = forward.cross(side) * camera.up.length();
    camera.distance = Some((target - camera.location).length());
    Some(())
}
