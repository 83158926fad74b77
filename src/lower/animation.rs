//! The `animation` field.

use super::Checker;
use super::library::Library;
use super::transform::turn;
use crate::animation::{
    AnimatedInstance, Animation, CameraKeys, KeyTiming, LightKeys, ObjectTracks, Rotation, Timeline, Track,
};
use crate::color::Color;
use crate::description::{self, Description, Interpolation, Keys, Step, Vector};
use crate::error::Diagnostic;
use crate::light::{Light, LightKind};
use crate::limits;
use crate::math::Vec3;
use crate::text::suggest;

/// Makes tracks. Each method gives `None` where there are no keys, or after noting a problem.
struct Tracks<'a> {
    check: &'a mut Checker,
    timing: KeyTiming,
}

impl Tracks<'_> {
    fn keys<T, V>(
        &mut self,
        field: &'static str,
        keys: &Keys<T>,
        value: impl Fn(&mut Checker, &T) -> Option<V>,
    ) -> Option<Vec<(f64, V)>> {
        let span = f64::from(keys.0.last()?.0 - keys.0[0].0);
        if let Some(period) = self.timing.period.filter(|&period| span > period) {
            return self.check.fail(
                field,
                format_args!("these keys span {span} frames, but the loop repeats after {period}"),
            );
        }
        self.check
            .each(field, &keys.0, |check, (frame, written)| Some((f64::from(*frame), value(check, written)?)))
    }

    fn numbers(
        &mut self,
        field: &'static str,
        keys: &Keys<f64>,
        value: fn(&mut Checker, &'static str, f64) -> Option<f64>,
    ) -> Option<Track<1>> {
        Some(Track::new(
            self.keys(field, keys, |check, &number| Some([value(check, field, number)?]))?,
            self.timing,
        ))
    }

    fn vectors(
        &mut self,
        field: &'static str,
        keys: &Keys<Vector>,
        value: fn(&mut Checker, &'static str, Vector) -> Option<Vec3>,
    ) -> Option<Track<3>> {
        Some(Track::new(
            self.keys(field, keys, |check, &vector| Some(value(check, field, vector)?.to_array()))?,
            self.timing,
        ))
    }

    fn colors(&mut self, keys: &Keys<description::Color>) -> Option<Track<3>> {
        Some(Track::new(
            self.keys("color", keys, |check, color| {
                Some(check.color("color", color)?.map(f64::from).to_array())
            })?,
            self.timing,
        ))
    }

    fn still<const N: usize>(&self, value: [f64; N]) -> Track<N> {
        Track::new(vec![(1.0, value)], self.timing)
    }

    fn within<T>(&mut self, steps: impl IntoIterator<Item = Step>, work: impl FnOnce(&mut Tracks) -> T) -> T {
        self.check.within(steps, |check| work(&mut Tracks { check, timing: self.timing }))
    }

    /// Makes something of each entry of a map.
    fn named<T, V>(
        &mut self,
        field: &'static str,
        map: &description::Named<T>,
        mut make: impl FnMut(&mut Tracks, &str, &T) -> Option<V>,
    ) -> Vec<V> {
        let entry = |(name, keys): &(String, T)| {
            self.within([Step::Field(field), Step::Key(name.clone())], |tracks| make(tracks, name, keys))
        };
        map.0.iter().filter_map(entry).collect()
    }

    fn camera(&mut self, keys: &description::CameraKeys) -> CameraKeys {
        CameraKeys {
            from: self.vectors("from", &keys.from, Checker::vector),
            at: self.vectors("at", &keys.at, Checker::vector),
            up: self.vectors("up", &keys.up, Checker::try_normalize),
            fov: self.numbers("fov", &keys.fov, |check, field, fov| check.between(field, fov, 1e-9, 179.9)),
            orthographic: self.numbers("orthographic", &keys.orthographic, Checker::positive),
            aperture: self.numbers("aperture", &keys.aperture, Checker::non_negative),
            focus: self.numbers("focus", &keys.focus, Checker::positive),
        }
    }

    fn tracks_index(&mut self, keys: &description::ObjectKeys) -> ObjectTracks {
        let rotation =
            if keys.short_way == Some(false) { Rotation::as_written } else { Rotation::shortest_path };
        ObjectTracks {
            pivot: self.check.vector("pivot", keys.pivot).unwrap_or(Vec3::ZERO),
            scale: self.vectors("scale", &keys.scale, Checker::vector),
            rotate: self.keys("rotate", &keys.rotate, turn).map(|keys| rotation(&keys, self.timing)),
            translate: self.vectors("translate", &keys.translate, Checker::vector),
            color: self.colors(&keys.color),
        }
    }

    fn light(
        &mut self,
        index: usize,
        written: &description::Light,
        light: &Light,
        keys: &description::LightKeys,
    ) -> Option<LightKeys> {
        let (aim, allowed) = match *written {
            description::Light::Spot { at, .. } => (at, [true, true, false]),
            description::Light::Directional { direction, .. } => (direction, [false, false, true]),
            _ => (Vector::default(), [true, false, false]),
        };
        for ((field, keys), allowed) in
            [("position", &keys.position), ("at", &keys.at), ("direction", &keys.direction)]
                .into_iter()
                .zip(allowed)
        {
            if !allowed && !keys.0.is_empty() {
                return self
                    .check
                    .fail(field, format_args!("a `{written}` light has no `{field}` to animate"));
            }
        }
        let position = if let LightKind::Positional(lamp) = light.kind { lamp.position } else { Vec3::ZERO };
        let color = self.check.color_or("color", written.shared().color, Color::WHITE)?;
        let aimed = self.vectors("at", &keys.at, Checker::vector).or(self.vectors(
            "direction",
            &keys.direction,
            Checker::try_normalize,
        ));
        let intensity = self.numbers("intensity", &keys.intensity, |check, field, value| {
            check.factor(field, value).map(|_| value)
        });
        Some(LightKeys {
            index,
            position: self
                .vectors("position", &keys.position, Checker::vector)
                .unwrap_or(self.still(position.to_array())),
            aim: aimed.unwrap_or(self.still(aim.into())),
            color: self.colors(&keys.color).unwrap_or(self.still(color.map(f64::from).to_array())),
            intensity: intensity.unwrap_or(self.still([written.shared().intensity.unwrap_or(1.0)])),
        })
    }
}

/// `None` for a still too. `lights` are the scene's own, lowered.
pub fn animation(
    check: &mut Checker,
    description: &Description,
    library: &Library,
    lights: &[Light],
    animated_instances: Vec<AnimatedInstance>,
) -> Option<Animation> {
    let given = description.main().scene.animation.as_ref()?;
    let timing = KeyTiming {
        smooth: given.interpolation != Some(Interpolation::Linear),
        period: given.looped.then_some(given.frames.max(1).into()),
    };
    Tracks { check, timing }.within([Step::Field("animation")], |tracks| {
        let frames = tracks.check.between("frames", given.frames.into(), 1.0, limits::FRAMES.into());
        let (fps, turns) = (
            tracks.check.between("fps", given.fps.unwrap_or(24.0), 0.01, 1000.0),
            tracks.check.number("turntable", given.turntable),
        );
        let camera = tracks.within([Step::Field("camera")], |tracks| tracks.camera(&given.camera));
        let object_tracks = tracks.named("objects", &given.objects, |tracks, name, keys| {
            if !animated_instances.iter().any(|animated_instance| {
                animated_instance.chain.last().map(|link| link.tracks_index)
                    == library.animated.get(name).map(|role| role.tracks_index)
            }) {
                let help = "give one that `name`; a part of a solid or of a shape cannot move by itself";
                return tracks.check.report(
                    "name",
                    Diagnostic::new(format!("there is no object named \"{name}\" to animate"))
                        .help(help.to_owned()),
                );
            }
            Some(tracks.tracks_index(keys))
        });
        let all_lights = description.lights().unwrap_or_default();
        let written = || all_lights.iter().map(|&(_, light)| light);
        let lights = tracks.named("lights", &given.lights, |tracks, name, keys| {
            let named =
                written().enumerate().filter(|(_, light)| light.shared().name.as_deref() == Some(name));
            if named.clone().next().is_none() {
                let help = suggest(name, written().filter_map(|light| light.shared().name.as_deref()));
                return tracks.check.report(
                    "name",
                    Diagnostic::new(format!("there is no light named \"{name}\" to animate")).help(help),
                );
            }
            named
                .map(|(index, written)| tracks.light(index, written, lights.get(index)?, keys))
                .collect::<Option<Vec<_>>>()
        });
        let materials = tracks.named("materials", &given.materials, |tracks, name, keys| {
            library.material(tracks.check, name).zip(tracks.colors(&keys.color))
        });
        if animated_instances.len() as u64 * u64::from(given.frames) > limits::POSES {
            return tracks.check.fail(
                "frames",
                format_args!("animated objects times frames is more than the limit of {}", limits::POSES),
            );
        }
        let timeline = Timeline { frames: frames? as u32, fps: fps?, looped: given.looped || turns? != 0.0 };
        Some(Animation {
            timeline,
            turns: turns?,
            camera,
            lights: lights.into_iter().flatten().collect(),
            materials,
            object_tracks,
            animated_instances,
        })
    })
}
