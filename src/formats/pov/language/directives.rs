//! Carries out directives, and opens included files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::input::{Cursor, Role};
use super::parser::{OpenDeclaration, Parser};
use crate::files;
use crate::formats::pov::keywords::Keyword;
use crate::formats::pov::lexer::Position;
use crate::formats::pov::problem::Parsed;
use crate::formats::pov::standard;
use crate::source::Source;

/// Looking for a file counts as this many steps, and printing a message as a tenth of that.
const FILE_STEPS: usize = 5000;

impl Parser<'_> {
    pub(super) fn directive(&mut self, directive: Keyword) -> Parsed<()> {
        let at = self.at();
        self.advance();
        match directive {
            Keyword::Declare | Keyword::Local => self.declare(directive == Keyword::Local),
            Keyword::Macro => self.define_macro(at),
            Keyword::Undef => self.bare_name().map(|symbol| self.variables.remove(symbol)),
            Keyword::If => self.condition().and_then(|holds| self.choose_branch(holds, at)),
            Keyword::Ifdef | Keyword::Ifndef => {
                let is_defined = self.is_defined()?;
                self.choose_branch(is_defined == (directive == Keyword::Ifdef), at)
            }
            Keyword::Switch => self.switch(at),
            Keyword::Else | Keyword::Elseif | Keyword::Case | Keyword::Range | Keyword::End => {
                self.end_branch(directive, at)
            }
            Keyword::Break => self.break_out(at),
            Keyword::While => self.while_loop(at),
            Keyword::For => self.for_loop(at),
            Keyword::Include => self.include(at),
            Keyword::Default => self.default_texture(),
            Keyword::Version => {
                self.declaration =
                    Some(OpenDeclaration { frames: self.input.frames.len(), blocks: self.blocks.len() });
                self.globals.version = Some(self.float()?);
                self.end_declaration()
            }
            Keyword::Debug | Keyword::Warning | Keyword::Render | Keyword::Statistics => {
                let text = self.string()?;
                self.spend(FILE_STEPS / 10 + text.len()).map(|()| (self.options.print)(&text))
            }
            Keyword::Error => {
                self.string().and_then(|text| self.fail_at(at, format!("the scene says: {}", text.trim())))
            }
            Keyword::Fopen | Keyword::Fclose | Keyword::Read | Keyword::Write => {
                let name = directive.text();
                self.fail_at(
                    at,
                    format!(
                        "`#{name}` is not supported: a scene writes no files, and reads them by `#include`"
                    ),
                )
            }
            _ => self.fail_at(at, "unknown directive"),
        }
    }

    fn include(&mut self, at: Position) -> Parsed<()> {
        let name = PathBuf::from(&*self.string()?);
        let (file, is_built_in) = match self.included.get(&name) {
            Some(&known) => {
                self.spend(self.input.sources[known.0 as usize].text.len() / 2 + 16)?;
                known
            }
            None => {
                let (source, is_built_in) = self.open_include(&name.to_string_lossy(), at)?;
                if u32::try_from(source.text.len()).is_err() {
                    return self.fail_at(at, "this file is larger than the limit of 4 GiB");
                }
                let canonical = source.path.as_deref().and_then(|path| self.files.canonicalize(path).ok());
                if canonical.is_some_and(|path| self.distinct_files.insert(path)) {
                    self.budget.allow_for(source.text.len());
                }
                self.spend(source.text.len() / 2)?;
                self.charge(source.text.len())?;
                let known = (self.input.sources.len() as u32, is_built_in);
                self.input.sources.push(Arc::new(source));
                self.included.insert(name, known);
                known
            }
        };
        let cursor = Cursor::Text { source: self.input.sources[file as usize].clone(), file, offset: 0 };
        self.enter(cursor, if is_built_in { Role::StandardInclude } else { Role::Include }, at)?;
        self.variables.enter_scope();
        Ok(())
    }

    fn open_include(&mut self, name: &str, at: Position) -> Parsed<(Source, bool)> {
        let found = self.find_file(name)?.or_else(|| self.find_file(&format!("{name}.inc")).ok().flatten());
        let read = found.as_ref().map(|path| self.files.read(path).map(|bytes| Source::of_file(path, bytes)));
        match read {
            Some(Ok(source)) => Ok((source, false)),
            // A working folder that may not be read is no reason to go without the built-in files.
            _ if let Some(text) = standard::include(name) => {
                Ok((Source::new(&format!("<built-in {name}>"), text.into()), true))
            }
            Some(Err(cause)) => self.fail_at(at, format!("cannot include {name}: {cause}")),
            None => self.fail_at(at, format!("cannot include {name}: there is no such file")),
        }
    }

    /// Returns the first place where a file is. Failing that, it is the first where it may not be looked for.
    pub fn find_file(&mut self, name: &str) -> Parsed<Option<PathBuf>> {
        self.spend(FILE_STEPS)?;
        let scene_folder = self.options.searches_scene_folder.then_some(&*self.input.sources[0].folder);
        let folders = scene_folder
            .into_iter()
            .chain([Path::new("")])
            .chain(self.options.library.iter().map(|path| &**path));
        let paths: Vec<PathBuf> = folders.map(|folder| files::resolve(folder, name)).collect();
        let readable = paths.iter().find(|path| self.files.canonicalize(path).is_ok());
        Ok(readable.or_else(|| paths.first().filter(|path| !self.files.is_missing(path))).cloned())
    }
}
