//! Turns a mesh's faces away from the solid that they enclose, whichever way they were written.
//!
//! Patches of consistent winding are joined into *shells*. A closed shell faces outward, unless it lies
//! wholly inside a solid one: then it is a cavity, and faces inward. Shells that merely overlap are all
//! solid. An open shell has no inside, and keeps the winding of most of its faces.

use super::Mesh;
use super::containment::{self, ClosedShell};
use super::weld::first_at_position;
use super::winding::{self, Edges, SignedSets};
use crate::math::Vec3;

/// A shell counts as closed if holes take no more than this share of its edges and of its area.
const MAX_HOLE_SHARE: f64 = 0.01;

/// Which points are inside a closed mesh, given their winding number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FillRule {
    /// This serves a mesh that has no consistent winding.
    Odd,
    NonZero,
    /// This serves a mesh with cavities, which may overlap each other.
    Positive,
}

impl FillRule {
    pub fn is_inside(self, winding_number: i32) -> bool {
        match self {
            Self::Odd => winding_number % 2 != 0,
            Self::NonZero => winding_number != 0,
            Self::Positive => winding_number > 0,
        }
    }
}

pub struct Orientation {
    /// These triangles face the wrong way as they are written.
    pub reversed: Vec<bool>,
    /// Each triangle belongs to the shell with this number.
    pub shell_ids: Vec<u32>,
    pub fill_rule: FillRule,
    /// This is true if most of the triangles belong to closed shells.
    pub is_closed: bool,
}

#[derive(Default)]
struct Shell {
    first_triangle: usize,
    /// The triangles have a consistent winding.
    triangles: Vec<[u32; 3]>,
    /// At this many edges, the triangles that run one way outnumber those that run the other.
    unbalanced_edges: usize,
    /// This is true if an even number of triangles meet at such an edge, so that no hole explains it.
    is_inconsistent: bool,
    /// The areas are doubled and the volume is multiplied by six. The vector area of a closed shell is zero.
    area: f64,
    vector_area: Vec3,
    signed_volume: f64,
}

impl Shell {
    fn measure(&mut self, positions: &[Vec3]) {
        let origin = positions[self.triangles[0][0] as usize];
        for corners in &self.triangles {
            let [a, b, c] = corners.map(|vertex| positions[vertex as usize] - origin);
            let normal = (b - a).cross(c - a);
            self.area += normal.length();
            self.vector_area = self.vector_area + normal;
            self.signed_volume += normal.dot(a);
        }
    }

    /// Tells whether holes could take no more than this share of the area.
    fn has_holes_within(&self, share: f64) -> bool {
        self.vector_area.length() <= share * self.area
    }
}

impl Mesh {
    pub fn orientation(&self) -> Orientation {
        let positions = &self.vertices.positions;
        let (mut shells, shell_ids, mut reversed) = self.shells();
        shells.iter_mut().for_each(|shell| shell.measure(positions));

        // Cutting up a face may drop a corner on its edge, which unbalances edges but leaves no hole.
        let is_balanced = shells.iter().all(|shell| shell.unbalanced_edges == 0);
        let is_whole = |shell: &Shell| !shell.is_inconsistent && shell.has_holes_within(1e-6);
        let is_watertight = is_balanced || shells.iter().all(is_whole) && self.is_closed();
        let is_closed = |shell: &Shell| {
            is_watertight
                || shell.unbalanced_edges as f64 <= MAX_HOLE_SHARE * shell.triangles.len() as f64
                    && shell.has_holes_within(MAX_HOLE_SHARE)
        };
        let mut closed: Vec<usize> = (0..shells.len())
            .filter(|&id| shells[id].signed_volume != 0.0 && is_closed(&shells[id]))
            .collect();
        closed.sort_by(|&a, &b| shells[b].signed_volume.abs().total_cmp(&shells[a].signed_volume.abs()));

        let is_cavity = self.cavities(&mut shells, &closed);
        let mut is_inside_out = vec![false; shells.len()];
        for (&id, &is_cavity) in closed.iter().zip(&is_cavity) {
            is_inside_out[id] = (shells[id].signed_volume < 0.0) != is_cavity;
        }
        reversed.iter_mut().zip(&shell_ids).for_each(|(mark, &id)| *mark ^= is_inside_out[id as usize]);
        let fill_rule = match (is_watertight, is_cavity.contains(&true)) {
            (false, _) => FillRule::Odd,
            (true, false) => FillRule::NonZero,
            (true, true) => FillRule::Positive,
        };
        let closed_triangles: usize = closed.iter().map(|&id| shells[id].triangles.len()).sum();
        Orientation { reversed, shell_ids, fill_rule, is_closed: 2 * closed_triangles > self.triangles.len() }
    }

    /// Returns the shells, each triangle's shell, and the triangles that wind against their patch.
    fn shells(&self) -> (Vec<Shell>, Vec<u32>, Vec<bool>) {
        let positions = &self.vertices.positions;
        let position_ids = first_at_position(positions.len(), |vertex| positions[vertex]);
        let edges = Edges::new(&self.triangles, &position_ids);
        let (mut patches, reversed) = winding::patches(&edges, self.triangles.len());

        // Where more than two faces meet, a patch that is balanced by itself stays apart from the others.
        let (mut joined, mut unbalanced, mut uses) =
            (SignedSets::new(reversed.len()), Vec::new(), Vec::new());
        for edge in edges.iter() {
            uses.clear();
            uses.extend(edge.iter().map(|half| {
                let ascends = half.ascends != reversed[half.triangle as usize];
                (patches.find(half.triangle).0, if ascends { 1 } else { -1 })
            }));
            uses.sort_unstable();
            let balance = |uses: &[(u32, i32)]| uses.iter().map(|&(_, direction)| direction).sum::<i32>();
            let mut open = uses.chunk_by(|a, b| a.0 == b.0).filter(|uses| balance(uses) != 0);
            if let Some(&[(first, _), ..]) = open.next() {
                open.for_each(|other| joined.join(first, other[0].0, false));
                unbalanced.extend((balance(&uses) != 0).then_some((first, uses.len() % 2 == 0)));
            }
        }

        let (mut shells, mut shell_ids) = (Vec::new(), Vec::with_capacity(reversed.len()));
        for (index, (&[a, b, c], &is_reversed)) in self.triangles.iter().zip(&reversed).enumerate() {
            let first = joined.find(patches.find(index as u32).0).0 as usize;
            shell_ids.push(if first == index { shells.len() as u32 } else { shell_ids[first] });
            if first == index {
                shells.push(Shell { first_triangle: index, ..Shell::default() });
            }
            shells[shell_ids[index] as usize].triangles.push(if is_reversed { [a, c, b] } else { [a, b, c] });
        }
        for (patch, is_even) in unbalanced {
            let shell = &mut shells[shell_ids[patch as usize] as usize];
            shell.unbalanced_edges += 1;
            shell.is_inconsistent |= is_even;
        }
        (shells, shell_ids, reversed)
    }

    /// Tells which of the `closed` shells, listed from the largest down, are cavities. It takes their
    /// triangles.
    fn cavities(&self, shells: &mut [Shell], closed: &[usize]) -> Vec<bool> {
        let mut is_cavity = vec![false; closed.len()];
        if closed.len() < 2 {
            return is_cavity;
        }
        let positions: Vec<Vec3> =
            self.vertices.positions.iter().copied().map(containment::sheared).collect();
        let take = |&id: &usize| ClosedShell::new(&positions, std::mem::take(&mut shells[id].triangles));
        let containers = containment::containers(&closed.iter().map(take).collect::<Vec<_>>());
        let material = |shell: &Shell| {
            let groups = self.groups.partition_point(|group| group.start <= shell.first_triangle);
            self.groups[..groups].last().and_then(|group| group.material)
        };
        for (index, container) in containers.into_iter().enumerate() {
            is_cavity[index] = container.is_some_and(|container| {
                let (inner, outer) = (&shells[closed[index]], &shells[closed[container]]);
                // A shell of another material is an object of its own, unless it is wound as a cavity.
                let is_opposed = (inner.signed_volume < 0.0) != (outer.signed_volume < 0.0);
                !is_cavity[container] && (is_opposed || material(inner) == material(outer))
            });
        }
        is_cavity
    }
}
