//! Reads a scene from a tree that is shaped as its JSON. Errors name a path in place of a line.

use std::marker::PhantomData;
use std::mem::take;
use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::syntax::with_json_examples;
use super::tree_builder::place_in_value;
use crate::description::{self, Document, Object, ObjectRuns, Origin, Step, Value, erased};
use crate::error::{Diagnostic, Error, Place};

/// A run, which is read as one task, has this many objects: about as many as in a run of JSON text.
const RUN_OBJECTS: usize = 2048;

/// A scene whose objects are read on demand.
struct SceneTree {
    /// This is the scene, with an empty list in place of the objects.
    settings: Value,
    objects: Vec<Value>,
    starts: Vec<usize>,
}

pub fn read_tree(mut tree: Value) -> Result<Document, Error> {
    let Value::Map(fields) = &mut tree else {
        let diagnostic = Diagnostic::new("expected a scene, such as `{\"objects\": [..]}`");
        return Err(diagnostic.placed(place_in_value(&[])).into());
    };
    // This key is for editors.
    fields.retain(|(name, _)| name != "$schema");
    // This comes first, since a newer format will have fields that this one does not know.
    if let Some(version) =
        fields.iter().rfind(|(name, _)| name == "version").and_then(|(_, value)| version(value))
    {
        description::check_version(version)
            .map_err(|diagnostic| diagnostic.placed(place_in_value(&[Step::Field("version")])))?;
    }
    let objects = match fields.iter_mut().find(|(name, _)| name == "objects") {
        Some((_, Value::List(objects))) => take(objects),
        _ => Vec::new(),
    };
    let scene = read_at(&tree, &[])?;
    let starts = (0..objects.len()).step_by(RUN_OBJECTS).collect();
    let tree = Arc::new(SceneTree { settings: tree, objects, starts });
    let document = Document::new(scene, None, tree.clone());
    Ok(if tree.objects.is_empty() { document } else { document.with_runs(tree) })
}

/// Reads a version in any spelling that a newer format might allow.
fn version(value: &Value) -> Option<u64> {
    match *value {
        Value::Unsigned(version) => Some(version),
        Value::Signed(version) => Some(version.try_into().unwrap_or(0)),
        Value::Number(version) => Some(version as u64),
        Value::String(ref version) => version.split('.').next()?.parse().ok(),
        _ => None,
    }
}

/// Reads the part of a scene that is at `path`.
fn read_at<T: DeserializeOwned>(value: &Value, path: &[Step]) -> Result<T, Diagnostic> {
    erased::read(PhantomData, |seed| value.read(seed)).map_err(|error| {
        let (diagnostic, within) = error.into_parts();
        diagnostic.reworded(with_json_examples).placed(place_in_value(&[path, &within].concat()))
    })
}

impl ObjectRuns for SceneTree {
    fn starts(&self) -> &[usize] {
        &self.starts
    }

    fn read(&self, run: usize, visit: &mut dyn FnMut(&Object)) -> Result<(), Error> {
        for (index, object) in self.run(run) {
            visit(&read_at(object, &[Step::Field("objects"), Step::Index(index)])?);
        }
        Ok(())
    }

    fn may_name_files(&self, run: usize) -> bool {
        self.run(run).any(|(_, object)| may_name_file(object))
    }
}

impl SceneTree {
    /// Lists the objects of a run with their indices.
    fn run(&self, run: usize) -> impl Iterator<Item = (usize, &Value)> {
        self.objects.iter().enumerate().skip(self.starts[run]).take(RUN_OBJECTS)
    }
}

fn may_name_file(value: &Value) -> bool {
    match value {
        Value::List(entries) => entries.iter().any(may_name_file),
        Value::Map(entries) => entries.iter().any(|entry| match entry {
            (key, _) if key == "file" => true,
            // Fields that are given in order have no keys.
            (key, Value::List(_)) if key == "Mesh" => true,
            (_, value) => may_name_file(value),
        }),
        _ => false,
    }
}

impl Origin for SceneTree {
    fn place(&self, path: &[Step]) -> Place {
        let (mut value, mut written) = match path {
            [first, Step::Index(index), ..]
                if first.name() == Some("objects") && *index < self.objects.len() =>
            {
                (&self.objects[*index], path[..2].to_vec())
            }
            _ => (&self.settings, Vec::new()),
        };
        for step in &path[written.len()..] {
            let Some((step, entry)) = child(value, step).or_else(|| child(variant_fields(value)?, step))
            else {
                break;
            };
            written.push(step);
            value = entry;
        }
        place_in_value(&written)
    }
}

/// Returns the entry that `step` selects, with the step that names it best.
fn child<'a>(value: &'a Value, step: &Step) -> Option<(Step, &'a Value)> {
    let (key, entry) = match (value, step) {
        (Value::List(entries), &Step::Index(index)) => {
            return Some((Step::Index(index), entries.get(index)?));
        }
        (Value::Map(entries), &Step::Index(index)) => entries.get(index)?,
        (Value::Map(entries), _) => entries.iter().find(|(key, _)| step.name() == Some(key))?,
        _ => return None,
    };
    Some((Step::Key(key.clone()), entry))
}

/// Returns the fields within `{"Variant": ..}`.
fn variant_fields(value: &Value) -> Option<&Value> {
    let Value::Map(entries) = value else { return None };
    let [(name, fields)] = &entries[..] else { return None };
    name.starts_with(char::is_uppercase).then_some(fields)
}
