//! A scope that owns its variables and functions.

mod variables;

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

use expr_core::host::Host;
use expr_core::maps::NameMap;
use expr_core::tree::Grammar;
use expr_core::value::{Answer, Spelling, View};
use expr_core::{Dialect, HostError, Scope, Value};

use self::variables::Variables;
use crate::Result;
use crate::function::{self, IntoFunction};

/// Variables by name, and functions for `late_functions`.
///
/// To a formula, the names under `customer.` are also the fields of a record `customer`, unless
/// that is a variable or a constant.
#[derive(Clone, Default)]
pub struct Context {
    variables: Variables,
    functions: NameMap<Arc<Host>>,
}

impl Context {
    /// A context with nothing in it.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable, or changes its value. Any text can be a name: a formula puts an unusual
    /// one in back-quotes.
    #[inline]
    pub fn set(&mut self, name: impl AsRef<str>, value: impl Into<Value>) {
        self.variables.set(name.as_ref(), value.into());
    }

    /// The value of a variable.
    #[inline]
    #[must_use]
    pub fn get(&self, name: &str) -> Option<Value> {
        self.variables.get(name).cloned()
    }

    /// Removes a variable, and gives its value.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        self.variables.remove(name)
    }

    /// The variables and their values, in no promised order.
    #[must_use]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.variables.iter()
    }

    /// Adds a function for the calls that `late_functions` leaves to the scope. Its arity and
    /// types come from the closure's signature: see [`IntoFunction`].
    ///
    /// To replace a built-in, or to have calls checked early, use
    /// [`Parser::function`](crate::Parser::function).
    ///
    /// # Errors
    ///
    /// A name that no formula could spell.
    pub fn set_function<Signature>(
        &mut self,
        name: &str,
        function: impl IntoFunction<Signature>,
    ) -> Result<()> {
        if !Dialect::PRESETS
            .iter()
            .any(|&dialect| Grammar { dialect, ..Grammar::default() }.is_plain_name(name))
        {
            return Err(function::invalid_name(name));
        }
        self.functions.insert(name.into(), function::binding(name, function, false));
        Ok(())
    }
}

impl Scope for Context {
    #[inline]
    fn get(&self, name: &str) -> Option<Value> {
        Self::get(self, name)
    }

    /// The record of the names under `name.`. It is only implied, so a constant such as `e` wins.
    fn fallback(&self, name: &str) -> Option<Value> {
        self.variables.record_under(name)
    }

    #[inline]
    fn look_up(&self, name: &str) -> Answer<'_> {
        Answer::Lent(self.variables.get(name).map(Value::view))
    }

    #[inline]
    fn read_variable<'a>(
        &'a self,
        text: &str,
        name: &Spelling,
        place: &mut View<'a>,
    ) -> Option<Value> {
        self.variables.read(text, name, place);
        None
    }

    fn names(&self) -> Vec<&str> {
        self.iter().map(|(name, _)| name).collect()
    }

    fn function_names(&self) -> Vec<&str> {
        self.functions.iter().map(|(name, _)| name.as_str()).collect()
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
        self.functions.get(name).map(|host| host.call_unchecked(arguments))
    }
}

impl<K: AsRef<str>, V: Into<Value>> Extend<(K, V)> for Context {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        pairs.into_iter().for_each(|(name, value)| self.set(name, value));
    }
}

impl<K: AsRef<str>, V: Into<Value>> FromIterator<(K, V)> for Context {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut context = Self::new();
        context.extend(pairs);
        context
    }
}

impl<K: AsRef<str>, V: Into<Value>, const N: usize> From<[(K, V); N]> for Context {
    fn from(pairs: [(K, V); N]) -> Self {
        pairs.into_iter().collect()
    }
}

/// Two contexts are equal when they have the same variables with equal values, and the same
/// functions.
impl PartialEq for Context {
    fn eq(&self, other: &Self) -> bool {
        let closures = |context: &'_ Self| {
            context.functions.iter().map(|(_, host)| Arc::as_ptr(host)).collect::<Vec<_>>()
        };
        self.iter().len() == other.iter().len()
            && self.iter().all(|(name, value)| other.get(name).as_ref() == Some(value))
            && closures(self) == closures(other)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map()
            .entries(self.iter())
            .entries(self.functions.iter().map(|(name, host)| (name, &host.body)))
            .finish()
    }
}
