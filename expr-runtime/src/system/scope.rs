//! What one formula of a system sees.

use alloc::vec::Vec;

use expr_core::system::System as Links;
use expr_core::value::Answer;
use expr_core::{HostError, Scope, Value};

/// The results that the formula uses, and then the caller's scope.
pub(super) struct Results<'a> {
    pub links: &'a Links,
    pub uses: &'a [usize],
    pub values: &'a [Value],
    pub inputs: &'a dyn Scope,
}

impl Results<'_> {
    fn result(&self, name: &str) -> Option<Value> {
        let index = self.links.position(name)?;
        self.uses.binary_search(&index).ok().map(|_| self.values[index].clone())
    }
}

impl Scope for Results<'_> {
    fn get(&self, name: &str) -> Option<Value> {
        self.result(name).or_else(|| self.inputs.get(name))
    }

    fn look_up(&self, name: &str) -> Answer<'_> {
        self.result(name)
            .map_or_else(|| self.inputs.look_up(name), |value| Answer::Given(Some(value)))
    }

    fn fallback(&self, name: &str) -> Option<Value> {
        self.inputs.fallback(name)
    }

    fn names(&self) -> Vec<&str> {
        self.inputs.names()
    }

    fn call(&self, name: &str, arguments: &[Value]) -> Option<Result<Value, HostError>> {
        self.inputs.call(name, arguments)
    }

    fn function_names(&self) -> Vec<&str> {
        self.inputs.function_names()
    }
}
