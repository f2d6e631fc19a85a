//! An expression as data: printing and rewriting.

use alloc::string::ToString;
use core::fmt;

use expr_core::algebra::{self, Brackets};

use crate::Expression;

impl Expression {
    /// The formula with brackets around every operator and its operands, to show how it groups.
    /// `{:#}` writes the same.
    #[must_use]
    pub fn fully_bracketed(&self) -> impl fmt::Display {
        fmt::from_fn(|f| algebra::print(f, self.tree(), Brackets::All))
    }

    /// The formula's tree: one node a line, with each operand indented below its operation.
    #[must_use]
    pub fn outline(&self) -> impl fmt::Display {
        fmt::from_fn(|f| algebra::outline(f, self.tree()))
    }
}

/// The formula in its own dialect, with the fewest brackets that keep its meaning. The parser that
/// read the formula reads this text back to the same results, to the bit.
///
/// `{:#}` is [`fully_bracketed`](Expression::fully_bracketed).
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let brackets = if f.alternate() { Brackets::All } else { Brackets::Fewest };
        let text = fmt::from_fn(|f| algebra::print(f, self.tree(), brackets));
        if f.width().is_some() || f.precision().is_some() {
            f.pad(&text.to_string())
        } else {
            text.fmt(f)
        }
    }
}
