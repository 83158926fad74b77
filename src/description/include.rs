//! Follows `include`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{Description, Document, Step};
use crate::error::{Diagnostic, Error};
use crate::files::{self, Files};
use crate::limits;

struct IncludeResolver<'a> {
    files: &'a Files,
    read: &'a dyn Fn(&Path) -> Result<Document, Error>,
    /// These are the files being visited, outermost first, each with its canonical path and its name.
    stack: Vec<(Option<PathBuf>, String)>,
    seen: HashSet<PathBuf>,
    documents: Vec<Document>,
}

impl Description {
    /// Joins `main` with all that it includes, directly or not. `read` reads an included file.
    pub fn with_includes(
        main: Document,
        files: &Files,
        read: &dyn Fn(&Path) -> Result<Document, Error>,
    ) -> Result<Self, Error> {
        let mut resolver =
            IncludeResolver { files, read, stack: Vec::new(), seen: HashSet::new(), documents: Vec::new() };
        let canonical = main.path.as_ref().filter(|_| !main.scene.include.is_empty());
        let canonical = canonical.and_then(|path| files.canonicalize(path).ok());
        resolver.visit(main, canonical)?;
        Ok(Self { documents: resolver.documents })
    }
}

impl IncludeResolver<'_> {
    fn visit(&mut self, document: Document, canonical: Option<PathBuf>) -> Result<(), Error> {
        let name = document.path.as_ref().map(|path| path.display().to_string());
        self.stack.push((canonical, name.unwrap_or_default()));
        for (index, name) in document.scene.include.iter().enumerate() {
            let at_include =
                |error: Error| error.placed(&document.place(&[Step::Field("include"), Step::Index(index)]));
            let path = files::resolve(document.folder(), name);
            if let Some(canonical) = self.register(&path).map_err(Error::from).map_err(at_include)? {
                self.visit((self.read)(&path).map_err(at_include)?, Some(canonical))?;
            }
        }
        self.stack.pop();
        self.documents.push(document);
        Ok(())
    }

    /// Returns the file's canonical path, or `None` if it has been read already.
    fn register(&mut self, path: &Path) -> Result<Option<PathBuf>, Diagnostic> {
        let canonical = self.files.canonicalize(path).map_err(|cause| Diagnostic::io("read", path, cause))?;
        let cycle_start = self.stack.iter().position(|(ancestor, _)| ancestor.as_ref() == Some(&canonical));
        let message = if let Some(start) = cycle_start {
            let cycle: String = self.stack[start..].iter().map(|(_, name)| format!("{name} → ")).collect();
            format!("these files form a cycle of includes: {cycle}{}", self.stack[start].1)
        } else if !self.seen.insert(canonical.clone()) {
            return Ok(None);
        } else if self.stack.len() > limits::INCLUDE_DEPTH {
            format!("includes are nested more than the limit of {} deep", limits::INCLUDE_DEPTH)
        } else if self.seen.len() > limits::INCLUDES {
            format!("the scene includes more than the limit of {} files", limits::INCLUDES)
        } else {
            return Ok(Some(canonical));
        };
        Err(Diagnostic::new(message))
    }
}
