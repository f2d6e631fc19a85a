//! What a name means under a grammar: the application's bindings first, then the dialect's.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Grammar;
use super::lexer::Lexer;
use super::token::TokenKind;
use crate::Value;
use crate::definitions::Definition;
use crate::dialect::Switch;
use crate::host::Host;
use crate::registry::{Bindings, FunctionBinding};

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
            None => built_in.map(Value::Float),
        }
    }

    #[inline]
    pub fn function(&self, name: &str) -> Option<Function<'_>> {
        let built_in = self.dialect.built_in(name);
        match self.function_binding(name, built_in.is_some()) {
            Some(FunctionBinding::Host(host)) => Some(Function::Host(host)),
            Some(FunctionBinding::Defined(definition)) => Some(Function::Defined(definition)),
            Some(FunctionBinding::Late) => Some(Function::Late),
            Some(FunctionBinding::Removed) => None,
            None => built_in.map(Function::BuiltIn),
        }
    }

    #[inline]
    pub(super) fn function_binding(
        &self,
        name: &str,
        is_built_in: bool,
    ) -> Option<&FunctionBinding> {
        self.bound(&self.registry.as_ref()?.functions, name, is_built_in)
    }

    /// Every function that a formula can call, sorted.
    pub fn function_names(&self) -> Vec<&str> {
        let added = self
            .registry
            .iter()
            .flat_map(|registry| registry.functions.iter())
            .map(|entry| entry.0);
        let all = self.dialect.built_ins().map(|(_, entry)| entry.name).chain(added);
        sorted(all.filter(|name| self.function(name).is_some()))
    }

    /// Every constant that a formula can name, sorted.
    pub fn constant_names(&self) -> Vec<&str> {
        let table = self.dialect.table();
        let added = self
            .registry
            .iter()
            .flat_map(|registry| registry.constants.iter())
            .map(|entry| entry.0);
        let all = table.constants.iter().map(|entry| entry.0).chain(added);
        let reserved = table.reserved.iter().map(|entry| entry.0);
        sorted(all.filter(|name| self.constant(name).is_some()).chain(reserved))
    }

    /// Whether `name` reads as one name with no back-quotes, and is not reserved.
    pub fn is_plain_name(&self, name: &str) -> bool {
        let token = Lexer::new(name, self.dialect).next_token();
        token.is_ok_and(|token| {
            token.kind == TokenKind::Name && token.span.range() == (0..name.len())
        }) && self.dialect.table().reserved_value(name).is_none()
    }
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<_> = names.collect();
    names.sort_unstable();
    names.dedup();
    names
}
