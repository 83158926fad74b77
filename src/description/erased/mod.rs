//! Puts dynamic calls between the description's types and a serde deserializer.
//!
//! Serde compiles each visitor once for each deserializer, and each deserializer's methods once for each
//! visitor, which for the description is a great deal of code. Here the types meet only `typed::Deserializer`, and a
//! deserializer meets only the one seed and the one visitor of `adapter`. The traits below join the two sides.
//! A value never crosses them: it is left in a slot on the typed side.
//!
//! Each value costs a few more calls, so the quick readers of long lists of objects do without this.
//!
//! The crate `erased-serde` cannot take its place. It turns a deserializer's own errors into strings, and the
//! hints for RON need the codes. It also hides every visitor's type, by which `ron` decides whether to tell a
//! variant's name to one that would also take a number.

mod adapter;
mod error;
mod typed;

use std::fmt;

use adapter::Seed;
use error::Result;
use serde::de::DeserializeSeed;

/// A type asks for a newtype struct of this name if it must see a value whole to tell what it is.
pub const BUFFERED: &str = "$buffered";

/// Reads a typed value. `read` must give the seed that it gets to a deserializer.
pub fn read<'de, S: DeserializeSeed<'de>, E>(
    seed: S,
    read: impl FnOnce(Seed) -> std::result::Result<(), E>,
) -> std::result::Result<S::Value, E> {
    let mut slot = typed::SeedSlot::new(seed);
    read(Seed(&mut slot))?;
    Ok(slot.value.expect("the seed was used"))
}

/// Which of a deserializer's methods a type called.
#[derive(Clone, Copy)]
enum TypeHint {
    Any,
    Bool,
    I32,
    U32,
    U64,
    F64,
    String,
    Identifier,
    Option,
    Seq,
    Map,
    Tuple(usize),
    Struct(&'static str, &'static [&'static str]),
    Enum(&'static str, &'static [&'static str]),
    Buffered,
}

/// Which of a visitor's methods a deserializer called, with its argument.
enum Visit<'a> {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
    Str(&'a str),
    Unit,
    None,
    Some(&'a mut dyn DynDeserializer),
    Seq(&'a mut dyn DynAccess),
    Map(&'a mut dyn DynAccess),
    Enum(&'a mut dyn DynVariant),
}

trait DynDeserializer {
    fn deserialize(&mut self, hint: TypeHint, visitor: &mut dyn DynVisitor) -> Result<()>;
}

trait DynSeed {
    fn deserialize(&mut self, deserializer: &mut dyn DynDeserializer) -> Result<()>;
}

trait DynVisitor {
    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result;
    fn visit(&mut self, found: Visit) -> Result<()>;
}

#[derive(Clone, Copy)]
enum Part {
    /// This is a list's next element, a map's next key, or a variant's name.
    Next,
    /// This is what follows a key or a variant's name.
    Value,
}

trait DynAccess {
    /// Leaves the seed unused if no entry is left.
    fn read(&mut self, part: Part, seed: &mut dyn DynSeed) -> Result<()>;
}

/// A variant's fields are deserialized as a tuple or a struct.
trait DynVariant: DynAccess + DynDeserializer {
    fn unit(&mut self) -> Result<()>;
}
