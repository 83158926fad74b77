//! Lowers the `animation` field.

use super::Checker;
use super::library::Library;
use super::transform::axis_angle;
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

/// Makes tracks from keys. Each method returns `None` if there are no keys, or after reporting a problem.
struct TrackBuilder<'a> {
    check: &'a mut Checker,
    timing: KeyTiming,
}

impl TrackBuilder<'_> {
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
        self.check.each(field, &keys.0, |check, (frame, described)| {
            Some((f64::from(*frame), value(check, described)?))
        })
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

    fn constant<const N: usize>(&self, value: [f64; N]) -> Track<N> {
        Track::new(vec![(1.0, value)], self.timing)
    }

    fn within<T>(
        &mut self,
        steps: impl IntoIterator<Item = Step>,
        work: impl FnOnce(&mut TrackBuilder) -> T,
    ) -> T {
        self.check.within(steps, |check| work(&mut TrackBuilder { check, timing: self.timing }))
    }

    /// Lowers each entry of a map, and keeps those that succeed.
    fn named<T, V>(
        &mut self,
        field: &'static str,
        map: &description::Named<T>,
        mut make: impl FnMut(&mut TrackBuilder, &str, &T) -> Option<V>,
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
            up: self.vectors("up", &keys.up, Checker::direction),
            fov: self.numbers("fov", &keys.fov, |check, field, fov| check.between(field, fov, 1e-9, 179.9)),
            orthographic: self.numbers("orthographic", &keys.orthographic, Checker::positive),
            aperture: self.numbers("aperture", &keys.aperture, Checker::non_negative),
            focus: self.numbers("focus", &keys.focus, Checker::positive),
        }
    }

    fn object(&mut self, keys: &description::ObjectKeys) -> ObjectTracks {
        let rotation =
            if keys.short_way == Some(false) { Rotation::as_written } else { Rotation::shortest_path };
        ObjectTracks {
            pivot: self.check.vector("pivot", keys.pivot.unwrap_or_default()).unwrap_or(Vec3::ZERO),
            scale: self.vectors("scale", &keys.scale, Checker::vector),
            rotate: self.keys("rotate", &keys.rotate, axis_angle).map(|keys| rotation(&keys, self.timing)),
            translate: self.vectors("translate", &keys.translate, Checker::vector),
            color: self.colors(&keys.color),
        }
    }

    fn light(
        &mut self,
        index: usize,
        described: &description::Light,
        light: &Light,
        keys: &description::LightKeys,
    ) -> Option<LightKeys> {
        let (aim, allowed) = match *described {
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
                    .fail(field, format_args!("a `{described}` light has no `{field}` to animate"));
            }
        }
        let position =
            if let LightKind::Positional(positional) = light.kind { positional.position } else { Vec3::ZERO };
        let color = self.check.color_or("color", described.shared().color, Color::WHITE)?;
        let aim_track = self.vectors("at", &keys.at, Checker::vector).or(self.vectors(
            "direction",
            &keys.direction,
            Checker::direction,
        ));
        let intensity = self.numbers("intensity", &keys.intensity, |check, field, value| {
            check.factor(field, value).map(|_| value)
        });
        Some(LightKeys {
            index,
            position: self
                .vectors("position", &keys.position, Checker::vector)
                .unwrap_or(self.constant(position.to_array())),
            aim: aim_track.unwrap_or(self.constant(aim.into())),
            color: self.colors(&keys.color).unwrap_or(self.constant(color.map(f64::from).to_array())),
            intensity: intensity.unwrap_or(self.constant([described.shared().intensity.unwrap_or(1.0)])),
        })
    }
}

/// Returns the animation, or `None` for a still or after reporting a problem. `lights` are the lowered
/// ones.
pub fn animation(
    check: &mut Checker,
    description: &Description,
    library: &Library,
    lights: &[Light],
    animated_instances: Vec<AnimatedInstance>,
) -> Option<Animation> {
    let described = description.main().scene.animation.as_ref()?;
    let timing = KeyTiming {
        smooth: described.interpolation != Some(Interpolation::Linear),
        period: described.looped.then_some(described.frames.max(1).into()),
    };
    TrackBuilder { check, timing }.within([Step::Field("animation")], |tracks| {
        let frames = tracks.check.between("frames", described.frames.into(), 1.0, limits::FRAMES.into());
        let (fps, turns) = (
            tracks.check.between("fps", described.fps.unwrap_or(24.0), 0.01, 1000.0),
            tracks.check.number("turntable", described.turntable),
        );
        let camera = tracks.within([Step::Field("camera")], |tracks| tracks.camera(&described.camera));
        let object_tracks = tracks.named("objects", &described.objects, |tracks, name, keys| {
            if !animated_instances.iter().any(|instance| {
                instance.chain.last().map(|link| link.tracks_index)
                    == library.animated.get(name).map(|binding| binding.tracks_index)
            }) {
                let help = "give one that `name`; a part of a solid or of a shape cannot move by itself";
                return tracks.check.report(
                    "name",
                    Diagnostic::new(format!("there is no object named \"{name}\" to animate"))
                        .help(help.to_owned()),
                );
            }
            Some(tracks.object(keys))
        });
        let all_lights = description.lights().unwrap_or_default();
        let described_lights = || all_lights.iter().map(|&(_, light)| light);
        let lights = tracks.named("lights", &described.lights, |tracks, name, keys| {
            let named = described_lights()
                .enumerate()
                .filter(|(_, light)| light.shared().name.as_deref() == Some(name));
            if named.clone().next().is_none() {
                let help =
                    suggest(name, described_lights().filter_map(|light| light.shared().name.as_deref()));
                return tracks.check.report(
                    "name",
                    Diagnostic::new(format!("there is no light named \"{name}\" to animate")).help(help),
                );
            }
            named
                .map(|(index, described)| tracks.light(index, described, lights.get(index)?, keys))
                .collect::<Option<Vec<_>>>()
        });
        let materials = tracks.named("materials", &described.materials, |tracks, name, keys| {
            library.material(tracks.check, name).zip(tracks.colors(&keys.color))
        });
        if animated_instances.len() as u64 * u64::from(described.frames) > limits::POSES {
            return tracks.check.fail(
                "frames",
                format_args!("animated objects times frames is more than the limit of {}", limits::POSES),
            );
        }
        let timeline =
            Timeline { frames: frames? as u32, fps: fps?, looped: described.looped || turns? != 0.0 };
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
