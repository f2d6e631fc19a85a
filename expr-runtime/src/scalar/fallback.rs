//! Runs a formula that needs strings or lists at run time, on the interpreter.

use alloc::vec::Vec;

use expr_core::check::Inputs;
use expr_core::tree::Tree;
use expr_core::types::Types;
use expr_core::{Error, ErrorKind, Scope, Type, Value, interpret};

pub(crate) const NUMERIC: Types = Types::NUMBER.or(Types::BOOL);

pub(crate) struct Fallback {
    /// The tree's names that are declared, sorted by spelling, each with its position among the values.
    bindings: Vec<(u32, u32)>,
}

impl Fallback {
    /// Refuses a formula whose result, of one of these types, can never be a number.
    pub fn new(tree: &Tree, inputs: &Inputs, result: Types) -> Result<Self, Error> {
        if !result.meets(NUMERIC) {
            return Err(not_a_number(tree, result.summary()));
        }
        let names = 0..tree.names.len() as u32;
        let mut bindings: Vec<_> =
            names.filter_map(|name| Some((name, inputs.index_of(name)?))).collect();
        bindings.sort_unstable_by_key(|&(name, _)| tree.name(name));
        Ok(Self { bindings })
    }

    pub fn run(&self, tree: &Tree, values: &[f64]) -> Result<f64, Error> {
        let result =
            interpret::evaluate(tree, &Arguments { tree, bindings: &self.bindings, values })?;
        result.coerce_to_float().ok_or_else(|| not_a_number(tree, result.type_of()))
    }
}

fn not_a_number(tree: &Tree, found: Type) -> Error {
    tree.blame(tree.nodes.root(), Error::new(ErrorKind::wrong_type(NUMERIC, found)))
}

struct Arguments<'a> {
    tree: &'a Tree,
    bindings: &'a [(u32, u32)],
    values: &'a [f64],
}

impl Scope for Arguments<'_> {
    fn get(&self, name: &str) -> Option<Value> {
        let found = self.bindings.binary_search_by_key(&name, |&(name, _)| self.tree.name(name));
        Some(Value::Float(self.values[self.bindings[found.ok()?].1 as usize]))
    }
}
