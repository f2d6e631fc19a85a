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
mod parallel;
mod pass;
mod plan;
#[cfg(feature = "rayon")]
mod pool;
mod rows;
mod scan;
mod simd;
mod vector_math;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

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
/// A plan of one pass has no intermediate values to keep in the cache, so its blocks can be longer.
const LONE_PASS_ROWS: usize = 1024;
/// With fewer rows, setting up a block costs more than it saves.
const FEWEST_ROWS: usize = 32;
/// The same, where the plan must be made anew for these columns.
const FEWEST_ROWS_TO_REPLAN: usize = 256;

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
    /// For columns that are all `f64`, and all `f32`. Each is made by the first batch that needs it,
    /// and holds `None` if the formula goes row by row.
    plans: [OnceBox<Option<Plan>>; 2],
    #[cfg(feature = "jit")]
    fused: Option<Box<fused::FusedPlans>>,
}

/// What serves only one batch.
#[derive(Default)]
struct Temporary {
    plan: Option<Plan>,
    parameters: Vec<f64>,
}

impl Batches {
    #[expect(clippy::inline_always, reason = "a short batch needs the kinds of its columns known")]
    #[inline(always)]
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
        match self.plan(compiled, layout, rows, &mut Temporary::default()) {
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

    fn blocks<'a>(
        &self,
        compiled: &'a Compiled,
        (plan, parameters): (&'a Plan, &'a [f64]),
        rows: usize,
    ) -> Blocks<'a> {
        Blocks::new(compiled, plan, parameters, self.instruction_set(), self.uses_vector_math, rows)
    }

    /// The plan and its parameters, or `None` to go row by row.
    fn plan<'a>(
        &'a self,
        compiled: &Compiled,
        layout: Layout<'_>,
        rows: usize,
        temporary: &'a mut Temporary,
    ) -> Option<(&'a Plan, &'a [f64])> {
        let program = compiled.program()?;
        #[cfg(feature = "jit")]
        if let Some(fused) = &self.shared.fused
            && self.instruction_set().runs_fused_loops()
            && let Some(plan) = fused.get(program, layout, &mut temporary.parameters)
        {
            return Some((plan, &temporary.parameters));
        }
        let plan = if layout.is_uniform() {
            let cell = &self.shared.plans[usize::from(layout.gives_f32)];
            cell.get_or_init(|| Box::new(Plan::new(program, layout))).as_ref()?
        } else if self.is_short(rows, FEWEST_ROWS_TO_REPLAN) {
            return None;
        } else {
            temporary.plan.insert(Plan::new(program, layout)?)
        };
        Some((plan, &temporary.parameters))
    }

    /// The same settings, for a formula that may generate code.
    #[cfg(feature = "jit")]
    pub fn with_fused_loops(&self) -> Self {
        let shared = Shared { fused: Some(Box::default()), ..Shared::default() };
        Self { shared: Arc::new(shared), ..*self }
    }

    #[cfg(feature = "jit")]
    pub fn take_fused_flag(&self) -> bool {
        self.shared.fused.as_deref().is_some_and(fused::FusedPlans::take_flag)
    }
}
