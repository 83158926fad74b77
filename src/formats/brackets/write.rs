//! The steps of writing a document that do not depend on the format.

use crate::description::{Document, Object, Scene};
use crate::error::Error;
use crate::parallel;

/// Gives the new form of a file name.
pub type Rename<'a> = dyn Fn(&str) -> String + Sync + 'a;

type ObjectWriter = dyn Fn(&mut String, Object) + Sync;

/// Returns a document's scene without its objects.
pub fn settings(document: &Document, rename: &Rename) -> Scene {
    let mut settings = document.scene.clone();
    settings.objects.clear();
    settings.rename_files(rename);
    settings
}

/// Appends a document's objects, on all cores.
pub fn write_objects(
    text: &mut String,
    document: &Document,
    rename: &Rename,
    write: &ObjectWriter,
) -> Result<(), Error> {
    let write_run = |&run: &usize| {
        let mut lines = String::new();
        document.read_run(run, |_, object| {
            let mut object = object.clone();
            object.rename_files(rename);
            write(&mut lines, object);
        })?;
        Ok(lines)
    };
    let runs: Vec<usize> = (0..document.run_count()).collect();
    parallel::try_map_in_order(&runs, write_run, |lines| *text += &lines)
}
