//! Turns what an MTL file says of a material into the simplest model that can show it.

use super::mtl_maps::Map;
use crate::color::Color;
use crate::description::{Input, MapRole, Material, MeshMaterial};
use crate::limits;

/// A highlight has this exponent where `Ns` is left out.
const DEFAULT_SHININESS: f32 = 50.0;
/// `Pbr`'s plastic reflects this share head on, which its specular colour multiplies. It is
/// ((n − 1) / (n + 1))² for n = 1.5.
const PLASTIC_REFLECTANCE: f32 = 0.04;

/// The statements that follow one `newmtl`.
#[derive(Default)]
pub struct MaterialEntry {
    pub name: String,
    pub diffuse: Option<Color>,
    pub specular: Color,
    pub emission: Color,
    /// This is `Tf`, which tints the light that passes through.
    pub filter: Option<Color>,
    pub shininess: Option<f32>,
    pub ior: Option<f32>,
    pub opacity: Option<f32>,
    pub transparency: Option<f32>,
    pub illum: Option<u32>,
    pub roughness: Option<f32>,
    pub metallic: Option<f32>,
    pub clearcoat: Option<f32>,
    pub clearcoat_roughness: Option<f32>,
    pub maps: Vec<Map>,
}

impl MaterialEntry {
    /// Adds a map, in place of any earlier one for the same value.
    pub fn set_map(&mut self, new: Option<Map>) {
        let kind = |map: &Map| std::mem::discriminant(&map.map.role);
        self.maps.retain(|old| new.as_ref().is_none_or(|new| kind(old) != kind(new)));
        self.maps.extend(new);
    }

    pub fn material(mut self) -> MeshMaterial {
        let emits = self.emission != Color::BLACK || self.map(MapRole::Emission).is_some();
        let has_pbr_terms = self.roughness.or(self.metallic).is_some()
            || self.map(MapRole::Roughness).or(self.map(MapRole::Metallic)).is_some();
        let is_tinted_mirror = self.mirrors() && !is_grey(self.specular) && self.transmit() == 0.0;
        let material = if self.is_lamp() {
            self.lamp()
        } else if let Some(filter) = self.glass_filter() {
            self.glass(filter)
        } else if emits || has_pbr_terms || is_tinted_mirror {
            self.pbr(has_pbr_terms)
        } else {
            self.phong()
        };
        MeshMaterial::new(self.name, material, self.maps.into_iter().map(|map| map.map).collect())
    }

    fn map(&self, role: MapRole) -> Option<&Map> {
        self.maps.iter().find(|map| map.map.role == role)
    }

    fn illum(&self) -> u32 {
        self.illum.unwrap_or(2)
    }

    fn mirrors(&self) -> bool {
        (3..=7).contains(&self.illum())
    }

    fn shininess(&self) -> f32 {
        self.shininess.unwrap_or(DEFAULT_SHININESS)
    }

    /// Returns the strength of the highlight.
    fn highlight(&self) -> f32 {
        if self.illum() >= 2 && self.shininess() >= 1.0 { self.specular.max_channel().min(1.0) } else { 0.0 }
    }

    fn transmit(&self) -> f32 {
        // Some exporters write `Tr 1` for opaque, and none means an invisible material by it.
        let transmit =
            self.opacity.map(|opacity| 1.0 - opacity).or(self.transparency.filter(|&value| value < 1.0));
        transmit.unwrap_or(0.0).clamp(0.0, 1.0)
    }

    /// Makes any colour map multiply `color`, and returns that with the map's gain.
    fn under_color_map(&mut self, color: Color) -> Color {
        let Some(Map { map, gain }) = self.maps.iter_mut().find(|map| map.map.role == MapRole::Color) else {
            return color;
        };
        map.role = MapRole::ColorFactor;
        scaled(color, *gain)
    }

    /// Returns the surface's colour. Beside a map, exporters write black or a grey that they do not mean, so
    /// only a `Kd` with a hue tints the map.
    fn albedo(&mut self) -> Color {
        let color = self.diffuse.unwrap_or(Color::DEFAULT_ALBEDO);
        match self.map(MapRole::Color) {
            Some(_) if !is_grey(color) => self.under_color_map(color),
            Some(map) if map.gain != 1.0 => self.under_color_map(Color::WHITE),
            Some(_) if color == Color::BLACK => Color::DEFAULT_ALBEDO,
            _ => color,
        }
    }

    /// Tells whether the surface emits all over, and at least as much as it could reflect.
    fn is_lamp(&self) -> bool {
        let albedo = self.diffuse.unwrap_or(Color::DEFAULT_ALBEDO).max_channel();
        self.emission != Color::BLACK
            && self.emission.max_channel() >= albedo
            && self.map(MapRole::Emission).is_none()
    }

    fn lamp(&mut self) -> Material {
        self.drop_pbr_maps();
        let color = Some(self.under_color_map(self.emission).into());
        Material::Emissive { intensity: None, color, texture: None, bump: None, opacity: None }
    }

    /// Returns the colour of the glass, if the material is one. Maya writes a white `Tf` for every opaque
    /// material, so only the models that refract count.
    fn glass_filter(&self) -> Option<Color> {
        let clear = self.opacity.or(self.transparency).is_none().then_some(Color::WHITE);
        self.filter.or(clear).filter(|&filter| matches!(self.illum(), 6 | 7) && filter != Color::BLACK)
    }

    fn glass(&mut self, filter: Color) -> Material {
        self.drop_pbr_maps();
        Material::Glass {
            ior: self.ior.map(|ior| ior.clamp(1.0, 100.0).into()),
            roughness: self.roughness.map(fraction),
            distance: None,
            thin: false,
            priority: 0,
            color: Some(self.under_color_map(at_most_white(filter)).into()),
            texture: None,
            bump: None,
            opacity: None,
        }
    }

    fn drop_pbr_maps(&mut self) {
        self.maps.retain(|map| {
            !matches!(map.map.role, MapRole::Emission | MapRole::Roughness | MapRole::Metallic)
        });
    }

    fn phong(&mut self) -> Material {
        let transmit = self.transmit();
        let reflect =
            if self.mirrors() { self.specular.max_channel().min(1.0) * (1.0 - transmit) } else { 0.0 };
        let ior = self.ior.filter(|_| matches!(self.illum(), 4 | 6 | 7 | 9));
        let term = |value: f32| Some(f64::from(value));
        Material::Phong {
            diffuse: term((1.0 - transmit - reflect).max(0.0)),
            specular: term(self.highlight()),
            shininess: term(self.shininess()),
            reflect: term(reflect),
            transmit: term(transmit),
            ior: term(ior.map_or(1.0, |ior| ior.clamp(1.0, 100.0))),
            color: Some(self.albedo().into()),
            texture: None,
            bump: None,
            opacity: None,
        }
    }

    /// Returns the emitted colour. Without a map of its own, it is tinted by the colour map, as a lamp's is.
    fn glow(&mut self) -> Color {
        if let Some(map) = self.map(MapRole::Emission) {
            // Exporters leave `Ke` black beside a map.
            return scaled(
                if self.emission == Color::BLACK { Color::WHITE } else { self.emission },
                map.gain,
            );
        }
        let shared = self.map(MapRole::Color).filter(|_| self.emission != Color::BLACK).cloned();
        self.maps.extend(shared.map(|mut shared| {
            shared.map.role = MapRole::Emission;
            shared
        }));
        self.emission
    }

    fn pbr(&mut self, has_pbr_terms: bool) -> Material {
        let is_mirror = !has_pbr_terms && self.mirrors() && self.specular != Color::BLACK;
        let is_matte = !has_pbr_terms && !is_mirror && self.highlight() == 0.0;
        // This lobe is as wide as Phong's highlight.
        let of_shininess = (0.5 / self.shininess().max(0.5)).sqrt().sqrt();
        let roughness = self.roughness.unwrap_or(if is_mirror || is_matte { 0.0 } else { of_shininess });
        // A map gives the value itself: exporters write the number that it overrides, or none.
        let mapped = |role, value| Some(Input::Value(fraction(self.map(role).map_or(value, |map| map.gain))));
        let (roughness, metallic) =
            (mapped(MapRole::Roughness, roughness), mapped(MapRole::Metallic, self.metallic.unwrap_or(0.0)));
        let reflectance = is_mirror.then(|| at_most_white(self.specular) * PLASTIC_REFLECTANCE.recip());
        let (transmit, emission) = (self.transmit(), self.glow());
        Material::Pbr {
            metallic,
            roughness,
            emission: Some(Input::Value(emission.into())),
            intensity: None,
            ior: None,
            transmission: None,
            clearcoat: self.clearcoat.map(|share| Input::Value(fraction(share))),
            clearcoat_roughness: self.clearcoat_roughness.map(|value| Input::Value(fraction(value))),
            specular: is_matte.then_some(Input::Value(0.0)),
            specular_color: reflectance.map(|color| Input::Value(color.into())),
            thin: false,
            attenuation: None,
            distance: None,
            color: Some(self.albedo().into()),
            texture: None,
            bump: None,
            opacity: Some(Input::Value(fraction(1.0 - transmit))),
        }
    }
}

fn is_grey(color: Color) -> bool {
    color == Color::splat(color.x)
}

fn fraction(value: f32) -> f64 {
    value.min(1.0).into()
}

fn at_most_white(color: Color) -> Color {
    color.map(|channel| channel.min(1.0))
}

fn scaled(color: Color, gain: f32) -> Color {
    color.map(|channel| (channel * gain).min(limits::BRIGHTNESS as f32))
}
