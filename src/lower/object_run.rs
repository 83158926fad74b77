//! Some of a scene's objects, lowered. Those made on different threads are joined in order.

use super::{Checker, Findings};
use crate::animation::AnimatedInstance;
use crate::limits;
use crate::world::Geometry;

#[derive(Default)]
pub struct LoweredObjects {
    pub geometry: Geometry,
    pub findings: Findings,
    /// This counts the instances, with nested ones expanded.
    pub instances: u64,
    pub animated_instances: Vec<AnimatedInstance>,
}

impl LoweredObjects {
    pub fn append(&mut self, other: Self) {
        if self.geometry.leaf_count() <= limits::PRIMITIVES {
            let before = self.geometry.instance_count();
            self.animated_instances.extend(
                other
                    .animated_instances
                    .into_iter()
                    .map(|animated| AnimatedInstance { instance: before + animated.instance, ..animated }),
            );
            self.geometry.append(other.geometry);
        }
        self.findings.append(other.findings);
        self.instances = self.instances.saturating_add(other.instances);
    }

    /// Hands the findings to `check`, checks the limits on the totals, and returns the geometry.
    pub fn into_geometry(self, check: &mut Checker) -> Option<Geometry> {
        check.findings.append(self.findings);
        if self.geometry.leaf_count() > limits::PRIMITIVES {
            return check.fail(
                "objects",
                format_args!("there are more than the limit of {} primitives", limits::PRIMITIVES),
            );
        }
        if self.instances > limits::INSTANCES || !self.geometry.instance_paths_fit() {
            return check.fail(
                "objects",
                format_args!("nested instances expand to more than the limit of {}", limits::INSTANCES),
            );
        }
        Some(self.geometry)
    }
}
