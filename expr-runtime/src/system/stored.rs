//! A system for serde: a map from names to formulas, each stored as an `Expression` is.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use expr_core::Dialect;
use expr_core::error::Printable;
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::System;
use crate::{Expression, Parser};

/// A map in the order of the formulas. A system whose text defines functions has no such form.
impl Serialize for System {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.links.has_functions {
            return Err(ser::Error::custom(
                "a system that defines functions must be stored as its text",
            ));
        }
        serializer.collect_map(self.outputs().zip(self.expressions.iter()))
    }
}

/// Reads a map, such as a TOML table, with the default parser. For the names or limits of another,
/// read a map of strings and give it to [`Parser::system_from_pairs`].
impl<'de> Deserialize<'de> for System {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Reader)
    }
}

struct Reader;

impl<'de> Visitor<'de> for Reader {
    type Value = System;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from names to formulas")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<System, A::Error> {
        let (mut pairs, mut dialect) = (Vec::new(), None);
        while let Some(name) = map.next_key::<String>()? {
            let formula = map.next_value_seed(Named(&name))?;
            if *dialect.get_or_insert(formula.dialect()) != formula.dialect() {
                return Err(in_formula(&name, "its dialect is not that of the formulas before it"));
            }
            pairs.push((name, String::from(formula.text())));
        }
        Parser::new(dialect.unwrap_or(Dialect::STANDARD))
            .system_from_pairs(pairs)
            .map_err(de::Error::custom)
    }
}

/// Reads the formula of this name.
struct Named<'a>(&'a str);

impl<'de> DeserializeSeed<'de> for Named<'_> {
    type Value = Expression;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Expression, D::Error> {
        Expression::deserialize(deserializer).map_err(|error| in_formula(self.0, error))
    }
}

fn in_formula<E: de::Error>(name: &str, message: impl fmt::Display) -> E {
    E::custom(format_args!("in `{}`: {message}", Printable(name)))
}
