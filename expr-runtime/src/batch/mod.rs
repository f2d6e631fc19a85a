//! A compiled formula over many rows.
//!
//! `plan` turns the IR into operations that each fill a block of rows, and `blocks` runs them. Such
//! an operation is a `pass` of arithmetic, or a `call` of a scalar function or a `vector_math`
//! kernel; `simd` compiles their loops for each instruction set. After `jit`, each run of passes is
//! one generated loop instead, which `fused` starts.
//!
//! A block never raises a fault. It marks the row, and `rows` evaluates that row again on its own,
//! as it does every row of a batch that is unfit for blocks.

mod blocks;
mod call;
mod column;
#[cfg(feature = "jit")]
mod fused;
#[cfg(feature = "rayon")]
mod helpers;
#[cfg(feature = "rayon")]
mod parallel;
mod pass;
mod plan;
mod rows;
mod scan;
mod simd;
mod vector_math;

use alloc::boxed::Box;
use alloc::sync::Arc;

use expr_core::Error;
use once_cell::race::OnceBox;

pub use column::Column;
pub(crate) use column::{Inputs, Outputs};

use crate::compiled::Compiled;
use blocks::Blocks;
use plan::{Layout, Plan};
use simd::InstructionSet;

/// Half as many are 10 to 25% slower, and twice as many overflow a first-level cache of 32 KiB.
const BLOCK_ROWS: usize = 512;
/// A plan of one pass has nothing to keep in the cache, and so can start fewer blocks.
const LONE_PASS_ROWS: usize = 1024;
/// With fewer rows, setting up a block costs more than it saves.
const FEWEST_ROWS: usize = 32;
/// The same, where the plan must be made anew for these columns.
const FEWEST_ROWS_TO_REPLAN: usize = 256;
/// The same, for fusing such a plan.
#[cfg(feature = "jit")]
const FEWEST_ROWS_TO_FUSE_AGAIN: usize = 4096;

/// How a formula runs its batches.
#[derive(Clone, Default)]
pub(crate) struct Batches {
    pub uses_vector_math: bool,
    /// `None` for the best.
    instruction_set: Option<InstructionSet>,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    /// For columns that are all `f64` or all `f32`, and then for whether to fuse. Each is made by
    /// the first batch that needs it, and holds `None` if the formula goes row by row.
    plans: [[OnceBox<Option<Plan>>; 2]; 2],
    #[cfg(feature = "jit")]
    fusion: Option<fused::Fusion>,
}

impl Batches {
    #[inline]
    pub fn eval(
        &self,
        compiled: &Compiled,
        inputs: Inputs<'_>,
        mut outputs: Outputs<'_, '_>,
    ) -> Result<(), Error> {
        let rows = column::check(compiled, inputs, &outputs)?;
        if self.is_short(rows, FEWEST_ROWS) {
            rows::eval_all(compiled, inputs, 0, &mut outputs, rows)
        } else {
            self.eval_long(compiled, inputs, &mut outputs, rows)
        }
    }

    fn eval_long(
        &self,
        compiled: &Compiled,
        inputs: Inputs<'_>,
        outputs: &mut Outputs<'_, '_>,
        rows: usize,
    ) -> Result<(), Error> {
        let layout = Layout { inputs, gives_f32: matches!(outputs, Outputs::F32(_)) };
        match self.plan(compiled, layout, rows, &mut None) {
            Some(plan) => self.blocks(compiled, plan, rows).eval(inputs, 0, outputs, rows),
            None => rows::eval_all(compiled, inputs, 0, outputs, rows),
        }
    }

    /// For tests: a copy for each instruction set of this processor, with the set's name.
    pub fn on_each_instruction_set(&self) -> impl Iterator<Item = (&'static str, Self)> {
        InstructionSet::available()
            .map(|set| (set.name(), Self { instruction_set: Some(set), ..self.clone() }))
    }

    #[inline]
    fn is_short(&self, rows: usize, fewest: usize) -> bool {
        rows < fewest && self.instruction_set.is_none()
    }

    fn instruction_set(&self) -> InstructionSet {
        self.instruction_set.unwrap_or_else(InstructionSet::best)
    }

    fn blocks<'a>(&self, compiled: &'a Compiled, plan: &'a Plan, rows: usize) -> Blocks<'a> {
        Blocks::new(compiled, plan, self.instruction_set(), self.uses_vector_math, rows)
    }

    /// `None` to go row by row. A plan that serves only this batch is kept in `temporary`.
    fn plan<'a>(
        &'a self,
        compiled: &Compiled,
        layout: Layout<'_>,
        rows: usize,
        temporary: &'a mut Option<Plan>,
    ) -> Option<&'a Plan> {
        let (program, is_uniform) = (compiled.program()?, layout.is_uniform());
        #[cfg(feature = "jit")]
        let fusion = self.shared.fusion.as_ref().filter(|_| {
            self.instruction_set().runs_fused_loops()
                && (is_uniform || !self.is_short(rows, FEWEST_ROWS_TO_FUSE_AGAIN))
        });
        #[cfg(feature = "jit")]
        let (fuses, make) = (fusion.is_some(), || {
            let fused = fusion.and_then(|fusion| Plan::fused(program, layout, &fusion.code));
            fused.or_else(|| Plan::new(program, layout))
        });
        #[cfg(not(feature = "jit"))]
        let (fuses, make) = (false, || Plan::new(program, layout));

        let plan = if is_uniform {
            let cell = &self.shared.plans[usize::from(layout.gives_f32)][usize::from(fuses)];
            cell.get_or_init(|| Box::new(make())).as_ref()?
        } else if self.is_short(rows, FEWEST_ROWS_TO_REPLAN) {
            return None;
        } else {
            temporary.insert(make()?)
        };
        #[cfg(feature = "jit")]
        if let (Some(fusion), Some(_)) = (fusion, &plan.loops) {
            fusion.set_flag();
        }
        Some(plan)
    }

    /// The same settings, for a formula that may generate code.
    #[cfg(feature = "jit")]
    pub fn with_fused_loops(&self) -> Self {
        let shared = Shared { fusion: Some(fused::Fusion::default()), ..Shared::default() };
        Self { shared: Arc::new(shared), ..*self }
    }

    #[cfg(feature = "jit")]
    pub fn take_fused_flag(&self) -> bool {
        self.shared.fusion.as_ref().is_some_and(fused::Fusion::take_flag)
    }
}
