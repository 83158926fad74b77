//! The objects that an animation names.

use std::collections::HashMap;
use std::sync::Arc;

use super::Lowering;
use super::mesh::Cover;
use super::objects::Context;
use crate::animation::{AnimatedInstance, TransformLink};
use crate::math::Affine;
use crate::scene::schema::{self, Object};
use crate::world::{Appearance, Geometry, Instance, Model, ObjectId};

/// By the objects' name.
pub type Cast = HashMap<String, Role>;

#[derive(Clone, Copy)]
pub struct Role {
    pub tracks_index: usize,
    /// Whether the actor has keys for the colour.
    paints: bool,
}

pub fn cast(scene: &schema::Scene) -> Cast {
    let objects = scene.animation.iter().flat_map(|animation| &animation.objects.0);
    objects
        .enumerate()
        .map(|(tracks_index, (name, keys))| {
            (name.clone(), Role { tracks_index, paints: !keys.color.0.is_empty() })
        })
        .collect()
}

/// The animated object that is being lowered, and the scene's own geometry, set aside meanwhile.
pub(super) struct Backstage {
    geometry: Geometry,
    /// The outermost animated object, which stands for those within it.
    id: ObjectId,
    chain: Vec<TransformLink>,
}

impl Lowering<'_> {
    /// Lowers an animated object as a model of its own, with an instance at the top of the scene.
    pub(super) fn animated_instance(
        &mut self,
        object: &Object,
        parent: &Context,
        id: ObjectId,
        Role { tracks_index, paints }: Role,
    ) -> Option<()> {
        let mut context = self.context(&object.shared(), &Context { transform: None, ..*parent })?;
        let cover = self.cover;
        if paints {
            (context.color_tracks, context.style.color) = (Some(tracks_index), None);
            self.cover = cover.max(Cover::Color);
        }
        let mut outer = std::mem::take(&mut self.geometry);
        let backstage = self.backstage.get_or_insert_with(|| Backstage {
            geometry: std::mem::take(&mut outer),
            id,
            chain: Vec::new(),
        });
        backstage
            .chain
            .push(TransformLink { fixed: parent.transform.unwrap_or(Affine::IDENTITY), tracks_index });

        let inner = self.geometry.object_table.add(None, None);
        self.contents(object, &context, inner);
        let model = Arc::new(Model::new(std::mem::replace(&mut self.geometry, outer)));
        self.cover = cover;

        let mut backstage = self.backstage.take().expect("it was set aside above");
        let tag = backstage.geometry.tag(backstage.id, Appearance::default());
        let instance = backstage.geometry.add_instance(Instance::new(model, &Affine::IDENTITY), tag);
        self.animated_instances.push(AnimatedInstance {
            instance,
            chain: backstage.chain.clone(),
            color_tracks: context.color_tracks,
        });
        backstage.chain.pop();
        if backstage.chain.is_empty() {
            self.geometry = backstage.geometry;
        } else {
            self.backstage = Some(backstage);
        }
        Some(())
    }
}
