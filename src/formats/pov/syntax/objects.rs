//! Objects and their modifiers.

use std::rc::Rc;

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::lexer::Kind;
use crate::formats::pov::model::{Mesh, Node, Operation, Shape, Texture, inverse};
use crate::formats::pov::problem::Parsed;
use crate::limits;

impl Parser<'_> {
    /// Reads an object or a light if one is next.
    pub(super) fn object(&mut self) -> Parsed<Option<Node>> {
        let node = match self.peek()? {
            Kind::Keyword(keyword) if keyword.starts_object() => {
                self.nested(|parser| parser.object_block(keyword))?
            }
            _ => match self
                .named(|value| if let Value::Object(node) = value { Some(Node::clone(node)) } else { None })?
            {
                Some(node) => node,
                None => return Ok(None),
            },
        };
        if node.depth as usize > limits::POV_NESTING {
            return self.past_limit("objects are nested deeper", limits::POV_NESTING);
        }
        self.charge(node.own_bytes()).map(|()| Some(node))
    }

    fn object_block(&mut self, keyword: K) -> Parsed<Node> {
        if keyword == K::LightSource {
            return self.light_source();
        }
        let at = self.at();
        self.open()?;
        let shape = match keyword {
            K::Union => self.compound(Operation::Union)?,
            K::Merge => self.compound(Operation::Merge)?,
            K::Intersection => self.compound(Operation::Intersection)?,
            K::Difference => self.compound(Operation::Difference)?,
            // Any shape may begin with the name of a declared one in the place of its numbers.
            _ if keyword == K::Object || matches!(self.value()?, Some(Value::Object(_))) => {
                let Some(node) = self.object()? else { return self.unexpected("an object") };
                return self.modified(Node { at, ..node });
            }
            K::Mesh => Shape::Mesh(Rc::new(self.mesh()?)),
            K::Mesh2 => Shape::Mesh(Rc::new(self.mesh2()?)),
            K::Triangle | K::SmoothTriangle => {
                let mut mesh = Mesh::default();
                self.triangle(&mut mesh, keyword == K::SmoothTriangle)?;
                Shape::Mesh(Rc::new(mesh))
            }
            _ => self.simple_shape(keyword)?,
        };
        self.modified(Node::new(shape, at))
    }

    fn compound(&mut self, operation: Operation) -> Parsed<Shape> {
        Ok(Shape::Compound(operation, Rc::new(self.objects()?)))
    }

    fn objects(&mut self) -> Parsed<Vec<Node>> {
        let mut nodes = Vec::new();
        loop {
            match self.object()? {
                Some(node) => nodes.push(node),
                None if self.eat(b';')? => {}
                None => return Ok(nodes),
            }
        }
    }

    /// Reads an object's modifiers, and the brace after them.
    pub(super) fn modified(&mut self, mut node: Node) -> Parsed<Node> {
        let mut bounds = Vec::new();
        while !self.closes()? {
            match (self.keyword()?, &mut node.shape) {
                (Some(keyword @ (K::Texture | K::Pigment | K::Finish | K::Material)), _) => {
                    self.retexture(&mut node, keyword)?
                }
                (Some(K::Interior), _) => node.ior = Some(self.interior(node.ior.unwrap_or(1.0))?),
                (Some(K::Open), Shape::Cone { is_open, .. }) => *is_open = self.keyword_flag()?,
                (Some(K::NoShadow), _) => node.no_shadow = self.keyword_flag()?,
                (Some(K::Hollow), _) => node.is_hollow = self.keyword_flag()?,
                (Some(K::Inverse), _) => node.is_inverted ^= self.keyword_flag()?,
                (Some(K::Sturm | K::Hierarchy | K::SplitUnion | K::NoRadiosity), _) => {
                    self.keyword_flag().map(drop)?
                }
                (Some(K::Photons), _) => self.skip_block()?,
                (Some(K::BoundedBy), _) => bounds = self.outlines(&node, K::ClippedBy)?.unwrap_or_default(),
                (Some(K::ClippedBy), _) => {
                    let clips =
                        self.outlines(&node, K::BoundedBy)?.unwrap_or_else(|| std::mem::take(&mut bounds));
                    node.depth = clips.iter().fold(node.depth, |depth, clip| depth.max(clip.depth + 1));
                    node.clips.extend(clips);
                }
                _ if let Some(map) = self.transform()? => node.apply(&map),
                _ if self.starts_color()? => self.retexture(&mut node, K::Color)?,
                _ => return self.unexpected("a modifier of the object or `}`"),
            }
        }
        Ok(node)
    }

    /// Reads the objects that bound or clip `node`, in its own space. Returns `None` if the block only
    /// names the `other` kind.
    fn outlines(&mut self, node: &Node, other: K) -> Parsed<Option<Vec<Node>>> {
        self.open()?;
        let mut outlines = if self.eat_keyword(other)? { None } else { Some(self.objects()?) };
        if let Some(map) = &node.transform {
            outlines.iter_mut().flatten().for_each(|outline| outline.apply(&inverse(map)));
        }
        self.close().map(|()| outlines)
    }

    /// Reads a modifier that changes an object's texture. It is written in the space that the object's
    /// transforms have led to so far.
    fn retexture(&mut self, node: &mut Node, keyword: K) -> Parsed<()> {
        let mut old = node.texture.take();
        old.iter_mut().zip(&node.transform).for_each(|(texture, map)| texture.pigment.apply(map));
        let mut texture = match keyword {
            K::Texture => self.texture_over(old.is_some())?,
            K::Material => {
                let material = self.material()?;
                node.ior = material.ior.or(node.ior);
                let Some(texture) = material.texture.or(old) else { return Ok(()) };
                texture
            }
            _ => {
                let Texture { pigment, finish } = old.unwrap_or_else(|| self.globals.default_texture.clone());
                match keyword {
                    K::Pigment => Texture { pigment: self.pigment(pigment)?, finish },
                    K::Finish => Texture { pigment, finish: self.finish(finish)? },
                    _ => Texture { pigment: self.plain_pigment()?, finish },
                }
            }
        };
        node.transform.iter().for_each(|map| texture.pigment.apply(&inverse(map)));
        node.texture = Some(texture);
        Ok(())
    }
}
