//! Declared variables, bound to the names of a tree.

use alloc::vec::Vec;

use super::{Shape, Shapes};
use crate::dialect::Switch;
use crate::sort::sort;
use crate::tree::{CaseMatcher, Kind, Tree};
use crate::types::{Input, Types};
use crate::{Error, ErrorKind, Type};

#[derive(Clone, Debug)]
pub struct Inputs<'a> {
    pub names: &'a [&'a str],
    /// Empty when all are floats.
    pub types: &'a [Input],
    /// If there are any, they stand in place of the types, with the table that they point into.
    pub(super) shapes: Option<(&'a [Shape], &'a Shapes)>,
    /// Whether `a` is the record of the names under `a.`.
    pub(super) has_groups: bool,
    /// Whether it is the body of a definition, where a late call or a bit mask is no error yet.
    pub(super) is_definition: bool,
    /// Whether a late call is to a function of the surrounding Rust scope.
    pub captures_calls: bool,
    /// For each name of the tree, its place among `names`.
    positions: Vec<Option<u32>>,
    /// For the dotted names that are not declared: the name, the place of its longest declared
    /// start, and the length of that.
    prefixes: Vec<(u32, u32, usize)>,
}

impl<'a> Inputs<'a> {
    #[inline]
    pub fn floats(tree: &Tree, names: &'a [&'a str]) -> Result<Self, Error> {
        Self::typed(tree, names, &[])
    }

    pub fn shaped(
        tree: &Tree,
        names: &'a [&'a str],
        shapes: &'a [Shape],
        table: &'a Shapes,
    ) -> Result<Self, Error> {
        Ok(Self { shapes: Some((shapes, table)), ..Self::typed(tree, names, &[])? })
    }

    pub fn typed(tree: &Tree, names: &'a [&'a str], types: &'a [Input]) -> Result<Self, Error> {
        /// So many names are searched one by one.
        const FEW: usize = 12;
        let mut sorted: Vec<(&str, usize)> = Vec::new();
        if names.len() > FEW {
            sorted.extend(names.iter().copied().zip(0..));
            sort(&mut sorted);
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
        let (mut positions, mut prefixes) = (Vec::with_capacity(tree.names.len()), Vec::new());
        let mut longest = None;
        for index in 0..tree.names.len() as u32 {
            let mut find = |name: &str| match (first_position(name), &mut matcher) {
                (None, Some(matcher)) => {
                    let other =
                        matcher.find(name).map_err(|error| blame_name(tree, index, error))?;
                    Ok::<_, Error>(other.and_then(first_position))
                }
                (position, _) => Ok(position),
            };
            let name = tree.name(index);
            let position = find(name)?;
            positions.push(position.map(|position| position as u32));
            if position.is_some() {
                continue;
            }
            // Another case may take more bytes, but not three times as many.
            let longest = *longest
                .get_or_insert_with(|| 3 * names.iter().map(|name| name.len()).max().unwrap_or(0));
            for (dot, _) in crate::text::truncated(name, longest + 1).rmatch_indices('.') {
                if let Some(position) = find(&name[..dot])? {
                    prefixes.push((index, position as u32, dot));
                    break;
                }
            }
        }
        let (has_groups, is_definition, captures_calls) = (false, false, false);
        Ok(Self {
            names,
            types,
            shapes: None,
            has_groups,
            is_definition,
            captures_calls,
            positions,
            prefixes,
        })
    }

    #[must_use]
    pub fn with_groups(self) -> Self {
        Self { has_groups: true, ..self }
    }

    #[must_use]
    pub fn for_definition(self) -> Self {
        Self { is_definition: true, ..self }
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

    /// For a dotted name that reads fields of a declared variable, the place of that variable and
    /// the length of its name.
    pub fn prefix_of(&self, name: u32) -> Option<(u32, usize)> {
        let (_, index, length) =
            self.prefixes[self.prefixes.binary_search_by_key(&name, |entry| entry.0).ok()?];
        self.shape(index).types.meets(Types::RECORD | Types::EMPTY).then_some((index, length))
    }

    #[inline]
    pub fn shape(&self, index: u32) -> Shape {
        match (self.shapes, self.input(index)) {
            (Some((shapes, _)), _) => shapes[index as usize],
            (None, Input::Of(Type::Empty)) => Shape::NULL,
            (None, Input::Of(declared)) => Shape::of(Types::of(declared)),
            (None, Input::Floats) => Shape::list_of(Types::FLOAT),
        }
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
