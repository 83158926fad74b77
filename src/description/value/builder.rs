//! Builds a tree from the tokens of a typed value.

use super::Value;
use crate::description::tokens::{Brackets, Token};

pub struct Builder<L> {
    /// These brackets are open, outermost first.
    pub open: Vec<Entries<L>>,
    pub finished: Option<Value<L>>,
}

pub struct Entries<L> {
    variant: Option<&'static str>,
    /// A list has no keys.
    keys: Option<Vec<String>>,
    values: Vec<Value<L>>,
}

impl<L> Builder<L> {
    pub fn push(&mut self, token: Token) {
        let value = match token {
            Token::None => Value::None,
            Token::Bool(value) => Value::Bool(value),
            Token::Signed(value) => Value::Signed(value),
            Token::Unsigned(value) => Value::Unsigned(value),
            Token::Number(value) => Value::Number(value),
            Token::String(text) => Value::String(text.to_owned()),
            Token::Name(name) => Value::Variant(name.to_owned(), Box::new(Value::List(Vec::new()))),
            Token::Open(brackets, variant) => {
                let keys = matches!(brackets, Brackets::Struct | Brackets::Map).then(Vec::new);
                return self.open.push(Entries { variant, keys, values: Vec::new() });
            }
            Token::Entry(None) => return,
            Token::Entry(Some(name)) => return self.push_key(name.to_owned()),
            Token::Colon => {
                let key = match self.open.last_mut().and_then(|entries| entries.values.pop()) {
                    Some(Value::String(name)) => name,
                    Some(Value::Unsigned(frame)) => frame.to_string(),
                    _ => unreachable!("a key is a name or a frame"),
                };
                return self.push_key(key);
            }
            Token::Close => self.open.pop().expect("brackets are open").finish(),
        };
        match self.open.last_mut() {
            Some(entries) => entries.values.push(value),
            None => self.finished = Some(value),
        }
    }

    fn push_key(&mut self, key: String) {
        self.open.last_mut().and_then(|entries| entries.keys.as_mut()).expect("a map is open").push(key);
    }
}

impl<L> Entries<L> {
    fn finish(self) -> Value<L> {
        let entries = match self.keys {
            Some(keys) => Value::Map(keys.into_iter().zip(self.values).collect()),
            None => Value::List(self.values),
        };
        match self.variant {
            Some(name) => Value::Variant(name.to_owned(), Box::new(entries)),
            None => entries,
        }
    }
}
