//! Makes a camera of a view, and frames the subject where the view leaves that open.

use super::{Camera, Projection, View};
use crate::math::{Bounds, Matrix, Vec3, sin_cos_degrees};
use crate::shape::HalfSpace;

/// Automatic framing leaves room around the subject by this factor.
const MARGIN: f64 = 1.12;
/// A plane counts as a floor or a ceiling if it rises at least this much along the view direction.
const MIN_SLOPE: f64 = 1e-3;

impl Camera {
    /// Places a camera. `support` is the subject's support function: given a point and some directions,
    /// it returns the greatest product of each with an offset from the point to the subject. It frames
    /// more tightly than the bounds `subject` do. `planes` lists the scene's endless planes.
    pub fn new(
        view: &View,
        [width, height]: [u32; 2],
        subject: Bounds,
        support: impl Fn(Vec3, [Vec3; 5]) -> [f64; 5],
        planes: impl FnOnce() -> Vec<HalfSpace>,
    ) -> Self {
        if let (Projection::Window { right, up, is_parallel }, Some(from), Some(at)) =
            (view.projection, view.from, view.at)
        {
            return Self::with_window(view, [width, height], [right, up, at - from], at, is_parallel);
        }
        let empty = !subject.is_finite() || subject.size() == Vec3::ZERO;
        let subject = if empty { Bounds::around(Vec3::ZERO, Vec3::splat(1.0)) } else { subject };
        let at = view.at.unwrap_or(subject.center());
        let forward = match view.from {
            Some(from) => (at - from).try_normalize().unwrap_or(-Vec3::Z),
            None => -three_quarter_view(view.up),
        };
        let right = right_vector(forward, view.up);
        let (perspective, screen_height) = match view.projection {
            Projection::Perspective { fov } => {
                let (sin, cos) = sin_cos_degrees(0.5 * fov);
                (true, 2.0 * sin / cos)
            }
            Projection::Orthographic { height } => (false, height),
            Projection::Window { up, .. } => (false, up.length()),
        };
        let oriented = Self {
            origin: at,
            right,
            up: right.cross(forward).normalize(),
            forward,
            dual: Vec3::AXES,
            perspective,
            pixel_size: screen_height / f64::from(height),
            half_width: 0.5 * f64::from(width),
            half_height: 0.5 * f64::from(height),
            lens_radius: 0.5 * view.aperture,
            focal_distance: 0.0,
        };
        let support = |sides: [Vec3; 5]| {
            if empty { sides.map(|side| subject.support(at, side)) } else { support(at, sides) }
        };
        let mut origin =
            view.from.unwrap_or_else(|| oriented.framing_position(subject, support, view.at.is_none()));
        let Self { mut forward, mut up, .. } = oriented;
        if view.orbit != 0.0 {
            let rotation = Matrix::rotation(view.up, view.orbit);
            (origin, forward, up) = (at + rotation * (origin - at), rotation * forward, rotation * up);
        }
        let placed = Self { origin, right: forward.cross(up), up, forward, ..oriented };
        if view.from.is_none() && !perspective {
            origin = origin - forward * placed.retreat(&planes());
        }
        let dual = [placed.right, up, forward];
        Self { origin, dual, focal_distance: view.focus.unwrap_or((at - origin).length()), ..placed }
    }

    /// Places a camera by its window's two sides and the vector from the camera to `at`.
    fn with_window(view: &View, size: [u32; 2], axes: [Vec3; 3], at: Vec3, is_parallel: bool) -> Self {
        let ([width, height], orbit) = (size.map(f64::from), Matrix::rotation(view.up, view.orbit));
        let [right, up, sight] = axes.map(|axis| orbit * axis);
        let (pixel_height, distance) = (up.length() / height, sight.length());
        let axes = [right * (width * pixel_height).recip(), up.normalize(), sight.normalize()];
        Self {
            origin: at - sight,
            right: axes[0],
            up: axes[1],
            forward: axes[2],
            dual: Matrix(axes).transpose().inverse().0,
            perspective: !is_parallel,
            pixel_size: if is_parallel { pixel_height } else { pixel_height / distance },
            half_width: 0.5 * width,
            half_height: 0.5 * height,
            lens_radius: 0.5 * view.aperture,
            focal_distance: view.focus.unwrap_or(distance),
        }
    }

    /// Returns how far back an orthographic camera must move for no floor to cut its film. It stops short
    /// of a plane behind it, such as a ceiling.
    fn retreat(&self, planes: &[HalfSpace]) -> f64 {
        let (mut needed, mut allowed) = (0.0, f64::INFINITY);
        for &HalfSpace { normal, offset } in planes {
            let height = normal.dot(self.origin) + offset;
            let film =
                self.half_width * normal.dot(self.right).abs() + self.half_height * normal.dot(self.up).abs();
            let reach = film * self.pixel_size + self.lens_radius;
            let (clearance, slope) = (height.abs() - reach, -normal.dot(self.forward) * height.signum());
            if slope > MIN_SLOPE && clearance <= 0.0 {
                needed = f64::max(needed, (MARGIN * reach - height.abs()) / slope);
            } else if slope < -MIN_SLOPE {
                allowed = allowed.min(clearance.max(0.0) / (-slope * MARGIN));
            }
        }
        needed.min(allowed)
    }

    /// Returns the position, back along the view direction, from which all of the subject is in view.
    fn framing_position(
        &self,
        subject: Bounds,
        support: impl Fn([Vec3; 5]) -> [f64; 5],
        may_shift: bool,
    ) -> Vec3 {
        let Self { origin, right, up, forward, perspective, pixel_size, half_width, half_height, .. } = *self;
        // Find how far back each side plane of the frustum must be to clear the subject, and then the
        // subject's front.
        let slope = if perspective { MARGIN / pixel_size } else { 0.0 };
        let (horizontal, vertical) = (right * (slope / half_width), up * (slope / half_height));
        let [a, b, c, d, front] =
            support([horizontal, -horizontal, vertical, -vertical, Vec3::ZERO].map(|side| side - forward));
        let min_distance = front + subject.size().length() * if perspective { 0.05 } else { 2.0 };
        if !(may_shift && perspective) {
            return origin - forward * [a, b, c, d].into_iter().fold(min_distance, f64::max);
        }
        // The camera moves sideways until opposite planes need the same distance.
        let shift = (right * ((a - b) * half_width) + up * ((c - d) * half_height)) * (0.5 / slope);
        origin + shift - forward * (0.5 * (a + b).max(c + d)).max(min_distance)
    }
}

/// Returns the camera's right vector, falling back on another up if it looks along `up`.
fn right_vector(forward: Vec3, up: Vec3) -> Vec3 {
    let usable = |up: Vec3| Some(forward.cross(up)).filter(|right| right.length() > 1e-12);
    [up, Vec3::Z * forward.y.signum(), Vec3::Y].into_iter().find_map(usable).unwrap_or(Vec3::X).normalize()
}

/// Returns the direction to a viewpoint in front, to the right and above. The front is +Z, or −Y in a
/// world whose up is Z.
fn three_quarter_view(up: Vec3) -> Vec3 {
    let right = up.cross(if up.z.abs() > 0.9 { -Vec3::Y } else { Vec3::Z }).normalize();
    (right * 0.52 + up * 0.42 + right.cross(up) * 0.75).normalize()
}
