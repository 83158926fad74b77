//! Turns places in the image into rays.

use crate::math::{Bounds, Matrix, Ray, Real, Vec3, sin_cos_degrees};
use crate::sampling::warp;

/// The room left around what is framed automatically.
const MARGIN: f64 = 1.12;

/// A camera as a scene gives it. What is left out follows from the objects.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub from: Option<Vec3>,
    pub at: Option<Vec3>,
    /// A unit vector.
    pub up: Vec3,
    pub projection: Projection,
    /// The lens's diameter, and the distance that is sharp.
    pub aperture: f64,
    pub focus: Option<f64>,
    /// Degrees by which the camera has gone round `at`, about `up`.
    pub orbit: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Projection {
    /// Degrees from the top edge to the bottom edge.
    Perspective {
        fov: f64,
    },
    Orthographic {
        height: f64,
    },
}

impl Default for View {
    fn default() -> Self {
        Self {
            from: None,
            at: None,
            up: Vec3::Y,
            projection: Projection::Perspective { fov: 40.0 },
            aperture: 0.0,
            focus: None,
            orbit: 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    origin: Vec3,
    right: Vec3,
    up: Vec3,
    forward: Vec3,
    perspective: bool,
    /// A pixel's side: at distance 1, or everywhere for an orthographic camera.
    pixel: f64,
    half_width: f64,
    half_height: f64,
    lens_radius: f64,
    focus: f64,
}

impl Camera {
    /// `subject` bounds what to frame where the view leaves that open. For a point and some
    /// vectors, `reach` gives the greatest product of each with an offset from there to the subject.
    pub fn new(
        view: &View,
        [width, height]: [u32; 2],
        subject: Bounds,
        reach: impl Fn(Vec3, [Vec3; 5]) -> [f64; 5],
    ) -> Self {
        let (empty, stand_in) = (
            !subject.is_finite() || subject.size() == Vec3::ZERO,
            Bounds::around(Vec3::ZERO, Vec3::all(1.0)),
        );
        let subject = if empty { stand_in } else { subject };
        let at = view.at.unwrap_or(subject.center());
        let forward = match view.from {
            Some(from) => (at - from).direction().unwrap_or(-Vec3::Z),
            None => -three_quarter_view(view.up),
        };
        let usable = |up: Vec3| Some(forward.cross(up)).filter(|right| right.length() > 1e-12);
        let right = [view.up, Vec3::Z * forward.y.signum(), Vec3::Y]
            .into_iter()
            .find_map(usable)
            .unwrap_or(Vec3::X)
            .unit();
        let up = right.cross(forward).unit();
        let (perspective, span) = match view.projection {
            Projection::Perspective { fov } => {
                let (sin, cos) = sin_cos_degrees(0.5 * fov);
                (true, 2.0 * sin / cos)
            }
            Projection::Orthographic { height } => (false, height),
        };
        let (half_width, half_height, pixel) =
            (0.5 * f64::from(width), 0.5 * f64::from(height), span / f64::from(height));
        let framed = || {
            // How far back each side of the view must be to clear the subject, and then its front.
            let slope = if perspective { MARGIN / pixel } else { 0.0 };
            let (across, above) = (right * (slope / half_width), up * (slope / half_height));
            let sides = [across, -across, above, -above, Vec3::ZERO].map(|side| side - forward);
            let [a, b, c, d, front] =
                if empty { sides.map(|side| subject.reach(at, side)) } else { reach(at, sides) };
            let clear = front + subject.size().length() * if perspective { 0.05 } else { 2.0 };
            if view.at.is_some() || !perspective {
                return at - forward * [a, b, c, d].into_iter().fold(clear, f64::max);
            }
            // Free to aim, it moves sideways until opposite sides need the same.
            let shift = (right * ((a - b) * half_width) + up * ((c - d) * half_height)) * (0.5 / slope);
            at + shift - forward * (0.5 * (a + b).max(c + d)).max(clear)
        };
        let (mut origin, mut forward, mut up) = (view.from.unwrap_or_else(framed), forward, up);
        if view.orbit != 0.0 {
            let turn = Matrix::rotation(view.up, view.orbit);
            (origin, forward, up) = (at + turn * (origin - at), turn * forward, turn * up);
        }
        let (lens_radius, focus) = (0.5 * view.aperture, view.focus.unwrap_or((at - origin).length()));
        Self {
            origin,
            right: forward.cross(up),
            up,
            forward,
            perspective,
            pixel,
            half_width,
            half_height,
            lens_radius,
            focus,
        }
    }

    /// The ray through a place given in pixels from the top left corner.
    #[inline(always)]
    pub fn ray<R: Real>(&self, x: R, y: R) -> Ray<R> {
        let across = (x - x.constant(self.half_width)).times(self.pixel);
        let above = (y.constant(self.half_height) - y).times(self.pixel);
        let offset = self.right.spread(x) * across + self.up.spread(x) * above;
        let (origin, forward) = (self.origin.spread(x), self.forward.spread(x));
        if self.perspective {
            Ray { origin, direction: (forward + offset).unit() }
        } else {
            Ray { origin: origin + offset, direction: forward }
        }
    }

    pub fn has_lens(&self) -> bool {
        self.lens_radius > 0.0
    }

    /// The ray from a point of the lens to where `ray` is in focus.
    #[inline(always)]
    pub fn through_lens<R: Real>(&self, ray: &Ray<R>, pair: [R; 2]) -> Ray<R> {
        let [x, y] = warp::disk(pair);
        let offset = (self.right.spread(x) * x + self.up.spread(x) * y) * x.constant(self.lens_radius);
        let sharp = ray.direction * (x.constant(self.focus) / ray.direction.dot(self.forward.spread(x)));
        Ray { origin: ray.origin + offset, direction: (sharp - offset).unit() }
    }

    /// The middle of its lens or film.
    pub fn origin(&self) -> Vec3 {
        self.origin
    }

    /// How wide a pixel's beam is after `distance`.
    pub fn pixel_width(&self, distance: f64) -> f64 {
        if self.perspective { self.pixel * distance } else { self.pixel }
    }

    /// Right, up and back.
    pub fn axes(&self) -> [Vec3; 3] {
        [self.right, self.up, -self.forward]
    }

    /// The point that all rays leave, if there is one.
    pub fn position(&self) -> Option<Vec3> {
        self.perspective.then_some(self.origin)
    }
}

/// From the front, to the right and above. The front is +Z, or −Y in a world whose up is Z.
fn three_quarter_view(up: Vec3) -> Vec3 {
    let right = up.cross(if up.z.abs() > 0.9 { -Vec3::Y } else { Vec3::Z }).unit();
    (right * 0.52 + up * 0.42 + right.cross(up) * 0.75).unit()
}
