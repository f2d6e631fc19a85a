//! Conditionals. A sweep needs the weights of a branch after that branch has ended.
//!
//! A small conditional is swept on the spot, within each branch, and hands out only the partials of
//! its results. Doing so at every level of a long chain would be quadratic, so a large one is
//! flattened instead. Each run of instructions in it gets an `If` of its own, on all the conditions
//! that lead there, and hands out its values and weights once.

use alloc::vec::Vec;

use super::graph::Weight;
use super::linearize::{Dual, Linearizer};
use super::sweep::{ALWAYS, Direction, Partial};
use crate::ir::{Action, Branch, Instruction, Operand, Repr};
use crate::maps::{IdMap, IdSet};

/// The most instructions of a small conditional. It bounds the recursion too.
const SMALL: usize = 96;

/// What one branch gives a `Phi`, with its partials by the nodes outside the conditional.
struct Side {
    value: Operand,
    partials: IdMap<Partial>,
}

/// Whether its derivative is known. If not, that is an error only once a result turns out to need it.
fn has_rule(instruction: &Instruction) -> bool {
    match instruction.action {
        _ if instruction.repr != Repr::Float => true,
        Action::Kernel(op, _) => !op.row().derivative.is_empty(),
        action => !matches!(action, Action::Host(_)),
    }
}

impl Linearizer<'_> {
    /// Copies the whole program.
    pub fn flatten(&mut self) {
        // Whether the current branch runs; and for each open conditional, whether it is reached,
        // and its own condition.
        let (mut is_active, mut open) = (ALWAYS, Vec::new());
        loop {
            self.copy_run(self.end_of_run(), is_active);
            let Some(control) = self.program.instructions.get(self.duals.len()) else { return };
            if let Action::If { .. } = control.action {
                open.push((is_active, self.dual(self.program.operands(control)[0]).value));
            }
            let (is_reached, condition) = open[open.len() - 1];
            is_active = match control.action {
                Action::End => {
                    open.pop();
                    self.ended = condition;
                    is_reached
                }
                Action::Else => {
                    let fails = self.builder.not(condition);
                    self.builder.and(is_reached, fails)
                }
                _ => self.builder.and(is_reached, condition),
            };
            self.duals.push(Dual::NONE);
        }
    }

    /// The next `If`, `Else` or `End` of a large conditional.
    fn end_of_run(&self) -> usize {
        let (instructions, mut at) = (&self.program.instructions, self.duals.len());
        while let Some(instruction) = instructions.get(at) {
            at = match instruction.action {
                Action::If { end_at, .. } => {
                    let end = end_at as usize + 1 + self.program.phis(end_at).count();
                    if end - at > SMALL || !instructions[at..end].iter().all(has_rule) {
                        break;
                    }
                    end
                }
                Action::Else | Action::End => break,
                _ => at + 1,
            };
        }
        at
    }

    /// Copies the instructions up to `end`, so that they run only where `is_active`.
    fn copy_run(&mut self, end: usize, is_active: Operand) {
        if is_active == ALWAYS {
            return self.copy_until(end);
        }
        let (first, first_edge) = (self.duals.len(), self.graph.edges.len());
        let mut branch = self.builder.begin_if(is_active);
        self.copy_until(end);
        self.builder.begin_else(&mut branch);
        self.builder.end_if(&mut branch);

        // Everything is handed out, and what nothing uses is pruned later.
        let mut merged = IdMap::default();
        let mut hand_out = |operand: &mut Operand| {
            if let (Operand::Value(index), repr) = (*operand, self.builder.repr(*operand))
                && branch.holds(*operand)
                && repr != Repr::Unit
            {
                let merge = || self.builder.merge(&branch, *operand, Operand::blank(repr));
                *operand = *merged.get_or_insert_with(index as usize, merge);
            }
        };
        for dual in &mut self.duals[first..] {
            hand_out(&mut dual.value);
        }
        for edge in &mut self.graph.edges[first_edge..] {
            if let Weight::Times(operand) | Weight::Over(operand) | Weight::When(operand, _) =
                &mut edge.weight
            {
                hand_out(operand);
            }
        }
    }

    /// Copies the conditional that starts at the next instruction, with its `Phi`s.
    pub fn small_conditional(&mut self, else_at: u32, end_at: u32) {
        let (program, start) = (self.program, self.duals.len());
        let condition = self.dual(program.operands(&program.instructions[start])[0]).value;
        let mut branch = self.builder.begin_if(condition);
        let if_true = self.side(else_at, end_at, 0);
        self.builder.begin_else(&mut branch);
        let if_false = self.side(end_at, end_at, 1);
        self.builder.end_if(&mut branch);
        self.duals.truncate(start);
        self.duals.resize(end_at as usize + 1, Dual::NONE);

        for ((a, b), (_, phi)) in if_true.iter().zip(&if_false).zip(program.phis(end_at)) {
            let (value, mut node) = (self.builder.merge(&branch, a.value, b.value), None);
            let sources: IdSet =
                a.partials.iter().chain(b.partials.iter()).map(|entry| *entry.0).collect();
            for &source in sources.iter() {
                let part = self.through(
                    &branch,
                    source,
                    [a, b].map(|side| side.partials.get(&source).copied()),
                );
                node = self.graph.pair((node, Weight::One), (part, Weight::One));
            }
            self.duals.push(Dual { value, node, span: Some(phi.span) });
        }
    }

    /// Copies a branch, from the `If` or `Else` that is next up to `end`.
    fn side(&mut self, end: u32, end_at: u32, position: usize) -> Vec<Side> {
        let (first_node, first_edge) = (self.graph.node_count(), self.graph.edges.len());
        self.duals.push(Dual::NONE);
        self.copy_until(end as usize);
        let (edges, mut sides) = (self.graph.edges.split_off(first_edge), Vec::new());
        for (_, phi) in self.program.phis(end_at) {
            let Dual { value, node, .. } = self.dual(self.program.operands(phi)[position]);
            let is_outside = |node| node < first_node;
            let sweep = |node| {
                self.sweeper.sweep(
                    &mut self.builder,
                    (&edges, Direction::Reverse),
                    node,
                    &is_outside,
                    false,
                )
            };
            sides.push(Side { value, partials: node.map(sweep).unwrap_or_default() });
        }
        sides
    }

    /// The change that `source` makes in a `Phi`, given its partial in each branch that has one.
    fn through(
        &mut self,
        branch: &Branch,
        source: usize,
        partials: [Option<Partial>; 2],
    ) -> Option<usize> {
        let never = Operand::Bool(false);
        // A value from outside can stand on the other side too, and then needs no `Phi`.
        let outside = partials.iter().flatten().find(|partial| !branch.holds(partial.value));
        let absent = Partial {
            value: outside.map_or(Operand::Float(0.0), |partial| partial.value),
            guard: never,
        };
        let [a, b] = partials.map(|partial| partial.unwrap_or(absent));
        let weight = self.builder.merge(branch, a.value, b.value);
        let change = self.graph.scaled(Some(source), Weight::Times(weight));
        if (a.guard, b.guard) == (never, ALWAYS) {
            return self.graph.choice(branch.condition, None, change);
        }
        let guard = self.builder.merge(branch, a.guard, b.guard);
        self.graph.choice(guard, change, None)
    }
}
