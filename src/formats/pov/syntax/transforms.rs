//! Transforms.

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value, rotation};
use crate::formats::pov::model::inverse;
use crate::formats::pov::problem::Parsed;
use crate::math::{Affine, Matrix, Vec3};

impl Parser<'_> {
    /// Reads a transform if one is next.
    pub(super) fn transform(&mut self) -> Parsed<Option<Affine>> {
        let Some(keyword) = self.keyword()?.filter(|keyword| keyword.starts_transform()) else {
            return Ok(None);
        };
        self.advance();
        self.spend(4)?;
        Ok(Some(match keyword {
            K::Translate => Affine::translation(self.vector()?),
            K::Rotate => Affine::linear(rotation(self.vector()?)),
            // A factor of 0 counts as 1, so that `scale 2 * x` stretches along X.
            K::Scale => Affine::linear(Matrix::diagonal(
                self.vector()?.map(|factor| if factor == 0.0 { 1.0 } else { factor }),
            )),
            K::Matrix => self.matrix()?,
            _ => match self.named_transform()? {
                Some(map) => map,
                None => self.nested(Self::transform_block)?,
            },
        }))
    }

    fn named_transform(&mut self) -> Parsed<Option<Affine>> {
        self.named(|value| if let Value::Transform(map) = value { Some(**map) } else { None })
    }

    fn transform_block(&mut self) -> Parsed<Affine> {
        self.open_brace()?;
        let (mut product, mut is_inverted) = (Affine::IDENTITY, false);
        while !self.closes()? {
            if let Some(map) =
                self.named_transform()?.map_or_else(|| self.transform(), |map| Ok(Some(map)))?
            {
                product = map * product;
            } else if self.eat_keyword(K::Inverse)? {
                is_inverted = true;
            } else {
                return self.unexpected("a transform or `}`");
            }
        }
        Ok(if is_inverted { inverse(&product) } else { product })
    }

    /// Reads twelve numbers, which are the images of the three axes and of the origin.
    fn matrix(&mut self) -> Parsed<Affine> {
        let (at, mut columns) = (self.at(), [[0.0; 3]; 4]);
        self.expect(b'<')?;
        for entry in columns.as_flattened_mut() {
            *entry = self.float_and_comma()?;
        }
        self.expect(b'>')?;
        let [x, y, z, translation] = columns.map(Vec3::from);
        let linear = Matrix([x, y, z]).transpose();
        if linear.is_singular() {
            return self.fail_at(at, "this matrix is singular: it flattens the object to zero thickness");
        }
        Ok(Affine { linear, translation })
    }
}
