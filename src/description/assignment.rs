//! Replaces values of a description by their paths, which is what `--set` does.
//!
//! A document is turned into a [`Value`] tree, edited, and read back into its types. So every field
//! can be set with no code of its own, and is checked as it would be in a file.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::marker::PhantomData;
use std::mem::take;

use serde::de::DeserializeOwned;

use super::{Description, Document, Literal, Material, Origin, Scene, Step, Value, erased};
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::text::suggest;

/// No path within the limit on nesting is this long. Reading a tree recurses once for each step.
const MAX_PATH_STEPS: usize = 3 * limits::NESTING;

/// A new value for a path of keys and indices, which is not empty.
#[derive(Clone, Debug)]
pub struct Assignment<L> {
    pub path: Vec<Step>,
    pub value: L,
}

impl<L: Literal> Assignment<L> {
    /// Tells whether the path begins with the top-level `field`.
    fn is_under(&self, field: &str) -> bool {
        self.path[0].name() == Some(field)
    }

    fn error(&self, diagnostic: Diagnostic) -> Error {
        diagnostic.placed(self.value.assignment_place()).into()
    }

    fn missing_step_error(&self, step: &Step) -> Error {
        self.error(Diagnostic::new(match step {
            Step::Index(index) => {
                format!("the scene has no entry [{index}] there; entries are numbered from 0")
            }
            _ => format!(
                "the value there has no field `{}`; a list's entries are written as in `lights[0]`",
                step.name().unwrap_or_default()
            ),
        }))
    }
}

impl Description {
    /// Carries out the assignments in order. A material or shape is changed in the document whose
    /// definition counts, and all else in the main one.
    pub fn assign<L: Literal + Origin + Clone + 'static>(
        &mut self,
        assignments: &[Assignment<L>],
    ) -> Result<(), Error> {
        if assignments.is_empty() {
            return Ok(());
        }
        let defined = self.documents.iter().flat_map(|document| &document.scene.materials.0);
        let materials: Vec<String> = defined.map(|(name, _)| name.clone()).collect();
        let mut editors: Vec<_> =
            self.documents.iter_mut().map(|document| Editor::new(document, assignments)).collect();
        for assignment in assignments {
            if assignment.is_under("include") {
                return Err(assignment.error(Diagnostic::new("`include` cannot be set")));
            } else if assignment.path.len() > MAX_PATH_STEPS {
                return Err(assignment.error(Diagnostic::new(limits::nested_too_deep())));
            }
            let defining_editor = editors.iter_mut().rposition(|editor| editor.defines(assignment));
            let main = editors.len() - 1;
            if defining_editor.is_none() {
                editors[main].define_built_in(assignment, &materials)?;
            }
            editors[defining_editor.unwrap_or(main)].apply(assignment)?;
        }
        editors.into_iter().try_for_each(Editor::finish)
    }
}

/// A document that is being edited.
struct Editor<'a, L> {
    document: &'a mut Document,
    scene: Value<L>,
    /// These are the edited objects of the document's runs, by index.
    objects: BTreeMap<usize, Value<L>>,
    /// Holds the large fields that no assignment concerns, which then need no tree.
    untouched: Scene,
    /// An assignment into a literal that cannot be split leaves its error here. If that literal is
    /// malformed, its own error says more, so this one waits until the literal has been read.
    deferred_error: Option<Error>,
}

impl<'a, L: Literal + Origin + Clone + 'static> Editor<'a, L> {
    fn new(document: &'a mut Document, assignments: &[Assignment<L>]) -> Self {
        let (mut scene, mut untouched) = (take(&mut document.scene), Scene::default());
        let is_untouched = |field| !assignments.iter().any(|assignment| assignment.is_under(field));
        if is_untouched("shapes") {
            untouched.shapes = take(&mut scene.shapes);
        }
        if is_untouched("objects") {
            untouched.objects = take(&mut scene.objects);
        }
        Self { document, scene: Value::of(&scene), objects: BTreeMap::new(), untouched, deferred_error: None }
    }

    /// Tells whether the assignment is about a material or shape that this document defines.
    fn defines(&mut self, assignment: &Assignment<L>) -> bool {
        let [section, name, ..] = &assignment.path[..] else { return false };
        (assignment.is_under("materials") || assignment.is_under("shapes"))
            && self.scene.child(section).and_then(|definitions| definitions.child(name)).is_some()
    }

    /// Defines a built-in material, if the assignment is about a field of one.
    fn define_built_in(&mut self, assignment: &Assignment<L>, defined: &[String]) -> Result<(), Error> {
        let ([_, Step::Key(name), _, ..], true) = (&assignment.path[..], assignment.is_under("materials"))
        else {
            return Ok(());
        };
        let built_in = Material::built_in();
        let Some((_, material)) = built_in.iter().find(|(known, _)| known == name) else {
            let known = built_in.iter().map(|(name, _)| *name).chain(defined.iter().map(String::as_str));
            let diagnostic = Diagnostic::new(format!("unknown material \"{name}\""));
            return Err(assignment.error(diagnostic.help(suggest(name, known))));
        };
        self.write(assignment, 2, Value::of(material))
    }

    fn apply(&mut self, assignment: &Assignment<L>) -> Result<(), Error> {
        self.write(assignment, assignment.path.len(), Value::Literal(assignment.value.clone()))?;
        self.document.assigned.push((assignment.path.clone(), Box::new(assignment.value.clone())));
        Ok(())
    }

    /// Puts `value` at the first `length` steps of the assignment's path, and adds any absent fields on the way.
    fn write(&mut self, assignment: &Assignment<L>, length: usize, value: Value<L>) -> Result<(), Error> {
        let (mut node, path, mut start) = (&mut self.scene, &assignment.path[..length], 0);
        if assignment.is_under("objects") && self.document.runs.is_some() {
            match path {
                [_] => (self.document.runs, self.objects) = (None, BTreeMap::new()),
                [_, step @ Step::Index(index), ..] => {
                    start = 2;
                    node = match self.objects.entry(*index) {
                        Entry::Occupied(entry) => entry.into_mut(),
                        Entry::Vacant(entry) => {
                            let object = self.document.object(*index)?;
                            entry.insert(Value::of(
                                &object.ok_or_else(|| assignment.missing_step_error(step))?,
                            ))
                        }
                    };
                }
                _ => return Err(assignment.missing_step_error(&path[1])),
            }
        }
        for (depth, step) in path.iter().enumerate().skip(start) {
            if node.insert_if_absent(step) {
                let origin = Box::new(assignment.value.assignment_place());
                self.document.assigned.push((path[..=depth].to_vec(), origin));
            } else if matches!(node, Value::Literal(_)) {
                self.deferred_error.get_or_insert_with(|| assignment.missing_step_error(step));
                return Ok(());
            }
            node = node.child(step).ok_or_else(|| assignment.missing_step_error(step))?;
        }
        *node = value;
        Ok(())
    }

    fn finish(self) -> Result<(), Error> {
        let Self { document, scene, objects, untouched, deferred_error } = self;
        document.scene = read(&scene)?;
        document.scene.shapes.0.extend(untouched.shapes.0);
        document.scene.objects.extend(untouched.objects);
        for (index, object) in objects {
            document.replaced.insert(index, read(&object)?);
        }
        deferred_error.map_or(Ok(()), Err)
    }
}

/// Reads an edited tree as a typed value. Only its literals, and the keys made for them, can be wrong, so an
/// error already points at its assignment.
fn read<T: DeserializeOwned>(tree: &Value<impl Literal>) -> Result<T, Diagnostic> {
    erased::read(PhantomData, |seed| tree.read(seed)).map_err(|error| error.into_parts().0)
}
