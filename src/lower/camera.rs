//! Lowers the camera.

use super::Checker;
use super::check::optional;
use crate::camera::{Projection, View};
use crate::description::{self, Step};
use crate::math::Matrix;

pub fn view(check: &mut Checker, camera: &description::Camera) -> Option<View> {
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
