//! The BSDF of every material: the sum of its lobes.
//!
//! Directions are in world coordinates, and point away from the surface. A lobe that no lane has is `None`,
//! and costs one test. A BSDF is large, so it is set in place.

use std::f64::consts::PI;

use super::inputs::{Flag, Lobes};
use super::lanes::{LaneLobes, Lanes};
use super::lobes::{
    BsdfEval, Coat, Diffuse, Facets, Highlight, Lobe, LobeSample, Microfacet, Phase, Specular, Substrate,
};
use super::model::Shading;
use crate::color::Color;
use crate::math::{Mask, Matrix, Real, Vec3};
use crate::sampling::warp;

/// Rounding can put a grazing viewer just under the surface, so the cosine is kept above this.
const MIN_COSINE: f64 = 1e-5;

/// Runs `$body` for each lobe that can be sampled, in the order in which they share out the samples.
macro_rules! for_each_lobe {
    ($bsdf:ident, |$lobe:ident| $body:block) => {
        for_each_lobe!(@each $bsdf, $lobe, $body, diffuse phase substrate specular microfacet coat)
    };
    (@each $bsdf:ident, $lobe:ident, $body:block, $($field:ident)*) => {
        $(if let Some($lobe) = &$bsdf.$field $body)*
    };
}

/// How rays meet a block of surfaces.
#[derive(Clone, Copy)]
pub struct Incidence<R> {
    pub color: Vec3<R>,
    pub wo: Vec3<R>,
    /// The shading normal faces the viewer. The sampled lobes lie about `bent_normal`, which also mirrors
    /// `wo` clear of the true surface.
    pub normal: Vec3<R>,
    pub bent_normal: Vec3<R>,
    /// This is the index of refraction on the viewer's side over that on the other. Transmission is not
    /// scaled by its square, so every lobe's weight is a share of the energy.
    pub eta: R,
}

pub struct BsdfSample<R> {
    /// The direction is only roughly of unit length.
    pub direction: Vec3<R>,
    /// This is the BSDF times |cos θ| over the pdf. It is zero where the path ends.
    pub weight: Vec3<R>,
    /// The solid-angle pdf is given as zero for a delta lobe.
    pub pdf: R,
    /// These lanes go below the surface, and those of `unbent` go straight on.
    pub below: u8,
    pub unbent: u8,
}

#[derive(Clone, Copy)]
pub struct Bsdf<R: Real> {
    pub normal: Vec3<R>,
    /// Only direct light reaches these two. Whitted's model has no diffuse bounce, and keeps that lobe here.
    pub unsampled_diffuse: Option<Diffuse<R>>,
    highlight: Highlight<R>,
    /// There is no frame if there is no lobe to sample.
    frame: Option<Frame<R>>,
    diffuse: Option<Diffuse<R>>,
    phase: Option<Phase<R>>,
    substrate: Option<Substrate<R>>,
    specular: Option<Specular<R>>,
    microfacet: Option<Microfacet<R>>,
    coat: Option<Coat<R>>,
}

#[derive(Clone, Copy)]
struct Frame<R> {
    local_from_world: Matrix<R>,
    wo: Vec3<R>,
    /// This sums the lobes' weights.
    total_weight: R,
}

impl<R: Real> Frame<R> {
    #[inline(always)]
    fn new(incidence: &Incidence<R>) -> Self {
        let local_from_world = warp::orthonormal_basis(incidence.bent_normal);
        let wo = local_from_world * incidence.wo;
        let wo = Vec3 { z: wo.z.max(wo.z.constant(MIN_COSINE)), ..wo };
        Self { local_from_world, wo, total_weight: wo.z.constant(1.0) }
    }
}

impl<R: Lanes> Bsdf<R> {
    pub fn empty(token: R) -> Self {
        Self {
            normal: Vec3::Z.broadcast(token),
            unsampled_diffuse: None,
            highlight: Highlight::NONE,
            frame: None,
            diffuse: None,
            phase: None,
            substrate: None,
            specular: None,
            microfacet: None,
            coat: None,
        }
    }

    #[inline(always)]
    fn reset(&mut self, lobes: &LaneLobes<R>, incidence: &Incidence<R>) {
        self.clear_lobes(incidence.normal);
        self.highlight.set(lobes, incidence.color, incidence.normal, incidence.wo);
    }

    #[inline(always)]
    fn clear_lobes(&mut self, normal: Vec3<R>) {
        self.normal = normal;
        self.unsampled_diffuse = None;
        // Each of the rest lies in a cache line of its own, and none is set without a frame.
        if self.frame.is_none() {
            return;
        }
        self.frame = None;
        self.diffuse = None;
        self.phase = None;
        self.substrate = None;
        self.specular = None;
        self.microfacet = None;
        self.coat = None;
    }

    /// Sets one diffuse lobe, which only direct light reaches.
    #[inline(always)]
    pub fn set_lambertian(&mut self, color: Vec3<R>, normal: Vec3<R>) {
        self.clear_lobes(normal);
        self.highlight = Highlight::NONE;
        self.unsampled_diffuse = Some(Diffuse::lambertian(color));
    }

    /// Sets all lobes to be sampled, with `phase` for the lanes that are in fog. Colours above 1 count as 1.
    #[inline(always)]
    pub fn set_for_path(&mut self, lobes: &LaneLobes<R>, incidence: &Incidence<R>, phase: Option<Phase<R>>) {
        self.reset(lobes, incidence);
        let (mut frame, eta) = (Frame::new(incidence), incidence.eta);
        let (one, cos_theta) = (eta.constant(1.0), frame.wo.z);
        let color = incidence.color.min(Vec3::splat(one));
        if phase.is_some() {
            self.phase = phase;
        }
        self.set_empirical(lobes, color, cos_theta, eta);
        if lobes.may_have(Flag::Microfacet) {
            let (share, weight) = self.set_coat(lobes, cos_theta);
            let facets = Facets::new(lobes, cos_theta, eta, share, weight);
            if facets.has_substrate() {
                self.substrate = Some(Substrate::new(&facets, color));
            }
            self.microfacet = Some(Microfacet::new(&facets, color, cos_theta, eta));
        }
        frame.total_weight = one.zero();
        for_each_lobe!(self, |lobe| {
            frame.total_weight = frame.total_weight + lobe.weight();
        });
        self.frame = Some(frame);
    }

    /// Sets the diffuse and the specular lobe. They are written by hand, and so are scaled down where they
    /// would return more light than arrives.
    #[inline(always)]
    fn set_empirical(&mut self, lobes: &LaneLobes<R>, color: Vec3<R>, cos_theta: R, eta: R) {
        let black = Vec3::splat(eta.zero());
        let mut albedo = black;
        if lobes.may_have(Flag::Diffuse) {
            let diffuse = self.diffuse.insert(Diffuse::new(lobes, color));
            diffuse.color = diffuse.color.max(black);
            albedo = diffuse.albedo();
        }
        // Microfacets refract their own share.
        let transmits =
            lobes.lanes(Flag::Transmission) & (lobes.lanes(Flag::Sheet) | !lobes.lanes(Flag::Microfacet));
        if transmits != 0 || lobes.may_have(Flag::Mirror) {
            let specular = self.specular.insert(Specular::new(lobes, transmits, color, [cos_theta; 2], eta));
            specular.transmittance = specular.transmittance.max(black);
            albedo = albedo + specular.albedo();
        }
        let excess = albedo.max_component().max(eta.constant(1.0));
        if !eta.constant(1.0).less(excess).any() {
            return;
        }
        let scale = excess.recip();
        if let Some(diffuse) = &mut self.diffuse {
            diffuse.color = diffuse.color * scale;
        }
        if let Some(specular) = &mut self.specular {
            specular.reflectance = specular.reflectance * scale;
            specular.transmittance = specular.transmittance * scale;
        }
    }

    /// Sets any coat, and returns the shares of the light and of the samples that are left under it.
    #[inline(always)]
    fn set_coat(&mut self, lobes: &LaneLobes<R>, cos_theta: R) -> (R, R) {
        let one = cos_theta.constant(1.0);
        if !lobes.may_have(Flag::Coat) {
            return (one, one);
        }
        let coat = self.coat.insert(Coat::new(lobes, cos_theta));
        if let Some(specular) = &mut self.specular {
            specular.transmittance = specular.transmittance * coat.transmittance;
        }
        (coat.transmittance, one - coat.weight())
    }

    /// Sets only the reflection by microfacets and coats to be sampled. The substrate joins the diffuse lobe,
    /// and the caller follows the [`Specular`] lobe by itself.
    #[inline(always)]
    pub fn set_for_whitted(&mut self, lobes: &LaneLobes<R>, incidence: &Incidence<R>) {
        self.reset(lobes, incidence);
        if lobes.may_have(Flag::Diffuse) {
            self.unsampled_diffuse = Some(Diffuse::new(lobes, incidence.color));
        }
        if !lobes.may_have(Flag::Microfacet) {
            return;
        }
        let (frame, eta) = (Frame::new(incidence), incidence.eta);
        let (one, cos_theta) = (eta.constant(1.0), frame.wo.z);
        let color = incidence.color.min(Vec3::splat(one));
        let (share, weight) = self.set_coat(lobes, cos_theta);
        let facets = Facets::new(lobes, cos_theta, eta, share, weight);
        if facets.has_substrate() {
            let diffuse = self.unsampled_diffuse.get_or_insert(Diffuse::lambertian(Vec3::splat(one.zero())));
            diffuse.color = diffuse.color + Substrate::new(&facets, color).albedo(&facets);
        }
        let mut weight = one.masked(lobes.mask(Flag::Microfacet));
        if let Some(coat) = &mut self.coat {
            *coat = coat.sampled_evenly();
            weight = weight - coat.weight();
        }
        self.microfacet = Some(Microfacet::new(&facets, color, cos_theta, eta).reflection_only(weight));
        self.frame = Some(frame);
    }

    /// Returns the share of the light that gets through a coat, if any lane has one.
    #[inline(always)]
    pub fn coat_transmittance(&self) -> Option<R> {
        Some(self.coat.as_ref()?.transmittance)
    }

    /// Returns the lanes in which light goes straight through, and how much of it.
    #[inline(always)]
    pub fn unbent(&self) -> Option<(u8, Vec3<R>)> {
        let specular = self.specular.as_ref()?;
        Some((specular.unbent, specular.transmittance))
    }

    /// Returns the lanes in which [`Self::eval`] can be more than zero.
    #[inline(always)]
    pub fn non_delta_lanes(&self) -> u8 {
        let mut lanes = 0;
        for_each_lobe!(self, |lobe| {
            lanes |= lobe.is_non_delta().bits();
        });
        lanes
    }

    /// Returns the lanes in which `wi` lies below the sampled lobes' surface.
    #[inline(always)]
    pub fn lanes_below(&self, wi: Vec3<R>) -> u8 {
        let Some(frame) = &self.frame else { return 0 };
        frame.local_from_world.0[2].dot(wi).negative().bits()
    }

    /// Evaluates the lobes that can be sampled, but for delta distributions.
    #[inline(always)]
    pub fn eval(&self, wi: Vec3<R>) -> BsdfEval<R> {
        match &self.frame {
            Some(frame) => self.eval_local(frame, frame.local_from_world * wi),
            None => BsdfEval::zero(wi.x),
        }
    }

    #[inline(always)]
    fn eval_local(&self, frame: &Frame<R>, wi: Vec3<R>) -> BsdfEval<R> {
        let mut sum = BsdfEval::zero(wi.x);
        for_each_lobe!(self, |lobe| {
            let BsdfEval { value, pdf } = lobe.eval(frame.wo, wi);
            sum = BsdfEval { value: sum.value + value, pdf: sum.pdf + pdf };
        });
        BsdfEval {
            value: sum.value,
            pdf: (sum.pdf / frame.total_weight).masked(frame.total_weight.positive()),
        }
    }

    /// Returns the radiance under a light of colour 1 that no ray can hit, in the lanes that face it. Only
    /// the lanes `highlighted` show highlights, and only the lanes `sampled` show the sampled lobes.
    #[inline(always)]
    pub fn eval_light(&self, wi: Vec3<R>, highlighted: u8, sampled: u8) -> Vec3<R> {
        let mut radiance = Vec3::splat(wi.x.zero());
        if let Some(diffuse) = &self.unsampled_diffuse {
            radiance = diffuse.color * diffuse.falloff(self.normal.dot(wi));
        }
        if highlighted != 0
            && let Some(highlight) = self.highlight.eval(self.normal, wi, highlighted)
        {
            radiance = radiance + highlight;
        }
        if self.frame.is_some() && sampled != 0 {
            // A light of colour 1 gives an irradiance of π.
            radiance = radiance + self.eval(wi).masked(wi.x.mask_of(sampled)).value * wi.x.constant(PI);
        }
        radiance
    }

    /// Samples an incident direction, if there is any lobe to sample. `uc` picks the lobe, and `u` the
    /// direction within it.
    #[inline(always)]
    pub fn sample(&self, u: [R; 2], uc: R) -> Option<BsdfSample<R>> {
        let frame = self.frame.as_ref()?;
        let (target, mut end) = (uc * frame.total_weight, uc.zero());
        let mut sample = LobeSample::continuous(Vec3::Z.broadcast(uc));
        for_each_lobe!(self, |lobe| {
            // The last end is the total to the bit, and the target is below that.
            let start = end;
            end = start + lobe.weight();
            let is_chosen = start.at_most(target) & target.less(end);
            if is_chosen.any() {
                sample = LobeSample::select(is_chosen, lobe.sample(frame.wo, u, target - start), sample);
            }
        });
        let LobeSample { direction: wi, is_valid, is_delta, delta_value } = sample;
        let BsdfEval { value, pdf } = self.eval_local(frame, wi);
        let weight = Vec3::select(is_delta, delta_value * frame.total_weight, value * pdf.recip());
        let below = wi.z.negative().bits();
        Some(BsdfSample {
            direction: frame.local_from_world.transpose() * wi,
            weight: Vec3::select(is_valid & (is_delta | pdf.positive()), weight, Vec3::splat(uc.zero())),
            pdf: pdf.masked(!is_delta),
            below,
            unbent: below & is_delta.bits() & self.specular.as_ref().map_or(0, |specular| specular.unbent),
        })
    }
}

/// Returns what goes straight through one surface, just as its BSDF under `shading` has it.
pub fn unbent_transmittance(
    lobes: &Lobes,
    shading: Shading,
    color: Color,
    cos_theta: f64,
    eta: f64,
) -> Color {
    let (lobes, color) = (LaneLobes::uniform(0.0, lobes, 1), color.map(f64::from));
    let mut bsdf = Bsdf::empty(0.0);
    match shading {
        Shading::Path => bsdf.set_empirical(&lobes, color.min(Vec3::splat(1.0)), cos_theta, eta),
        Shading::Whitted | Shading::WhittedInEnvironment => {
            let transmits = lobes.lanes(Flag::Transmission);
            bsdf.specular = Some(Specular::new(&lobes, transmits, color, [cos_theta; 2], eta));
        }
    }
    bsdf.set_coat(&lobes, cos_theta);
    match bsdf.unbent() {
        Some((1, transmittance)) => transmittance.map(|channel| channel as f32),
        _ => Color::BLACK,
    }
}
