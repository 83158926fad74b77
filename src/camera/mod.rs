//! Turns places in the image into rays.

mod placing;
mod view;

pub use view::{Projection, View};

use crate::math::{Ray, Real, Vec3};
use crate::sampling::warp;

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
    /// The ray through a place given in pixels from the top left corner.
    #[inline(always)]
    pub fn ray<R: Real>(&self, x: R, y: R) -> Ray<R> {
        let across = (x - x.constant(self.half_width)).times(self.pixel);
        let above = (y.constant(self.half_height) - y).times(self.pixel);
        let offset = self.right.broadcast(x) * across + self.up.broadcast(x) * above;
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

    /// The ray from a point of the lens to where `ray` is in focus.
    #[inline(always)]
    pub fn through_lens<R: Real>(&self, ray: &Ray<R>, pair: [R; 2]) -> Ray<R> {
        let [x, y] = warp::concentric_disk(pair);
        let offset = (self.right.broadcast(x) * x + self.up.broadcast(x) * y) * x.constant(self.lens_radius);
        let sharp = ray.direction * (x.constant(self.focus) / ray.direction.dot(self.forward.broadcast(x)));
        Ray { origin: ray.origin + offset, direction: (sharp - offset).normalize() }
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
