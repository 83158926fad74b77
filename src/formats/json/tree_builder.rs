//! Turns any `Serialize` value into the tree that its JSON would hold.
//!
//! `serde_json` decides how enums, keys and numbers that are not finite look, and its formatter builds the
//! tree in place of text. Its own `Value` would sort the keys, whose order numbers materials and frames.

use std::io::{self, Write};

use serde::Serialize;
use serde::de::DeserializeSeed;
use serde_json::ser::{CharEscape, Formatter};
use serde_json::{Deserializer, Serializer};

use super::nesting::{MAX_BRACKETS, too_deep};
use crate::description::{Step, Unit, Value, ValueSeed, display_path};
use crate::error::{Diagnostic, Error, Place};
use crate::limits;

/// Messages give this as the file name of a value.
const FILE_NAME: &str = "<value>";

pub fn to_tree(value: &impl Serialize) -> Result<Value, Error> {
    let mut builder = TreeBuilder { open: Vec::new(), string: None, finished: Value::None };
    match value.serialize(&mut Serializer::with_formatter(io::sink(), &mut builder)) {
        Ok(()) => Ok(builder.finished),
        Err(cause) => Err(builder.error(&cause)),
    }
}

/// Returns the place of the part of a value that `path` leads to.
pub fn place_in_value(path: &[Step]) -> Place {
    match path {
        [] => Place::file(FILE_NAME),
        _ => Place::file(&format!("{FILE_NAME}:{}", display_path(path))),
    }
}

struct TreeBuilder {
    /// These lists and maps are being filled, outermost first.
    open: Vec<Open>,
    /// This string is being filled.
    string: Option<String>,
    finished: Value,
}

enum Open {
    List(Vec<Value>),
    /// The key is that of the value that comes next, once it is known.
    Map(Vec<(String, Value)>, Option<String>),
}

impl TreeBuilder {
    fn push(&mut self, value: Value) -> io::Result<()> {
        match (self.open.last_mut(), value) {
            (None, value) => self.finished = value,
            (Some(Open::List(entries)), value) => entries.push(value),
            (Some(Open::Map(entries, key)), value) => match (key.take(), value) {
                (Some(key), value) => entries.push((key, value)),
                (None, Value::String(name)) => *key = Some(name),
                (None, _) => return Err(io::Error::other("a value has no key")),
            },
        }
        Ok(())
    }

    /// Adds a number or a boolean. As a key it comes within a string, and is spelled out.
    fn push_scalar(&mut self, value: Value, spelling: impl ToString) -> io::Result<()> {
        match &mut self.string {
            Some(key) => *key = spelling.to_string(),
            None => self.push(value)?,
        }
        Ok(())
    }

    /// Adds a part that the value itself holds as JSON text.
    fn push_json(&mut self, text: &str) -> io::Result<()> {
        if too_deep(text, self.open.len()).is_some() {
            return Err(io::Error::other(limits::nested_too_deep()));
        }
        let mut deserializer = Deserializer::from_str(text);
        deserializer.disable_recursion_limit();
        self.push(ValueSeed(Unit::Null).deserialize(&mut deserializer)?)
    }

    fn begin(&mut self, open: Open) -> io::Result<()> {
        if self.open.len() >= MAX_BRACKETS {
            return Err(io::Error::other(limits::nested_too_deep()));
        }
        self.open.push(open);
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        match self.open.pop() {
            Some(Open::List(entries)) => self.push(Value::List(entries)),
            Some(Open::Map(entries, _)) => self.push(Value::Map(entries)),
            None => Ok(()),
        }
    }

    /// Makes the error for a failure at the entry that was to come next.
    fn error(&self, cause: &serde_json::Error) -> Error {
        // The path to a value that is nested too deep would fill the screen.
        const MAX_STEPS: usize = 12;
        let next_step = |open: &Open| match open {
            Open::List(entries) => Some(Step::Index(entries.len())),
            Open::Map(_, key) => key.clone().map(Step::Key),
        };
        let path: Vec<Step> = self.open.iter().filter_map(next_step).take(MAX_STEPS).collect();
        Diagnostic::new(format!("cannot read the value: {cause}")).placed(place_in_value(&path)).into()
    }
}

macro_rules! scalars {
    ($($method:ident($value:ident: $type:ty) => $tree:expr,)*) => {$(
        fn $method<W: Write + ?Sized>(&mut self, _: &mut W, $value: $type) -> io::Result<()> {
            self.push_scalar($tree, $value)
        }
    )*};
}

/// The methods that are left out write only punctuation, which is discarded.
impl Formatter for &mut TreeBuilder {
    scalars! {
        write_bool(value: bool) => Value::Bool(value),
        write_i8(value: i8) => Value::Signed(value.into()),
        write_i16(value: i16) => Value::Signed(value.into()),
        write_i32(value: i32) => Value::Signed(value.into()),
        write_i64(value: i64) => Value::Signed(value),
        write_i128(value: i128) => wide_integer(value),
        write_u8(value: u8) => Value::Unsigned(value.into()),
        write_u16(value: u16) => Value::Unsigned(value.into()),
        write_u32(value: u32) => Value::Unsigned(value.into()),
        write_u64(value: u64) => Value::Unsigned(value),
        write_u128(value: u128) => value.try_into().map_or(Value::Number(value as f64), Value::Unsigned),
        write_f32(value: f32) => Value::Number(widened(value)),
        write_f64(value: f64) => Value::Number(value),
    }

    fn write_null<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.push(Value::None)
    }

    fn write_number_str<W: Write + ?Sized>(&mut self, _: &mut W, number: &str) -> io::Result<()> {
        self.push_json(number)
    }

    fn write_raw_fragment<W: Write + ?Sized>(&mut self, _: &mut W, text: &str) -> io::Result<()> {
        self.push_json(text)
    }

    fn begin_string<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.string = Some(String::new());
        Ok(())
    }

    fn write_string_fragment<W: Write + ?Sized>(&mut self, _: &mut W, fragment: &str) -> io::Result<()> {
        self.string.get_or_insert_default().push_str(fragment);
        Ok(())
    }

    fn write_char_escape<W: Write + ?Sized>(&mut self, _: &mut W, escape: CharEscape) -> io::Result<()> {
        self.string.get_or_insert_default().push(match escape {
            CharEscape::Quote => '"',
            CharEscape::ReverseSolidus => '\\',
            CharEscape::Solidus => '/',
            CharEscape::Backspace => '\u{8}',
            CharEscape::FormFeed => '\u{c}',
            CharEscape::LineFeed => '\n',
            CharEscape::CarriageReturn => '\r',
            CharEscape::Tab => '\t',
            CharEscape::AsciiControl(byte) => byte.into(),
        });
        Ok(())
    }

    fn end_string<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        let string = self.string.take().unwrap_or_default();
        self.push(Value::String(string))
    }

    fn begin_array<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.begin(Open::List(Vec::new()))
    }

    fn end_array<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.end()
    }

    fn begin_object<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.begin(Open::Map(Vec::new(), None))
    }

    fn end_object<W: Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        self.end()
    }
}

fn wide_integer(value: i128) -> Value {
    match (u64::try_from(value), i64::try_from(value)) {
        (Ok(unsigned), _) => Value::Unsigned(unsigned),
        (_, Ok(signed)) => Value::Signed(signed),
        _ => Value::Number(value as f64),
    }
}

/// Returns the double nearest to a float's shortest decimal, so that `0.1f32` means 0.1 as it does in JSON.
fn widened(value: f32) -> f64 {
    // No float is written longer than `-1.17549435e-38` or `-9999999000000000.0`.
    let mut digits = io::Cursor::new([0; 32]);
    let written = serde_json::to_writer(&mut digits, &value).ok();
    let decimal = &digits.get_ref()[..digits.position() as usize];
    written.and_then(|()| fast_float2::parse(decimal).ok()).unwrap_or(value.into())
}
