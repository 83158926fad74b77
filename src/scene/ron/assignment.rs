//! `--set PATH=RON`, carried out on a scene's text so that it works for every field.

use std::str::FromStr;

use super::cursor::Cursor;
use super::locate::follow;
use super::tokens::{quote, tokens, value_end};
use crate::error::Diagnostic;
use crate::scene::Source;
use crate::scene::lower::Step;
use crate::scene::source::Insertion;
use crate::text::suggest;

/// What to write in `materials` before a field of a built-in material can be set.
const BUILT_IN: [(&str, &str); 5] = [
    ("plastic", "Plastic()"),
    ("matte", "Matte()"),
    ("metal", "Metal()"),
    ("mirror", "Metal(roughness: 0, color: (0.95, 0.95, 0.95))"),
    ("glass", "Glass()"),
];

#[derive(Clone, Debug)]
pub struct Assignment {
    /// As given, on one line.
    text: String,
    /// Of keys and indices.
    path: Vec<Step>,
    value_start: usize,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace(['\n', '\r'], " ");
        let (path, value) = path(&text).ok_or("expected PATH=RON, such as 'camera.from=(1, 2, 3)'")?;
        // Anything more would spill into the scene around it.
        let depth: i32 = tokens(value, 0).map(|token| token.depth()).sum();
        let probe = format!("{value},");
        if value.trim().is_empty() || depth != 0 || value_end(&probe, 0) != value.trim_end().len() {
            return Err("expected one RON value after `=`, such as 2.5, (1, 2, 3) or \"red\"".into());
        }
        Ok(Self { value_start: text.len() - value.len(), path, text })
    }
}

/// `a.b[2]["c.d"]=`, and what follows.
fn path(mut rest: &str) -> Option<(Vec<Step>, &str)> {
    let mut path = Vec::new();
    loop {
        let step;
        if let Some(quoted) = rest.strip_prefix("[\"").or(rest.strip_prefix('"')) {
            let (name, after) = quoted.split_once('"')?;
            (step, rest) = (Step::Key(name.into()), after.strip_prefix(']').unwrap_or(after));
        } else if let Some(bracketed) = rest.strip_prefix('[') {
            let (index, after) = bracketed.split_once(']')?;
            (step, rest) = (Step::Index(index.trim().parse().ok()?), after);
        } else {
            let (name, after) = rest.split_at(rest.find(['.', '[', '='])?);
            (step, rest) = (Step::Key(Some(name.trim()).filter(|name| !name.is_empty())?.into()), after);
        }
        path.push(step);
        match rest.trim_start().strip_prefix('=') {
            Some(value) => return Some((path, value)),
            None => rest = rest.strip_prefix('.').unwrap_or(rest),
        }
    }
}

impl Assignment {
    /// Whether it is about the top-level `field`.
    pub fn concerns(&self, field: &str) -> bool {
        matches!(&self.path[0], Step::Key(name) if name == field)
    }

    /// Whether it is about a material or shape that `text` defines.
    pub fn is_defined_in(&self, text: &str) -> bool {
        (self.concerns("materials") || self.concerns("shapes"))
            && self.path.get(..2).is_some_and(|name| follow(text, name).1 == 2)
    }

    pub fn refuse(&self, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at(Insertion::FILE, &self.text, 0)
    }

    /// `materials` is the names that the scene defines.
    pub fn apply(&self, source: &mut Source, materials: &[&str]) -> Result<(), Diagnostic> {
        if let [_, Step::Key(name), _, ..] = &self.path[..]
            && self.concerns("materials")
            && !self.is_defined_in(&source.text)
        {
            let Some((_, definition)) = BUILT_IN.iter().find(|(known, _)| known == name) else {
                let help =
                    suggest(name, BUILT_IN.iter().map(|known| known.0).chain(materials.iter().copied()));
                return Err(self.refuse(Diagnostic::new(format!("unknown material \"{name}\"")).help(help)));
            };
            self.write(source, &self.path[..2], definition)?;
        }
        self.write(source, &self.path, &self.text[self.value_start..])
    }

    fn write(&self, source: &mut Source, path: &[Step], value: &str) -> Result<(), Diagnostic> {
        let (start, found) = follow(&source.text, path);
        let (mut range, mut before, mut after) = (start..start, String::new(), String::new());
        let mut inside = Cursor { text: &source.text, at: start };
        if found == path.len() {
            range.end = value_end(&source.text, start);
        } else if let Some(bracket) = inside.open() {
            range = inside.at..inside.at;
            let mut in_map = bracket == b'{';
            for (depth, step) in path.iter().enumerate().skip(found) {
                let name = match step {
                    Step::Key(name) if in_map => quote(name),
                    Step::Key(name)
                        if bracket != b'['
                            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') =>
                    {
                        name.clone()
                    }
                    _ => return Err(self.missing(step)),
                };
                before += &format!("{name}: ");
                if depth + 1 < path.len() {
                    in_map = depth == 0 && (self.concerns("materials") || self.concerns("shapes"));
                    before.push(if in_map { '{' } else { '(' });
                    after.insert(0, if in_map { '}' } else { ')' });
                }
            }
            after += ", ";
        } else {
            return Err(self.missing(&path[found]));
        }
        let insertion = Insertion {
            range: range.start..range.start + before.len() + value.len() + after.len(),
            value_start: range.start + before.len(),
            argument: self.text.clone(),
            argument_value_start: self.value_start,
        };
        source.splice(range, &[&before, value, &after].concat(), insertion);
        Ok(())
    }

    fn missing(&self, step: &Step) -> Diagnostic {
        self.refuse(Diagnostic::new(match step {
            Step::Index(index) => {
                format!("the scene has no entry [{index}] there; entries are numbered from 0")
            }
            Step::Key(name) => format!(
                "the value there has no field `{name}`; a list's entries are written as in `lights[0]`"
            ),
            Step::Field(_) | Step::Chapter(_) => unreachable!("a path is keys and indices"),
        }))
    }
}
