//! What a loop computes for each row, as operations that every vector instruction set has.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;
use std::collections::HashMap;

/// The index of a node.
pub(super) type Id = u32;

/// The type of the numbers in a stream, which is a column that the loop reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Precision {
    F32,
    F64,
}

impl Precision {
    pub(super) fn bytes(self) -> u32 {
        match self {
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unary {
    Sqrt,
    Floor,
    Ceil,
    Trunc,
    /// From `f32`s in the low half of a register.
    Widen,
    /// To `f32`s in the low half of a register.
    Narrow,
}

/// A comparison gives a mask: all bits set in the rows where it holds, and none elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// `if a < b { a } else { b }`
    Min,
    /// `if a > b { a } else { b }`
    Max,
    And,
    /// `!a & b`
    AndNot,
    Or,
    Xor,
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}

impl Binary {
    pub fn commutes(self) -> bool {
        use Binary::{Add, And, Equal, Multiply, NotEqual, Or, Xor};
        matches!(self, Add | Multiply | And | Or | Xor | Equal | NotEqual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// An index into the constants, which the loop reads from a table.
    Constant(u32),
    /// Reads the stream at this index.
    Load(u32),
    /// Writes the stream at this index.
    Store(u32, Id),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// `[mask, if_set, if_clear]`
    Select([Id; 3]),
}

impl Node {
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        let operands = match self {
            Self::Constant(_) | Self::Load(_) => [None, None, None],
            Self::Store(_, a) | Self::Unary(_, a) => [Some(a), None, None],
            Self::Binary(_, a, b) => [Some(a), Some(b), None],
            Self::Select(operands) => operands.each_mut().map(Some),
        };
        operands.into_iter().flatten()
    }
}

/// A number that is the same in every row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Bits(u64),
    /// An index into the parameters, which each run of the loop is given.
    Parameter(u32),
}

/// All that the machine code of a loop depends on.
#[derive(Debug, Default)]
pub(super) struct Body {
    /// Operands come before their users.
    pub nodes: Vec<Node>,
    pub streams: Vec<Precision>,
}

/// A loop that is being built. Equal nodes are made only once.
#[derive(Default)]
pub struct Graph(RefCell<Builder>);

#[derive(Default)]
struct Builder {
    body: Body,
    constants: Vec<Constant>,
    known_nodes: HashMap<Node, Id>,
    known_constants: HashMap<Constant, u32>,
}

/// A number or a mask in each row. The functions of `math` combine them.
#[derive(Clone, Copy)]
pub struct Value<'g> {
    pub(super) graph: &'g Graph,
    pub(super) id: Id,
}

impl Graph {
    pub fn constant(&self, x: f64) -> Value<'_> {
        self.add_constant(Constant::Bits(x.to_bits()))
    }

    pub fn parameter(&self, index: u32) -> Value<'_> {
        self.add_constant(Constant::Parameter(index))
    }

    fn add_constant(&self, constant: Constant) -> Value<'_> {
        let index = {
            let Builder { constants, known_constants, .. } = &mut *self.0.borrow_mut();
            *known_constants.entry(constant).or_insert_with(|| {
                constants.push(constant);
                constants.len() as u32 - 1
            })
        };
        self.add(Node::Constant(index))
    }

    /// Adds a stream, and gives its index.
    pub fn stream(&self, precision: Precision) -> u32 {
        let streams = &mut self.0.borrow_mut().body.streams;
        streams.push(precision);
        streams.len() as u32 - 1
    }

    pub fn load(&self, stream: u32) -> Value<'_> {
        let value = self.add(Node::Load(stream));
        if self.is_f32(stream) { value.unary(Unary::Widen) } else { value }
    }

    /// No stream may be both loaded and stored.
    pub fn store(&self, stream: u32, value: Value<'_>) {
        let value = if self.is_f32(stream) { value.unary(Unary::Narrow) } else { value };
        self.add(Node::Store(stream, value.id));
    }

    fn is_f32(&self, stream: u32) -> bool {
        self.0.borrow().body.streams[stream as usize] == Precision::F32
    }

    pub(super) fn add(&self, node: Node) -> Value<'_> {
        let Builder { body, known_nodes, .. } = &mut *self.0.borrow_mut();
        let id = *known_nodes.entry(node).or_insert_with(|| {
            body.nodes.push(node);
            body.nodes.len() as Id - 1
        });
        Value { graph: self, id }
    }

    /// The nodes that some store needs, and the constants.
    pub(super) fn finish(self) -> (Body, Vec<Constant>) {
        let Builder { mut body, constants, .. } = self.0.into_inner();
        let mut is_needed = vec![false; body.nodes.len()];
        for (id, node) in body.nodes.iter_mut().enumerate().rev() {
            is_needed[id] |= matches!(node, Node::Store(..));
            if is_needed[id] {
                node.operands_mut().for_each(|operand| is_needed[*operand as usize] = true);
            }
        }
        let (mut new_ids, mut kept) = (Vec::with_capacity(is_needed.len()), 0);
        body.nodes.retain_mut(|node| {
            let keeps = is_needed[new_ids.len()];
            node.operands_mut().for_each(|operand| *operand = new_ids[*operand as usize]);
            new_ids.push(kept);
            kept += Id::from(keeps);
            keeps
        });
        (body, constants)
    }
}

impl Value<'_> {
    pub(super) fn node(self) -> Node {
        self.graph.0.borrow().body.nodes[self.id as usize]
    }

    pub(super) fn as_constant(self) -> Option<f64> {
        let Node::Constant(index) = self.node() else { return None };
        match self.graph.0.borrow().constants[index as usize] {
            Constant::Bits(bits) => Some(f64::from_bits(bits)),
            Constant::Parameter(_) => None,
        }
    }

    /// Whether it is a constant with the bits of `x`.
    pub(super) fn is(self, x: f64) -> bool {
        self.as_constant().is_some_and(|constant| constant.to_bits() == x.to_bits())
    }

    /// Another node of the same graph.
    pub(super) fn sibling(self, id: Id) -> Self {
        Self { id, ..self }
    }

    pub(super) fn unary(self, op: Unary) -> Self {
        self.graph.add(Node::Unary(op, self.id))
    }

    pub(super) fn binary(self, op: Binary, other: Self) -> Self {
        self.graph.add(Node::Binary(op, self.id, other.id))
    }

    pub(super) fn with_constant(self, op: Binary, x: f64) -> Self {
        self.binary(op, self.graph.constant(x))
    }

    /// `a`, if this is `a op x`.
    pub(super) fn without_constant(self, op: Binary, x: f64) -> Option<Self> {
        match self.node() {
            Node::Binary(found, a, b) if found == op && self.sibling(b).is(x) => {
                Some(self.sibling(a))
            }
            _ => None,
        }
    }
}
