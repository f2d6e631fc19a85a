//! Finding a name in a scope.

use alloc::vec::Vec;

use super::paths::{dots, follow};
use crate::dialect::Switch;
use crate::tree::{CaseMatcher, Tree};
use crate::{Error, HostError, Scope, Value};

/// A scope, asked as a tree's dialect asks it.
pub struct Lookup<'a> {
    pub scope: &'a dyn Scope,
    ignores_case: bool,
    matcher: Option<CaseMatcher<'a>>,
}

impl core::fmt::Debug for Lookup<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Lookup").finish_non_exhaustive()
    }
}

impl<'a> Lookup<'a> {
    #[inline]
    pub fn new(tree: &Tree, scope: &'a dyn Scope) -> Self {
        Self { scope, ignores_case: tree.dialect.is_on(Switch::IgnoreCase), matcher: None }
    }

    /// The supplied variable, or for a dotted name the field of one.
    pub fn supplied(&mut self, name: &str) -> Result<Option<Value>, Error> {
        if let Some(value) = self.whole(name)? {
            return Ok(Some(value));
        }
        for length in dots(name).collect::<Vec<_>>().into_iter().rev() {
            if let Some(start) = self.whole(&name[..length])? {
                let mut place = start.view();
                return Ok(follow(&mut place, name, length).ok().map(|()| place.to_value()));
            }
        }
        Ok(None)
    }

    /// The exact spelling, else under `ignore_case` the one match.
    fn whole(&mut self, name: &str) -> Result<Option<Value>, Error> {
        self.scope.get(name).map_or_else(|| self.in_other_case(name), |value| Ok(Some(value)))
    }

    /// Calls a late function, matching its name as a variable's is matched.
    pub fn call(
        &self,
        name: &str,
        arguments: &[Value],
    ) -> Result<Option<Result<Value, HostError>>, Error> {
        let outcome = self.scope.call(name, arguments);
        if outcome.is_some() || !self.ignores_case {
            return Ok(outcome);
        }
        let known = CaseMatcher::new(self.scope.function_names()).find(name)?;
        Ok(known.and_then(|known| self.scope.call(known, arguments)))
    }

    fn in_other_case(&mut self, name: &str) -> Result<Option<Value>, Error> {
        if !self.ignores_case {
            return Ok(None);
        }
        let matcher = self.matcher.get_or_insert_with(|| CaseMatcher::new(self.scope.names()));
        Ok(matcher.find(name)?.and_then(|known| self.scope.get(known)))
    }
}
