//! Triangles and meshes.

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::Parser;
use crate::formats::pov::model::{Mesh, NONE, Texture, Triangle};
use crate::formats::pov::problem::Parsed;
use crate::math::Vec3;

impl Parser<'_> {
    /// Adds the corners of a `triangle` or a `smooth_triangle` to a mesh.
    pub(super) fn triangle(&mut self, mesh: &mut Mesh, is_smooth: bool) -> Parsed<()> {
        self.charge(6 * size_of::<Vec3>() + size_of::<Triangle>())?;
        let next_three = |list: &[Vec3]| [0, 1, 2].map(|corner| list.len() as u32 + corner);
        let normals = if is_smooth { next_three(&mesh.normals) } else { [NONE; 3] };
        mesh.triangles.push(Triangle { corners: next_three(&mesh.positions), normals, textures: [NONE; 3] });
        for _ in 0..3 {
            mesh.positions.push(self.vector_and_comma()?);
            if is_smooth {
                mesh.normals.push(self.vector_and_comma()?);
            }
        }
        Ok(())
    }

    pub(super) fn mesh(&mut self) -> Parsed<Mesh> {
        let mut mesh = Mesh::default();
        while let Some(keyword @ (K::Triangle | K::SmoothTriangle)) = self.keyword()? {
            self.open()?;
            self.triangle(&mut mesh, keyword == K::SmoothTriangle)?;
            let (first, mut textures) = (mesh.textures.len() as u32, [NONE; 3]);
            while !self.closes()? {
                match self.keyword()? {
                    Some(K::UvVectors) => {
                        self.advance();
                        (0..3).try_for_each(|_| self.vector_and_comma().map(drop))?;
                    }
                    Some(K::Texture) => {
                        mesh.textures.push(self.texture()?);
                        textures = [first; 3];
                    }
                    Some(K::TextureList) => {
                        self.open()?;
                        for _ in 0..3 {
                            let Some(texture) = self.named_texture()? else {
                                return self.unexpected("a texture's name");
                            };
                            mesh.textures.push(texture);
                            self.comma()?;
                        }
                        self.close()?;
                        textures = [first, first + 1, first + 2];
                    }
                    _ => return self.unexpected("a texture or `}`"),
                }
            }
            mesh.triangles.last_mut().into_iter().for_each(|triangle| triangle.textures = textures);
        }
        self.inside_vector(&mut mesh).map(|()| mesh)
    }

    fn inside_vector(&mut self, mesh: &mut Mesh) -> Parsed<()> {
        if self.keyword()? == Some(K::InsideVector) {
            mesh.has_inside = self.keyword_vector()? != Vec3::ZERO;
        }
        Ok(())
    }

    pub(super) fn mesh2(&mut self) -> Parsed<Mesh> {
        let (at, mut mesh, mut normal_indices) = (self.at(), Mesh::default(), None);
        loop {
            match self.keyword()? {
                Some(K::VertexVectors) => mesh.positions = self.counted(Self::vector)?,
                Some(K::NormalVectors) => mesh.normals = self.counted(Self::vector)?,
                Some(K::UvVectors | K::UvIndices) => self.counted(Self::vector).map(drop)?,
                Some(K::TextureList) => mesh.textures = self.counted(Self::listed_texture)?,
                Some(K::FaceIndices) => {
                    let counts = [mesh.positions.len(), mesh.textures.len()];
                    mesh.triangles = self.counted(|parser| parser.face(counts))?;
                }
                Some(K::NormalIndices) => {
                    let count = mesh.normals.len();
                    normal_indices = Some(self.counted(|parser| parser.three_indices(count))?);
                }
                Some(K::InsideVector) => self.inside_vector(&mut mesh)?,
                _ => break,
            }
        }
        match normal_indices {
            // The triangles past the last of these are flat.
            Some(indices) => mesh
                .triangles
                .iter_mut()
                .zip(indices)
                .for_each(|(triangle, normals)| triangle.normals = normals),
            None if mesh.normals.is_empty() => {}
            None if mesh.normals.len() == mesh.positions.len() => {
                mesh.triangles.iter_mut().for_each(|triangle| triangle.normals = triangle.corners);
            }
            None => {
                return self.fail_at(at, "this mesh needs `normal_indices`, or one normal for each vertex");
            }
        }
        let counts = [mesh.positions.len(), mesh.normals.len(), mesh.textures.len()];
        let is_sound = |triangle: &Triangle| {
            let lists = [triangle.corners, triangle.normals, triangle.textures].into_iter().zip(counts);
            lists.into_iter().all(|(indices, count)| {
                indices.iter().all(|&index| index == NONE || (index as usize) < count)
            })
        };
        if mesh.triangles.iter().all(is_sound) {
            Ok(mesh)
        } else {
            self.fail_at(at, "a list of this mesh follows the indices into it")
        }
    }

    /// Reads a block that holds a count, and then so many entries.
    fn counted<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.open()?;
        let count = self.float_and_comma()? as usize;
        self.charge(count.saturating_mul(size_of::<T>()))?;
        // A wrong count must not reserve much.
        let mut entries = Vec::with_capacity(count.min(1 << 16));
        for _ in 0..count {
            entries.push(entry(self)?);
            self.comma()?;
        }
        self.close().map(|()| entries)
    }

    fn listed_texture(&mut self) -> Parsed<Texture> {
        if self.keyword()? == Some(K::Texture) { self.texture() } else { self.unexpected("`texture`") }
    }

    /// Reads three corners, and then no texture, one, or one for each corner.
    fn face(&mut self, [vertices, texture_count]: [usize; 2]) -> Parsed<Triangle> {
        let (corners, mut textures) = (self.three_indices(vertices)?, [NONE; 3]);
        for corner in 0..3 {
            self.comma()?;
            if !self.starts_float()? {
                break;
            }
            let index = self.float()?;
            textures[corner..].fill(self.index(index, texture_count)?);
        }
        Ok(Triangle { corners, normals: [NONE; 3], textures })
    }

    fn three_indices(&mut self, count: usize) -> Parsed<[u32; 3]> {
        let Vec3 { x, y, z } = self.vector()?;
        Ok([self.index(x, count)?, self.index(y, count)?, self.index(z, count)?])
    }

    #[inline]
    fn index(&self, index: f64, count: usize) -> Parsed<u32> {
        if index >= 0.0 && index < count as f64 {
            return Ok(index as u32);
        }
        self.fail(format!("the index {index} before this is outside its list, which has {count} entries"))
    }
}
