//! The plans that have generated loops, and how such a loop runs on a block.

#![allow(unsafe_code, reason = "generated code reads and writes the block through pointers")]

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, Ordering};

use expr_core::ir::Program;
use expr_core::ops::Word;
use once_cell::race::OnceBox;

use super::column::{Block, Column, Outputs};
use super::pass::Term;
use super::plan::{Buffer, Layout, Plan};
use crate::jit::vector::{Loops, Precision, Scratch};

/// A formula needs a plan for each mix of columns, and for each way that constant columns decide its
/// branches. Any more run as passes: replacing plans could mean generating code for every batch.
const MOST_PLANS: usize = 32;

/// What the clones of a formula share, once it may generate loops.
#[derive(Default)]
pub struct FusedPlans {
    /// In the order that batches first needed them.
    cached: [OnceBox<CachedPlan>; MOST_PLANS],
    /// Whether a loop has run, for tests.
    flag: AtomicBool,
}

struct CachedPlan {
    /// For each input and then for the outputs.
    precisions: Vec<Option<Precision>>,
    plan: Option<Plan>,
}

/// `None` stands for a constant.
fn precisions(layout: Layout<'_>) -> impl Iterator<Item = Option<Precision>> {
    let inputs = layout.inputs.iter().map(|column| match column {
        Column::Rows(_) => Some(Precision::F64),
        Column::RowsF32(_) => Some(Precision::F32),
        Column::Constant(_) => None,
    });
    inputs.chain([Some(if layout.gives_f32 { Precision::F32 } else { Precision::F64 })])
}

impl FusedPlans {
    /// Finds or makes the plan for these columns, and computes its parameters.
    pub fn get(
        &self,
        program: &Program,
        layout: Layout<'_>,
        parameters: &mut Vec<Word>,
    ) -> Option<&Plan> {
        let make = || {
            let plan = Plan::fused(program, layout);
            Box::new(CachedPlan { precisions: precisions(layout).collect(), plan })
        };
        let found = self.cached.iter().map(|cell| cell.get_or_init(make)).find(|cached| {
            precisions(layout).eq(cached.precisions.iter().copied())
                && cached.plan.as_ref().is_none_or(|plan| plan.bind(layout.inputs, parameters))
        });
        let plan = found?.plan.as_ref()?;
        // Threads that only read the flag do not take its cache line from each other.
        if plan.loops.is_some() && !self.flag.load(Ordering::Relaxed) {
            self.flag.store(true, Ordering::Relaxed);
        }
        Some(plan)
    }

    pub fn take_flag(&self) -> bool {
        self.flag.swap(false, Ordering::Relaxed)
    }
}

/// The memory that loops need, which one block leaves for the next.
#[derive(Default)]
pub struct LoopRunner {
    streams: Vec<*mut u8>,
    scratch: Scratch,
}

impl LoopRunner {
    /// `buffers` are the loop's streams, and `scratch` has a slot at each multiple of `stride`.
    pub fn run(
        &mut self,
        (loops, index): (&Loops, usize),
        buffers: &[Term<Buffer>],
        parameters: &[Word],
        block: &Block<'_>,
        (scratch, stride): (&mut [f64], usize),
        outputs: &mut Outputs<'_, '_>,
    ) {
        let (precisions, rows) = (loops.streams(index), block.rows.len());
        assert_eq!(buffers.len(), precisions.len());
        let (scratch_length, scratch) = (scratch.len(), scratch.as_mut_ptr());
        let wide = |start: *const f64| (start.cast_mut().cast::<u8>(), Precision::F64);
        let narrow = |start: *const f32| (start.cast_mut().cast::<u8>(), Precision::F32);

        self.streams.clear();
        self.streams.extend(buffers.iter().zip(precisions).map(|(buffer, &expected)| {
            let (start, precision) = match (buffer.values, &mut *outputs) {
                (Buffer::Slot(slot), _) => {
                    let start = slot as usize * stride;
                    assert!(start + rows <= scratch_length);
                    wide(scratch.wrapping_add(start))
                }
                (Buffer::Output(at), Outputs::F64(all)) => {
                    wide(all[at as usize][block.rows.clone()].as_mut_ptr())
                }
                (Buffer::Output(at), Outputs::F32(all)) => {
                    narrow(all[at as usize][block.rows.clone()].as_mut_ptr())
                }
                (Buffer::Column(at), _) => match block.column(at) {
                    Column::Rows(values) => wide(values.as_ptr()),
                    Column::RowsF32(values) => narrow(values.as_ptr()),
                    Column::Constant(_) => unreachable!("a constant column is a parameter"),
                },
                (Buffer::Ones, _) => unreachable!("a constant is part of the loop"),
            };
            assert_eq!(precision, expected);
            start
        }));
        // SAFETY: each pointer was checked above to lead to `rows` numbers of its stream's
        // precision. A plan writes only slots and outputs, and those are borrowed mutably here.
        unsafe { loops.run(index, &self.streams, parameters, &mut self.scratch, rows) };
    }
}
