//! Format 1 of `Value` and `Dialect`, for serde.
//!
//! A format that people read holds a value as its own natural kind. Any other holds the index of
//! the variant and then the payload, since it cannot say by itself what comes next.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Dialect, Error, Limit, Limits, Value};

const VARIANTS: &[&str] = &["Empty", "Bool", "Int", "Float", "String", "List"];

/// JSON has no NaN or infinity, so one is a map with this key. Nor has TOML a null.
const FLOAT_KEY: &str = "$float";
const EMPTY_KEY: &str = "$empty";
/// How the `toml` crate passes a date through serde.
const TOML_DATE_KEY: &str = "$__toml_private_datetime";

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
                serializer.serialize_newtype_variant(
                    "Value",
                    index,
                    VARIANTS[index as usize],
                    payload,
                )
            }
        }
        let is_readable = serializer.is_human_readable();
        match self {
            Self::Empty if is_readable => serializer.collect_map([(EMPTY_KEY, true)]),
            Self::Float(x) if is_readable && !x.is_finite() => {
                serializer.collect_map([(FLOAT_KEY, self.to_string())])
            }
            Self::Empty => payload(serializer, 0, &()),
            Self::Bool(flag) => payload(serializer, 1, flag),
            Self::Int(n) => payload(serializer, 2, n),
            Self::Float(x) => payload(serializer, 3, x),
            Self::String(text) => payload(serializer, 4, &**text),
            Self::Record(_) => Err(serde::ser::Error::custom("a record cannot be stored")),
            Self::List(items) => payload(serializer, 5, &**items),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Reader { depth: 0 }.deserialize(deserializer)?.into_value()
    }
}

/// A value, or a map of them, which only a context can hold.
enum Entry {
    Value(Value),
    Map(Vec<(String, Entry)>),
}

impl Entry {
    fn into_value<E: de::Error>(self) -> Result<Value, E> {
        match self {
            Self::Value(value) => Ok(value),
            Self::Map(_) => Err(E::invalid_type(de::Unexpected::Map, &Reader { depth: 0 })),
        }
    }
}

/// Reads a map of variables. A map within it gives dotted names, as `order.total`.
pub fn read_variables<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(String, Value)>, D::Error> {
    let mut pending = deserializer.deserialize_map(Entries(Reader { depth: 0 }))?;
    pending.reverse();
    let mut variables = Vec::new();
    while let Some((name, entry)) = pending.pop() {
        match entry {
            Entry::Value(value) => variables.push((name, value)),
            Entry::Map(inner) => pending.extend(
                inner.into_iter().rev().map(|(key, entry)| (format!("{name}.{key}"), entry)),
            ),
        }
    }
    Ok(variables)
}

#[derive(Clone, Copy)]
struct Reader {
    depth: usize,
}

impl Reader {
    /// Reading recurses, and not every format has a limit of its own.
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        let limits = Limits::new();
        if self.depth > limits.nesting {
            return Err(E::custom(Error::limit(Limit::Nesting, &limits).kind()));
        }
        Ok(Self { depth: self.depth + 1 })
    }
}

impl<'de> DeserializeSeed<'de> for Reader {
    type Value = Entry;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Entry, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_enum("Value", VARIANTS, self)
        }
    }
}

macro_rules! visit_scalars {
    ($($method:ident($rust:ty))*) => {$(
        fn $method<E: de::Error>(self, value: $rust) -> Result<Entry, E> {
            Ok(Entry::Value(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for Reader {
    type Value = Entry;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a bool, a number, a string or a list")
    }

    visit_scalars! { visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str) }

    fn visit_unit<E: de::Error>(self) -> Result<Entry, E> {
        Ok(Entry::Value(Value::Empty))
    }

    fn visit_none<E: de::Error>(self) -> Result<Entry, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Entry, A::Error> {
        let (inner, mut items) = (self.deeper()?, Vec::new());
        while let Some(entry) = sequence.next_element_seed(inner)? {
            items.push(entry.into_value()?);
        }
        Ok(Entry::Value(items.into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Entry, A::Error> {
        let entries = Entries(self).visit_map(map)?;
        Ok(match &entries[..] {
            [(key, Entry::Value(Value::String(text)))] if key == FLOAT_KEY => {
                Entry::Value(Value::Float(text.parse().map_err(de::Error::custom)?))
            }
            [(key, Entry::Value(date))] if key == TOML_DATE_KEY => Entry::Value(date.clone()),
            [(key, _)] if key == EMPTY_KEY => Entry::Value(Value::Empty),
            _ => Entry::Map(entries),
        })
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Entry, A::Error> {
        let (index, payload) = data.variant_seed(Identifier(VARIANTS))?;
        Ok(Entry::Value(match index {
            0 => payload.newtype_variant::<()>()?.into(),
            1 => payload.newtype_variant::<bool>()?.into(),
            2 => payload.newtype_variant::<i64>()?.into(),
            3 => payload.newtype_variant::<f64>()?.into(),
            4 => payload.newtype_variant::<String>()?.into(),
            _ => return payload.newtype_variant_seed(Items(self)),
        }))
    }
}

struct Items(Reader);

impl<'de> DeserializeSeed<'de> for Items {
    type Value = Entry;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Entry, D::Error> {
        deserializer.deserialize_seq(self.0)
    }
}

struct Entries(Reader);

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, Entry)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from names to values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (inner, mut entries) = (self.0.deeper()?, Vec::new());
        while let Some(key) = map.next_key()? {
            entries.push((key, map.next_value_seed(inner)?));
        }
        Ok(entries)
    }
}

/// One of these variants, given by name or by index.
struct Identifier(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for Identifier {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for Identifier {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the type of a value")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<usize, E> {
        if index < self.0.len() as u64 {
            Ok(index as usize)
        } else {
            Err(E::invalid_value(de::Unexpected::Unsigned(index), &self))
        }
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        self.0
            .iter()
            .position(|&known| known == name)
            .ok_or_else(|| E::unknown_variant(name, self.0))
    }
}
