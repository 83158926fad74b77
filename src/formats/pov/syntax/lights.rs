//! Light sources.

use std::rc::Rc;

use crate::formats::pov::keywords::Keyword as K;
use crate::formats::pov::language::{Parser, Value};
use crate::formats::pov::model::{Area, Light, Node, Operation, Shape, Spot, rgb};
use crate::formats::pov::problem::Parsed;
use crate::math::{Affine, Vec3};

impl Parser<'_> {
    pub(super) fn light_source(&mut self) -> Parsed<Node> {
        let at = self.at();
        self.open()?;
        let mut light = match self
            .named(|value| if let Value::Object(node) = value { Some(node.clone()) } else { None })?
        {
            Some(ref node) if let Shape::Light(light) = &node.shape => {
                let mut light = Light::clone(light);
                node.transform.iter().for_each(|map| light.apply(map));
                light
            }
            Some(node) => return self.modified(Node::clone(&node)),
            None => Light {
                position: self.vector_and_comma()?,
                color: rgb(self.color()?),
                point_at: Vec3::Z,
                is_parallel: false,
                is_shadowless: false,
                spot: None,
                area: None,
                fade_distance: 0.0,
                fade_power: 0.0,
            },
        };
        let mut lamp = None::<Node>;
        while !self.closes()? {
            if let Some(map) = self.transform()? {
                light.apply(&map);
                lamp.iter_mut().for_each(|lamp| lamp.apply(&map));
            } else if self.keyword()? == Some(K::LooksLike) {
                self.open()?;
                let Some(node) = self.object()? else { return self.unexpected("an object") };
                let mut node = self.modified(node)?;
                node.apply(&Affine::translation(light.position));
                lamp = Some(Node { no_shadow: true, ..node });
            } else {
                self.light_setting(&mut light)?;
            }
        }
        if light.is_parallel && (light.spot.is_some() || light.fade_distance * light.fade_power > 0.0) {
            return self.refuse(at, "a `parallel` light that is a spotlight or fades");
        }
        if light.spot.is_some_and(|spot| spot.radius < 90.0 && spot.falloff > 90.0) {
            return self.refuse(at, "a spotlight's `falloff` above 90");
        }
        if light.color.x.min(light.color.y).min(light.color.z) < 0.0 {
            return self.refuse(at, "a light with a negative colour");
        }
        let node = Node::new(Shape::Light(Rc::new(light)), at);
        Ok(match lamp {
            Some(lamp) => Node::new(Shape::Compound(Operation::Union, Rc::new(vec![node, lamp])), at),
            None => node,
        })
    }

    fn light_setting(&mut self, light: &mut Light) -> Parsed<()> {
        match (self.keyword()?, &mut light.spot, &mut light.area) {
            (Some(K::Spotlight), spot, _) => {
                self.advance();
                *spot = Some(Spot { radius: 30.0, falloff: 45.0, tightness: 0.0 });
            }
            (Some(K::Radius), Some(spot), _) => spot.radius = self.keyword_float()?.abs(),
            (Some(K::Falloff), Some(spot), _) => spot.falloff = self.keyword_float()?.abs(),
            (Some(K::Tightness), Some(spot), _) => spot.tightness = self.keyword_float()?,
            (Some(K::AreaLight), _, area) => {
                self.advance();
                let sides = [self.vector_and_comma()?, self.vector_and_comma()?];
                let counts = [self.float_and_comma()?, self.float()?].map(|count| count.trunc().max(1.0));
                *area =
                    Some(Area { sides, counts, has_jitter: false, is_circular: false, is_oriented: false });
            }
            (Some(K::Jitter), _, Some(area)) => area.has_jitter = self.keyword_flag()?,
            (Some(K::Circular), _, Some(area)) => area.is_circular = self.keyword_flag()?,
            (Some(K::Orient), _, Some(area)) => area.is_oriented = self.keyword_flag()?,
            (Some(K::PointAt), ..) => light.point_at = self.keyword_vector()?,
            (Some(K::Parallel), ..) => light.is_parallel = self.keyword_flag()?,
            (Some(K::Shadowless), ..) => light.is_shadowless = self.keyword_flag()?,
            (Some(K::FadeDistance), ..) => light.fade_distance = self.keyword_float()?,
            (Some(K::FadePower), ..) => light.fade_power = self.keyword_float()?,
            (
                Some(
                    K::Adaptive
                    | K::Jitter
                    | K::Circular
                    | K::Orient
                    | K::MediaInteraction
                    | K::MediaAttenuation,
                ),
                ..,
            ) => {
                self.keyword_flag()?;
            }
            (Some(K::Photons), ..) => self.skip_block()?,
            (Some(K::Cylinder), ..) => return self.refuse(self.at(), "a `cylinder` light"),
            _ if self.starts_color()? => light.color = rgb(self.color()?),
            _ => return self.unexpected("a setting of the light or `}`"),
        }
        Ok(())
    }
}
