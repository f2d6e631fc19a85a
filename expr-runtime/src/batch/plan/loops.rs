//! Replaces each run of passes by one generated loop.
//!
//! A value that is made and used within a run stays in a register. The loop reads its other
//! operands from memory, and writes the values that a later operation or the caller needs.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::{BlockOp, Buffer, Plan, Task};
use crate::batch::pass::{Shape, Term, with_shapes};
#[allow(clippy::wildcard_imports, reason = "the table of shapes names these functions")]
use crate::jit::vector::math::*;
use crate::jit::vector::{Graph, Precision, Value};

/// Keeps a loop within the instruction cache, and its constants within the reach of an instruction.
const MOST_PASSES: usize = 128;
/// About as many columns as a processor can prefetch at once.
const MOST_COLUMNS: usize = 24;

/// The new plan, whose slots keep their numbers, and the graph of each of its loops.
/// `outputs` tells for each slot which output it is.
pub fn fuse(plan: &Plan, outputs: &[Option<Buffer>]) -> (Plan, Vec<Graph>) {
    let count = plan.ops.len();
    let (mut last_readers, mut is_jump_target) = (vec![0; count], vec![false; count + 1]);
    for (at, op) in plan.ops.iter().enumerate() {
        for buffer in plan.operands(op).iter().map(|term| term.values).chain(op.mask) {
            if let Buffer::Slot(slot) = buffer {
                last_readers[slot as usize] = at;
            }
        }
        if let Task::Skip { to } = op.task {
            is_jump_target[to as usize] = true;
        }
    }

    let (mut fused, mut graphs) = (Plan::default(), Vec::new());
    let mut new_indices = Vec::with_capacity(count + 1);
    while let Some(op) = plan.ops.get(new_indices.len()) {
        let start = new_indices.len();
        let end = end_of_run(plan, start, outputs, &is_jump_target);
        new_indices.resize(end.max(start + 1), fused.ops.len() as u32);
        if end == start {
            fused.push(op.task, plan.operands(op), op.mask).result = op.result;
        } else {
            let is_kept = |at: usize| outputs[at].is_some() || last_readers[at] >= end;
            let (graph, streams, writes) = graph_of(plan, start..end, is_kept);
            fused.push(Task::Fused { index: graphs.len() as u32, writes }, &streams, None);
            graphs.push(graph);
        }
    }
    new_indices.push(fused.ops.len() as u32);
    for op in &mut fused.ops {
        if let Task::Skip { to } = &mut op.task {
            *to = new_indices[*to as usize];
        }
    }
    (fused, graphs)
}

/// The buffers that an operation reads, each with its precision.
fn reads<'a>(plan: &'a Plan, op: &BlockOp) -> impl Iterator<Item = (Buffer, Precision)> + use<'a> {
    let narrow = match op.task {
        Task::Widen(column) => Some((Buffer::Column(column), Precision::F32)),
        _ => None,
    };
    plan.operands(op).iter().map(|term| (term.values, Precision::F64)).chain(narrow)
}

/// `start` itself, if no loop can do what the operation there does.
fn end_of_run(
    plan: &Plan,
    start: usize,
    outputs: &[Option<Buffer>],
    is_jump_target: &[bool],
) -> usize {
    let mut columns = Vec::new();
    let joins = |&(at, op): &(usize, &BlockOp)| {
        let fits = matches!(
            op.task,
            Task::Pass(_) | Task::Fill(_) | Task::Parameter(_) | Task::Widen(_) | Task::Narrow
        );
        if !fits || columns.len() >= MOST_COLUMNS || (at > start && is_jump_target[at]) {
            return false;
        }
        for buffer in reads(plan, op).map(|(buffer, _)| buffer).chain(outputs[at]).chain(op.result)
        {
            if matches!(buffer, Buffer::Column(_) | Buffer::Output(_)) && !columns.contains(&buffer)
            {
                columns.push(buffer);
            }
        }
        true
    };
    start + (start..).zip(&plan.ops[start..]).take(MOST_PASSES).take_while(joins).count()
}

/// The graph for a run of operations, the buffers of its streams, and how many of the last of those
/// it writes.
fn graph_of(
    plan: &Plan,
    run: Range<usize>,
    is_kept: impl Fn(usize) -> bool,
) -> (Graph, Vec<Term<Buffer>>, u32) {
    let graph = Graph::default();
    // Until `slots` has run, a slot has the number of the operation that writes it.
    let in_run = |buffer| match buffer {
        Buffer::Slot(slot) => (slot as usize).checked_sub(run.start),
        _ => None,
    };
    let mut streams = Vec::new();
    for (buffer, precision) in plan.ops[run.clone()].iter().flat_map(|op| reads(plan, op)) {
        if buffer != Buffer::Ones && in_run(buffer).is_none() && !streams.contains(&buffer) {
            streams.push(buffer);
            graph.stream(precision);
        }
    }
    let read_count = streams.len();

    let mut values: Vec<Value<'_>> = Vec::with_capacity(run.len());
    for (at, op) in run.clone().zip(&plan.ops[run.clone()]) {
        let read =
            |buffer| match (in_run(buffer), streams.iter().position(|&other| other == buffer)) {
                (Some(index), _) => values[index],
                (_, Some(stream)) => graph.load(stream as u32),
                _ => unreachable!("each operand is a constant, a value of the run or a stream"),
            };
        let term = |index: usize| {
            let term = plan.operands(op)[index];
            let scale = graph.constant(term.scale);
            match term.constant() {
                Some(_) => scale,
                None => add(multiply(read(term.values), scale), graph.constant(term.offset)),
            }
        };
        let value = match op.task {
            Task::Pass(shape) => compute(shape, term),
            Task::Fill(word) => graph.constant(word),
            Task::Parameter(index) => graph.parameter(index),
            Task::Widen(column) => read(Buffer::Column(column)),
            Task::Narrow => term(0),
            _ => unreachable!("a run has no other task"),
        };
        values.push(value);
        let is_narrowed = matches!(op.task, Task::Narrow);
        if let Some(result) = op.result.filter(|_| is_narrowed || is_kept(at)) {
            streams.push(result);
            graph.store(
                graph.stream(if is_narrowed { Precision::F32 } else { Precision::F64 }),
                value,
            );
        }
    }
    let writes = (streams.len() - read_count) as u32;
    (graph, streams.into_iter().map(Term::plain).collect(), writes)
}

macro_rules! define_compute {
    ($($group:ident { $($shape:ident = |$($term:ident),+| $value:expr;)* })*) => {
        /// The value of a pass, given that of each of its terms.
        fn compute<'g>(shape: Shape, term: impl Fn(usize) -> Value<'g>) -> Value<'g> {
            match shape {
                $($(Shape::$shape => {
                    let [$($term),+] = core::array::from_fn(term);
                    $value
                })*)*
            }
        }
    };
}

with_shapes!(define_compute);
