//! The numbers with which each simple shape begins.

use std::rc::Rc;

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::Parser;
use crate::formats::pov::model::{Shape, is_negative};
use crate::formats::pov::problem::Parsed;
use crate::limits;
use crate::math::Vec3;

impl Parser<'_> {
    pub(super) fn simple_shape(&mut self, keyword: K) -> Parsed<Shape> {
        Ok(match keyword {
            K::Sphere => Shape::Sphere { center: self.vector_and_comma()?, radius: self.radius()? },
            K::Cylinder => {
                let ends = [self.vector_and_comma()?, self.vector_and_comma()?];
                Shape::Cone { ends, radii: [self.float_and_comma()?.abs(); 2], is_open: false }
            }
            K::Cone => {
                let (base, base_radius) = (self.vector_and_comma()?, self.radius()?);
                let (cap, cap_radius) = (self.vector_and_comma()?, self.radius()?);
                Shape::Cone { ends: [base, cap], radii: [base_radius, cap_radius], is_open: false }
            }
            K::Box => {
                let (first, second) = (self.vector_and_comma()?, self.vector()?);
                Shape::Box { min: first.min(second), max: first.max(second) }
            }
            K::Plane => Shape::Plane { normal: self.direction()?, distance: self.float()? },
            K::Torus => Shape::Torus { major: self.radius()?, minor: self.radius()? },
            K::Disc => Shape::Disc {
                center: self.vector_and_comma()?,
                normal: self.direction()?,
                radius: self.float_and_comma()?.abs(),
                hole: self.float_or(0.0)?.abs(),
            },
            K::Quadric => {
                let mut terms = [0.0; 10];
                for three in terms.as_chunks_mut().0 {
                    *three = self.vector_and_comma()?.to_array();
                }
                terms[9] = self.float()?;
                Shape::Quadric(Rc::new(terms))
            }
            _ => self.polygon()?,
        })
    }

    /// Reads a radius and any comma. POV-Ray turns a shape with a negative one inside out, or loses it.
    fn radius(&mut self) -> Parsed<f64> {
        let (at, radius) = (self.at(), self.float_and_comma()?);
        if is_negative(radius) { self.refuse(at, "a negative radius") } else { Ok(radius.abs()) }
    }

    /// Reads a vector and any comma, and normalizes it.
    pub(super) fn direction(&mut self) -> Parsed<Vec3> {
        let at = self.at();
        let direction = self.vector_and_comma()?.try_normalize();
        direction
            .map_or_else(|| self.fail_at(at, "this vector has zero length, so it gives no direction"), Ok)
    }

    /// Reads outlines, each of which ends by repeating its first point, and joins them into one. The
    /// joins run there and back, so they enclose nothing.
    fn polygon(&mut self) -> Parsed<Shape> {
        let count = self.float_and_comma()?;
        if !(3.0..=limits::FACE_CORNERS as f64).contains(&count) {
            return self
                .fail(format!("a polygon takes from 3 to the limit of {} points", limits::FACE_CORNERS));
        }
        self.charge(count as usize * size_of::<Vec3>())?;
        let (mut points, mut start) = (Vec::new(), 0);
        for _ in 0..count as usize {
            points.push(self.vector_and_comma()?);
            if points.len() > start + 1 && points.last() == points.get(start) {
                points.extend((start > 0).then_some(points[0]));
                start = points.len();
            }
        }
        points.extend(points.get(start).copied().filter(|_| start > 0));
        if points.len() > 3 && points.last() == points.first() {
            points.pop();
        }
        Ok(Shape::Polygon(points.into()))
    }
}
