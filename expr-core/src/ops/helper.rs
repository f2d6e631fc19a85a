//! A function of `math` on strings or on many numbers, with its signature and its name.

use alloc::string::String;

use crate::Type;
use crate::math::{Budget, Checked, Pattern};

/// A function on strings. The interpreter calls it, and the macros write a call to it.
#[derive(Clone, Copy, Debug)]
pub struct Helper {
    /// The function's name in `math`.
    pub name: &'static str,
    pub function: TextFunction,
}

impl PartialEq for Helper {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, Copy, Debug)]
pub enum TextFunction {
    Measure(fn(&str) -> i64),
    Parse(fn(&str) -> Checked<f64>),
    Test(fn(&str, &str) -> bool),
    Locate(fn(&str, &str) -> i64),
    Build1(fn(&mut Budget, &str) -> Checked<String>),
    Build3(fn(&mut Budget, &str, &str, &str) -> Checked<String>),
    Cut1(fn(&mut Budget, &str, i64) -> Checked<String>),
    Cut2(fn(&mut Budget, &str, i64, i64) -> Checked<String>),
    Search(fn(&mut Budget, &str, &Pattern) -> Checked<bool>),
    Rewrite(fn(&mut Budget, &str, &Pattern, &str) -> Checked<String>),
}

/// What a helper takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Text,
    /// A number, made an int by `Op::Position`.
    Position,
    /// A string, compiled.
    Pattern,
}

impl TextFunction {
    pub const fn parameters(self) -> &'static [Argument] {
        use Argument::{Pattern, Position, Text};
        match self {
            Self::Measure(_) | Self::Parse(_) | Self::Build1(_) => &[Text],
            Self::Test(_) | Self::Locate(_) => &[Text, Text],
            Self::Build3(_) => &[Text, Text, Text],
            Self::Cut1(_) => &[Text, Position],
            Self::Cut2(_) => &[Text, Position, Position],
            Self::Search(_) => &[Text, Pattern],
            Self::Rewrite(_) => &[Text, Pattern, Text],
        }
    }

    pub const fn result(self) -> Type {
        match self {
            Self::Measure(_) | Self::Locate(_) => Type::Int,
            Self::Parse(_) => Type::Float,
            Self::Test(_) | Self::Search(_) => Type::Bool,
            _ => Type::String,
        }
    }

    pub const fn can_fault(self) -> bool {
        !matches!(self, Self::Measure(_) | Self::Test(_) | Self::Locate(_))
    }

    /// Whether its first parameter is the evaluation's budget.
    pub const fn takes_budget(self) -> bool {
        self.can_fault() && !matches!(self, Self::Parse(_))
    }
}

/// `helper!(Signature function)`
macro_rules! helper {
    ($signature:ident $name:ident) => {
        $crate::ops::Helper {
            name: stringify!($name),
            function: $crate::ops::TextFunction::$signature($crate::math::$name),
        }
    };
}
pub(crate) use helper;

/// A float made from many numbers, which it may read in any order.
#[derive(Clone, Copy, Debug)]
pub struct Statistic {
    /// The function's name in `math`, where it takes an iterator.
    pub name: &'static str,
    /// Takes how many numbers there are, and what gives the one at an index.
    pub function: fn(usize, &dyn Fn(usize) -> f64) -> Checked<f64>,
}
