//! A parsed formula.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use expr_core::check::{Input, Inputs, check};
use expr_core::dialect::Switch;
use expr_core::interpret;
use expr_core::tree::{CaseMatcher, Tree};
use expr_core::types::Types;
use expr_core::{Dialect, Error, Scope, Type, Value};

use crate::{Context, Errors, Formula, Result};

/// A parsed formula, over values of any type that are looked up by name.
///
/// It is cheap to clone, and can be shared between threads. For numbers alone,
/// [`compile`](Self::compile) gives a much faster [`Formula`].
#[derive(Clone)]
pub struct Expression(Arc<Tree>);

impl Expression {
    #[inline]
    pub(crate) fn new(tree: Tree) -> Self {
        Self(Arc::new(tree))
    }

    #[inline]
    pub(crate) fn tree(&self) -> &Tree {
        &self.0
    }

    /// Evaluates the formula. An assignment lasts only for this evaluation.
    ///
    /// # Errors
    ///
    /// An unknown name, a wrong type, a fault or a limit, in the branches that run.
    #[inline]
    pub fn eval(&self, scope: &(impl Scope + ?Sized)) -> Result<Value> {
        interpret::evaluate(self.tree(), scope)
    }

    /// Evaluates the formula, and keeps its assignments in `context`.
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval). The assignments made before the error are kept.
    pub fn eval_mut(&self, context: &mut Context) -> Result<Value> {
        let tree = self.tree();
        let (result, assignments) = interpret::evaluate_assigning(tree, context);
        let before = (tree.dialect.is_on(Switch::IgnoreCase) && !assignments.is_empty())
            .then(|| context.clone());
        let mut matcher = before.as_ref().map(|before| CaseMatcher::new(before.names()));
        for (name, value) in assignments {
            let name = tree.name(name);
            let known = matcher.as_mut().and_then(|matcher| matcher.find(name).ok()?);
            context.set(known.unwrap_or(name), value);
        }
        result
    }

    /// Checks the formula against the names and types of its variables, before there is any data,
    /// and gives the type of its result. Every branch is checked, taken or not.
    ///
    /// A function that `late_functions` leaves for the scope counts as unknown here.
    ///
    /// This vouches for [`eval`](Self::eval). A form whose formulas will be compiled should call
    /// [`compile`](Self::compile) too, which also refuses types that depend on the data.
    ///
    /// # Errors
    ///
    /// Every unknown name and type error, in order of position.
    pub fn validate(&self, variables: &[(&str, Type)]) -> Result<Type, Errors> {
        let (names, types): (Vec<_>, Vec<_>) =
            variables.iter().map(|&(name, value_type)| (name, Input::Of(value_type))).unzip();
        let inputs = Inputs::typed(self.tree(), &names, &types)
            .map_err(|error| Errors(alloc::vec![error]))?;
        check(self.tree(), &inputs).map(Types::summary).map_err(Errors)
    }

    /// Compiles the formula as a function of these variables, all floats, in this order.
    ///
    /// # Errors
    ///
    /// A name given twice, an unknown name, a type error in any branch, or a result that is not a
    /// number or a bool.
    #[inline]
    pub fn compile(&self, variables: &[&str]) -> Result<Formula> {
        Formula::new(self, variables)
    }

    /// The variables that the formula reads, in order of first appearance. Constants, local names
    /// and variables that it assigns first are left out.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.tree().variables().map(|name| self.tree().name(name))
    }

    /// The functions that the formula calls, in order of first appearance.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.tree().functions()
    }

    /// The text that the formula was read from, which the spans of its errors refer to.
    #[must_use]
    pub fn text(&self) -> &str {
        self.tree().source()
    }

    /// The dialect that the formula was read in.
    pub fn dialect(&self) -> Dialect {
        self.tree().dialect
    }
}

/// Reads the standard dialect.
impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        crate::parse(text)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expression").field(&self.text()).field(&self.dialect()).finish()
    }
}
