//! Generates camera rays from raster positions.

mod frustum;
mod placing;
mod projecting;
mod view;

pub use projecting::RasterPoint;
pub use view::{Projection, View};

use crate::math::{Ray, Real, Vec3};
use crate::sampling::warp;

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    origin: Vec3,
    /// These three are unit vectors at right angles, unless a window has stretched or sheared the first two.
    right: Vec3,
    up: Vec3,
    forward: Vec3,
    /// The products of a vector with these are its coordinates along `right`, `up` and `forward`.
    dual: [Vec3; 3],
    perspective: bool,
    /// This is a pixel's side at distance 1, or at any distance for an orthographic camera.
    pixel_size: f64,
    half_width: f64,
    half_height: f64,
    lens_radius: f64,
    focal_distance: f64,
}

impl Camera {
    /// Generates the pinhole ray through a raster position, given in pixels from the top left corner.
    #[inline(always)]
    pub fn ray<R: Real>(&self, x: R, y: R) -> Ray<R> {
        let screen_x = (x - x.constant(self.half_width)).times(self.pixel_size);
        let screen_y = (y.constant(self.half_height) - y).times(self.pixel_size);
        let offset = self.right.broadcast(x) * screen_x + self.up.broadcast(x) * screen_y;
        let (origin, forward) = (self.origin.broadcast(x), self.forward.broadcast(x));
        if self.perspective {
            Ray { origin, direction: (forward + offset).normalize() }
        } else {
            Ray { origin: origin + offset, direction: forward }
        }
    }

    pub fn has_lens(&self) -> bool {
        self.lens_radius > 0.0
    }

    /// Returns the ray from the point of the thin lens that `u` samples to where `ray` meets the plane
    /// of focus.
    #[inline(always)]
    pub fn through_lens<R: Real>(&self, ray: &Ray<R>, u: [R; 2]) -> Ray<R> {
        let [x, y] = warp::concentric_disk(u);
        let offset = (self.right.broadcast(x) * x + self.up.broadcast(x) * y) * x.constant(self.lens_radius);
        let to_focus =
            ray.direction * (x.constant(self.focal_distance) / ray.direction.dot(self.forward.broadcast(x)));
        Ray { origin: ray.origin + offset, direction: (to_focus - offset).normalize() }
    }

    /// Returns the centre of the lens, or of the film for an orthographic camera.
    pub fn origin(&self) -> Vec3 {
        self.origin
    }

    /// Returns points around the origins of all pinhole rays.
    pub fn extreme_origins(&self) -> Vec<Vec3> {
        if self.perspective {
            return vec![self.origin];
        }
        let corners = [(0.0, 0.0), (2.0, 0.0), (0.0, 2.0), (2.0, 2.0), (1.0, 1.0)];
        corners.map(|(x, y)| self.ray(x * self.half_width, y * self.half_height).origin).into()
    }

    /// Returns the width of a pixel's beam at `distance`.
    pub fn pixel_width(&self, distance: f64) -> f64 {
        if self.perspective { self.pixel_size * distance } else { self.pixel_size }
    }

    /// Returns the directions right, up and back.
    pub fn axes(&self) -> [Vec3; 3] {
        [self.right, self.up, -self.forward]
    }

    /// Returns the centre of projection, which an orthographic camera lacks.
    pub fn position(&self) -> Option<Vec3> {
        self.perspective.then_some(self.origin)
    }
}
