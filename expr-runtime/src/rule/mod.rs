//! Rules over a struct.
//!
//! `declare` turns the struct's schema into inputs for the checker, and `result` checks and converts
//! what the rule gives. Most rules are compiled to `closures`. The interpreter runs the rest, and any
//! evaluation that those give up on.

#[doc(hidden)]
#[path = "derived.rs"]
pub mod __fields;
mod closures;
mod declare;
mod result;

use alloc::borrow::Cow;
use alloc::sync::Arc;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;
use core::str::FromStr;

use expr_core::check::check;
use expr_core::interpret::Program;
use expr_core::tree::Tree;
use expr_core::types::Types;
use expr_core::value::Fields;
use expr_core::value::{RecordScope, Schema, View};
use expr_core::{Error, Value};
pub use result::RuleResult;

use self::closures::Closures;
use self::declare::Declared;
use crate::{Errors, Expression, Result};

/// A formula that has been checked against the fields of a `T`, and gives an `R`.
///
/// Making one checks every name and type in every branch, and the type of the result. Evaluating it
/// reads the fields in place, and allocates nothing unless the formula builds a string, a list or a
/// record. It is cheap to clone, and can be shared between threads.
///
/// It is made by `parse`, by [`Expression::rule`] for host functions or a dialect, or through serde.
pub struct Rule<T: ?Sized, R = Value>(Arc<Checked>, PhantomData<fn(&T) -> R>);

/// The part that is the same for all types, so that its code exists once.
struct Checked {
    expression: Expression,
    /// The tree with built-ins for its late calls, if it has any. A struct has no functions.
    settled: Option<Tree>,
    program: Program,
    closures: Closures,
}

impl Expression {
    /// Checks the formula as a rule over the fields of a `T`, that gives an `R`.
    ///
    /// # Errors
    ///
    /// The first unknown name or type error in any branch, or a result that is no `R`.
    pub fn rule<T: Fields + ?Sized, R: RuleResult>(&self) -> Result<Rule<T, R>> {
        Checked::new(self, T::schema(), R::TYPES)
            .map(|checked| Rule(Arc::new(checked), PhantomData))
    }
}

impl Checked {
    fn new(expression: &Expression, schema: Schema, wanted: Types) -> Result<Self> {
        let tree = expression.tree().with_fallbacks(|_| true);
        let declared = Declared::new(&tree, schema)?;
        let inputs = declared.inputs(&tree)?;
        let typed = check(&tree, &inputs).map_err(Errors)?;
        result::check(&tree, &typed, wanted)?;
        let program = Program::typed(&tree, &typed);
        let closures = Closures::new(&tree, &inputs, &typed, schema);
        let settled = if let Cow::Owned(tree) = tree { Some(tree) } else { None };
        Ok(Self { expression: expression.clone(), settled, program, closures })
    }

    fn tree(&self) -> &Tree {
        self.settled.as_ref().unwrap_or(self.expression.tree())
    }

    #[cold]
    fn interpret<R: RuleResult>(&self, data: View<'_>) -> Result<R> {
        let tree = self.tree();
        let value = match data {
            View::Record(record) => self.program.run(tree, &RecordScope(record)),
            _ => self.program.run(tree, &()),
        };
        R::from_value(value?).map_err(|failure| result::error(tree, failure))
    }
}

impl<T: Fields + ?Sized, R: RuleResult> Rule<T, R> {
    /// Evaluates the rule. The result is that of [`Expression::eval`] with `data` as its scope.
    ///
    /// # Errors
    ///
    /// A fault, a limit, a null where a value is needed, a key that a map lacks, or a wrong type in
    /// a field that may hold any.
    #[inline]
    pub fn eval<'a>(&self, data: &T::Of<'a>) -> Result<R>
    where
        T: 'a,
    {
        if let View::Record(record) = data.lend()
            && let Some(result) = self.0.closures.run(record)
        {
            return Ok(result);
        }
        self.0.interpret(data.lend())
    }
}

impl<T: ?Sized, R> Rule<T, R> {
    /// The formula, with its text, variables and warnings.
    #[must_use]
    pub fn expression(&self) -> &Expression {
        &self.0.expression
    }
}

/// Reads the standard dialect.
impl<T: Fields + ?Sized, R: RuleResult> FromStr for Rule<T, R> {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        crate::parse(text)?.rule()
    }
}

impl<T: ?Sized, R> Clone for Rule<T, R> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0), PhantomData)
    }
}

/// As for [`Expression`].
impl<T: ?Sized, R> PartialEq for Rule<T, R> {
    fn eq(&self, other: &Self) -> bool {
        self.expression() == other.expression()
    }
}

impl<T: ?Sized, R> Eq for Rule<T, R> {}

impl<T: ?Sized, R> Hash for Rule<T, R> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.expression().hash(state);
    }
}

/// As for [`Expression`].
impl<T: ?Sized, R> fmt::Display for Rule<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.expression(), f)
    }
}

impl<T: ?Sized, R> fmt::Debug for Rule<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Rule").field(&self.expression().text()).finish()
    }
}

/// As for [`Expression`].
#[cfg(feature = "serde")]
impl<T: ?Sized, R> serde::Serialize for Rule<T, R> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.expression().serialize(serializer)
    }
}

/// Parses and checks the rule, so that a mistake in it is an error of the format that is being
/// read, with carets.
#[cfg(feature = "serde")]
impl<'de, T: Fields + ?Sized, R: RuleResult> serde::Deserialize<'de> for Rule<T, R> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let with_carets = |error| serde::de::Error::custom(format_args!("{error:#}"));
        Expression::deserialize(deserializer)?.rule().map_err(with_carets)
    }
}
