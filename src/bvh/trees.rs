//! The trees that a batch of rays traverses: one for all, or one for each ray.

use super::Bvh;
use super::node::Node;
use super::triangles::TriangleGroup;
use crate::math::Vec3;
use crate::math::lanes::{F64x8, Simd};
use crate::rays::BLOCK;

/// A tree with its arrays at hand.
#[derive(Clone, Copy)]
pub struct TreeRef<'a> {
    pub(super) bvh: &'a Bvh,
    pub(super) nodes: &'a [Node],
    pub(super) groups: &'a [TriangleGroup],
}

impl<'a> From<&'a Bvh> for TreeRef<'a> {
    #[inline(always)]
    fn from(bvh: &'a Bvh) -> Self {
        Self { bvh, nodes: &bvh.nodes, groups: &bvh.groups }
    }
}

/// The rays' trees, with what the traversal needs to know of them all together.
pub struct Trees<'a> {
    list: &'a [TreeRef<'a>],
    pub(super) depth: usize,
    pub(super) kind_mask: u16,
    pub(super) has_groups: bool,
    pub(super) bytes: usize,
}

impl<'a> Trees<'a> {
    /// `list` holds one tree for all rays, or else a tree for each.
    #[inline(always)]
    pub fn new(list: &'a [TreeRef<'a>]) -> Self {
        let mut trees = Self { list, depth: 0, kind_mask: 0, has_groups: false, bytes: 0 };
        for TreeRef { bvh, nodes, groups } in list {
            trees.depth = trees.depth.max(bvh.depth);
            trees.kind_mask |= bvh.kind_mask;
            trees.has_groups |= !groups.is_empty();
            trees.bytes += size_of_val(*nodes) + size_of_val(*groups);
        }
        trees
    }

    /// Returns the tree that all rays share, if they do.
    #[inline(always)]
    pub(super) fn shared(&self) -> Option<&'a TreeRef<'a>> {
        self.lookup().shared()
    }

    #[inline(always)]
    pub(super) fn lookup(&self) -> PerRay<'a, TreeRef<'a>> {
        PerRay::new(self.list)
    }

    /// Returns the centres and scales of the tree spaces for block `index` of the rays.
    #[inline(always)]
    pub(super) fn spaces<S: Simd>(&self, simd: S, index: usize) -> (Vec3<F64x8<S>>, F64x8<S>) {
        if let Some(tree) = self.shared() {
            let scale = F64x8::splat(simd, tree.bvh.space.scale);
            return (tree.bvh.space.center.broadcast(scale), scale);
        }
        let (mut centers, mut scales) = (Vec3::<[f64; BLOCK]>::default(), [0.0; BLOCK]);
        for (lane, scale) in scales.iter_mut().enumerate() {
            let space = &self.lookup().of(index * BLOCK + lane).bvh.space;
            centers.set(lane, space.center);
            *scale = space.scale;
        }
        (centers.load(simd), F64x8::load(simd, &scales))
    }
}

/// A value for each ray of a batch. The rays past the end of the list share its last.
pub struct PerRay<'a, T> {
    list: &'a [T],
}

impl<T> Clone for PerRay<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for PerRay<'_, T> {}

impl<'a, T> PerRay<'a, T> {
    #[inline(always)]
    pub fn new(list: &'a [T]) -> Self {
        assert!(!list.is_empty());
        Self { list }
    }

    /// Returns the value that all rays share, if they do.
    #[inline(always)]
    pub fn shared(self) -> Option<&'a T> {
        if let [value] = self.list { Some(value) } else { None }
    }

    #[inline(always)]
    pub fn of(self, ray: usize) -> &'a T {
        &self.list[ray.min(self.list.len() - 1)]
    }
}
