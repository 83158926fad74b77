//! Makes a camera of a view, and frames the subject where the view leaves that open.

use super::{Camera, Projection, View};
use crate::math::{Bounds, Matrix, Vec3, sin_cos_degrees};

/// The room left around what is framed automatically.
const MARGIN: f64 = 1.12;

impl Camera {
    /// For a point and some vectors, `reach` gives the greatest product of each with an offset from
    /// there to the subject. It is closer than `subject`'s bounds.
    pub fn new(
        view: &View,
        [width, height]: [u32; 2],
        subject: Bounds,
        reach: impl Fn(Vec3, [Vec3; 5]) -> [f64; 5],
    ) -> Self {
        let empty = !subject.is_finite() || subject.size() == Vec3::ZERO;
        let subject = if empty { Bounds::around(Vec3::ZERO, Vec3::splat(1.0)) } else { subject };
        let at = view.at.unwrap_or(subject.center());
        let forward = match view.from {
            Some(from) => (at - from).try_normalize().unwrap_or(-Vec3::Z),
            None => -three_quarter_view(view.up),
        };
        let right = right_of(forward, view.up);
        let (perspective, span) = match view.projection {
            Projection::Perspective { fov } => {
                let (sin, cos) = sin_cos_degrees(0.5 * fov);
                (true, 2.0 * sin / cos)
            }
            Projection::Orthographic { height } => (false, height),
        };
        let aimed = Self {
            origin: at,
            right,
            up: right.cross(forward).normalize(),
            forward,
            perspective,
            pixel: span / f64::from(height),
            half_width: 0.5 * f64::from(width),
            half_height: 0.5 * f64::from(height),
            lens_radius: 0.5 * view.aperture,
            focus: 0.0,
        };
        let reach = |sides: [Vec3; 5]| {
            if empty { sides.map(|side| subject.support(at, side)) } else { reach(at, sides) }
        };
        let mut origin = view.from.unwrap_or_else(|| aimed.step_back(subject, reach, view.at.is_none()));
        let Self { mut forward, mut up, .. } = aimed;
        if view.orbit != 0.0 {
            let turn = Matrix::rotation(view.up, view.orbit);
            (origin, forward, up) = (at + turn * (origin - at), turn * forward, turn * up);
        }
        let focus = view.focus.unwrap_or((at - origin).length());
        Self { origin, right: forward.cross(up), up, forward, focus, ..aimed }
    }

    /// Where to go from here to see all of the subject.
    fn step_back(&self, subject: Bounds, reach: impl Fn([Vec3; 5]) -> [f64; 5], may_shift: bool) -> Vec3 {
        let Self { origin, right, up, forward, perspective, pixel, half_width, half_height, .. } = *self;
        // How far back each side of the view must be to clear the subject, and then its front.
        let slope = if perspective { MARGIN / pixel } else { 0.0 };
        let (across, above) = (right * (slope / half_width), up * (slope / half_height));
        let [a, b, c, d, front] =
            reach([across, -across, above, -above, Vec3::ZERO].map(|side| side - forward));
        let clear = front + subject.size().length() * if perspective { 0.05 } else { 2.0 };
        if !(may_shift && perspective) {
            return origin - forward * [a, b, c, d].into_iter().fold(clear, f64::max);
        }
        // It moves sideways until opposite sides need the same.
        let shift = (right * ((a - b) * half_width) + up * ((c - d) * half_height)) * (0.5 / slope);
        origin + shift - forward * (0.5 * (a + b).max(c + d)).max(clear)
    }
}

/// Looking along `up` picks another up.
fn right_of(forward: Vec3, up: Vec3) -> Vec3 {
    let usable = |up: Vec3| Some(forward.cross(up)).filter(|right| right.length() > 1e-12);
    [up, Vec3::Z * forward.y.signum(), Vec3::Y].into_iter().find_map(usable).unwrap_or(Vec3::X).normalize()
}

/// From the front, to the right and above. The front is +Z, or −Y in a world whose up is Z.
fn three_quarter_view(up: Vec3) -> Vec3 {
    let right = up.cross(if up.z.abs() > 0.9 { -Vec3::Y } else { Vec3::Z }).normalize();
    (right * 0.52 + up * 0.42 + right.cross(up) * 0.75).normalize()
}
