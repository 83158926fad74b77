//! The side that a deserializer meets. It is compiled once for each.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess};

use super::error::{Result, Stash};
use super::{BUFFERED, DynAccess, DynDeserializer, DynSeed, DynVariant, DynVisitor, Part, TypeHint, Visit};
use crate::description::value;

/// Stands for a seed of any type.
pub struct Seed<'a>(pub(super) &'a mut dyn DynSeed);

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        let mut adapter = Adapter(Some(deserializer), Stash::new());
        self.0.deserialize(&mut adapter).map_err(|error| adapter.1.restore(error))
    }
}

struct Visitor<'a>(&'a mut dyn DynVisitor);

macro_rules! scalars {
    ($($method:ident($($value:ident: $type:ty)?) => $found:ident,)*) => {$(
        fn $method<E: de::Error>(self $(, $value: $type)?) -> std::result::Result<(), E> {
            self.0.visit(Visit::$found$(($value))?).map_err(|error| Stash::new().restore(error))
        }
    )*};
}

impl<'de> de::Visitor<'de> for Visitor<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.expecting(formatter)
    }

    scalars! {
        visit_bool(value: bool) => Bool,
        visit_i64(value: i64) => Signed,
        visit_u64(value: u64) => Unsigned,
        visit_f64(value: f64) => Float,
        visit_str(value: &str) => Str,
        visit_unit() => Unit,
        visit_none() => None,
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        let mut adapter = Adapter(Some(deserializer), Stash::new());
        self.0.visit(Visit::Some(&mut adapter)).map_err(|error| adapter.1.restore(error))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, access: A) -> std::result::Result<(), A::Error> {
        let mut adapter = SeqAdapter(access, Stash::new());
        self.0.visit(Visit::Seq(&mut adapter)).map_err(|error| adapter.1.restore(error))
    }

    fn visit_map<A: MapAccess<'de>>(self, access: A) -> std::result::Result<(), A::Error> {
        let mut adapter = MapAdapter(access, Stash::new());
        self.0.visit(Visit::Map(&mut adapter)).map_err(|error| adapter.1.restore(error))
    }

    fn visit_enum<A: EnumAccess<'de>>(self, access: A) -> std::result::Result<(), A::Error> {
        let mut adapter = EnumAdapter { access: Some(access), variant: None, stash: Stash::new() };
        self.0.visit(Visit::Enum(&mut adapter)).map_err(|error| adapter.stash.restore(error))
    }
}

struct Adapter<'de, D: Deserializer<'de>>(Option<D>, Stash<D::Error>);

impl<'de, D: Deserializer<'de>> DynDeserializer for Adapter<'de, D> {
    fn deserialize(&mut self, hint: TypeHint, visitor: &mut dyn DynVisitor) -> Result<()> {
        let (deserializer, visitor) = (self.0.take().expect("a value is read once"), Visitor(visitor));
        let outcome = match hint {
            TypeHint::Any => deserializer.deserialize_any(visitor),
            TypeHint::Bool => deserializer.deserialize_bool(visitor),
            TypeHint::I32 => deserializer.deserialize_i32(visitor),
            TypeHint::U32 => deserializer.deserialize_u32(visitor),
            TypeHint::U64 => deserializer.deserialize_u64(visitor),
            TypeHint::F64 => deserializer.deserialize_f64(visitor),
            TypeHint::String => deserializer.deserialize_string(visitor),
            TypeHint::Identifier => deserializer.deserialize_identifier(visitor),
            TypeHint::Option => deserializer.deserialize_option(visitor),
            TypeHint::Seq => deserializer.deserialize_seq(visitor),
            TypeHint::Map => deserializer.deserialize_map(visitor),
            TypeHint::Tuple(length) => deserializer.deserialize_tuple(length, visitor),
            TypeHint::Struct(name, fields) => deserializer.deserialize_struct(name, fields, visitor),
            TypeHint::Enum(name, variants) => deserializer.deserialize_enum(name, variants, visitor),
            // Only text needs buffering.
            TypeHint::Buffered if deserializer.is_human_readable() => value::replay(deserializer, visitor),
            TypeHint::Buffered => deserializer.deserialize_newtype_struct(BUFFERED, visitor),
        };
        outcome.map_err(|error| self.1.keep(error))
    }
}

struct SeqAdapter<'de, A: SeqAccess<'de>>(A, Stash<A::Error>);

impl<'de, A: SeqAccess<'de>> DynAccess for SeqAdapter<'de, A> {
    fn read(&mut self, _: Part, seed: &mut dyn DynSeed) -> Result<()> {
        self.0.next_element_seed(Seed(seed)).map(drop).map_err(|error| self.1.keep(error))
    }
}

struct MapAdapter<'de, A: MapAccess<'de>>(A, Stash<A::Error>);

impl<'de, A: MapAccess<'de>> DynAccess for MapAdapter<'de, A> {
    fn read(&mut self, part: Part, seed: &mut dyn DynSeed) -> Result<()> {
        let outcome = match part {
            Part::Next => self.0.next_key_seed(Seed(seed)).map(drop),
            Part::Value => self.0.next_value_seed(Seed(seed)),
        };
        outcome.map_err(|error| self.1.keep(error))
    }
}

struct EnumAdapter<'de, A: EnumAccess<'de>> {
    access: Option<A>,
    variant: Option<A::Variant>,
    stash: Stash<A::Error>,
}

impl<'de, A: EnumAccess<'de>> EnumAdapter<'de, A> {
    fn variant(&mut self) -> A::Variant {
        self.variant.take().expect("a variant's fields are read once, after its name")
    }
}

impl<'de, A: EnumAccess<'de>> DynAccess for EnumAdapter<'de, A> {
    fn read(&mut self, _: Part, seed: &mut dyn DynSeed) -> Result<()> {
        let outcome = match self.access.take() {
            Some(access) => access.variant_seed(Seed(seed)).map(|((), variant)| self.variant = Some(variant)),
            None => self.variant().newtype_variant_seed(Seed(seed)),
        };
        outcome.map_err(|error| self.stash.keep(error))
    }
}

impl<'de, A: EnumAccess<'de>> DynDeserializer for EnumAdapter<'de, A> {
    fn deserialize(&mut self, hint: TypeHint, visitor: &mut dyn DynVisitor) -> Result<()> {
        let outcome = match hint {
            TypeHint::Tuple(length) => self.variant().tuple_variant(length, Visitor(visitor)),
            TypeHint::Struct(_, fields) => self.variant().struct_variant(fields, Visitor(visitor)),
            _ => unreachable!("a variant's fields are a tuple or a struct"),
        };
        outcome.map_err(|error| self.stash.keep(error))
    }
}

impl<'de, A: EnumAccess<'de>> DynVariant for EnumAdapter<'de, A> {
    fn unit(&mut self) -> Result<()> {
        self.variant().unit_variant().map_err(|error| self.stash.keep(error))
    }
}
