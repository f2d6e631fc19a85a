//! Finding a name in a scope.

use alloc::vec::Vec;

use crate::dialect::Switch;
use crate::error::Suggester;
use crate::maps::NameMap;
use crate::registry::fold_case;
use crate::syntax::Grammar;
use crate::tree::Tree;
use crate::{Error, ErrorKind, HostError, Scope, Value};

/// Finds the one name that differs from another only in case.
#[derive(Debug)]
pub struct CaseMatcher<'a> {
    names: Vec<&'a str>,
    searches: usize,
    /// Built once searching one by one has cost about as much.
    index: NameMap<Vec<&'a str>>,
}

impl<'a> CaseMatcher<'a> {
    pub fn new(names: Vec<&'a str>) -> Self {
        Self { names, searches: 0, index: NameMap::default() }
    }

    /// The error for several matches is still without its span and text.
    pub fn find(&mut self, name: &str) -> Result<Option<&'a str>, Error> {
        const SEARCHES_BEFORE_INDEXING: usize = 16;
        self.searches += 1;
        if self.searches == SEARCHES_BEFORE_INDEXING {
            for &known in &self.names {
                self.index.get_or_insert_with(fold_case(known), Vec::new).push(known);
            }
        }
        let mut matches: Vec<&str> = if self.searches < SEARCHES_BEFORE_INDEXING {
            let folded = |text: &'_ str, other: &'_ str| {
                text.chars()
                    .flat_map(char::to_lowercase)
                    .eq(other.chars().flat_map(char::to_lowercase))
            };
            self.names.iter().copied().filter(|known| folded(known, name)).collect()
        } else {
            self.index.get(&fold_case(name)).cloned().unwrap_or_default()
        };
        matches.sort_unstable();
        matches.dedup();
        match matches[..] {
            [] | [_] => Ok(matches.pop()),
            _ => Err(Error::new(ErrorKind::ambiguous_name(name, &matches))
                .with_hint("write one of them exactly")),
        }
    }
}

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

    /// The supplied variable: the exact spelling, else under `ignore_case` the one match.
    #[inline]
    pub fn supplied(&mut self, name: &str) -> Result<Option<Value>, Error> {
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

    pub fn in_other_case(&mut self, name: &str) -> Result<Option<Value>, Error> {
        if !self.ignores_case {
            return Ok(None);
        }
        let matcher = self.matcher.get_or_insert_with(|| CaseMatcher::new(self.scope.names()));
        Ok(matcher.find(name)?.and_then(|known| self.scope.get(known)))
    }
}

/// The error for the variable at `at`, which is none of the `known` names. It has no text yet.
#[cold]
pub fn unknown_variable(
    tree: &Tree,
    at: usize,
    name: &str,
    known: &[&str],
    suggester: &mut Suggester,
) -> Error {
    let grammar = tree.grammar();
    let constants = core::iter::once(&grammar).flat_map(Grammar::constant_names);
    let locals = tree.locals.iter().map(|&local| tree.spelling(local));
    let suggestion = suggester.nearest(name, known.iter().copied().chain(locals).chain(constants));
    let is_function = suggestion.is_none() && grammar.function(name).is_some();
    let error = Error::new(ErrorKind::UnknownVariable { name: name.into(), suggestion })
        .at(tree.nodes[at].span);
    if is_function {
        error.with_hint(alloc::format!("to call the function, write `{name}(…)`"))
    } else {
        error
    }
}
