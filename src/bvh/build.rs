//! Builds the tree from the top down, on all cores. Its shape does not depend on their number.

use std::sync::Mutex;

use rayon::prelude::*;

use super::items::BuildInput;
use super::node::{Child, Node, WIDTH};
use super::split::BuildSet;
use super::{BuildItem, Bvh, BvhSource};

/// Subtrees up to this size are built by one thread.
const TASK: usize = 4096;
/// Below this depth groups are only halved, which bounds the traversal stacks.
const FREE_DEPTH: usize = 20;

/// A finished subtree and its depth.
#[derive(Clone, Copy)]
struct Subtree(Child, usize);

impl Bvh {
    pub fn new(contents: &impl BvhSource) -> Self {
        let BuildInput { space, mut items, unbounded, bounds } = BuildInput::of(contents);
        let kinds = contents.counts().iter().rev().fold(0, |bits, &count| bits << 1 | u16::from(count > 0));
        // Reserved pages cost nothing until written, and growing would copy them all.
        let nodes = Mutex::new(Vec::with_capacity(items.len() / 4 + 1));
        let tree = (!items.is_empty()).then(|| build_shared(BuildSet::new(&mut items), 0, &nodes));
        let nodes = nodes.into_inner().expect("no builder panicked");
        Self {
            nodes,
            root: tree.map(|tree| tree.0),
            depth: tree.map_or(0, |tree| tree.1),
            space,
            unbounded,
            kinds,
            bounds,
        }
    }
}

/// Always yields a node, even for a single item.
fn build_shared(group: BuildSet, depth: usize, nodes: &Mutex<Vec<Node>>) -> Subtree {
    let mut local = Vec::new();
    let (root, height) = if group.items.len() <= TASK {
        local.reserve(group.items.len() / 4);
        build_local(group, depth, &mut local)
    } else {
        let (node, occupied_groups) = open(group, depth);
        let build = |(slot, group)| (slot, build_shared(group, depth + 1, nodes));
        link(node, occupied_groups.into_par_iter().map(build).collect::<Vec<_>>())
    };
    let is_local = !local.is_empty();
    local.push(root);

    let mut nodes = nodes.lock().expect("no builder panicked");
    if is_local {
        for child in local.iter_mut().flat_map(|node| &mut node.children) {
            *child += if Child(*child).is_node() { nodes.len() as i32 } else { 0 };
        }
    }
    nodes.append(&mut local);
    Subtree(Child::node(nodes.len() - 1), height)
}

/// Adds the nodes below the group's own to `nodes`, and returns that one with its height.
fn build_local(group: BuildSet, depth: usize, nodes: &mut Vec<Node>) -> (Node, usize) {
    let (node, occupied_groups) = open(group, depth);
    let build = |(slot, group)| {
        let (child, height) = build_local(group, depth + 1, nodes);
        nodes.push(child);
        (slot, Subtree(Child::node(nodes.len() - 1), height))
    };
    link(node, occupied_groups.into_iter().map(build))
}

fn link(mut node: Node, subtrees: impl IntoIterator<Item = (usize, Subtree)>) -> (Node, usize) {
    let mut height = 0;
    for (slot, Subtree(child, below)) in subtrees {
        node.children[slot] = child.0;
        height = height.max(below);
    }
    (node, height + 1)
}

/// Shares a group out among a node's slots, largest box first. Returns the node with its boxes
/// and leaves in place, and the groups that still need a subtree, by slot.
fn open(group: BuildSet, depth: usize) -> (Node, Vec<(usize, BuildSet)>) {
    let mut node = Node::EMPTY;
    let mut filled = 0;
    let mut fill = |BuildItem(aabb): BuildItem, child: Child| {
        for (axis, [low, high]) in node.planes.iter_mut().enumerate() {
            (low[filled], high[filled]) = (aabb.min[axis], aabb.max[axis]);
        }
        node.children[filled] = child.0;
        filled += 1;
        filled - 1
    };

    let mut occupied_groups = Vec::new();
    let mut free = WIDTH - 1;
    let mut next = Some(group);
    while let Some(group) = next {
        free -= slots_to_open(&group);
        if group.items.len() <= WIDTH {
            for item in &*group.items {
                fill(*item, item.child());
            }
        } else {
            occupied_groups.extend(if depth < FREE_DEPTH { group.split() } else { group.halve() });
        }
        let priority = |group: &BuildSet| {
            if depth < FREE_DEPTH { group.aabb.half_area() } else { group.items.len() as f32 }
        };
        let fitting = (0..occupied_groups.len()).filter(|&i| slots_to_open(&occupied_groups[i]) <= free);
        let largest =
            fitting.max_by(|&a, &b| priority(&occupied_groups[a]).total_cmp(&priority(&occupied_groups[b])));
        next = largest.map(|index| occupied_groups.swap_remove(index));
    }
    let occupied_groups =
        occupied_groups.into_iter().map(|group| (fill(BuildItem(group.aabb), Child::NONE), group)).collect();
    node.sort();
    (node, occupied_groups)
}

/// A small group opens into its items, a large one into two groups.
fn slots_to_open(group: &BuildSet) -> usize {
    if group.items.len() <= WIDTH { group.items.len() - 1 } else { 1 }
}
