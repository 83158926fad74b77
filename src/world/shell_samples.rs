//! Picks the triangles that stand for a model's meshes in the search for what is smaller than a pixel.
//!
//! A small triangle amid a large surface hides nothing from a pixel's samples, so what counts is the size
//! of its *shell*, the triangles joined to it by shared vertices. A shell of few triangles keeps them all.
//! Any other keeps its long slivers, and enough of the rest to cover it once it is only a pixel or so broad.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::math::Bounds;
use crate::parallel;
use crate::sampling::hash;
use crate::shape::Triangles;

/// One parallel task handles this many triangles.
const CHUNK_TRIANGLES: usize = 1 << 14;
/// A round shell keeps about this many triangles, and a long one this many for each breadth of its length.
const SAMPLES: u32 = 32;
/// A sliver is this much longer than wide, and has at least this share of its shell's length.
const SLIVER_ASPECT: f64 = 8.0;
const SLIVER_LENGTH_SHARE: f64 = 1.0 / 64.0;

#[derive(Clone, Copy, Default)]
pub struct ShellSample {
    pub triangle: u32,
    /// The shell's area over its length is this many times the triangle's first edge. It is 0 for a
    /// triangle that stands for itself alone.
    pub breadth: f32,
}

/// A union-find structure that threads can share. A set's root is its least element, whatever the order of
/// the joins.
struct DisjointSets(Vec<AtomicU32>);

impl DisjointSets {
    fn find(&self, mut element: u32) -> u32 {
        loop {
            let parent = self.0[element as usize].load(Relaxed);
            let grandparent = self.0[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.0[element as usize].store(grandparent, Relaxed);
            element = grandparent;
        }
    }

    fn join(&self, mut a: u32, mut b: u32) {
        loop {
            (a, b) = (self.find(a), self.find(b));
            let (low, high) = (a.min(b), a.max(b));
            if low == high || self.0[high as usize].compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Shell {
    bounds: Bounds,
    area: f64,
    first_triangle: usize,
}

impl Shell {
    fn of(triangles: &Triangles, indices: Range<usize>) -> Self {
        let mut shell = Self { bounds: Bounds::EMPTY, area: 0.0, first_triangle: indices.start };
        for corners @ [a, b, c] in indices.map(|index| triangles.get(index).corners()) {
            shell.bounds = shell.bounds.union(Bounds::of_points(corners));
            shell.area += 0.5 * (b - a).cross(c - a).length();
        }
        shell
    }

    fn add_to(self, shells: &mut HashMap<u32, Self>, root: u32) {
        let grow = |known: &mut Self| {
            (known.bounds, known.area) = (known.bounds.union(self.bounds), known.area + self.area);
        };
        shells.entry(root).and_modify(grow).or_insert(self);
    }

    /// Picks among some of the shell's triangles, of which it has `count` in all.
    fn pick(&self, triangles: &Triangles, indices: Range<usize>, count: u32, picked: &mut Vec<ShellSample>) {
        let length = self.bounds.size().length();
        let share = f64::from(SAMPLES) * length * length / (self.area * f64::from(count));
        let (threshold, min_sliver) = ((share * f64::from(u32::MAX)) as u32, SLIVER_LENGTH_SHARE * length);
        for index in indices {
            let ([a, b, c], triangle) = (triangles.get(index).corners(), index as u32);
            let longest_squared =
                [b - a, c - b, a - c].map(|edge| edge.dot(edge)).into_iter().fold(0.0, f64::max);
            if longest_squared > min_sliver * min_sliver
                && longest_squared > SLIVER_ASPECT * (b - a).cross(c - a).length()
            {
                picked.push(ShellSample { triangle, breadth: 0.0 });
            } else if hash(triangle) <= threshold || index == self.first_triangle {
                picked
                    .push(ShellSample { triangle, breadth: (self.area / length / (b - a).length()) as f32 });
            }
        }
    }
}

pub fn shell_samples(triangles: &Triangles) -> Vec<ShellSample> {
    let starts = (0..triangles.len()).step_by(CHUNK_TRIANGLES);
    let chunks = starts.map(|start| start..triangles.len().min(start + CHUNK_TRIANGLES));
    let sets =
        DisjointSets(parallel::tabulate(triangles.vertex_count(), |vertex| AtomicU32::new(vertex as u32)));
    parallel::map(chunks.clone(), |chunk| {
        for [a, b, c] in chunk.map(|index| triangles.vertex_indices(index)) {
            sets.join(a, b);
            sets.join(a, c);
        }
    });

    // Each chunk is cut into runs of triangles that have one root.
    let counts = parallel::tabulate(triangles.vertex_count(), |_| AtomicU32::new(0));
    let runs = parallel::map(chunks, |chunk| {
        let mut runs: Vec<(u32, Range<u32>)> = Vec::new();
        for (root, index) in chunk.map(|index| (sets.find(triangles.vertex_indices(index)[0]), index as u32))
        {
            match runs.last_mut() {
                Some((last, run)) if *last == root => run.end += 1,
                _ => runs.push((root, index..index + 1)),
            }
        }
        runs.iter().for_each(|(root, run)| _ = counts[*root as usize].fetch_add(run.len() as u32, Relaxed));
        runs
    });
    let count = |root: u32| counts[root as usize].load(Relaxed);
    let indices = |run: &Range<u32>| run.start as usize..run.end as usize;

    let mut shells = HashMap::new();
    let measure = |runs: &Vec<(u32, Range<u32>)>| {
        let mut parts = HashMap::new();
        for (root, run) in runs.iter().filter(|(root, _)| count(*root) > SAMPLES) {
            Shell::of(triangles, indices(run)).add_to(&mut parts, *root);
        }
        parts
    };
    for (root, part) in parallel::map(&runs, measure).into_iter().flatten() {
        part.add_to(&mut shells, root);
    }

    let picked = parallel::map(&runs, |runs| {
        let mut picked = Vec::new();
        for (root, run) in runs {
            if count(*root) > SAMPLES {
                shells[root].pick(triangles, indices(run), count(*root), &mut picked);
            } else {
                picked.extend(run.clone().map(|triangle| ShellSample { triangle, breadth: 0.0 }));
            }
        }
        picked
    });
    parallel::concat(picked)
}
