//! Runs a formula that needs strings or lists at run time, on the interpreter.

use alloc::vec::Vec;

use expr_core::check::Inputs;
use expr_core::tree::{Kind, Tree};
use expr_core::types::Types;
use expr_core::{Error, ErrorKind, Type, Value};

use crate::Expression;

pub(super) const NUMERIC: Types = Types::NUMBER.or(Types::BOOL);

pub(super) struct Interpreted {
    /// The tree's names that are declared, each with its position among the values.
    bindings: Vec<(u32, u32)>,
    /// Whether the results are the items of a list.
    is_list: bool,
}

impl Interpreted {
    pub fn new(tree: &Tree, variables: &[&str], is_list: bool) -> Result<Self, Error> {
        let inputs = Inputs::floats(tree, variables)?;
        let names = 0..tree.names.len() as u32;
        let bindings: Vec<_> =
            names.filter_map(|name| Some((name, inputs.index_of(name)?))).collect();
        Ok(Self { bindings, is_list })
    }

    /// After an error the results hold anything.
    pub fn run(
        &self,
        expression: &Expression,
        values: &[f64],
        results: &mut [f64],
    ) -> Result<(), Error> {
        let tree = expression.tree();
        let value = expression.program().run_on_floats(tree, &self.bindings, values)?;
        let items = match &value {
            Value::List(items) if self.is_list => items,
            _ => core::slice::from_ref(&value),
        };
        assert_eq!(items.len(), results.len(), "the tree gives one item for each result");
        for (index, (result, item)) in results.iter_mut().zip(items).enumerate() {
            *result = item.coerce_to_float().ok_or_else(|| {
                let at = if self.is_list { node_of_item(tree, index) } else { tree.nodes.root() };
                not_a_number(tree, at, item.type_of())
            })?;
        }
        Ok(())
    }
}

/// In a tree of the form `let …; let …; [items]`.
fn node_of_item(tree: &Tree, index: usize) -> usize {
    let is_list = |&at: &usize| !matches!(tree.nodes[at].kind, Kind::Let(_));
    let list = (0..=tree.nodes.root()).rfind(is_list).unwrap_or_default();
    let mut items = tree.nodes.children_backwards(list);
    items.find(|&(position, _)| position == index).map_or(list, |(_, at)| at)
}

pub(super) fn not_a_number(tree: &Tree, at: usize, found: Type) -> Error {
    tree.blame(at, Error::new(ErrorKind::wrong_type(NUMERIC, found)))
}
