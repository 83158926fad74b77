//! Maps that keep the order in which they are written.

use std::collections::HashSet;
use std::fmt;

use serde::de::{self, Deserializer, MapAccess, Visitor};
use serde::{Deserialize, Serialize, Serializer};

/// Values by name. A name given twice is an error.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "cli",
    derive(schemars::JsonSchema),
    schemars(with = "std::collections::BTreeMap<String, T>", inline)
)]
pub struct Named<T>(pub Vec<(String, T)>);

/// Values by frame, in ascending order.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "cli",
    derive(schemars::JsonSchema),
    schemars(with = "std::collections::BTreeMap<u32, T>", inline)
)]
pub struct Keys<T>(pub Vec<(u32, T)>);

impl<T> Default for Named<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Default for Keys<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<T: Serialize> Serialize for Keys<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut seen = HashSet::new();
        let check_key =
            |name: &String| (!seen.insert(name.clone())).then(|| format!("\"{name}\" is defined twice"));
        let expecting = "a map such as {\"name\": ..}";
        deserializer.deserialize_map(EntriesVisitor { expecting, check_key, entries: Vec::new() }).map(Self)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Keys<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut previous = None;
        let check_key = |&frame: &u32| {
            let last = previous.replace(frame).filter(|&last| frame <= last)?;
            Some(format!("frame {frame} follows frame {last}, but keys must ascend"))
        };
        let expecting = "values by frame, such as {1: .., 24: ..}";
        deserializer.deserialize_map(EntriesVisitor { expecting, check_key, entries: Vec::new() }).map(Self)
    }
}

struct EntriesVisitor<K, V, F> {
    expecting: &'static str,
    /// This returns what is wrong with the next key, if anything.
    check_key: F,
    entries: Vec<(K, V)>,
}

impl<'de, K, V, F> Visitor<'de> for EntriesVisitor<K, V, F>
where
    K: Deserialize<'de>,
    V: Deserialize<'de>,
    F: FnMut(&K) -> Option<String>,
{
    type Value = Vec<(K, V)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.expecting)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
        while let Some(key) = map.next_key()? {
            if let Some(message) = (self.check_key)(&key) {
                return Err(de::Error::custom(message));
            }
            self.entries.push((key, map.next_value()?));
        }
        Ok(self.entries)
    }
}
