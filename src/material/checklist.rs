//! The checks that every BSDF passes. A new material needs only a line in [`models`].

use super::model::Classic;
use super::{
    Bsdf, Falloff, Flag, Incidence, LaneLobes, Lobes, MaterialModel, Pbr, Phong, Shading,
    unbent_transmittance,
};
use crate::color::Color;
use crate::math::Vec3;
use crate::sampling::testing::{assert_pdf, uniform_triple};

const WHITE: Vec3 = Vec3::splat(1.0);
const AMBER: Vec3 = Vec3::new(0.9, 0.5, 0.1);

const CLASSIC: Classic = Classic {
    ambient: Color::WHITE,
    emission: Color::BLACK,
    diffuse: 1.0,
    brilliance: 1.0,
    phong: 0.0,
    phong_exponent: 1.0,
    blinn: 0.0,
    blinn_exponent: 1.0,
    metallic: 0.0,
    reflect: Color::BLACK,
    grazing_reflect: Color::BLACK,
    reflect_falloff: Falloff::Power(2.0),
    reflect_metallic: 0.0,
    conserves: false,
    filter: 0.0,
    transmit: 0.0,
    filter_covers: false,
    ior: 1.4,
};

fn glass(roughness: f32, is_thin: bool) -> MaterialModel {
    MaterialModel::Glass { ior: 1.5, roughness, is_thin }
}

fn lobes(model: MaterialModel) -> Lobes {
    model.inputs(Shading::Path).into()
}

/// Returns materials that absorb nothing if they are white.
fn models(roughness: f32) -> Vec<MaterialModel> {
    let pbr = Pbr { roughness, ..Pbr::DEFAULT };
    vec![
        MaterialModel::Phong(Phong::MATTE),
        MaterialModel::Phong(Phong { reflect: 0.6, transmit: 0.7, ..Phong::MATTE }),
        MaterialModel::Plastic { roughness },
        MaterialModel::Metal { roughness },
        glass(roughness, false),
        glass(roughness, true),
        MaterialModel::Classic(CLASSIC),
        MaterialModel::Classic(Classic {
            brilliance: 0.5,
            filter: 0.3,
            reflect: Color::splat(0.5),
            ..CLASSIC
        }),
        MaterialModel::Classic(Classic {
            transmit: 0.4,
            ior: 1.0,
            grazing_reflect: Color::WHITE,
            conserves: true,
            ..CLASSIC
        }),
        MaterialModel::Pbr(Pbr { transmission: 0.7, clearcoat: 0.5, is_thin: true, ..pbr }),
        MaterialModel::Pbr(Pbr { metallic: 0.4, ior: 2.4, ..pbr }),
        MaterialModel::Pbr(Pbr { metallic: 1.0, clearcoat: 1.0, ..pbr }),
        MaterialModel::Pbr(Pbr {
            metallic: 0.3,
            transmission: 0.6,
            clearcoat: 0.7,
            clearcoat_roughness: 0.6,
            ..pbr
        }),
    ]
}

/// Returns the relative indices with which a material in air is seen from its two sides.
fn etas(model: MaterialModel) -> [f64; 2] {
    let ior = f64::from(lobes(model).ior);
    [1.0 / ior, ior]
}

fn direction(cos_theta: f64, azimuth: f64) -> Vec3 {
    let (sin_theta, (sin, cos)) = ((1.0 - cos_theta * cos_theta).sqrt(), libm::sincos(azimuth));
    Vec3::new(sin_theta * cos, sin_theta * sin, cos_theta)
}

fn incidence(color: Vec3, wo: Vec3, eta: f64) -> Incidence<f64> {
    Incidence { color, wo, normal: Vec3::Z, bent_normal: Vec3::Z, eta }
}

fn bsdf(model: MaterialModel, color: Vec3, wo: Vec3, eta: f64) -> Bsdf<f64> {
    let mut bsdf = Bsdf::empty(0.0);
    bsdf.set_for_path(&LaneLobes::uniform(0.0, &lobes(model), 1), &incidence(color, wo, eta), None);
    bsdf
}

fn albedo(bsdf: &Bsdf<f64>) -> Vec3 {
    const SAMPLES: usize = 20_000;
    let weights = (0..SAMPLES).map(uniform_triple).map(|[u, v, uc]| bsdf.sample([u, v], uc).unwrap().weight);
    weights.fold(Vec3::ZERO, |sum, weight| sum + weight) * (1.0 / SAMPLES as f64)
}

#[track_caller]
fn assert_lossless(model: MaterialModel, eta: f64) {
    for cos_theta in [1.0, 0.75, 0.45, 0.15, 0.02] {
        let albedo = albedo(&bsdf(model, WHITE, direction(cos_theta, 0.0), eta)).x;
        assert!((albedo - 1.0).abs() < 0.02, "{model:?} with eta {eta} at {cos_theta}: {albedo}");
    }
}

#[test]
fn samples_match_the_pdf() {
    for model in models(0.55) {
        let [outside, inside] = etas(model);
        for (cos_theta, eta) in [(0.9, outside), (0.3, outside), (0.8, inside)] {
            let bsdf = bsdf(model, AMBER, direction(cos_theta, 0.0), eta);
            let sample = |u, uc| {
                bsdf.sample(u, uc)
                    .filter(|sample| sample.pdf > 0.0 && sample.weight.x > 0.0)
                    .map(|sample| sample.direction)
            };
            assert_pdf(sample, |direction| bsdf.eval(direction).pdf);
        }
    }
}

#[test]
fn white_materials_return_all_light() {
    for model in [0.0, 0.05, 0.14, 0.3, 0.55, 0.8, 1.0].into_iter().flat_map(models) {
        etas(model).into_iter().for_each(|eta| assert_lossless(model, eta));
    }
}

#[test]
fn rough_glass_returns_all_light_at_any_relative_index() {
    for ratio in [1.0, 1.004, 1.03, 1.128, 1.33, 2.42, 10.0, 1e4] {
        for roughness in [0.08, 0.2, 0.45, 0.7, 1.0] {
            for eta in [ratio, 1.0 / ratio] {
                assert_lossless(glass(roughness, false), eta);
            }
        }
    }
}

/// A clear coat, a sheet and the scale of rough metal depend on the view angle alone, and `brilliance` on the
/// light's, so they are left out, and so are hand-set terms that are scaled down by the view angle. Glass is
/// checked without its scale for multiple scattering, and refraction with the squared ratio of the indices.
#[test]
fn bsdfs_are_reciprocal() {
    for model in [0.0, 0.3, 0.9].into_iter().flat_map(models) {
        let (lobes, [eta, _]) = (lobes(model), etas(model));
        let is_left_out = [Flag::Coat, Flag::Sheet, Flag::DiffuseExponent, Flag::GrazingMirror];
        if is_left_out.into_iter().any(|flag| lobes.flags().has(flag))
            || lobes.microfacet.metal * lobes.alpha > 0.0
        {
            continue;
        }
        let value = |wo: Vec3, wi: Vec3, eta: f64| {
            let (alpha, is_glass) = (f64::from(lobes.alpha), lobes.microfacet.glass > 0.0);
            let scale = super::albedo::glass_albedo(alpha, eta, wo.z, is_glass);
            bsdf(model, AMBER, wo, eta).eval(wi).value * (scale / wi.z.abs())
        };
        for [u, v, turn] in (0..100).map(uniform_triple) {
            let (a, b) = (direction(0.02 + 0.98 * u, 0.0), direction(0.02 + 0.98 * v, 6.3 * turn));
            let flip = |w: Vec3| Vec3 { z: -w.z, ..w };
            for (there, back) in [
                (value(a, b, eta), value(b, a, eta)),
                (value(a, flip(b), eta) * (eta * eta), value(b, flip(a), 1.0 / eta)),
            ] {
                assert!((there - back).max_abs() <= 1e-5 * there.max_abs(), "{model:?}: {there:?}, {back:?}");
            }
        }
    }
}

#[test]
fn the_terms_for_whitted_add_up_to_an_opaque_bsdf() {
    for model in models(0.6) {
        let (lobes, wo, [eta, _]) = (lobes(model), direction(0.6, 0.0), etas(model));
        if !lobes.flags().has(Flag::Microfacet) || lobes.flags().has(Flag::Transmission) {
            continue;
        }
        let mut parts = Bsdf::empty(0.0);
        parts.set_for_whitted(&LaneLobes::uniform(0.0, &lobes, 1), &incidence(AMBER, wo, eta));
        let sum = albedo(&parts) + parts.unsampled_diffuse.map_or(Vec3::ZERO, |diffuse| diffuse.color);
        let whole = albedo(&bsdf(model, AMBER, wo, eta));
        assert!((whole - sum).max_abs() < 0.01, "{model:?}: {whole:?}, {sum:?}");
    }
}

/// Otherwise a bounce and a shadow ray, which share the light, would disagree on how much there is.
#[test]
fn shadow_rays_keep_what_null_passes_keep() {
    const SAMPLES: usize = 20_000;
    for model in models(0.4) {
        let (wo, [eta, _]) = (direction(0.5, 0.0), etas(model));
        let bsdf = bsdf(model, AMBER, wo, eta);
        let samples = (0..SAMPLES).map(uniform_triple).map(|[u, v, uc]| bsdf.sample([u, v], uc).unwrap());
        let passed =
            samples.filter(|sample| sample.unbent == 1).fold(Vec3::ZERO, |sum, sample| sum + sample.weight);
        let kept = unbent_transmittance(
            &lobes(model),
            Shading::Path,
            AMBER.map(|channel| channel as f32),
            wo.z,
            eta,
        );
        assert!((passed * (1.0 / SAMPLES as f64) - kept.map(f64::from)).max_abs() < 0.005, "{model:?}");
    }
}

#[test]
fn quick_questions_agree_with_the_lobes() {
    for model in models(0.4)
        .into_iter()
        .chain([MaterialModel::Emissive { intensity: 2.0 }, MaterialModel::ShadowCatcher])
    {
        let material = super::Material::untextured("it", model);
        assert_eq!(model.emits(), lobes(model).flags().has(Flag::Emission), "{model:?}");
        assert_eq!(material.is_transmissive(), lobes(model).flags().has(Flag::Transmission), "{model:?}");
    }
}
