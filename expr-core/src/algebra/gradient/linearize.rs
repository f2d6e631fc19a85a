//! Copies a program, with the weights of its graph computed beside its values.

use alloc::vec::Vec;

use super::graph::{Graph, Node, Weight};
use super::results_of;
use super::rules::Rules;
use super::sweep::{ALWAYS, Sweeper};
use crate::algebra::derivative::{no_derivative, unknown_derivative};
use crate::ir::{Action, Builder, Folding, Instruction, Operand, Program, Repr};
use crate::maps::IdMap;
use crate::ops::{Domain, Op};
use crate::span::Span;

/// A value of the copy, and its place in the graph.
#[derive(Clone, Copy)]
pub struct Dual {
    pub value: Operand,
    pub node: Node,
    pub span: Option<Span>,
}

impl Dual {
    /// For an instruction that gives no value, or none that can still be used.
    pub const NONE: Self = Self { value: ALWAYS, node: None, span: None };
}

pub struct Linearized {
    pub builder: Builder,
    pub graph: Graph,
    pub sweeper: Sweeper,
    pub results: Vec<Dual>,
}

pub struct Linearizer<'a> {
    pub program: &'a Program,
    pub builder: Builder,
    pub graph: Graph,
    pub sweeper: Sweeper,
    pub rules: Rules,
    /// The node of each input that is a variable.
    inputs: IdMap<usize>,
    /// For each instruction so far.
    pub duals: Vec<Dual>,
    /// The condition of the large conditional that ended last, for its `Phi`s.
    pub ended: Operand,
}

pub fn linearize(program: &Program, variables: &[u32]) -> Linearized {
    let instructions = &program.instructions;
    let mut copy = Linearizer {
        program,
        builder: Builder::new(Vec::new(), Folding::All, 4 * instructions.len()),
        graph: Graph::new(variables.len()),
        sweeper: Sweeper::default(),
        rules: Rules::default(),
        inputs: IdMap::default(),
        duals: Vec::with_capacity(instructions.len()),
        ended: ALWAYS,
    };
    for (node, &input) in variables.iter().enumerate() {
        copy.inputs.insert(input as usize, node);
    }
    copy.flatten();
    let results = results_of(program).into_iter().map(|result| copy.dual(result)).collect();
    Linearized { builder: copy.builder, graph: copy.graph, sweeper: copy.sweeper, results }
}

impl Linearizer<'_> {
    /// What an operand of the original is in the copy.
    pub fn dual(&self, operand: Operand) -> Dual {
        let node = match operand {
            Operand::Value(index) => return self.duals[index as usize],
            Operand::Input(index) => self.inputs.get(&(index as usize)).copied(),
            _ => None,
        };
        Dual { value: operand, node, span: None }
    }

    /// The float operation of the original that gives an operand, with its own operands.
    pub fn definition(&self, operand: Operand) -> Option<(Op, &[Operand])> {
        match self.program.definition(operand)? {
            (Action::Kernel(op, Domain::Float), operands) => Some((op, operands)),
            _ => None,
        }
    }

    /// Copies the instructions up to this one. Any conditionals among them are whole, and small.
    pub fn copy_until(&mut self, end: usize) {
        while let Some(instruction) = self.program.instructions[..end].get(self.duals.len()) {
            if let Action::If { else_at, end_at } = instruction.action {
                self.small_conditional(else_at, end_at);
            } else {
                let dual = self.copy(instruction);
                self.duals.push(dual);
            }
        }
    }

    fn copy(&mut self, instruction: &Instruction) -> Dual {
        let (program, Instruction { action, repr, span, .. }) = (self.program, instruction);
        let originals = program.operands(instruction);
        let duals: Vec<_> = originals.iter().map(|&operand| self.dual(operand)).collect();
        let values: Vec<_> = duals.iter().map(|dual| dual.value).collect();
        self.builder.span = *span;
        let value = match *action {
            Action::Kernel(op, domain) => self.builder.kernel(op, domain, &values),
            Action::Host(host) => self.builder.call_host(&program.hosts[host as usize], &values),
            Action::Phi => self.builder.select(self.ended, values[0], values[1]),
            _ => self.builder.push(*action, *repr, &values),
        };
        let unknown = |graph: &mut Graph, error: crate::Error| {
            let error = error.at(*span);
            graph.sum(&mut duals.iter().map(|dual| (dual.node, Weight::Unknown(error.clone()))))
        };
        let node = match *action {
            _ if duals.iter().all(|dual| dual.node.is_none()) => None,
            Action::Host(host) if *repr == Repr::Float => {
                unknown(&mut self.graph, unknown_derivative(&program.hosts[host as usize].name))
            }
            // An int or a bool is constant between its steps.
            _ if *repr != Repr::Float => None,
            Action::Phi => self.graph.choice(self.ended, duals[0].node, duals[1].node),
            Action::Select => self.graph.choice(values[0], duals[1].node, duals[2].node),
            Action::Pick => self.graph.sum(
                &mut (0..).zip(&duals[1..]).filter(|(_, item)| item.node.is_some()).map(
                    |(index, item)| {
                        let is_picked = self.builder.kernel(
                            Op::Equal,
                            Domain::Int,
                            &[values[0], Operand::Int(index)],
                        );
                        (item.node, Weight::When(is_picked, true))
                    },
                ),
            ),
            Action::Kernel(op, _) if !op.row().derivative.is_empty() => {
                self.differentiate(op, originals, value)
            }
            _ => unknown(&mut self.graph, no_derivative()),
        };
        Dual { value, node, span: Some(*span) }
    }
}
