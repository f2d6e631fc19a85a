//! An expression as data: printing and rewriting.

use alloc::string::ToString;
use core::fmt;

use expr_core::algebra::{self, Brackets};
use expr_core::text::display;
use expr_core::{Scope, Type};

use crate::{Expression, Result};

impl Expression {
    /// The formula with `replacement` in place of each use of a variable. Local names neither
    /// hide nor capture anything, and each use evaluates the replacement anew.
    ///
    /// The result has this formula's dialect and limits, and also the constants and functions
    /// that the replacement uses. One in another dialect is converted as by
    /// [`to_standard`](Self::to_standard).
    ///
    /// # Errors
    ///
    /// The replacement would mean something else here; the two parsers differ on a name; the
    /// variable, or one of the replacement's, is assigned; or the result passes a limit.
    pub fn substitute(&self, variable: &str, replacement: &Self) -> Result<Self> {
        algebra::substitute(self.tree(), variable, replacement.tree()).map(Self::new)
    }

    /// The formula with all worked out that the variables in `scope` and the constants decide.
    ///
    /// It gives the same results to the bit, so `x * 0` stays. Impure and late functions are not
    /// called, what would fail is left to fail if it runs, and a variable that the formula
    /// assigns is not replaced. Constants are settled: a variable named `e` no longer wins.
    ///
    /// # Errors
    ///
    /// The dialect cannot write a variable's value, a name is ambiguous under `ignore_case`, or
    /// the result passes a limit.
    pub fn simplify(&self, scope: &(impl Scope + ?Sized)) -> Result<Self> {
        algebra::simplify(self.tree(), &scope).map(Self::new)
    }

    /// The derivative by a variable, in the same dialect.
    ///
    /// It goes through branches, local names and definitions. Steps such as `floor` and
    /// comparisons have the derivative 0. Constants are settled, and so print as `pi()`.
    ///
    /// # Errors
    ///
    /// A host function or an operation with no derivative depends on the variable; the result
    /// would repeat an impure call; or it passes a limit.
    pub fn derivative(&self, variable: &str) -> Result<Self> {
        algebra::derivative(self.tree(), variable).map(Self::new)
    }

    /// The formula in the standard dialect, with the same result wherever this one has a result.
    /// Of the options it keeps `strict`, `ignore_case` and `late_functions`.
    ///
    /// A variable is taken to hold a type that its dialect has. Only evalexpr has ints, and the
    /// tinyexpr dialects have no bools; if you supply those all the same, say so with
    /// [`to_standard_typed`](Self::to_standard_typed).
    ///
    /// # Errors
    ///
    /// There is no equivalent, as for assignment, or it depends on the types of variables, as for
    /// evalexpr's `a / b`.
    pub fn to_standard(&self) -> Result<Self> {
        self.to_standard_typed(&[])
    }

    /// As [`to_standard`](Self::to_standard), knowing the types of some or all of the variables.
    ///
    /// # Errors
    ///
    /// There is no equivalent for these types, or a name is given twice.
    pub fn to_standard_typed(&self, variables: &[(&str, Type)]) -> Result<Self> {
        algebra::to_standard(self.tree(), variables).map(Self::new)
    }

    /// The formula with brackets around every operator and its operands, to show how it groups.
    /// `{:#}` writes the same.
    #[must_use]
    pub fn fully_bracketed(&self) -> impl fmt::Display {
        display(|f| algebra::print(f, self.tree(), Brackets::All))
    }

    /// The formula's tree: one node a line, with each operand indented below its operation.
    #[must_use]
    pub fn outline(&self) -> impl fmt::Display {
        display(|f| algebra::outline(f, self.tree()))
    }
}

/// The formula in its own dialect, with the fewest brackets that keep its meaning. The parser that
/// read the formula reads this text back to the same results, to the bit.
///
/// `{:#}` is [`fully_bracketed`](Expression::fully_bracketed).
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let brackets = if f.alternate() { Brackets::All } else { Brackets::Fewest };
        let text = display(|f| algebra::print(f, self.tree(), brackets));
        if f.width().is_some() || f.precision().is_some() {
            f.pad(&text.to_string())
        } else {
            text.fmt(f)
        }
    }
}
