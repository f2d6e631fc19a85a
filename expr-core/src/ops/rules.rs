//! The switches that say how a dialect's values behave.

use crate::Value;
use crate::math::{TextStyle, bool_to_float};
use crate::types::Types;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rules {
    pub numbers: Numbers,
    pub truth: Truth,
    /// Whether `==` between different types is false rather than an error.
    pub compares_across_types: bool,
    /// Whether an assignment gives the empty value and keeps the variable's type, rather than
    /// giving the value assigned.
    pub assignment_keeps_type: bool,
    pub text_style: TextStyle,
    pub strict: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// A whole literal is a float, but exact beside an int.
    Adaptive,
    /// There are no ints: one from the host becomes a float.
    FloatsOnly,
    /// A whole literal is an int.
    Typed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Bools count as numbers, and numbers are true or false.
    Coercing,
    /// As `Coercing`, and a string is true unless empty, and a list is true.
    Truthy,
    /// There are no bools: comparisons give 1 and 0.
    Numeric,
    /// Bools and numbers never mix.
    BoolsOnly,
}

impl Rules {
    /// A value as the dialect holds it.
    #[inline]
    pub fn coerce(self, value: Value) -> Value {
        match value {
            Value::Int(n) if self.numbers == Numbers::FloatsOnly => Value::Float(n as f64),
            Value::Bool(flag) if self.truth == Truth::Numeric => Value::Float(bool_to_float(flag)),
            _ => value,
        }
    }

    /// The types that [`coerce`](Self::coerce) makes of these.
    #[inline]
    pub fn coerced(self, types: Types) -> Types {
        let ints = if self.numbers == Numbers::FloatsOnly { Types::INT } else { Types::NONE };
        let bools = if self.truth == Truth::Numeric { Types::BOOL } else { Types::NONE };
        if types.meets(ints | bools) { types.without(ints | bools) | Types::FLOAT } else { types }
    }
}
