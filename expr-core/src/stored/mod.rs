//! The stored form of `Value` and `Dialect`, for serde.
//!
//! A format that people read holds a value as its own natural kind, and under a tag where it has no
//! such kind. Any other holds an enum, since it may not be able to say what comes next.
//!
//! The variants are named as the tags. That is because serde's buffer, behind `flatten` and tagged
//! enums, claims to be a format that people read, and hands on a variant as a map with one key.

mod raw;
mod variables;

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use serde::de::{self, DeserializeSeed};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use variables::read_variables;

use crate::{Dialect, Error, Limit, Limits, Record, Value};
use raw::{Raw, Reader};

/// In the order of the enum, which may only grow at its end.
const TAGS: &[&str] = &["$empty", "$bool", "$int", "$float", "$string", "$list", "$record"];

/// How the `toml` crate passes a date through serde.
const TOML_DATE_KEY: &str = "$__toml_private_datetime";
/// How `serde_json` passes a number once any crate turns on its `arbitrary_precision`.
pub const JSON_NUMBER_KEY: &str = "$serde_json::private::Number";

impl Serialize for Dialect {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_string())
    }
}

impl<'de> Deserialize<'de> for Dialect {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn payload<S: Serializer>(
            serializer: S,
            index: u32,
            payload: &(impl Serialize + ?Sized),
        ) -> Result<S::Ok, S::Error> {
            if serializer.is_human_readable() {
                payload.serialize(serializer)
            } else {
                serializer.serialize_newtype_variant("Value", index, TAGS[index as usize], payload)
            }
        }
        let is_readable = serializer.is_human_readable();
        match self {
            // TOML has no null, JSON has no NaN, and a plain map in a context is dotted names.
            Self::Empty if is_readable => serializer.collect_map([("$empty", true)]),
            Self::Float(x) if is_readable && !x.is_finite() => {
                serializer.collect_map([("$float", self.to_string())])
            }
            Self::Record(record) if is_readable => {
                serializer.collect_map([("$record", Fields(record))])
            }
            Self::Empty => payload(serializer, 0, &()),
            Self::Bool(flag) => payload(serializer, 1, flag),
            Self::Int(n) => payload(serializer, 2, n),
            Self::Float(x) => payload(serializer, 3, x),
            Self::String(text) => payload(serializer, 4, &**text),
            Self::List(items) => payload(serializer, 5, &**items),
            Self::Record(record) => payload(serializer, 6, &Fields(record)),
        }
    }
}

struct Fields<'a>(&'a Record);

impl Serialize for Fields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter())
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match untag(Reader::default().deserialize(deserializer)?)? {
            // Programs rely on this, as in an untagged enum of a `Value` and a struct.
            Raw::Map(_) => Err(de::Error::invalid_type(
                de::Unexpected::Map,
                &"a bool, a number, a string, a list, or a map under the key `$record`",
            )),
            raw => into_value(raw, 0),
        }
    }
}

/// As the `Value` that holds it.
impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Value::Record(self.clone()).serialize(serializer)
    }
}

/// A plain map will do, since it can mean nothing else here.
impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = into_value(untag(Reader::default().deserialize(deserializer)?)?, 0)?;
        let found = de::Unexpected::Other(value.type_of().with_article());
        value.as_record().cloned().ok_or_else(|| de::Error::invalid_type(found, &"a record"))
    }
}

/// The number under [`JSON_NUMBER_KEY`], as `serde_json` would otherwise have given it.
pub fn json_number<E: de::Error>(text: &str) -> Result<Value, E> {
    match (text.parse(), text.parse::<f64>()) {
        (Ok(n), _) if text != "-0" => Ok(Value::Int(n)),
        (_, Ok(x)) if x.is_finite() => Ok(Value::Float(x)),
        _ => Err(E::custom("number out of range")),
    }
}

/// What a map stands for if its only key is a tag. Anything else is left as it is.
fn untag<E: de::Error>(raw: Raw) -> Result<Raw, E> {
    let Raw::Map(entries) = raw else { return Ok(raw) };
    let [(key, payload)] = match <[_; 1]>::try_from(entries) {
        Ok(only) => only,
        Err(entries) => return Ok(Raw::Map(entries)),
    };
    Ok(match (&*key, payload) {
        ("$empty", _) => Raw::Value(Value::Empty),
        ("$float", Raw::Value(Value::String(text))) => {
            Raw::Value(Value::Float(text.parse().map_err(E::custom)?))
        }
        (JSON_NUMBER_KEY, Raw::Value(Value::String(text))) => Raw::Value(json_number(&text)?),
        ("$record", Raw::Map(fields)) => Raw::Record(fields),
        ("$bool", payload @ Raw::Value(Value::Bool(_)))
        | ("$int", payload @ Raw::Value(Value::Int(_)))
        | ("$float", payload @ Raw::Value(Value::Float(_)))
        | ("$string" | TOML_DATE_KEY, payload @ Raw::Value(Value::String(_)))
        | ("$list", payload @ Raw::List(_)) => payload,
        (_, payload) => Raw::Map(alloc::vec![(key, payload)]),
    })
}

/// `raw` is already untagged, and is within `depth` lists and records.
fn into_value<E: de::Error>(raw: Raw, depth: usize) -> Result<Value, E> {
    let inner = |raw| into_value(untag(raw)?, depth + 1);
    match raw {
        Raw::Value(value) => Ok(value),
        _ if depth > Limits::new().nesting => Err(past(Limit::Nesting, &Limits::new())),
        Raw::List(items) => {
            let mut values = Vec::with_capacity(items.len());
            for item in items {
                values.push(inner(item)?);
            }
            Ok(Value::List(values.into()))
        }
        Raw::Map(entries) | Raw::Record(entries) => {
            let mut fields = Vec::with_capacity(entries.len());
            for (key, field) in entries {
                fields.push((key.into(), inner(field)?));
            }
            Ok(Value::Record(Record::new(fields)))
        }
    }
}

fn past<E: de::Error>(limit: Limit, limits: &Limits) -> E {
    E::custom(Error::limit(limit, limits).kind())
}
