//! Makes a `Classic` material of each distinct texture. Plain colours stay with the objects, so that a
//! molecule needs only a few.

use std::rc::Rc;

use super::context::{Context, tuple};
use super::patterns;
use crate::description::{self, Color, Input, Material};
use crate::formats::pov::lexer::{Position, QuickMap};
use crate::formats::pov::model::{Finish, Globals, Pigment, Rgbft, Texture, inverse, rgb};
use crate::math::{Affine, Vec3};

/// All of a surface but its colour.
#[derive(Clone, PartialEq)]
pub struct Style {
    pub finish: Rc<Finish>,
    /// These are the filter and the transmit. Without them, a mesh's (u, v) gives them.
    pub clearness: Option<[f64; 2]>,
    pub ior: f64,
    pub no_shadow: bool,
    pub is_hollow: bool,
    pub has_vertex_colors: bool,
}

impl Style {
    pub fn new(finish: &Rc<Finish>, color: Rgbft, context: &Context) -> Self {
        Self {
            finish: finish.clone(),
            clearness: Some([color[3], color[4]]),
            ior: context.ior.filter(|&ior| ior != 1.0).unwrap_or(finish.ior),
            no_shadow: context.no_shadow,
            is_hollow: context.is_hollow,
            has_vertex_colors: false,
        }
    }

    fn key(&self) -> Vec<u64> {
        let Finish { ambient, emission, reflection: [head_on, grazing], .. } = *self.finish;
        let (finish, [filter, transmit]) = (&*self.finish, self.clearness.unwrap_or([f64::NAN; 2]));
        let flags = [
            finish.has_fresnel,
            finish.conserves_energy,
            self.no_shadow,
            self.is_hollow,
            self.has_vertex_colors,
        ];
        let numbers = [
            finish.diffuse,
            finish.brilliance,
            finish.phong,
            finish.phong_size,
            finish.specular,
            finish.specular_exponent,
            finish.metallic,
            finish.reflection_falloff,
            finish.reflection_metallic,
            filter,
            transmit,
            self.ior,
        ];
        let colors = [ambient, emission, head_on, grazing].into_iter().flat_map(Vec3::to_array);
        colors.chain(numbers).chain(flags.map(f64::from)).map(f64::to_bits).collect()
    }
}

struct Entry {
    name: String,
    style: Style,
    /// A pattern is in the space of the shape that has the material.
    pattern: Option<Pigment>,
    is_used: bool,
    at: Position,
}

pub struct Materials {
    quality: u32,
    entries: Vec<Entry>,
    /// The key of a patterned entry goes on with its pattern's address and placement.
    indices: QuickMap<Vec<u64>, usize>,
    /// Holding the patterns keeps others from getting their addresses.
    patterns: Vec<Pigment>,
    last: usize,
}

impl Materials {
    pub fn new(quality: u32) -> Self {
        Self { quality, entries: Vec::new(), indices: QuickMap::default(), patterns: Vec::new(), last: 0 }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Returns the index of a plain style's material.
    pub fn plain(&mut self, style: Style, at: Position) -> usize {
        if !self.entries.get(self.last).is_some_and(|last| last.pattern.is_none() && last.style == style) {
            self.last = self.intern(style.key(), style, None, at);
        }
        self.last
    }

    /// Returns the index of the material for a texture on a shape in `context`, and the colour if that is
    /// plain. `owner` is the transform of the node that has the texture.
    pub fn of(
        &mut self,
        texture: &Texture,
        owner: Option<&Affine>,
        context: &Context,
        at: Position,
    ) -> (usize, Option<Vec3>) {
        let patterned = match &texture.pigment {
            Pigment::Plain(color) => {
                return (self.plain(Style::new(&texture.finish, *color, context), at), Some(rgb(*color)));
            }
            Pigment::Patterned(patterned) => patterned,
        };
        let (style, mut pigment) = (Style::new(&texture.finish, [0.0; 5], context), texture.pigment.clone());
        let mut key = style.key();
        key.push(Rc::as_ptr(patterned).addr() as u64);
        if owner != context.transform {
            let map =
                context.transform.map_or(Affine::IDENTITY, inverse) * *owner.unwrap_or(&Affine::IDENTITY);
            pigment.apply(&map);
            key.extend(
                map.linear.0.into_iter().chain([map.translation]).flat_map(Vec3::to_array).map(f64::to_bits),
            );
        }
        let (known, index) = (self.entries.len(), self.intern(key, style, Some(pigment), at));
        self.patterns.extend((index == known).then(|| texture.pigment.clone()));
        (index, None)
    }

    fn intern(&mut self, key: Vec<u64>, style: Style, pattern: Option<Pigment>, at: Position) -> usize {
        *self.indices.entry(key).or_insert_with(|| {
            self.entries.push(Entry { name: String::new(), style, pattern, is_used: false, at });
            self.entries.len() - 1
        })
    }

    pub fn style(&self, index: usize) -> &Style {
        &self.entries[index].style
    }

    /// Returns a material's name, and makes it a part of the scene.
    pub fn name(&mut self, index: usize) -> String {
        let entry = &mut self.entries[index];
        if !std::mem::replace(&mut entry.is_used, true) {
            entry.name = format!("finish{}", index + 1);
        }
        entry.name.clone()
    }

    /// Describes the materials, by the rules that are in force at the end of the scene.
    pub fn describe(self, globals: &Globals) -> Vec<(String, Material, Position)> {
        let used = self.entries.into_iter().filter(|entry| entry.is_used);
        used.map(|entry| (classic(&entry, globals, self.quality), entry))
            .map(|(material, entry)| (entry.name, material, entry.at))
            .collect()
    }
}

/// Light is never negative.
pub fn color(color: Vec3) -> Color {
    Color::Linear(tuple(color.max(Vec3::ZERO)))
}

fn classic(Entry { style, pattern, .. }: &Entry, globals: &Globals, quality: u32) -> Material {
    let ramp = |along| description::Texture::Gradient {
        colors: vec![color(Vec3::ZERO), color(Vec3::splat(1.0))],
        along: Some(along),
    };
    let (texture, [mut filter, mut transmit]) = match (pattern, style.clearness) {
        (Some(Pigment::Patterned(patterned)), _) => patterns::describe(patterned, globals),
        (_, clearness) => (
            style.has_vertex_colors.then_some(description::Texture::VertexColors),
            match clearness {
                Some(values) => values.map(|value| (value > 0.0).then_some(Input::Value(value))),
                None => [(1.0, 0.0), (0.0, 1.0)].map(|along| Some(Input::Texture(Box::new(ramp(along))))),
            },
        ),
    };
    let mut finish = *style.finish;
    if quality < 8 {
        finish.reflection = [Vec3::ZERO; 2];
    }
    if quality < 6 {
        // What would show through is black.
        let plain =
            |input: Option<Input<f64>>| if let Some(Input::Value(value)) = input { value } else { 0.0 };
        let opacity = 1.0 - plain(filter.take()) - plain(transmit.take());
        (finish.ambient, finish.emission, finish.diffuse) =
            (finish.ambient * opacity, finish.emission * opacity, finish.diffuse * opacity);
    }
    if quality < 2 {
        finish =
            Finish { ambient: Vec3::ZERO, emission: Vec3::splat(1.0), diffuse: 0.0, ..Finish::default() };
    }
    let unless = |value: f64, default: f64| (value != default).then_some(value.max(0.0));
    let unless_black = |value: Vec3| (value != Vec3::ZERO).then(|| color(value));
    let [head_on, grazing] = finish.reflection;
    Material::Classic {
        ambient: Some(color(finish.ambient)),
        emission: unless_black(finish.emission),
        diffuse: unless(finish.diffuse, 1.0),
        brilliance: unless(finish.brilliance, 1.0),
        specular: finish.phong.max(0.0),
        shininess: (finish.phong > 0.0).then_some(finish.phong_size.max(0.0)),
        blinn: finish.specular.max(0.0),
        blinn_shininess: (finish.specular > 0.0).then_some(finish.specular_exponent.max(0.0)),
        metallic: finish.metallic.max(0.0),
        reflect: unless_black(head_on),
        grazing_reflect: (grazing != head_on).then(|| color(grazing)),
        reflect_falloff: unless(finish.reflection_falloff, 1.0),
        fresnel: finish.has_fresnel,
        reflect_metallic: finish.reflection_metallic.max(0.0),
        conserve: finish.conserves_energy,
        airtight: globals.fog.is_some() && !style.is_hollow && (filter.is_some() || transmit.is_some()),
        filter_covers: filter.is_some() && globals.is_legacy(),
        filter,
        transmit,
        ior: unless(style.ior, 1.0),
        no_shadow: style.no_shadow || quality < 4,
        color: None,
        texture,
        bump: None,
        opacity: None,
    }
}
