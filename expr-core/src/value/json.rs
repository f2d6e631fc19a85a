//! `serde_json`'s values, read in place or converted.

use alloc::string::String;
use core::borrow::Borrow;
use core::cmp::Ordering;
use core::hash::{Hash, Hasher};

use serde_json::{Map, Number, Value as Json};

use super::fields::fields;
use super::{Entries, Fields, Record, Schema, Value, View, same_text};
use crate::Type;

fields! {
    [] Json => Schema::Of(Type::Any), |json| match json {
        Json::Null => View::Null,
        Json::Bool(flag) => View::Bool(*flag),
        Json::Number(number) => number.lend(),
        Json::String(text) => View::Text(text),
        Json::Array(items) => View::List(items),
        Json::Object(entries) => View::Record(entries),
    };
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

/// A key in the order of `str`, but compared without the call to `memcmp` where the first bytes
/// differ, as they do for most of the keys that a search passes.
trait Key {
    fn text(&self) -> &str;
}

impl<T: AsRef<str>> Key for T {
    #[inline]
    fn text(&self) -> &str {
        self.as_ref()
    }
}

impl<'a> Borrow<dyn Key + 'a> for String {
    #[inline]
    fn borrow(&self) -> &(dyn Key + 'a) {
        self
    }
}

impl Ord for dyn Key + '_ {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.text(), other.text());
        match (a.as_bytes().first(), b.as_bytes().first()) {
            (Some(first), Some(second)) if first != second => first.cmp(second),
            _ if same_text(a, b) => Ordering::Equal,
            _ => a.bytes().cmp(b.bytes()),
        }
    }
}

impl PartialOrd for dyn Key + '_ {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for dyn Key + '_ {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        same_text(self.text(), other.text())
    }
}

impl Eq for dyn Key + '_ {}

impl Hash for dyn Key + '_ {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text().hash(state);
    }
}

impl Entries for Map<String, Json> {
    fn length(&self) -> usize {
        self.len()
    }

    #[inline]
    fn entry(&self, key: &str) -> Option<View<'_>> {
        self.get(&key as &dyn Key).map(Json::lend)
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
                    pending.extend(items.iter().zip(places))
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
