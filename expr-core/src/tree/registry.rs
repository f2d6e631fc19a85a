//! What an application has added to, or taken from, a dialect's names.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::Definition;
use crate::host::Host;
use crate::maps::NameMap;
use crate::text::fold_case;
use crate::{Value, Warning};

#[derive(Clone, Debug)]
pub enum FunctionBinding {
    Host(Arc<Host>),
    Defined(Arc<Definition>),
    /// Left for the scope, even if a built-in has the name.
    Late,
    /// Not a function, whatever the dialect says. With `late_functions`, a call is left for the
    /// scope, unless it can be read as a multiplication.
    Removed,
}

#[derive(Clone, Debug, Default)]
pub struct Registry {
    /// `None` removes a built-in constant.
    pub constants: Bindings<Option<Value>>,
    pub functions: Bindings<FunctionBinding>,
    /// The constants of formula files that load, but are an error where they are used.
    pub deferred: Bindings<Arc<Definition>>,
    /// Those of all formula files, in order.
    pub warnings: Vec<Warning>,
}

/// Names that can be found by their exact spelling or in any case.
#[derive(Clone, Debug)]
pub struct Bindings<T> {
    exact: NameMap<T>,
    /// From each lower-case spelling to the name last bound with it.
    folded: NameMap<String>,
}

impl<T> Default for Bindings<T> {
    fn default() -> Self {
        Self { exact: NameMap::default(), folded: NameMap::default() }
    }
}

impl<T> Bindings<T> {
    pub fn insert(&mut self, name: &str, binding: T) {
        self.exact.insert(name.into(), binding);
        self.folded.insert(fold_case(name), name.into());
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.exact.is_empty()
    }

    /// The exact spelling, or with `any_case` another one.
    pub fn get(&self, name: &str, any_case: bool) -> Option<&T> {
        self.exact.get(name).or_else(|| {
            let may_match = any_case && !self.folded.is_empty();
            self.exact.get(self.folded.get(&may_match.then(|| fold_case(name))?)?)
        })
    }

    pub fn retain(&mut self, keep: impl Fn(&T) -> bool)
    where
        T: Clone,
    {
        let all = core::mem::take(self);
        for (name, binding) in all.iter().filter(|(_, binding)| keep(binding)) {
            self.exact.insert(name.into(), binding.clone());
        }
        for (folded, name) in all.folded.iter().filter(|(_, name)| self.exact.get(*name).is_some())
        {
            self.folded.insert(folded.clone(), name.clone());
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.exact.iter().map(|(name, binding)| (name.as_str(), binding))
    }
}
