//! Format 1 of `Expression` and `Context`, for serde. Formulas are stored as their text.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;

use expr_core::dialect::Switch;
use expr_core::stored::{JSON_NUMBER_KEY, json_number, read_variables};
use expr_core::{Dialect, Value};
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
        let reader = Reader { parser: self, is_readable: deserializer.is_human_readable() };
        if reader.is_readable {
            deserializer.deserialize_any(reader)
        } else {
            deserializer.deserialize_struct("Expression", FIELDS, reader)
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

struct Reader<'a> {
    parser: &'a Parser,
    is_readable: bool,
}

impl Reader<'_> {
    /// A formula that is only a number or a bool may arrive as one: people leave out the quotes,
    /// and CSV has none.
    fn parse<E: de::Error>(
        &self,
        formula: &Value,
        dialect: Option<Dialect>,
    ) -> Result<Expression, E> {
        let dialect = dialect.unwrap_or(self.parser.dialect());
        let parse = |text: &str| self.parser.in_dialect(dialect).parse(text).map_err(E::custom);
        match formula {
            Value::String(text) => parse(text),
            // With its point, since evalexpr tells `5.0` from `5`.
            Value::Float(x) if x.is_finite() => {
                let point = if dialect.is_on(Switch::DecimalComma) { "," } else { "." };
                parse(&format!("{x:?}").replace('.', point))
            }
            Value::Float(_) | Value::Int(_) | Value::Bool(_) => parse(&formula.to_string()),
            _ => Err(E::invalid_type(de::Unexpected::Other(&formula.type_of().to_string()), self)),
        }
    }
}

macro_rules! visit_scalars {
    ($($method:ident($rust:ty))*) => {$(
        fn $method<E: de::Error>(self, formula: $rust) -> Result<Expression, E> {
            self.parse(&Value::deserialize(de::IntoDeserializer::into_deserializer(formula))?, None)
        }
    )*};
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Expression;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a formula as a string, or a map with `formula` and `dialect`")
    }

    visit_scalars! {
        visit_str(&str) visit_bool(bool) visit_f64(f64)
        visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Expression, A::Error> {
        let formula: String =
            fields.next_element()?.ok_or_else(|| de::Error::missing_field("formula"))?;
        self.parse(&formula.into(), fields.next_element()?)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Expression, A::Error> {
        let (mut formula, mut dialect) = (None, None);
        while let Some(key) = fields.next_key::<String>()? {
            match &*key {
                "formula" if formula.is_some() => {
                    return Err(de::Error::duplicate_field("formula"));
                }
                "dialect" if dialect.is_some() => {
                    return Err(de::Error::duplicate_field("dialect"));
                }
                "formula" if self.is_readable => formula = Some(fields.next_value()?),
                "formula" => formula = Some(fields.next_value::<String>()?.into()),
                "dialect" => dialect = Some(fields.next_value()?),
                JSON_NUMBER_KEY => formula = Some(json_number(&fields.next_value::<String>()?)?),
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

/// A map within the map gives dotted names, as `order.total`, and one within a list is a record.
/// Of two entries for one name, the later wins.
impl<'de> Deserialize<'de> for Context {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        read_variables(deserializer).map(Self::from_iter)
    }
}
