//! Builds the JSON Schema of the types that `record!` and `variants!` declare.
//!
//! The macros list their fields in tables. Deriving the same schema would compile code for every field.

use schemars::{Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

pub struct Field {
    pub name: &'static str,
    /// These are the lines of the doc comment.
    pub doc: &'static [&'static str],
    pub is_required: bool,
    pub schema: fn(&mut SchemaGenerator) -> Schema,
}

/// A struct's fields, in groups.
pub type Fields = &'static [&'static [Field]];

pub struct Variant {
    pub name: &'static str,
    pub doc: &'static [&'static str],
    /// A variant that is a bare name has none.
    pub fields: Option<Fields>,
}

pub fn record(doc: &[&str], fields: Fields, generator: &mut SchemaGenerator) -> Schema {
    described(doc, object(fields, generator))
}

pub fn variants(doc: &[&str], variants: &[Variant], generator: &mut SchemaGenerator) -> Schema {
    let choice = |&Variant { name, doc, fields }: &Variant| {
        let schema = match fields {
            Some(fields) => {
                let mut properties = Map::new();
                properties.insert(name.into(), object(fields, generator));
                closed(properties, &[name])
            }
            None => json!({"type": "string", "const": name}),
        };
        described(doc, schema).to_value()
    };
    described(doc, json!({"oneOf": Value::Array(variants.iter().map(choice).collect())}))
}

fn object(fields: Fields, generator: &mut SchemaGenerator) -> Value {
    let (mut properties, mut required) = (Map::new(), Vec::new());
    for field in fields.iter().copied().flatten() {
        properties.insert(field.name.into(), described(field.doc, (field.schema)(generator).into()).into());
        required.extend(field.is_required.then_some(field.name));
    }
    closed(properties, &required)
}

/// Describes an object that has no properties but these.
fn closed(properties: Map<String, Value>, required: &[&str]) -> Value {
    let mut schema = json!({"type": "object", "additionalProperties": false});
    if !properties.is_empty() {
        schema["properties"] = properties.into();
    }
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    schema
}

fn described(doc: &[&str], mut schema: Value) -> Schema {
    schema["description"] = doc.iter().map(|line| line.trim()).collect::<Vec<_>>().join("\n").into();
    schema.try_into().expect("it is an object")
}
