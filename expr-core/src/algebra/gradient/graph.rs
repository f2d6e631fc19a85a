//! A program's derivative as a graph. The change in a node is the sum, over the edges into it, of
//! the change in another node times a weight.

use alloc::vec;
use alloc::vec::Vec;

use crate::Error;
use crate::ir::Operand;
use crate::ops::Op;

/// `None` is a value that depends on no variable. The variables are the first nodes.
pub type Node = Option<usize>;

#[derive(Clone, Debug)]
pub enum Weight {
    One,
    MinusOne,
    Times(Operand),
    Over(Operand),
    /// An operation that multiplies by a constant, such as `degrees`.
    Linear(Op),
    /// One where the condition has this value. Elsewhere nothing passes, not even a NaN.
    When(Operand, bool),
    /// There is no derivative, which is an error if a result needs it.
    Unknown(Error),
}

#[derive(Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub weight: Weight,
}

#[derive(Debug)]
pub struct Graph {
    /// Those into a node come before those out of it.
    pub edges: Vec<Edge>,
    /// For each node, a bit for each variable that it depends on. Past 64 they share bits.
    variables: Vec<u64>,
}

impl Graph {
    pub fn new(variables: usize) -> Self {
        Self {
            edges: Vec::new(),
            variables: (0..variables).map(|index| 1 << (index % 64)).collect(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.variables.len()
    }

    pub fn sum(&mut self, parts: &mut dyn Iterator<Item = (Node, Weight)>) -> Node {
        let (to, mut variables) = (self.node_count(), 0);
        for (from, weight) in parts {
            // As in `derivative`, a product with a literal 0 is 0.
            if let Some(from) =
                from.filter(|_| !matches!(weight, Weight::Times(Operand::Float(0.0))))
            {
                variables |= self.variables[from];
                self.edges.push(Edge { from, to, weight });
            }
        }
        (variables != 0).then(|| {
            self.variables.push(variables);
            to
        })
    }

    pub fn pair(&mut self, first: (Node, Weight), second: (Node, Weight)) -> Node {
        match (first, second) {
            ((node, Weight::One), (None, _)) | ((None, _), (node, Weight::One)) => node,
            (first, second) => self.sum(&mut [first, second].into_iter()),
        }
    }

    pub fn scaled(&mut self, node: Node, weight: Weight) -> Node {
        self.pair((node, weight), (None, Weight::One))
    }

    pub fn choice(&mut self, condition: Operand, a: Node, b: Node) -> Node {
        match condition {
            Operand::Bool(false) => b,
            _ if a == b || condition == Operand::Bool(true) => a,
            _ => self.pair((a, Weight::When(condition, true)), (b, Weight::When(condition, false))),
        }
    }

    /// Whether some variable may move both.
    pub fn may_share_a_variable(&self, a: Node, b: Node) -> bool {
        a.zip(b).is_some_and(|(a, b)| self.variables[a] & self.variables[b] != 0)
    }

    /// Drops the edges that lead to none of these nodes.
    pub fn keep_edges_to(&mut self, results: &[Node]) -> Result<(), Error> {
        let mut is_needed = vec![false; self.node_count()];
        for &result in results.iter().flatten() {
            is_needed[result] = true;
        }
        for edge in self.edges.iter().rev() {
            is_needed[edge.from] |= is_needed[edge.to];
        }
        self.edges.retain(|edge| is_needed[edge.to]);
        self.edges.iter().try_for_each(|edge| match &edge.weight {
            Weight::Unknown(error) => Err(error.clone()),
            _ => Ok(()),
        })
    }
}
