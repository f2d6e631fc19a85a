//! Many partial derivatives at once, on the IR.
//!
//! `linearize` copies a program, and notes in a `graph` how a change in each value passes to the
//! next. `rules` reads those edges from the templates that `derivative` uses, and `branches` takes
//! them across conditionals. `sweep` then follows the graph, backwards once for each result or
//! forwards once for each variable, whichever is less work, and `order` arranges the instructions.
//! `symbolic` serves the formulas that have no numeric IR.

mod branches;
mod graph;
mod linearize;
mod order;
mod rules;
mod sweep;
mod symbolic;

use alloc::vec;
use alloc::vec::Vec;

use super::result_too_large;
use crate::ir::{Operand, Output, Program};
use crate::tree::Tree;
use crate::{Error, Limit};
use linearize::{Linearized, linearize};
use sweep::Direction;
pub use symbolic::tree_with_partials;

/// A program that gives each result of `program`, and then its partial derivatives by the inputs at
/// these positions. `program` is numeric, and was lowered from `tree`.
pub fn program_with_partials(
    tree: &Tree,
    program: &Program,
    variables: &[u32],
) -> Result<Program, Error> {
    /// Passing over an edge that leads nowhere is far quicker than making a node.
    const EDGES_FOR_A_NODE: usize = 64;
    let (root, most) = (tree.nodes.root(), tree.limits.get(Limit::Nodes));
    let too_large = || tree.blame(root, result_too_large(Limit::Nodes, &tree.limits));
    let Linearized { mut builder, mut graph, mut sweeper, results } = linearize(program, variables);
    let ends: Vec<_> = results.iter().map(|result| result.node).collect();
    graph.keep_edges_to(&ends).map_err(|error| error.in_text(tree.source()))?;

    let (width, starts) = (variables.len() + 1, (0..variables.len()).map(Some).collect());
    let (direction, seeds, targets) = if variables.len() < results.len() {
        (Direction::Forward, starts, ends)
    } else {
        (Direction::Reverse, ends, starts)
    };
    if results.len().saturating_mul(width) > most
        || seeds.len().saturating_mul(graph.edges.len()) / EDGES_FOR_A_NODE > most
    {
        return Err(too_large());
    }
    let mut is_target = vec![false; graph.node_count()];
    for &target in targets.iter().flatten() {
        is_target[target] = true;
    }
    let mut outputs = vec![Operand::Float(0.0); results.len() * width];
    builder.span = tree.nodes[root].span;
    for (seed_index, &seed) in seeds.iter().enumerate() {
        let Some(seed) = seed else { continue };
        let partials = sweeper.sweep(
            &mut builder,
            (&graph.edges, direction),
            seed,
            &|node| is_target[node],
            true,
        );
        for (target_index, target) in targets.iter().enumerate() {
            let Some(partial) = target.and_then(|target| partials.get(&target)) else { continue };
            let (result, variable) = match direction {
                Direction::Forward => (target_index, seed_index),
                Direction::Reverse => (seed_index, target_index),
            };
            outputs[result * width + 1 + variable] = partial.value;
        }
        // The partials of one result never take more than a multiple of its own instructions.
        if seed_index > 0 && builder.instruction_count() > most {
            return Err(too_large());
        }
    }
    for (row, result) in outputs.chunks_mut(width).zip(&results) {
        row[0] = result.value;
        if tree.dialect.rules().strict {
            builder.span = result.span.unwrap_or(tree.nodes[root].span);
            for &partial in &row[1..] {
                builder.check_finite(partial, &[result.value], false);
            }
        }
    }
    let program = builder.finish(Output::Tuple(outputs.into_iter().map(Output::Scalar).collect()));
    Ok(order::next_to_uses(&program))
}

/// The one number or the flat tuple of numbers that a program gives.
fn results_of(program: &Program) -> Vec<Operand> {
    let outputs = match &program.output {
        Output::Tuple(items) => items,
        output @ Output::Scalar(_) => core::slice::from_ref(output),
    };
    let number = |output: &Output| match *output {
        Output::Scalar(operand) => operand,
        Output::Tuple(_) => unreachable!("each result is a number"),
    };
    outputs.iter().map(number).collect()
}
