//! The instructions that only the macros run: they handle strings, read Rust values, loop, and
//! build results.

use crate::FaultKind;
use crate::math::TextStyle;
use crate::ops::{Helper, Op};

/// An index is into [`Program::texts`](super::Program::texts). A number that is *passed* is two
/// operands: its float, and then the same as an int, a [`Reading::Exact`] or `Absent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RustOp {
    /// Calls the function of `math` as its signature says.
    Text(Helper),
    /// `[strings…]`
    Concat,
    /// `[float or int]`
    ToText(TextStyle),
    /// A reference to this pattern, compiled when it is first used.
    LiteralPattern(u32),
    /// `[string]`
    CompilePattern,

    /// `[passed numbers…]` or `[reference]`: the result of the scope's function of this name.
    Call(u32),
    /// `[receiver, passed numbers…]`
    CallMethod(u32),

    /// `[reference]`: a reference to this field.
    Field(u32),
    /// `[reference]` to a reference: the inner one.
    Dereference,
    /// `[reference]`: the same, with the type of this entry of the capture list.
    Ascribe(usize),
    /// `[reference]` as a handle.
    Wrap,
    /// `[reference]`: a handle of what is inside an `Option`. Unless one `is_required`, any other
    /// value stands for itself.
    Probe {
        is_required: bool,
    },
    /// `[handle]`
    IsSome,
    /// `[handle]` that is known to hold a reference: that one.
    Unwrap,
    /// `[reference or result of a call]`: its value.
    Read(Reading),
    /// `[value]`: keeps it, so that rustc checks its name and counts it as used.
    Keep,
    /// `[passed number]` as an int: an integer exactly, and a float by way of this operation.
    ToInt(Op),
    /// `[a, b]`, which are strings, or references to numbers, strings or `Option`s of them.
    Equal,
    /// `[reference, reference or string]`: whether the list or string has the second.
    Contains,
    /// `[bool]`: faults unless it is true.
    Require(FaultKind),

    /// `[slice or vec]`
    Length,
    /// `[slice or vec, int]`: a reference to the item, which is known to be there.
    Element,
    /// `[slice, vec or array]` of numbers: the function of `math` with this name.
    Statistic(&'static str),

    /// Runs the instructions up to the matching `EndLoop` for each item, which is its value.
    Loop(Source),
    /// `[bool]`: leaves the loop if it is true. It stands just before `EndLoop`.
    BreakIf,
    EndLoop,
    /// `[first value]`: a variable, which carries a value from one turn of a loop to the next.
    Variable,
    /// `[variable]`: moves its value out.
    Load,
    /// `[variable, value]`
    Store,
    /// `[int, bool]`: the int, plus 1 if the bool is true. It counts items, so it cannot overflow.
    CountUp,
    /// `[variable, string]`: adds to a built string.
    Append,
    /// `[variable, value]`: adds to a `Vec`.
    Push,
    /// `[variable]`: sorts a `Vec` of tuples by their first parts.
    Sort,
    /// `[reference]` to a tuple: a clone of this part.
    Column(u32),

    /// `[values…]`
    Tuple,
    /// `[values…]`
    Array,
    /// `[value]` as `Some`, or with no operand `None`.
    Option,
    /// `[string]` as a `String` of its own.
    ToString,
    /// `[int]`: the same, but a fault if this integer type cannot hold it.
    Narrow(&'static str),
    /// `[number]` `as` this type.
    Cast(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// A float, an int or a bool whose type is written, so that `const` Rust can read it.
    Declared,
    /// The same for an integer type that may not fit an int.
    Wide {
        is_signed: bool,
    },
    /// The same for a list, as a slice.
    DeclaredList,
    /// Any primitive number, as a float. Its `Exact` is the next instruction.
    Number,
    /// The value of a number that is an integer, which the float may round.
    Exact,
    Bool,
    Text,
    List,
    ListOrNumber,
    /// How long a string or a list is.
    Length,
}

/// What a loop walks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// `[slice or vec]`, giving references.
    Items,
    /// `[from, to]`, giving ints.
    Range,
    /// `[string, separator]`, giving strings.
    Split,
}

impl RustOp {
    pub fn can_fault(self) -> bool {
        match self {
            Self::Text(helper) => helper.function.can_fault(),
            _ => matches!(
                self,
                Self::Concat
                    | Self::CompilePattern
                    | Self::Call(_)
                    | Self::CallMethod(_)
                    | Self::Read(Reading::Wide { .. })
                    | Self::ToInt(_)
                    | Self::Require(_)
                    | Self::Statistic(_)
                    | Self::Append
                    | Self::Narrow(_)
            ),
        }
    }

    /// Whether it must run exactly where it stands, apart from any fault.
    pub fn is_statement(self) -> bool {
        matches!(self, Self::Loop(_) | Self::Variable | Self::Load)
    }
}
