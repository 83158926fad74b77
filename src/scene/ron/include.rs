//! Follows `include`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::document::Document;
use super::locate::locate;
use crate::error::{Diagnostic, Error};
use crate::limits;
use crate::scene::SceneFormat;
use crate::scene::files::{self, Files};
use crate::scene::lower::Step;

struct Gatherer<'a> {
    files: &'a Files,
    /// The files that wait for the one at hand: the real path of each, and its name.
    chain: Vec<(Option<PathBuf>, String)>,
    seen: HashSet<PathBuf>,
    documents: Vec<Document>,
}

/// Each file once, after those that it includes. So `main` is the last.
pub fn gather(main: Document, files: &Files) -> Result<Vec<Document>, Error> {
    let mut gatherer = Gatherer { files, chain: Vec::new(), seen: HashSet::new(), documents: Vec::new() };
    let real = main.source.path.as_ref().filter(|_| !main.scene.include.is_empty());
    let real = real.and_then(|path| files.admit(path).ok());
    gatherer.visit(main, real)?;
    Ok(gatherer.documents)
}

impl Gatherer<'_> {
    fn visit(&mut self, document: Document, real: Option<PathBuf>) -> Result<(), Error> {
        let source = &document.source;
        self.chain.push((real, source.name.clone()));
        for (index, name) in document.scene.include.iter().enumerate() {
            let point = |diagnostic| {
                source.point(diagnostic, locate(&source.text, &[Step::Field("include"), Step::Index(index)]))
            };
            let path = files::resolve(&source.folder, name);
            if let Some(real) = self.admit(&path).map_err(point)? {
                self.visit(Document::parse(self.files.source(&path).map_err(point)?)?, Some(real))?;
            }
        }
        self.chain.pop();
        self.documents.push(document);
        Ok(())
    }

    /// The file's real path, or `None` if it has been read already.
    fn admit(&mut self, path: &Path) -> Result<Option<PathBuf>, Diagnostic> {
        let real = self.files.admit(path).map_err(|cause| Diagnostic::io("read", path, cause))?;
        let message = if let Some(start) =
            self.chain.iter().position(|(user, _)| user.as_ref() == Some(&real))
        {
            let cycle: String = self.chain[start..].iter().map(|(_, name)| format!("{name} → ")).collect();
            format!("these files form a cycle of includes: {cycle}{}", self.chain[start].1)
        } else if !self.seen.insert(real.clone()) {
            return Ok(None);
        } else if self.chain.len() > limits::INCLUDE_DEPTH {
            format!("includes are nested more than the limit of {} deep", limits::INCLUDE_DEPTH)
        } else if self.seen.len() > limits::INCLUDES {
            format!("the scene includes more than the limit of {} files", limits::INCLUDES)
        } else if SceneFormat::of(path).is_some_and(|format| format != SceneFormat::Ron) {
            let help = "use `Mesh(file:)` for a mesh, or make RON of the file with `raytrace convert`";
            return Err(Diagnostic::io("include", path, "it is not a RON file").help(help.to_owned()));
        } else {
            return Ok(Some(real));
        };
        Err(Diagnostic::new(message))
    }
}
