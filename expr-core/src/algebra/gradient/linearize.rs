//! Copies a program, with the weights of its graph computed beside its values.
//!
//! A sweep needs those weights after their branch has ended. Handing each one out through every
//! conditional around it would be quadratic, so the copy has no nested conditionals. Each run of
//! instructions within a branch gets an `If` of its own, on all the conditions that lead to it.

use alloc::vec::Vec;
use core::ops::Range;

use super::graph::{Graph, Node, Weight};
use super::rules::Rules;
use crate::algebra::derivative::{no_derivative, unknown_derivative};
use crate::ir::{Action, Builder, Folding, Instruction, Operand, Output, Program, Repr};
use crate::maps::IdMap;
use crate::ops::{Domain, Op};
use crate::span::Span;

const ALWAYS: Operand = Operand::Bool(true);

/// Up to so many cheap instructions are quicker to run in any case than to jump over.
const LONGEST_UNGUARDED: usize = 8;

/// A value of the copy, and its place in the graph.
#[derive(Clone, Copy)]
pub struct Dual {
    pub value: Operand,
    pub node: Node,
    pub span: Option<Span>,
}

pub struct Linearized {
    pub builder: Builder,
    pub graph: Graph,
    pub results: Vec<Dual>,
}

pub struct Linearizer<'a> {
    program: &'a Program,
    pub builder: Builder,
    pub graph: Graph,
    pub rules: Rules,
    /// The node of each input that is a variable.
    inputs: IdMap<usize>,
    /// For each instruction so far.
    duals: Vec<Dual>,
    /// The condition of the conditional that ended last, for its `Phi`s.
    ended: Operand,
}

pub fn linearize(program: &Program, variables: &[u32]) -> Linearized {
    let instructions = &program.instructions;
    let mut copy = Linearizer {
        program,
        builder: Builder::new(Vec::new(), Folding::All, 4 * instructions.len()),
        graph: Graph::new(variables.len()),
        rules: Rules::default(),
        inputs: IdMap::default(),
        duals: Vec::with_capacity(instructions.len()),
        ended: ALWAYS,
    };
    for (node, &input) in variables.iter().enumerate() {
        copy.inputs.insert(input as usize, node);
    }
    // Whether the current branch runs; and for each open conditional, whether it is reached, and
    // its own condition.
    let (mut is_active, mut open) = (ALWAYS, Vec::new());
    loop {
        let start = copy.duals.len();
        let is_control = |next: &Instruction| {
            matches!(next.action, Action::If { .. } | Action::Else | Action::End)
        };
        let length = instructions[start..].iter().position(is_control);
        copy.run(start..length.map_or(instructions.len(), |length| start + length), is_active);
        let Some(control) = instructions.get(copy.duals.len()) else { break };
        if let Action::If { .. } = control.action {
            open.push((is_active, copy.dual(program.operands(control)[0]).value));
        }
        let (is_reached, condition) = open[open.len() - 1];
        is_active = if control.action == Action::End {
            copy.ended = condition;
            open.pop();
            is_reached
        } else {
            let holds = if control.action == Action::Else {
                copy.builder.not(condition)
            } else {
                condition
            };
            copy.builder.select(is_reached, holds, Operand::Bool(false))
        };
        copy.duals.push(Dual { value: ALWAYS, node: None, span: None });
    }
    let outputs = match &program.output {
        Output::Tuple(items) => items,
        output @ Output::Scalar(_) => core::slice::from_ref(output),
    };
    let results = outputs.iter().map(|output| match *output {
        Output::Scalar(operand) => copy.dual(operand),
        Output::Tuple(_) => unreachable!("each result is a number"),
    });
    Linearized { results: results.collect(), builder: copy.builder, graph: copy.graph }
}

fn is_cheap(instruction: &Instruction) -> bool {
    use Op::{Abs, Add, Divide, Max, Min, Multiply, Negate, Subtract};
    match instruction.action {
        _ if instruction.has_effect() => false,
        Action::Kernel(op, _) => {
            instruction.repr == Repr::Bool
                || matches!(op, Add | Subtract | Multiply | Divide | Negate | Abs | Min | Max)
        }
        action => matches!(action, Action::Widen | Action::Not | Action::Select | Action::Phi),
    }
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
        let Operand::Value(index) = operand else { return None };
        let instruction = &self.program.instructions[index as usize];
        let Action::Kernel(op, Domain::Float) = instruction.action else { return None };
        Some((op, self.program.operands(instruction)))
    }

    /// Copies instructions that have no control among them. They run only where `is_active`.
    fn run(&mut self, range: Range<usize>, is_active: Operand) {
        let instructions = &self.program.instructions[range.clone()];
        let is_unguarded = is_active == ALWAYS
            || (instructions.len() <= LONGEST_UNGUARDED && instructions.iter().all(is_cheap));
        let (first_value, first_edge) = (self.builder.instruction_count(), self.graph.edges.len());
        let branch = (!is_unguarded).then(|| self.builder.begin_if(is_active));
        for instruction in instructions {
            let dual = self.copy(instruction);
            self.duals.push(dual);
        }
        let Some(mut branch) = branch else { return };
        self.builder.begin_else(&mut branch);
        self.builder.end_if(&mut branch);

        // Everything is handed out, and what nothing uses is pruned later.
        let values = self.duals[range].iter_mut().map(|dual| &mut dual.value);
        let weights =
            self.graph.edges[first_edge..].iter_mut().filter_map(|edge| match &mut edge.weight {
                Weight::Times(operand) | Weight::Over(operand) | Weight::When(operand, _) => {
                    Some(operand)
                }
                _ => None,
            });
        let mut merged = IdMap::default();
        for operand in values.chain(weights) {
            let Operand::Value(index) = *operand else { continue };
            let unused = match self.builder.repr(*operand) {
                Repr::Float => Operand::Float(0.0),
                Repr::Int => Operand::Int(0),
                Repr::Bool => Operand::Bool(false),
                _ => continue,
            };
            if index as usize >= first_value {
                *operand = *merged.get_or_insert_with(index as usize, || {
                    self.builder.merge(&branch, *operand, unused)
                });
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
