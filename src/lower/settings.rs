//! Lowers the settings of the image, the renderer and the camera.

use super::check::optional;
use super::images::Images;
use super::lighting::lighting;
use super::{Checker, Settings};
use crate::camera::{Projection, View};
use crate::description::{self, Description, Step};
use crate::film::Tonemap;
use crate::integrator::IntegratorKind;
use crate::limits;
use crate::math::Matrix;

pub fn settings(check: &mut Checker, images: &mut Images, description: &Description) -> Option<Settings> {
    let scene = &description.main().scene;
    if let Some(Err(refusal)) = scene.version.map(description::check_version) {
        check.report::<()>("version", refusal);
    }
    let description::Image {
        width,
        height,
        samples,
        adaptive,
        contrast,
        noise,
        denoise,
        exposure,
        transparent,
        tonemap,
    } = scene.image;
    let description::Render { integrator, depth, seed, .. } = scene.render;
    let mut limit = |section, field, outcome: Result<(), String>| {
        outcome.map_or_else(
            |message| check.within([Step::Field(section)], |check| check.fail(field, message)),
            Some,
        )
    };
    let side = if limits::check_size([width, 1]).is_ok() { "height" } else { "width" };
    let limited = [
        limit("image", side, limits::check_size([width, height])),
        limit("image", "samples", limits::check_samples(samples)),
        limit("image", "noise", noise.map_or(Ok(()), limits::check_noise)),
        limit("render", "depth", limits::check_depth(depth)),
    ];
    let exposure =
        check.within([Step::Field("image")], |check| check.between("exposure", exposure, -64.0, 64.0));
    let contrast = check.within([Step::Field("image")], |check| {
        optional(contrast, |contrast| check.factor("contrast", contrast))
    });
    let view = check.within([Step::Field("camera")], |check| view(check, &scene.camera));
    let lighting = lighting(check, images, description);
    limited.into_iter().collect::<Option<()>>()?;
    Some(Settings {
        size: [width, height],
        samples,
        adaptive,
        noise,
        denoise,
        transparent,
        contrast: contrast?,
        exposure: exposure?,
        tonemap: match tonemap {
            description::Tonemap::Clamp => Tonemap::Clamp,
            description::Tonemap::Filmic => Tonemap::Filmic,
        },
        depth,
        seed,
        view: view?,
        framing_bounds: None,
        integrator: match integrator {
            description::Integrator::Whitted => IntegratorKind::Whitted,
            description::Integrator::Path => IntegratorKind::Path,
        },
        lighting: lighting?,
    })
}

fn view(check: &mut Checker, camera: &description::Camera) -> Option<View> {
    let from = optional(camera.from, |from| check.vector("from", from));
    let at = optional(camera.at, |at| check.vector("at", at));
    let up = camera.up.map_or(Some(View::default().up), |up| check.direction("up", up));
    let projection = match (camera.orthographic, camera.fov) {
        _ if let Some(described) = &camera.window => window(check, camera, described),
        (Some(height), _) => {
            check.positive("orthographic", height).map(|height| Projection::Orthographic { height })
        }
        (None, Some(fov)) if fov > 0.0 && fov < 180.0 => Some(Projection::Perspective { fov }),
        (None, Some(fov)) => {
            check.fail("fov", format_args!("`fov` must be above 0 and below 180 degrees, but is {fov}"))
        }
        (None, None) => Some(View::default().projection),
    };
    let (aperture, focus) = (
        check.non_negative("aperture", camera.aperture),
        optional(camera.focus, |focus| check.positive("focus", focus)),
    );
    if from?.is_some() && from == at {
        return check.fail("at", "the camera's `from` and `at` are the same point, so it looks nowhere");
    }
    Some(View {
        from: from?,
        at: at?,
        up: up?,
        projection: projection?,
        aperture: aperture?,
        focus: focus?,
        orbit: 0.0,
    })
}

fn window(
    check: &mut Checker,
    camera: &description::Camera,
    window: &description::Window,
) -> Option<Projection> {
    let (Some(from), Some(at), None, None) = (camera.from, camera.at, camera.fov, camera.orthographic) else {
        return check.fail(
            "window",
            "a camera with a `window` needs `from` and `at`, and takes neither `fov` nor `orthographic`",
        );
    };
    let (right, up) = check.within([Step::Field("window")], |check| {
        check.vector("right", window.right).zip(check.vector("up", window.up))
    })?;
    if Matrix([right, up, check.vector("at", at)? - check.vector("from", from)?]).is_singular() {
        return check.fail("window", "the camera's right, up and line of sight lie in one plane");
    }
    Some(Projection::Window { right, up, is_parallel: window.parallel })
}
