//! Follows the graph from one node, and writes the instructions that multiply and add on the way.
//!
//! What flows along an edge carries a guard: the condition under which it gets there at all. It is
//! replaced by 0 only where it meets another flow, or ends. So in `x > 0 ? sqrt(x) : 0` the NaN of
//! the branch that is not taken is dropped, where a factor of 0 would let it through.

use alloc::vec::Vec;

use super::graph::{Edge, Weight};
use crate::ir::{Builder, Operand};
use crate::maps::IdMap;
use crate::ops::{Domain, Op};

pub const ALWAYS: Operand = Operand::Bool(true);
const ZERO: Operand = Operand::Float(0.0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Reverse,
}

#[derive(Clone, Copy)]
struct Flow {
    value: Operand,
    /// The sign is kept apart, so that it can turn an addition into a subtraction.
    is_negated: bool,
    guard: Operand,
    /// Whether the value is already 0 where the guard does not hold.
    is_masked: bool,
}

/// A guard that holds where `outer` does and `condition` has the value `holds`.
#[derive(Clone, Copy)]
struct Conjunction {
    outer: Operand,
    condition: Operand,
    holds: bool,
}

struct Sweep<'a> {
    builder: &'a mut Builder,
    /// By the instruction that computes the guard.
    conjunctions: IdMap<Conjunction>,
}

/// The derivative that links the start of a sweep with a node.
#[derive(Clone, Copy)]
pub struct Partial {
    pub value: Operand,
    /// Where this does not hold, the derivative is 0 whatever the value is.
    pub guard: Operand,
}

#[derive(Default)]
pub struct Sweeper {
    /// By node. They are all `None` between sweeps, so a short sweep costs little in a large graph.
    flows: Vec<Option<Flow>>,
}

impl Sweeper {
    /// The partials of the nodes that it reaches and that are wanted. With `masks`, each is made 0
    /// outside its guard.
    pub fn sweep(
        &mut self,
        builder: &mut Builder,
        (edges, direction): (&[Edge], Direction),
        start: usize,
        is_wanted: &dyn Fn(usize) -> bool,
        masks: bool,
    ) -> IdMap<Partial> {
        let (mut sweep, flows) =
            (Sweep { builder, conjunctions: IdMap::default() }, &mut self.flows);
        flows.resize(flows.len().max(edges.last().map_or(0, |edge| edge.to).max(start) + 1), None);
        flows[start] = Some(Flow {
            value: Operand::Float(1.0),
            is_negated: false,
            guard: ALWAYS,
            is_masked: true,
        });
        let (mut edges, mut reached, is_forward) =
            (edges.iter(), alloc::vec![start], direction == Direction::Forward);
        while let Some(edge) = if is_forward { edges.next() } else { edges.next_back() } {
            let (from, to) = if is_forward { (edge.from, edge.to) } else { (edge.to, edge.from) };
            let Some(flow) = flows[from] else { continue };
            let flow = sweep.weighted(flow, &edge.weight);
            flows[to] = Some(if let Some(earlier) = flows[to] {
                sweep.sum(earlier, flow)
            } else {
                reached.push(to);
                flow
            });
        }
        let mut partials = IdMap::default();
        for node in reached {
            if let Some(flow) = flows[node].take().filter(|_| is_wanted(node)) {
                let flow = sweep.signed(flow);
                let Flow { value, guard, .. } = if masks { sweep.masked(flow) } else { flow };
                partials.insert(node, Partial { value, guard });
            }
        }
        partials
    }
}

impl Sweep<'_> {
    fn kernel(&mut self, op: Op, operands: &[Operand]) -> Operand {
        self.builder.kernel(op, Domain::Float, operands)
    }

    fn weighted(&mut self, flow: Flow, weight: &Weight) -> Flow {
        let value = match *weight {
            Weight::One => return flow,
            Weight::MinusOne => return Flow { is_negated: !flow.is_negated, ..flow },
            Weight::When(condition, holds) => {
                let test = if holds { condition } else { self.builder.not(condition) };
                let guard = self.builder.and(flow.guard, test);
                if let Operand::Value(index) = guard {
                    self.conjunctions.insert(
                        index as usize,
                        Conjunction { outer: flow.guard, condition, holds },
                    );
                }
                return Flow { guard, is_masked: false, ..flow };
            }
            // A constant takes the sign at no cost.
            Weight::Times(factor)
                if matches!(flow.value, Operand::Float(_))
                    && flow.is_negated
                    && flow.value != Operand::Float(1.0) =>
            {
                let flow = self.signed(flow);
                return self.weighted(flow, &Weight::Times(factor));
            }
            Weight::Times(factor) => self.kernel(Op::Multiply, &[flow.value, factor]),
            Weight::Over(divisor) => self.kernel(Op::Divide, &[flow.value, divisor]),
            Weight::Linear(op) => self.kernel(op, &[flow.value]),
            Weight::Unknown(_) => unreachable!("`keep_edges_to` refuses it"),
        };
        Flow { value, is_masked: false, ..flow }
    }

    fn sum(&mut self, mut a: Flow, mut b: Flow) -> Flow {
        if let Some((own, other)) = self.conjunction(a.guard).zip(self.conjunction(b.guard))
            && (own.outer, own.condition, own.holds) == (other.outer, other.condition, !other.holds)
        {
            // They come from the two branches of one conditional.
            if a.is_negated != b.is_negated {
                (a, b) = (self.signed(a), self.signed(b));
            }
            let [first, second] = if own.holds { [a, b] } else { [b, a] };
            let value = self.builder.select(own.condition, first.value, second.value);
            return Flow { value, guard: own.outer, is_masked: false, ..a };
        }
        if a.guard != b.guard {
            (a, b) = (self.masked(a), self.masked(b));
            a.guard = self.builder.select(a.guard, ALWAYS, b.guard);
        }
        let (value, is_negated) = match (a.is_negated, b.is_negated) {
            (false, true) => (self.kernel(Op::Subtract, &[a.value, b.value]), false),
            (true, false) => (self.kernel(Op::Subtract, &[b.value, a.value]), false),
            (is_negated, _) => (self.kernel(Op::Add, &[a.value, b.value]), is_negated),
        };
        Flow { value, is_negated, guard: a.guard, is_masked: a.is_masked && b.is_masked }
    }

    fn conjunction(&self, guard: Operand) -> Option<Conjunction> {
        let Operand::Value(index) = guard else { return None };
        self.conjunctions.get(&(index as usize)).copied()
    }

    fn signed(&mut self, flow: Flow) -> Flow {
        let value =
            if flow.is_negated { self.kernel(Op::Negate, &[flow.value]) } else { flow.value };
        Flow { value, is_negated: false, ..flow }
    }

    fn masked(&mut self, flow: Flow) -> Flow {
        let value = match self.conjunction(flow.guard) {
            _ if flow.is_masked => flow.value,
            // This spares the instruction that negates the condition.
            Some(Conjunction { outer: ALWAYS, condition, holds: false }) => {
                self.builder.select(condition, ZERO, flow.value)
            }
            _ => self.builder.select(flow.guard, flow.value, ZERO),
        };
        Flow { value, is_masked: true, ..flow }
    }
}
