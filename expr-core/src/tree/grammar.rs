//! What a name means under a grammar: the application's bindings first, then the dialect's.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::registry::Bindings;
use super::{Definition, FunctionBinding, Registry};
use crate::dialect::{Application, Form, Switch};
use crate::host::Host;
use crate::sort::sort;
use crate::types::Arity;
use crate::{Dialect, Limits, Value};

/// Everything that decides how a text is read.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub dialect: Dialect,
    pub limits: Limits,
    pub registry: Option<Arc<Registry>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Function<'a> {
    /// The first entry of the dialect's table with the name.
    BuiltIn(u8),
    Host(&'a Arc<Host>),
    Defined(&'a Arc<Definition>),
    Late,
}

impl Grammar {
    /// A binding that replaces a built-in does so in every spelling that the built-in has.
    #[inline]
    fn bound<'a, T>(
        &self,
        bindings: &'a Bindings<T>,
        name: &str,
        is_built_in: bool,
    ) -> Option<&'a T> {
        let any_case = self.dialect.is_on(Switch::IgnoreCase)
            || (is_built_in && self.dialect.table().built_ins_ignore_case);
        bindings.get(name, any_case)
    }

    #[inline]
    pub fn constant(&self, name: &str) -> Option<Value> {
        let built_in = self.dialect.table().constant(name);
        let registry = self.registry.as_ref();
        match registry
            .and_then(|registry| self.bound(&registry.constants, name, built_in.is_some()))
        {
            Some(value) => value.clone(),
            None if name == "null" && self.dialect.table().has_data => Some(Value::Empty),
            None => built_in.map(Value::Float).or_else(|| self.field_of_constant(name)),
        }
    }

    /// The value of `limits.top`, where `limits` is a constant that holds a record.
    fn field_of_constant(&self, path: &str) -> Option<Value> {
        /// Each prefix is a search, so a path of thousands of parts would take quadratic time.
        const MOST_PREFIXES: usize = 16;
        let constants = &self.registry.as_ref()?.constants;
        let found = path.match_indices('.').take(MOST_PREFIXES).filter_map(|(dot, _)| {
            let mut keys = path[dot + 1..].split('.');
            let record = self.bound(constants, &path[..dot], false)?.as_ref()?;
            keys.try_fold(record, |value, key| value.as_record()?.get(key))
        });
        found.last().cloned()
    }

    /// The first entry of a built-in that [yields](crate::dialect::BuiltIn::yields), unless the
    /// application has bound or removed its name.
    pub fn yielding_built_in(&self, name: &str) -> Option<u8> {
        let first = match self.function(name)? {
            Function::BuiltIn(first) => first,
            Function::Late => self.dialect.built_in(name)?,
            Function::Host(_) | Function::Defined(_) => return None,
        };
        self.yields(first).then_some(first)
    }

    #[inline]
    pub(crate) fn yields(&self, entry: u8) -> bool {
        self.dialect.table().functions[usize::from(entry)].yields
    }

    #[inline]
    pub fn function(&self, name: &str) -> Option<Function<'_>> {
        let built_in = self.dialect.built_in(name);
        match self.function_binding(name, built_in.is_some_and(|first| !self.yields(first))) {
            Some(FunctionBinding::Host(host)) => Some(Function::Host(host)),
            Some(FunctionBinding::Defined(definition)) => Some(Function::Defined(definition)),
            Some(FunctionBinding::Late) => Some(Function::Late),
            Some(FunctionBinding::Removed) => None,
            None => built_in.map(Function::BuiltIn),
        }
    }

    #[inline]
    pub(crate) fn function_binding(
        &self,
        name: &str,
        is_built_in: bool,
    ) -> Option<&FunctionBinding> {
        self.bound(&self.registry.as_ref()?.functions, name, is_built_in)
    }

    pub(crate) fn arity(&self, function: Function<'_>) -> Arity {
        match function {
            Function::BuiltIn(first) => {
                let arities = self.dialect.overloads(first).map(|(_, entry)| entry.arity());
                let widest = arities.reduce(|a, b| Arity {
                    min: a.min.min(b.min),
                    max: a.max.zip(b.max).map(|(a, b)| a.max(b)),
                });
                widest.unwrap_or(Arity::at_least(0))
            }
            Function::Host(host) => host.signature.arity(),
            Function::Defined(definition) => Arity::exactly(definition.parameters.len()),
            Function::Late => Arity::at_least(0),
        }
    }

    /// Whether the function may be written `f x`.
    pub(crate) fn can_apply(&self, function: Function<'_>, name: &str) -> bool {
        match (self.dialect.table().application, function) {
            (Application::Never, _) => false,
            (_, Function::BuiltIn(first)) if self.yields(first) => false,
            (Application::AnyName, _) => self.arity(function).accepts(1),
            (_, Function::Late) => false,
            (Application::TakingOne, _) => self.arity(function).accepts(1),
            (Application::TakingOnlyOne, _) => self.arity(function) == Arity::exactly(1),
            (Application::Operators, Function::BuiltIn(first)) => {
                matches!(
                    self.dialect.table().functions[usize::from(first)].form,
                    Form::Operator | Form::Log
                )
            }
            // A replaced function operator is still an operator.
            (Application::Operators, Function::Host(_) | Function::Defined(_)) => self
                .dialect
                .built_in(name)
                .is_some_and(|first| self.can_apply(Function::BuiltIn(first), name)),
        }
    }

    /// Every function that a formula can call, sorted.
    pub fn function_names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.dialect.built_ins().map(|(_, entry)| entry.name).collect();
        if let Some(registry) = &self.registry {
            for (name, _) in registry.functions.iter() {
                names.push(name);
            }
        }
        sorted(names, &|name| self.function(name).is_some())
    }

    /// Every constant that a formula can name, sorted.
    pub fn constant_names(&self) -> Vec<&str> {
        let (table, mut names) = (self.dialect.table(), Vec::new());
        for entry in table.constants {
            names.push(entry.0);
        }
        for entry in table.reserved {
            names.push(entry.0);
        }
        if let Some(registry) = &self.registry {
            for (name, _) in registry.constants.iter() {
                names.push(name);
            }
        }
        let is_reserved = |name: &str| table.reserved.iter().any(|entry| entry.0 == name);
        sorted(names, &|name| self.constant(name).is_some() || is_reserved(name))
    }
}

fn sorted<'a>(mut names: Vec<&'a str>, is_kept: &dyn Fn(&str) -> bool) -> Vec<&'a str> {
    sort(&mut names);
    let mut last = None;
    names.retain(|&name| last.replace(name) != Some(name) && is_kept(name));
    names
}
