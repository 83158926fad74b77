//! Vertices whose positions are not finite, as a scanner writes them where its beam did not return.
//!
//! They are left out with a warning. Only a face that uses one, or a file with no other, is an error.

use crate::mesh::Mesh;

/// A vertex's index, and the offset in the file at which it is written.
#[derive(Clone, Copy)]
pub struct MissingPoint {
    pub index: usize,
    pub offset: usize,
}

/// The missing points of a file, in order.
#[derive(Default)]
pub struct MissingPoints(pub Vec<MissingPoint>);

impl MissingPoints {
    #[inline]
    pub fn find(&self, index: usize) -> Option<MissingPoint> {
        self.0.binary_search_by_key(&index, |point| point.index).ok().map(|found| self.0[found])
    }

    /// Returns the message of the warning, and the offset that it is about.
    pub fn warning(&self) -> Option<(String, usize)> {
        let message = match self.0.len() {
            1 => "skipped a point whose position is not finite".to_owned(),
            count => format!("skipped {count} points whose positions are not finite"),
        };
        Some((message, self.0.first()?.offset))
    }

    /// Takes the points out of a cloud. Among faces they stay as unused copies of a corner, so that the
    /// other vertices keep their numbers.
    pub fn remove_from(&self, mesh: &mut Mesh) {
        if self.0.is_empty() {
            return;
        }
        let vertices = &mut mesh.vertices;
        if let Some(&[corner, ..]) = mesh.triangles.first() {
            let stand_in = vertices.positions[corner as usize];
            vertices
                .positions
                .iter_mut()
                .filter(|position| !position.is_finite())
                .for_each(|position| *position = stand_in);
            return;
        }
        let mut is_finite = vertices.positions.iter().map(|position| position.is_finite());
        vertices.colors.retain(|_| is_finite.next() == Some(true));
        vertices.positions.retain(|position| position.is_finite());
        (vertices.normals, vertices.uvs) = (Vec::new(), Vec::new());
    }
}
