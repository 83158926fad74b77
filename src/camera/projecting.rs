//! Finds where points and lines appear in the image.

use super::Camera;
use crate::math::{Vec2, Vec3};

/// Where a point appears.
#[derive(Clone, Copy)]
pub struct RasterPoint {
    /// The position is in pixels from the top left corner.
    pub position: Vec2,
    /// This grows toward the camera, and is linear along the image of a line.
    pub nearness: f64,
}

/// In view space, X and Y run along the image's rows and columns and Z is the depth. A unit of X or Y is a
/// pixel, at a depth of 1 under perspective.
impl Camera {
    #[inline]
    pub fn view_vector(&self, vector: Vec3) -> Vec3 {
        let (scale, [right, up, forward]) = (self.pixel_size.recip(), self.dual);
        Vec3::new(vector.dot(right) * scale, vector.dot(up) * -scale, vector.dot(forward))
    }

    #[inline]
    pub fn view_point(&self, point: Vec3) -> Vec3 {
        self.view_vector(point - self.origin)
    }

    #[inline]
    fn divisor(&self, point: Vec3) -> f64 {
        if self.perspective { point.z } else { 1.0 }
    }

    /// Projects a point of view space that is in front of the camera.
    #[inline]
    pub fn project(&self, point: Vec3) -> RasterPoint {
        let scale = self.divisor(point).recip();
        RasterPoint {
            position: Vec2::new(point.x * scale + self.half_width, point.y * scale + self.half_height),
            nearness: if self.perspective { scale } else { -point.z },
        }
    }

    /// Projects a short vector that starts at `point`. Both are in view space.
    #[inline]
    pub fn project_vector(&self, point: Vec3, vector: Vec3) -> Vec2 {
        if !self.perspective {
            return Vec2::new(vector.x, vector.y);
        }
        let scale = point.z.recip();
        (Vec2::new(vector.x, vector.y) - Vec2::new(point.x, point.y) * (vector.z * scale)) * scale
    }

    /// Returns the part of a segment of view space that is in the image, or within `margin` pixels of it.
    pub fn clip(&self, [start, end]: [Vec3; 2], margin: f64) -> Option<[Vec3; 2]> {
        let clearances = |point: Vec3| {
            let [x, y] =
                [self.half_width, self.half_height].map(|half| (half + margin) * self.divisor(point));
            [x - point.x, x + point.x, y - point.y, y + point.y, point.z]
        };
        let (mut enter, mut exit) = (0.0, 1.0);
        for (first, last) in clearances(start).into_iter().zip(clearances(end)) {
            match (first >= 0.0, last >= 0.0) {
                (true, true) => {}
                (true, false) => exit = f64::min(exit, first / (first - last)),
                (false, true) => enter = f64::max(enter, first / (first - last)),
                (false, false) => return None,
            }
        }
        let ends = [enter, exit].map(|t| start + (end - start) * t);
        (enter <= exit && ends.iter().all(|&point| self.divisor(point) > 0.0)).then_some(ends)
    }
}
