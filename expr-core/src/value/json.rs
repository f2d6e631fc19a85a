//! `serde_json`'s values, read in place or converted.

use alloc::string::String;

use serde_json::{Map, Number, Value as Json};

use super::fields::fields;
use super::{Entries, Fields, Record, Schema, Value, View, same_text};
use crate::Type;

impl Fields for Json {
    type Of<'a> = Self;

    fn schema() -> Schema {
        Schema::Of(Type::Any)
    }

    #[inline]
    fn lend(&self) -> View<'_> {
        let mut view = View::Null;
        self.lend_to(&mut view);
        view
    }

    #[inline]
    fn lend_to<'a>(&'a self, place: &mut View<'a>) {
        match self {
            Self::Null => *place = View::Null,
            Self::Bool(flag) => *place = View::Bool(*flag),
            Self::Number(number) => number.lend().copy_to(place),
            Self::String(text) => *place = View::Text(text),
            Self::Array(items) => *place = View::List(items),
            Self::Object(entries) => *place = View::Record(entries),
        }
    }
}

fields! {
    [] Number => Schema::Of(Type::Number), |number| match number.as_i64() {
        Some(n) => View::Int(n),
        None => View::Float(number.as_f64().unwrap_or_else(|| too_large(number))),
    };
    [] Map<String, Json> => Schema::Map(Json::schema), |entries| View::Record(entries);
}

/// Only under `arbitrary_precision` can a number be past every float.
#[cold]
fn too_large(number: &Number) -> f64 {
    alloc::string::ToString::to_string(number).parse().unwrap_or(f64::NAN)
}

/// The map's own search calls `memcmp` for each key that it passes, while most differ in length.
#[inline]
fn find<'a>(entries: &'a Map<String, Json>, key: &str) -> Option<&'a Json> {
    const FEW: usize = 16;
    if entries.len() > FEW {
        return entries.get(key);
    }
    // The keys are usually sorted, so this starts at the nearer end.
    if key.as_bytes().first() < Some(&b'm') {
        for (known, value) in entries {
            if same_text(known, key) {
                return Some(value);
            }
        }
    } else {
        for (known, value) in entries.iter().rev() {
            if same_text(known, key) {
                return Some(value);
            }
        }
    }
    None
}

impl Entries for Map<String, Json> {
    fn length(&self) -> usize {
        self.len()
    }

    #[inline]
    fn entry(&self, key: &str) -> Option<View<'_>> {
        find(self, key).map(Json::lend)
    }

    #[inline]
    fn read<'a>(&'a self, key: &str, place: &mut View<'a>) -> bool {
        find(self, key).map(|json| json.lend_to(place)).is_some()
    }

    fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a str, View<'a>) -> bool) -> bool {
        self.iter().all(|(key, value)| visitor(key, value.lend()))
    }
}

/// An integer that fits in `i64` is an int, and any other number a float.
impl From<&Json> for Value {
    fn from(json: &Json) -> Self {
        json.lend().to_value()
    }
}

/// An integer that fits in `i64` is an int, and any other number a float.
impl From<Json> for Value {
    fn from(json: Json) -> Self {
        Self::from(&json)
    }
}

impl From<&Map<String, Json>> for Record {
    fn from(entries: &Map<String, Json>) -> Self {
        entries.iter().collect()
    }
}

/// JSON has no NaN or infinity, so they become null, as they do in `serde_json` itself.
impl From<&Value> for Json {
    fn from(value: &Value) -> Self {
        let mut root = Self::Null;
        let mut pending = alloc::vec![(value, &mut root)];
        while let Some((value, place)) = pending.pop() {
            *place = match value {
                Value::Empty => Self::Null,
                Value::Bool(flag) => Self::Bool(*flag),
                Value::Int(n) => Self::from(*n),
                Value::Float(x) => Self::from(*x),
                Value::String(text) => Self::from(&**text),
                Value::List(items) => Self::Array(alloc::vec![Self::Null; items.len()]),
                Value::Record(record) => record.iter().map(|(key, _)| (key, Self::Null)).collect(),
            };
            match (value, place) {
                (Value::List(items), Self::Array(places)) => {
                    pending.extend(items.iter().zip(places));
                }
                (Value::Record(record), Self::Object(places)) => {
                    pending.extend(record.iter().map(|field| field.1).zip(places.values_mut()));
                }
                _ => {}
            }
        }
        root
    }
}

/// JSON has no NaN or infinity, so they become null, as they do in `serde_json` itself.
impl From<Value> for Json {
    fn from(value: Value) -> Self {
        Self::from(&value)
    }
}
