//! Format 1 of `Expression` and `Context`, for serde. Formulas are stored as their text.

use alloc::string::String;
use core::fmt;

use expr_core::Dialect;
use expr_core::stored::read_variables;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Context, Expression, Parser};

const FIELDS: &[&str] = &["formula", "dialect"];

/// The text alone in the standard dialect, and otherwise `{ formula, dialect }`. A format that
/// people do not read always has both.
impl Serialize for Expression {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.dialect() == Dialect::STANDARD && serializer.is_human_readable() {
            return serializer.serialize_str(self.text());
        }
        let mut fields = serializer.serialize_struct("Expression", FIELDS.len())?;
        fields.serialize_field("formula", self.text())?;
        fields.serialize_field("dialect", &self.dialect())?;
        fields.end()
    }
}

/// Parses the formula, so that a mistake in it is an error of the format that is being read.
impl<'de> Deserialize<'de> for Expression {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        (&Parser::default()).deserialize(deserializer)
    }
}

/// Reads an [`Expression`] with this parser's names and limits. Text alone is in this parser's
/// dialect; a stored dialect wins over it.
impl<'de> DeserializeSeed<'de> for &Parser {
    type Value = Expression;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Expression, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(Reader(self))
        } else {
            deserializer.deserialize_struct("Expression", FIELDS, Reader(self))
        }
    }
}

/// As for `&Parser`.
impl<'de> DeserializeSeed<'de> for Parser {
    type Value = Expression;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Expression, D::Error> {
        (&self).deserialize(deserializer)
    }
}

struct Reader<'a>(&'a Parser);

impl Reader<'_> {
    fn parse<E: de::Error>(
        &self,
        formula: &str,
        dialect: Option<Dialect>,
    ) -> Result<Expression, E> {
        self.0.in_dialect(dialect.unwrap_or(self.0.dialect())).parse(formula).map_err(E::custom)
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Expression;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a formula as a string, or a map with `formula` and `dialect`")
    }

    fn visit_str<E: de::Error>(self, formula: &str) -> Result<Expression, E> {
        self.parse(formula, None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Expression, A::Error> {
        let formula: String =
            fields.next_element()?.ok_or_else(|| de::Error::missing_field("formula"))?;
        self.parse(&formula, fields.next_element()?)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Expression, A::Error> {
        let (mut formula, mut dialect) = (None::<String>, None);
        while let Some(key) = fields.next_key::<String>()? {
            match &*key {
                "formula" if formula.is_none() => formula = Some(fields.next_value()?),
                "dialect" if dialect.is_none() => dialect = Some(fields.next_value()?),
                "formula" => return Err(de::Error::duplicate_field("formula")),
                "dialect" => return Err(de::Error::duplicate_field("dialect")),
                _ => return Err(de::Error::unknown_field(&key, FIELDS)),
            }
        }
        self.parse(&formula.ok_or_else(|| de::Error::missing_field("formula"))?, dialect)
    }
}

/// A map of the variables. Functions are code, and are not stored.
impl Serialize for Context {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}

/// A map within the map gives dotted names, as `order.total`.
impl<'de> Deserialize<'de> for Context {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_variables(deserializer).map(Self::from_iter)
    }
}
