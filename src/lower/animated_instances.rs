//! Lowers the objects that an animation names.
//!
//! Each becomes a model with one instance at the top of the scene, so a frame only has to move instances.
//! An animated object inside another is also placed at the top, with a chain of the transforms and tracks
//! of all those around it. Meanwhile the scene's own geometry waits in an [`AnimationScope`].

use std::sync::Arc;

use super::context::{Context, StyleOverride};
use super::library::TrackBinding;
use super::lowering::{AnimationScope, Lowering};
use crate::animation::{AnimatedInstance, TransformLink};
use crate::description::Object;
use crate::math::Affine;
use crate::world::{Appearance, Instance, Model, ObjectId};

impl Lowering<'_> {
    /// Lowers an animated object as a model of its own, with an instance at the top of the scene.
    pub(super) fn animated_instance(
        &mut self,
        object: &Object,
        parent: &Context,
        id: ObjectId,
        TrackBinding { tracks_index, animates_color }: TrackBinding,
    ) -> Option<()> {
        let mut context = self.context(&object.shared(), &Context { transform: None, ..*parent })?;
        let style_override = self.style_override;
        if animates_color {
            (context.color_tracks, context.style.color) = (Some(tracks_index), None);
            self.style_override = style_override.max(StyleOverride::Color);
        }
        let mut outer = std::mem::take(&mut self.geometry);
        let animation_scope = self.animation_scope.get_or_insert_with(|| AnimationScope {
            geometry: std::mem::take(&mut outer),
            id,
            chain: Vec::new(),
        });
        animation_scope
            .chain
            .push(TransformLink { fixed: parent.transform.unwrap_or(Affine::IDENTITY), tracks_index });

        let inner = self.geometry.object_table.add(None, None);
        self.contents(object, &context, inner);
        let model =
            Arc::new(Model::new(std::mem::replace(&mut self.geometry, outer), self.library.rays_per_model));
        self.style_override = style_override;

        let mut animation_scope = self.animation_scope.take().expect("it was set aside above");
        let tag = animation_scope.geometry.tag(animation_scope.id, Appearance::default());
        let instance = animation_scope.geometry.add_instance(Instance::new(model, &Affine::IDENTITY), tag);
        self.animated_instances.push(AnimatedInstance {
            instance,
            chain: animation_scope.chain.clone(),
            color_tracks: context.color_tracks,
        });
        animation_scope.chain.pop();
        if animation_scope.chain.is_empty() {
            self.geometry = animation_scope.geometry;
        } else {
            self.animation_scope = Some(animation_scope);
        }
        Some(())
    }
}
