//! Builds the tree from the top down, on all cores. Its shape does not depend on their number.

use std::sync::Mutex;

use rayon::prelude::*;

use super::items::BuildInput;
use super::node::{Child, Node, WIDTH};
use super::split::BuildSet;
use super::{BuildItem, Bvh, BvhSource};

/// Subtrees up to this size are built by one thread.
const SERIAL_BUILD_ITEMS: usize = 4096;
/// Deeper than this, sets are split at the median, which bounds the traversal stacks.
const MAX_SAH_DEPTH: usize = 20;

/// The root of a finished subtree, and the subtree's height.
#[derive(Clone, Copy)]
struct Subtree(Child, usize);

impl Bvh {
    pub fn new(source: &impl BvhSource) -> Self {
        let BuildInput { space, mut items, unbounded, bounds } = BuildInput::new(source);
        let kind_mask = source.counts().iter().rev().fold(0, |bits, &count| bits << 1 | u16::from(count > 0));
        // Reserved pages cost nothing until written, and growing would copy them all.
        let nodes = Mutex::new(Vec::with_capacity(items.len() / 4 + 1));
        let tree = (!items.is_empty()).then(|| build_parallel(BuildSet::new(&mut items), 0, &nodes));
        let nodes = nodes.into_inner().expect("no builder panicked");
        Self {
            nodes,
            root: tree.map(|tree| tree.0),
            depth: tree.map_or(0, |tree| tree.1),
            space,
            unbounded,
            kind_mask,
            bounds,
        }
    }
}

/// Builds a subtree into `nodes`, large ones in parallel. Its root is a node even for a single item.
fn build_parallel(set: BuildSet, depth: usize, nodes: &Mutex<Vec<Node>>) -> Subtree {
    let mut local = Vec::new();
    let (root, height) = if set.items.len() <= SERIAL_BUILD_ITEMS {
        local.reserve(set.items.len() / 4);
        build_serial(set, depth, &mut local)
    } else {
        let (node, subsets) = build_node(set, depth);
        let build = |(slot, set)| (slot, build_parallel(set, depth + 1, nodes));
        link(node, subsets.into_par_iter().map(build).collect::<Vec<_>>())
    };
    let is_serial = !local.is_empty();
    local.push(root);

    let mut nodes = nodes.lock().expect("no builder panicked");
    if is_serial {
        for child in local.iter_mut().flat_map(|node| &mut node.children) {
            *child += if Child(*child).is_node() { nodes.len() as i32 } else { 0 };
        }
    }
    nodes.append(&mut local);
    Subtree(Child::node(nodes.len() - 1), height)
}

/// Appends the descendants of the set's node to `nodes`, and returns that node with its height.
fn build_serial(set: BuildSet, depth: usize, nodes: &mut Vec<Node>) -> (Node, usize) {
    let (node, subsets) = build_node(set, depth);
    let build = |(slot, set)| {
        let (child, height) = build_serial(set, depth + 1, nodes);
        nodes.push(child);
        (slot, Subtree(Child::node(nodes.len() - 1), height))
    };
    link(node, subsets.into_iter().map(build))
}

/// Stores each subtree in its slot of `node`, and returns the node with its height.
fn link(mut node: Node, subtrees: impl IntoIterator<Item = (usize, Subtree)>) -> (Node, usize) {
    let mut height = 0;
    for (slot, Subtree(child, child_height)) in subtrees {
        node.children[slot] = child.0;
        height = height.max(child_height);
    }
    (node, height + 1)
}

/// Distributes a set among a node's slots, expanding the subset with the largest box first. Returns the
/// node with its boxes and leaves in place, and the subsets that still need a subtree, by slot.
fn build_node(set: BuildSet, depth: usize) -> (Node, Vec<(usize, BuildSet)>) {
    let mut node = Node::EMPTY;
    let mut filled = 0;
    let mut fill = |BuildItem(aabb): BuildItem, child: Child| {
        for (axis, [min, max]) in node.planes.iter_mut().enumerate() {
            (min[filled], max[filled]) = (aabb.min[axis], aabb.max[axis]);
        }
        node.children[filled] = child.0;
        filled += 1;
        filled - 1
    };

    let mut subsets = Vec::new();
    let mut free_slots = WIDTH - 1;
    let mut next = Some(set);
    while let Some(set) = next {
        free_slots -= slots_to_expand(&set);
        if set.items.len() <= WIDTH {
            for item in &*set.items {
                fill(*item, item.child());
            }
        } else {
            subsets.extend(if depth < MAX_SAH_DEPTH { set.split() } else { set.split_at_median() });
        }
        let priority = |set: &BuildSet| {
            if depth < MAX_SAH_DEPTH { set.aabb.half_area() } else { set.items.len() as f32 }
        };
        let fitting = (0..subsets.len()).filter(|&i| slots_to_expand(&subsets[i]) <= free_slots);
        let largest = fitting.max_by(|&a, &b| priority(&subsets[a]).total_cmp(&priority(&subsets[b])));
        next = largest.map(|index| subsets.swap_remove(index));
    }
    let subsets = subsets.into_iter().map(|set| (fill(BuildItem(set.aabb), Child::NONE), set)).collect();
    node.sort_children();
    (node, subsets)
}

/// Returns the extra slots that a set needs to expand: a small one into its items, a large one into two
/// subsets.
fn slots_to_expand(set: &BuildSet) -> usize {
    if set.items.len() <= WIDTH { set.items.len() - 1 } else { 1 }
}
