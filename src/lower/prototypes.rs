//! Builds the models that instances share.

use std::sync::{Arc, OnceLock};

use super::Checker;
use super::context::StyleOverride;
use super::library::{Library, Prototype};
use super::lowering::Lowering;
use super::shapes::{self, Definition, ShapeSize};
use crate::description::Description;
use crate::world::Model;

/// Adds every named shape to the library, each after those that it uses.
pub fn build_all<'a>(
    check: &mut Checker,
    library: &mut Library<'a>,
    description: &'a Description,
    expected_rays: f64,
) {
    let definitions = Definition::all(description);
    library.rays_per_model = expected_rays / (definitions.len() + library.animated.len()).max(1) as f64;
    library.shapes = definitions.iter().map(|shape| (shape.name, None)).collect();
    for (definition, size) in shapes::plan(check, &library.meshes, &definitions) {
        let prototype = build(check, library, definition, size);
        library.shapes.insert(definition.name, prototype);
    }
}

fn build<'a>(
    check: &mut Checker,
    library: &Library,
    definition: Definition<'a>,
    size: ShapeSize,
) -> Option<Prototype<'a>> {
    let lowering = lower(library, definition, StyleOverride::Nothing);
    let (min_effective_override, lowered) = (lowering.min_effective_override, lowering.finish());
    let instances = lowered.instances;
    let geometry = check.within(definition.path(), |check| lowered.into_geometry(check))?;
    let model = Arc::new(Model::new(geometry, library.rays_per_model));
    let models = [model.into(), OnceLock::new(), OnceLock::new(), OnceLock::new()];
    Some(Prototype { definition, size, instances, min_effective_override, models })
}

fn lower<'a>(library: &'a Library, definition: Definition, style_override: StyleOverride) -> Lowering<'a> {
    let mut lowering = Lowering::new(library, definition.path());
    lowering.style_override = style_override;
    lowering.add(definition.object);
    lowering
}

/// Returns the model for an instance. What is inside a model overrides what is around it, so an
/// instance that should replace a mesh file's own appearance needs a model without that.
pub fn model(library: &Library, prototype: &Prototype, style_override: StyleOverride) -> Arc<Model> {
    let matters = prototype.min_effective_override.is_some_and(|weakest| style_override >= weakest);
    let style_override = if matters { style_override } else { StyleOverride::Nothing };
    let slot = &prototype.models[style_override as usize];
    slot.get().cloned().unwrap_or_else(|| {
        // This is not done under the lock: while it waits for other threads, this one may get here again.
        let model = Model::new(
            lower(library, prototype.definition, style_override).finish().geometry,
            library.rays_per_model,
        );
        slot.get_or_init(|| Arc::new(model)).clone()
    })
}
