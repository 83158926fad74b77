//! An animation as it is written.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};

use super::{Color, Named, Transform, Vector};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Animation {
    pub frames: u32,
    pub fps: Option<f64>,
    #[serde(default)]
    pub looped: bool,
    pub interpolation: Option<Interpolation>,
    #[serde(default)]
    pub turntable: f64,
    #[serde(default)]
    pub camera: CameraKeys,
    #[serde(default)]
    pub objects: Named<ObjectKeys>,
    #[serde(default)]
    pub lights: Named<LightKeys>,
    #[serde(default)]
    pub materials: Named<MaterialKeys>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
pub enum Interpolation {
    Spline,
    Linear,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct CameraKeys {
    pub from: Keys<Vector>,
    pub at: Keys<Vector>,
    pub up: Keys<Vector>,
    pub fov: Keys<f64>,
    pub orthographic: Keys<f64>,
    pub aperture: Keys<f64>,
    pub focus: Keys<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ObjectKeys {
    pub pivot: Vector,
    pub scale: Keys<Vector>,
    pub rotate: Keys<Transform>,
    pub short_way: Option<bool>,
    pub translate: Keys<Vector>,
    pub color: Keys<Color>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct LightKeys {
    pub position: Keys<Vector>,
    pub at: Keys<Vector>,
    pub direction: Keys<Vector>,
    pub color: Keys<Color>,
    pub intensity: Keys<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MaterialKeys {
    pub color: Keys<Color>,
}

/// Values by frame, in ascending order.
#[derive(Debug)]
pub struct Keys<T>(pub Vec<(u32, T)>);

impl<T> Default for Keys<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Keys<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Ascending<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Ascending<T> {
            type Value = Keys<T>;

            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("values by frame, such as {1: .., 24: ..}")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Keys<T>, A::Error> {
                let mut keys: Vec<(u32, T)> = Vec::new();
                while let Some(frame) = map.next_key()? {
                    match keys.last() {
                        Some(&(last, _)) if frame <= last => {
                            return Err(de::Error::custom(format!(
                                "frame {frame} follows frame {last}, but keys must ascend"
                            )));
                        }
                        _ => keys.push((frame, map.next_value()?)),
                    }
                }
                Ok(Keys(keys))
            }
        }

        deserializer.deserialize_map(Ascending(PhantomData))
    }
}
