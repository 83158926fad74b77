//! What is worked out about a model only when it is first needed.

use std::sync::OnceLock;

use super::NodeId;
use super::shell_samples::ShellSample;
use crate::math::Bounds;

/// A value that is computed at its first use.
pub struct Cached<T>(OnceLock<T>);

impl<T> Default for Cached<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T> Cached<T> {
    /// No lock is held meanwhile: while `compute` waits for other threads, this one may get here again.
    pub fn get(&self, compute: impl FnOnce() -> T) -> &T {
        self.0.get().unwrap_or_else(|| {
            let value = compute();
            self.0.get_or_init(|| value)
        })
    }
}

#[derive(Default)]
pub(super) struct Summary {
    /// These are the bounds of what an automatic camera frames.
    pub subject: Cached<Bounds>,
    pub features: Cached<FeatureIndex>,
}

/// Numbers a model's features: first its triangles, other primitives and operands, and then the features
/// of each instance in turn.
pub(super) struct FeatureIndex {
    pub triangles: Vec<ShellSample>,
    /// The model has this many primitives of each kind, but for triangles.
    pub primitive_counts: Vec<usize>,
    /// Each operand is given with the index of its solid.
    pub operands: Vec<(u32, NodeId)>,
    /// Each instance's features start at its entry here, and the last entry counts all.
    pub instance_starts: Vec<u64>,
}
