//! Declared variables, bound to the names of a tree.

use alloc::vec::Vec;

use crate::dialect::Switch;
use crate::tree::{CaseMatcher, Kind, Tree};
use crate::types::Input;
use crate::{Error, ErrorKind, Type, Value};

#[derive(Clone, Debug)]
pub struct Inputs<'a> {
    pub names: &'a [&'a str],
    /// Empty when all are floats.
    pub types: &'a [Input],
    /// Whether a late call is to a function of the surrounding Rust scope.
    pub captures_calls: bool,
    /// For each name of the tree, its place among `names`.
    positions: Vec<Option<u32>>,
}

impl<'a> Inputs<'a> {
    #[inline]
    pub fn floats(tree: &Tree, names: &'a [&'a str]) -> Result<Self, Error> {
        Self::typed(tree, names, &[])
    }

    pub fn typed(tree: &Tree, names: &'a [&'a str], types: &'a [Input]) -> Result<Self, Error> {
        /// So many names are searched one by one.
        const FEW: usize = 12;
        let mut sorted: Vec<(&str, usize)> = Vec::new();
        if names.len() > FEW {
            sorted.extend(names.iter().copied().zip(0..));
            sorted.sort_unstable();
        }
        let first_position = |name: &str| {
            if sorted.is_empty() {
                return names.iter().position(|&declared| {
                    declared.as_bytes().last() == name.as_bytes().last() && declared == name
                });
            }
            let entry = sorted.get(sorted.partition_point(|entry| entry.0 < name))?;
            (entry.0 == name).then_some(entry.1)
        };
        // A quick filter: only a name whose last byte (modulo 64) was seen before is searched for.
        let mut endings = 0_u64;
        let is_repeat = |&(index, name): &(usize, &&str)| {
            let ending = 1 << (name.bytes().last().unwrap_or(0) % 64);
            let is_suspect = endings & ending != 0;
            endings |= ending;
            is_suspect && first_position(name) != Some(index)
        };
        if let Some((_, &name)) = names.iter().enumerate().find(is_repeat) {
            return Err(Error::new(ErrorKind::DuplicateVariable { name: name.into() }));
        }

        let mut matcher =
            tree.dialect.is_on(Switch::IgnoreCase).then(|| CaseMatcher::new(names.to_vec()));
        let mut positions = Vec::with_capacity(tree.names.len());
        for index in 0..tree.names.len() as u32 {
            let mut position = first_position(tree.name(index));
            if let (None, Some(matcher)) = (position, &mut matcher) {
                let other = matcher
                    .find(tree.name(index))
                    .map_err(|error| blame_name(tree, index, error))?;
                position = other.and_then(first_position);
            }
            positions.push(position.map(|position| position as u32));
        }
        Ok(Self { names, types, captures_calls: false, positions })
    }

    #[must_use]
    pub fn with_captured_calls(self) -> Self {
        Self { captures_calls: true, ..self }
    }

    /// The place among the declared variables of a name of the tree.
    #[inline]
    pub fn index_of(&self, name: u32) -> Option<u32> {
        self.positions[name as usize]
    }

    /// Whether each name of the tree is declared a float, or else is a constant that is one.
    #[inline]
    pub(super) fn gives_every_name_a_float(&self, tree: &Tree) -> bool {
        self.positions.iter().zip(&tree.names).all(|(position, name)| match *position {
            Some(index) => self.input(index) == Input::Of(Type::Float),
            None => matches!(name.constant, Some(Value::Float(_))),
        })
    }

    #[inline]
    pub fn input(&self, index: u32) -> Input {
        *self.types.get(index as usize).unwrap_or(&Input::Of(Type::Float))
    }
}

fn blame_name(tree: &Tree, wanted: u32, error: Error) -> Error {
    let mentions =
        |kind| matches!(kind, Kind::Variable { name, .. } | Kind::Assign(name) if name == wanted);
    tree.blame(tree.nodes.iter().position(|node| mentions(node.kind)).unwrap_or(0), error)
}
