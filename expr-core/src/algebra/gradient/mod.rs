//! Many partial derivatives at once, on the IR.
//!
//! `linearize` copies a program, and notes in a `graph` how a change in each value passes to the
//! next. `rules` reads those edges from the templates that `derivative` uses. `sweep` then follows
//! the graph, backwards once for each result or forwards once for each variable, whichever is less
//! work. `symbolic` serves the formulas that have no numeric IR.

mod graph;
mod linearize;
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
use sweep::{Direction, sweep};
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
    let Linearized { mut builder, mut graph, results } = linearize(program, variables);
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
    let mut outputs = vec![Operand::Float(0.0); results.len() * width];
    builder.span = tree.nodes[root].span;
    for (seed_index, &seed) in seeds.iter().enumerate() {
        let Some(seed) = seed else { continue };
        for (target_index, partial) in
            sweep(&mut builder, &graph, direction, seed, &targets).into_iter().enumerate()
        {
            let (result, variable) = match direction {
                Direction::Forward => (target_index, seed_index),
                Direction::Reverse => (seed_index, target_index),
            };
            outputs[result * width + 1 + variable] = partial;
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
    Ok(builder.finish(Output::Tuple(outputs.into_iter().map(Output::Scalar).collect())))
}
