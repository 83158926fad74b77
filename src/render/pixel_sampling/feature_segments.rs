//! Finds the features that appear too small or thin for a pixel's first samples to be sure to find them.

use crate::camera::{Camera, RasterPoint};
use crate::math::{Vec2, Vec3, cos_sin_turns};
use crate::world::{Feature, Form};

/// A feature is easily missed if it is narrower than this many pixels, or its box has less than this area. Any
/// larger one covers a whole pixel's width, or two by two pixels.
const MAX_WIDTH: f64 = 1.0;
const MAX_AREA: f64 = 4.0;
/// A shell is easily missed if `area / length` is less than this many pixels. A round wire of [`MAX_WIDTH`] has
/// π, and a ball two pixels across has 3.6.
const MAX_BREADTH: f64 = 4.0;
/// A ring is cut into at most this many chords, which bounds the work for one torus.
const MAX_CHORDS: f64 = 256.0;

/// Where a feature lies within its box.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occupancy {
    /// A ray through the box's axis hits the feature, unless that is hidden.
    CoversAxis,
    /// Such a ray may miss, and so proves nothing.
    Unknown,
}

/// A small or thin feature projected onto the image: a line segment with a width at each end, in pixels.
#[derive(Clone, Copy)]
pub struct FeatureSegment {
    pub ends: [RasterPoint; 2],
    pub widths: [f64; 2],
    pub occupancy: Occupancy,
}

impl FeatureSegment {
    pub fn length(&self) -> f64 {
        (self.ends[1].position - self.ends[0].position).length()
    }
}

/// Passes to `emit` whatever part of a feature is in view and easily missed.
pub fn find(camera: &Camera, feature: Feature, emit: &mut impl FnMut(FeatureSegment)) {
    let (center, axes) =
        (camera.view_point(feature.center), feature.axes.map(|axis| camera.view_vector(axis)));
    match feature.form {
        Form::Convex => of_box(camera, center, axes, Occupancy::CoversAxis).into_iter().for_each(emit),
        Form::Unknown => of_box(camera, center, axes, Occupancy::Unknown).into_iter().for_each(emit),
        Form::Sample { breadth } => {
            if breadth * feature.axes[1].length() < MAX_BREADTH * camera.pixel_width(center.z) {
                of_box(camera, center, axes, Occupancy::CoversAxis).into_iter().for_each(emit);
            }
        }
        Form::Ring { tube } => {
            let radius = feature.axes[0].length().max(feature.axes[1].length());
            if feature.axes[2].length() > camera.pixel_width(center.z + radius) {
                return;
            }
            // One of n chords sags by about π² / 2n² of the radius, which is then under a third of the tube's.
            let count = (4.0 / tube.sqrt()).ceil().min(MAX_CHORDS);
            let spoke = |step: u32| {
                let [cos, sin] = cos_sin_turns((f64::from(step) / count).fract());
                axes[0] * cos + axes[1] * sin
            };
            for [from, to] in (0..count as u32).map(|step| [spoke(step), spoke(step + 1)]) {
                let (middle, half_chord) = ((from + to) * 0.5, (to - from) * (0.5 * (1.0 - tube)));
                let chord_axes = [half_chord, middle * tube, axes[2]];
                of_box(camera, center + middle * (1.0 - tube), chord_axes, Occupancy::CoversAxis)
                    .into_iter()
                    .for_each(&mut *emit);
            }
        }
    }
}

/// Takes a box in view space along the axis that appears longest.
fn of_box(
    camera: &Camera,
    center: Vec3,
    mut axes: [Vec3; 3],
    occupancy: Occupancy,
) -> Option<FeatureSegment> {
    let [a, b, c] = axes.map(|axis| {
        // A box whose centre is behind the camera comes into view along its depth.
        let apparent =
            if center.z > 0.0 { camera.project_vector(center, axis) } else { Vec2::new(axis.z, 0.0) };
        apparent.dot(apparent)
    });
    axes.swap(0, Vec3::new(a, b, c).max_axis());
    let mut ends = camera.clip([center - axes[0], center + axes[0]], 2.0 * MAX_WIDTH)?;
    let span = camera.project(ends[1]).position - camera.project(ends[0]).position;
    let length = span.length();
    // The width is that of the ellipsoid within the box.
    let mut widths = ends.map(|end| {
        let [a, b] = [axes[1], axes[2]].map(|axis| span.cross(camera.project_vector(end, axis)));
        2.0 * (a * a + b * b).sqrt() / length
    });
    let limit = MAX_WIDTH.max((MAX_AREA / length).min(MAX_AREA.sqrt()));
    if widths[1] < widths[0] {
        ends.reverse();
        widths.reverse();
    }
    if !(widths[0] > 0.0 && widths[0] < limit) {
        return None;
    }
    let mut ends = ends.map(|end| camera.project(end));
    if widths[1] > limit {
        let (t, [thin, thick]) = ((limit - widths[0]) / (widths[1] - widths[0]), ends);
        ends[1].position = thin.position + (thick.position - thin.position) * t;
        ends[1].nearness = thin.nearness + (thick.nearness - thin.nearness) * t;
        widths[1] = limit;
    }
    Some(FeatureSegment { ends, widths, occupancy })
}
