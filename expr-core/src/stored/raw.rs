//! Reading a value as its format holds it, before tags are given their meaning.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::Deserializer;
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::{TAGS, past};
use crate::{Limit, Limits, Value};

/// The names that release 0.1 gave the variants.
const OLD_NAMES: [&str; 6] = ["Empty", "Bool", "Int", "Float", "String", "List"];

pub type Entries = Vec<(String, Raw)>;

pub enum Raw {
    Value(Value),
    List(Vec<Raw>),
    Map(Entries),
    /// A map that is known to be a record, whatever its keys.
    Record(Entries),
}

#[derive(Clone, Copy, Default)]
pub struct Reader {
    depth: usize,
    /// Whether the map around it has a tag for its key, and so may be no level of its own.
    is_under_tag: bool,
}

impl Reader {
    /// Reading recurses, and not every format has a limit of its own. This one is only for the
    /// stack: the exact depth is known once the tags are.
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        // A context, a tag and a record around a tagged number.
        const SLACK: usize = 3;
        if self.depth > Limits::new().nesting + SLACK {
            return Err(past(Limit::Nesting, &Limits::new()));
        }
        Ok(Self { depth: self.depth + usize::from(!self.is_under_tag), is_under_tag: false })
    }
}

impl<'de> DeserializeSeed<'de> for Reader {
    type Value = Raw;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_enum("Value", TAGS, Self { is_under_tag: false, ..self })
        }
    }
}

macro_rules! visit_scalars {
    ($($method:ident($rust:ty))*) => {$(
        fn $method<E: de::Error>(self, value: $rust) -> Result<Raw, E> {
            Ok(Raw::Value(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for Reader {
    type Value = Raw;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a bool, a number, a string, a list or a record")
    }

    visit_scalars! { visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str) }

    fn visit_i128<E: de::Error>(self, n: i128) -> Result<Raw, E> {
        Ok(Raw::Value(i64::try_from(n).map_or(Value::Float(n as f64), Value::Int)))
    }

    fn visit_u128<E: de::Error>(self, n: u128) -> Result<Raw, E> {
        Ok(Raw::Value(i64::try_from(n).map_or(Value::Float(n as f64), Value::Int)))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Raw, E> {
        Ok(Raw::Value(Value::Empty))
    }

    fn visit_none<E: de::Error>(self) -> Result<Raw, E> {
        self.visit_unit()
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Raw, A::Error> {
        let (inner, mut items) = (self.deeper()?, Vec::new());
        while let Some(item) = sequence.next_element_seed(inner)? {
            items.push(item);
        }
        Ok(Raw::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Raw, A::Error> {
        MapReader(self).visit_map(map).map(Raw::Map)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Raw, A::Error> {
        match data.variant_seed(VariantIndex)? {
            (5, payload) => payload.newtype_variant_seed(ListReader(self)),
            (6, payload) => payload.newtype_variant_seed(MapReader(self)).map(Raw::Record),
            (index, payload) => scalar_variant(index, payload).map(Raw::Value),
        }
    }
}

fn scalar_variant<'de, A: VariantAccess<'de>>(index: usize, payload: A) -> Result<Value, A::Error> {
    Ok(match index {
        0 => payload.newtype_variant::<()>()?.into(),
        1 => payload.newtype_variant::<bool>()?.into(),
        2 => payload.newtype_variant::<i64>()?.into(),
        3 => payload.newtype_variant::<f64>()?.into(),
        _ => payload.newtype_variant::<String>()?.into(),
    })
}

struct ListReader(Reader);

impl<'de> DeserializeSeed<'de> for ListReader {
    type Value = Raw;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Raw, D::Error> {
        deserializer.deserialize_seq(self.0)
    }
}

#[derive(Default)]
pub struct MapReader(Reader);

impl<'de> DeserializeSeed<'de> for MapReader {
    type Value = Entries;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Entries, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for MapReader {
    type Value = Entries;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from names to values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries, A::Error> {
        let (inner, mut entries) = (self.0.deeper()?, Vec::new());
        while let Some(key) = map.next_key::<String>()? {
            let is_under_tag = !self.0.is_under_tag && TAGS.contains(&&*key);
            entries.push((key, map.next_value_seed(Reader { is_under_tag, ..inner })?));
        }
        Ok(entries)
    }
}

/// A variant of the enum, given by name or by index.
struct VariantIndex;

impl<'de> DeserializeSeed<'de> for VariantIndex {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for VariantIndex {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the type of a value")
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<usize, E> {
        if index < TAGS.len() as u64 {
            Ok(index as usize)
        } else {
            Err(E::invalid_value(de::Unexpected::Unsigned(index), &self))
        }
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<usize, E> {
        let find = |names: &[&str]| names.iter().position(|&known| known == name);
        find(TAGS).or_else(|| find(&OLD_NAMES)).ok_or_else(|| E::unknown_variant(name, TAGS))
    }
}
