//! A parsed formula.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::str::FromStr;
#[cfg(feature = "std")]
use std::sync::OnceLock as Once;

use expr_core::check::{Input, Inputs, check};
use expr_core::dialect::Switch;
use expr_core::interpret::Program;
use expr_core::math::Budget;
use expr_core::tree::{Callee, CaseMatcher, Kind, Tree};
use expr_core::{Dialect, Error, Scope, Type, Value};
// Without `std` there is no lock to fill a cell in place, so the program is boxed.
#[cfg(not(feature = "std"))]
use once_cell::race::OnceBox as Once;

use crate::{Context, Errors, Formula, Result};

/// A parsed formula, over values of any type that are looked up by name.
///
/// It is cheap to clone, and can be shared between threads. For numbers alone,
/// [`compile`](Self::compile) gives a much faster [`Formula`].
#[derive(Clone)]
pub struct Expression(Arc<Shared>);

struct Shared {
    tree: Tree,
    /// Made by the first evaluation, so that parsing does not pay for it.
    program: Once<Program>,
}

impl Expression {
    #[inline]
    pub(crate) fn new(tree: Tree) -> Self {
        Self(Arc::new(Shared { tree, program: Once::new() }))
    }

    #[inline]
    pub(crate) fn tree(&self) -> &Tree {
        &self.0.tree
    }

    #[inline]
    pub(crate) fn program(&self) -> &Program {
        self.0.program.get().unwrap_or_else(|| self.first_program())
    }

    #[cold]
    fn first_program(&self) -> &Program {
        #[allow(clippy::useless_conversion, reason = "it boxes the program for `OnceBox`")]
        self.0.program.get_or_init(|| Program::new(self.tree()).into())
    }

    /// Evaluates the formula. An assignment lasts only for this evaluation.
    ///
    /// # Errors
    ///
    /// An unknown name, a wrong type, a fault or a limit, in the branches that run.
    #[inline]
    pub fn eval(&self, scope: &(impl Scope + ?Sized)) -> Result<Value> {
        self.program().run(self.tree(), &scope)
    }

    /// Evaluates the formula, and keeps its assignments in `context`.
    ///
    /// # Errors
    ///
    /// As [`eval`](Self::eval). The assignments made before the error are kept.
    pub fn eval_mut(&self, context: &mut Context) -> Result<Value> {
        let tree = self.tree();
        let (mut budget, mut assignments) = (Budget::new(&tree.limits), Vec::new());
        let result = self.program().run_within(tree, context, &mut budget, &mut assignments);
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
        check(self.tree(), &inputs.with_groups())
            .map(|typed| typed.result().summary())
            .map_err(Errors)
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

    /// As [`compile`](Self::compile), with the names in any form: a `Vec<String>`, or straight from
    /// [`variables`](Self::variables).
    ///
    /// # Errors
    ///
    /// Those of `compile`.
    pub fn compile_with(
        &self,
        variables: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Formula> {
        let owners: Vec<_> = variables.into_iter().collect();
        self.compile(&owners.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// Compiles the formula into a closure of one variable. As in [`Formula::eval`], a fault gives
    /// NaN.
    ///
    /// # Errors
    ///
    /// Those of [`compile`](Self::compile).
    pub fn bind(
        &self,
        variable: &str,
    ) -> Result<impl Fn(f64) -> f64 + Clone + Send + Sync + use<>> {
        let formula = self.compile(&[variable])?;
        Ok(move |x| formula.eval(&[x]))
    }

    /// As [`bind`](Self::bind), for two variables.
    ///
    /// # Errors
    ///
    /// Those of [`compile`](Self::compile).
    pub fn bind2(
        &self,
        first: &str,
        second: &str,
    ) -> Result<impl Fn(f64, f64) -> f64 + Clone + Send + Sync + use<>> {
        let formula = self.compile(&[first, second])?;
        Ok(move |x, y| formula.eval(&[x, y]))
    }

    /// The variables that the formula reads, in order of first appearance. Constants, local names
    /// and variables that it assigns first are left out.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.tree().variables().map(|name| self.tree().name(name))
    }

    /// The names that the formula reads as constants unless a variable of that name is supplied,
    /// such as `pi` and `E`, in order of first appearance.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.tree().constants().map(|name| self.tree().name(name))
    }

    /// The places where the text is valid, but probably not what was meant, in order.
    #[must_use]
    pub fn warnings(&self) -> Vec<expr_core::Warning> {
        expr_core::syntax::warnings(self.tree(), &|_| None)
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

/// Two expressions are equal when they have the same text in the same dialect, and the constants,
/// definitions and host functions that they use are the same. A host function is the same only in
/// clones of the parser that it was added to. So `x+1` is not equal to `x + 1`.
impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        fn all_same<T>(a: &[T], b: &[T], is_same: impl Fn(&T, &T) -> bool) -> bool {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        // By its text, a value that holds NaN is equal to itself.
        let same_value =
            |a: &Value, b: &Value| a == b || alloc::format!("{a:?}") == alloc::format!("{b:?}");

        let (a, b) = (self.tree(), other.tree());
        (a.source(), a.dialect) == (b.source(), b.dialect)
            && all_same(&a.nodes, &b.nodes, |a, b| match (a.kind, b.kind) {
                (Kind::Float(a), Kind::Float(b)) => a.to_bits() == b.to_bits(),
                (a, b) => a == b,
            })
            && all_same(&a.literals, &b.literals, same_value)
            && all_same(&a.names, &b.names, |a, b| {
                all_same(a.constant.as_slice(), b.constant.as_slice(), same_value)
            })
            && all_same(&a.callees, &b.callees, |a, b| {
                // A definition's body is among the nodes.
                a.is_same(b) || matches!((a, b), (Callee::Defined(_), Callee::Defined(_)))
            })
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text().hash(state);
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Expression").field(&self.text()).field(&self.dialect()).finish()
    }
}
