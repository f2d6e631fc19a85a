//! The typed tree: what the checker worked out for each node.

use alloc::vec::Vec;

use super::{Shape, Shapes};
use crate::ops::Domain;
use crate::types::Types;

/// It stands beside its [`Tree`](crate::tree::Tree), and is read by the index of a node.
#[derive(Clone, Debug, Default)]
pub struct Typed {
    /// Empty for a formula of float arithmetic alone, as most are.
    pub(super) nodes: Vec<TypedNode>,
    pub(super) locals: Vec<Shape>,
    /// The declared table, and what the formula adds to it.
    pub shapes: Shapes,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TypedNode {
    pub shape: Shape,
    pub domain: Option<Domain>,
    pub int: Option<i64>,
}

impl Typed {
    /// Whether every node is a float, computed by its float kernel from floats.
    #[inline]
    pub fn is_all_floats(&self) -> bool {
        self.nodes.is_empty()
    }

    #[inline]
    pub fn shape(&self, at: usize) -> Shape {
        self.nodes.get(at).map_or(Shape::of(Types::FLOAT), |node| node.shape)
    }

    /// What an operation computes on, where that is the same for all data that is not null. For a
    /// fold it is the domain of its steps.
    #[inline]
    pub fn domain(&self, at: usize) -> Option<Domain> {
        self.nodes.get(at).map_or(Some(Domain::Float), |node| node.domain)
    }

    /// The exact value of a whole constant that its parent reads as an int, for some data or all.
    #[inline]
    pub fn int(&self, at: usize) -> Option<i64> {
        self.nodes.get(at)?.int
    }

    /// The shape of a `let` or of a lambda's parameter.
    pub fn local(&self, local: u32) -> Shape {
        self.locals[local as usize]
    }

    /// The types that the formula can give.
    pub fn result(&self) -> Types {
        self.nodes.last().map_or(Types::FLOAT, |root| root.shape.types)
    }
}
