//! Builds the tree from the top down, on all cores. Its shape does not depend on their number.
//!
//! Each task builds a fragment of the tree in lists of its own, and reserves a range of indices for
//! it. When all are done, the tree's arrays are allocated at their exact size and filled in parallel.

use std::sync::Mutex;

use super::items::BuildInput;
use super::leaf_list::ListedLeaf;
use super::node::{Child, Node, WIDTH};
use super::partition::BuildSet;
use super::triangles::TriangleGroup;
use super::{BuildItem, Bvh, BvhSource};
use crate::buffer::Buffer;
use crate::parallel;

/// Subtrees up to this size are built by one thread.
const SERIAL_BUILD_ITEMS: usize = 8192;
/// Deeper than this, sets are split at the median, which bounds the traversal stacks.
const MAX_SAH_DEPTH: usize = 20;

/// The root of a finished subtree, and the subtree's height.
#[derive(Clone, Copy)]
struct Subtree(Child, usize);

/// Nodes and triangle groups with consecutive indices. A group is still only its children.
#[derive(Default)]
struct Fragment {
    nodes: Vec<Node>,
    groups: Vec<[i32; WIDTH]>,
}

/// The finished fragments, in the order of their indices.
#[derive(Default)]
struct Fragments {
    list: Vec<Fragment>,
    node_count: usize,
    group_count: usize,
}

struct Builder {
    triangle_kind: Option<usize>,
    fragments: Mutex<Fragments>,
}

impl Bvh {
    /// Builds a tree whose quality suits a render of about `expected_rays` incoherent rays.
    pub fn new<B: BvhSource>(source: &B, expected_rays: f64) -> Self {
        let BuildInput { space, mut items, unbounded, bounds } = BuildInput::new(source, expected_rays);
        let builder = Builder { triangle_kind: B::TRIANGLE_KIND, fragments: Mutex::default() };
        let leaf_list = ListedLeaf::list(&items);
        let tree = (!items.is_empty()).then(|| builder.build_parallel(BuildSet::new(&mut items), 0));
        drop(items);

        let fragments = builder.fragments.into_inner().expect("no builder panicked");
        let (mut nodes, mut groups) =
            (Buffer::zeroed(fragments.node_count), Buffer::zeroed(fragments.group_count));
        let (mut free_nodes, mut free_groups) = (&mut nodes[..], &mut groups[..]);
        let destinations = fragments.list.into_iter().map(|fragment| {
            let nodes = free_nodes.split_off_mut(..fragment.nodes.len());
            (
                nodes.zip(free_groups.split_off_mut(..fragment.groups.len())).expect("they were counted"),
                fragment,
            )
        });
        parallel::map(destinations, |((nodes, groups), fragment)| {
            nodes.copy_from_slice(&fragment.nodes);
            let corners = |child: Child| source.triangle(child.index()).map(|corner| space.point(corner));
            for (group, children) in groups.iter_mut().zip(fragment.groups) {
                *group = TriangleGroup::new(children, corners);
            }
        });
        Self {
            nodes,
            groups,
            root: tree.map(|tree| tree.0),
            depth: tree.map_or(0, |tree| tree.1),
            space,
            leaf_list,
            unbounded,
            kind_mask: source.counts().iter().rev().fold(0, |bits, &count| bits << 1 | u16::from(count > 0)),
            bounds,
        }
    }
}

impl Builder {
    /// Builds a subtree, a large one in parallel. Its root is a node even for a single item.
    fn build_parallel(&self, set: BuildSet, depth: usize) -> Subtree {
        let mut fragment = Fragment::default();
        let (mut root, subsets) = self.build_node(set, depth, &mut fragment);
        let (large, small): (Vec<_>, Vec<_>) =
            subsets.into_iter().partition(|(_, set)| set.items.len() > SERIAL_BUILD_ITEMS / WIDTH);
        let small =
            small.into_iter().map(|(slot, set)| (slot, self.build_serial(set, depth + 1, &mut fragment)));
        let local_height = link(&mut root, small);
        let remote = parallel::map(large, |(slot, set)| {
            let is_serial = set.items.len() <= SERIAL_BUILD_ITEMS;
            (
                slot,
                if is_serial {
                    self.build_fragment(set, depth + 1)
                } else {
                    self.build_parallel(set, depth + 1)
                },
            )
        });
        fragment.nodes.push(root);
        self.finish(fragment, remote, local_height)
    }

    fn build_fragment(&self, set: BuildSet, depth: usize) -> Subtree {
        let mut fragment = Fragment::default();
        let Subtree(_, height) = self.build_serial(set, depth, &mut fragment);
        self.finish(fragment, Vec::new(), height)
    }

    /// Gives a fragment its final indices, and links its root, the last node, to subtrees that have
    /// theirs already.
    fn finish(&self, mut fragment: Fragment, remote: Vec<(usize, Subtree)>, height: usize) -> Subtree {
        fragment.nodes.shrink_to_fit();
        fragment.groups.shrink_to_fit();
        let lock = || self.fragments.lock().expect("no builder panicked");
        let (position, first_node, first_group) = {
            let mut all = lock();
            let start = (all.list.len(), all.node_count, all.group_count);
            (all.node_count, all.group_count) =
                (start.1 + fragment.nodes.len(), start.2 + fragment.groups.len());
            all.list.push(Fragment::default());
            start
        };
        for child in fragment.nodes.iter_mut().flat_map(|node| &mut node.children) {
            let offset = if Child(*child).is_group() { first_group } else { first_node };
            *child += if Child(*child).is_interior() { offset as i32 } else { 0 };
        }
        let root = fragment.nodes.len() - 1;
        let height = height.max(link(&mut fragment.nodes[root], remote));
        lock().list[position] = fragment;
        Subtree(Child::node(first_node + root), height)
    }

    /// Appends a subtree to `fragment`, its root last.
    fn build_serial(&self, set: BuildSet, depth: usize, fragment: &mut Fragment) -> Subtree {
        let (mut node, subsets) = self.build_node(set, depth, fragment);
        let build = |(slot, set)| (slot, self.build_serial(set, depth + 1, fragment));
        let height = link(&mut node, subsets.into_iter().map(build));
        fragment.nodes.push(node);
        Subtree(Child::node(fragment.nodes.len() - 1), height)
    }

    /// Distributes a set among a node's slots, expanding the subset with the largest box first. Returns
    /// the node with its boxes, leaves and groups in place, and the subsets that still need a subtree,
    /// by slot.
    fn build_node<'a>(
        &self,
        set: BuildSet<'a>,
        depth: usize,
        fragment: &mut Fragment,
    ) -> (Node, Vec<(usize, BuildSet<'a>)>) {
        let (mut node, mut filled) = (Node::EMPTY, 0);
        let mut fill = |BuildItem(aabb): BuildItem, child: Child| {
            for (axis, [min, max]) in node.planes.iter_mut().enumerate() {
                (min[filled], max[filled]) = (aabb.min[axis], aabb.max[axis]);
            }
            node.children[filled] = child.0;
            filled += 1;
            filled - 1
        };

        let (mut subsets, mut free_slots, mut next) = (Vec::with_capacity(WIDTH), WIDTH - 1, Some(set));
        while let Some(set) = next {
            free_slots -= self.slots_to_expand(&set);
            if self.is_group(&set) {
                fill(BuildItem(set.aabb), fragment.add_group(set.items));
            } else if set.items.len() <= WIDTH {
                set.items.iter().for_each(|item| _ = fill(*item, item.child()));
            } else {
                subsets.extend(if depth < MAX_SAH_DEPTH { set.split() } else { set.split_at_median() });
            }
            let priority = |set: &BuildSet| {
                if depth < MAX_SAH_DEPTH { set.aabb.half_area() } else { set.items.len() as f32 }
            };
            let fitting = (0..subsets.len()).filter(|&i| self.slots_to_expand(&subsets[i]) <= free_slots);
            let largest = fitting.max_by(|&a, &b| priority(&subsets[a]).total_cmp(&priority(&subsets[b])));
            next = largest.map(|index| subsets.swap_remove(index));
        }
        let subsets = subsets.into_iter().map(|set| (fill(BuildItem(set.aabb), Child::NONE), set)).collect();
        node.sort_children();
        (node, subsets)
    }

    fn is_group(&self, set: &BuildSet) -> bool {
        set.items.len() <= WIDTH
            && set.items.iter().all(|item| Some(item.child().kind()) == self.triangle_kind)
    }

    /// Returns the extra slots that a set needs to expand: a few triangles into a group, other small
    /// sets into their items, and a large one into two subsets.
    fn slots_to_expand(&self, set: &BuildSet) -> usize {
        match set.items.len() {
            _ if self.is_group(set) => 0,
            count @ ..=WIDTH => count - 1,
            _ => 1,
        }
    }
}

impl Fragment {
    /// Adds a group of triangles, of which several may be pieces of one.
    fn add_group(&mut self, items: &[BuildItem]) -> Child {
        let (mut children, mut count) = ([Child::NONE.0; WIDTH], 0);
        for item in items {
            if !children.contains(&item.child().0) {
                (children[count], count) = (item.child().0, count + 1);
            }
        }
        self.groups.push(children);
        Child::group(self.groups.len() - 1)
    }
}

/// Stores each subtree in its slot of `node`, and returns the node's height. A group counts as a level.
fn link(node: &mut Node, subtrees: impl IntoIterator<Item = (usize, Subtree)>) -> usize {
    let mut height = 1;
    for (slot, Subtree(child, child_height)) in subtrees {
        node.children[slot] = child.0;
        height = height.max(child_height);
    }
    height + 1
}
