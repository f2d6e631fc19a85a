//! Evaluating a tree on values of any type, which are looked up by name and read in place.
//!
//! `compile` makes a [`Program`] of the tree in one pass, and `machine` runs it in one loop, over
//! registers that hold [views](crate::value::View). `arithmetic`, `variables`, `walks` and
//! `calls` are its larger instructions. What an evaluation builds stays in its `arena` to the end.

mod arena;
mod arithmetic;
mod calls;
mod compile;
mod instruction;
mod lookup;
mod machine;
mod paths;
mod variables;
mod walks;

use alloc::vec::Vec;

pub use arena::{Arena, Keeper};
pub use instruction::Relation;
pub use lookup::Lookup;

use self::instruction::Instruction;
use self::machine::Machine;
use self::paths::Paths;
use crate::check::Typed;
use crate::math::Budget;
use crate::ops::Rules;
use crate::tree::Tree;
use crate::value::{Asked, View};
use crate::{Error, Scope, Value};

/// Evaluates a tree once.
pub fn evaluate<S: Scope + ?Sized>(tree: &Tree, scope: &S) -> Result<Value, Error> {
    Program::new(tree).run(tree, &scope)
}

/// Evaluates a tree once, on what is left of `budget`.
pub fn evaluate_within(
    tree: &Tree,
    scope: &dyn Scope,
    budget: &mut Budget,
) -> Result<Value, Error> {
    Program::new(tree).run_within(tree, scope, budget, &mut Vec::new())
}

/// A short formula needs no allocation for them, which counts when it is evaluated only once.
type Instructions = smallvec::SmallVec<[Instruction; 8]>;

/// The instructions for a tree. It is always run with the tree that it was made from.
#[derive(Debug)]
pub struct Program {
    code: Instructions,
    paths: Paths,
    /// One for each name, then one for each start of a dotted name, then those for operands.
    registers: usize,
    result: u32,
    rules: Rules,
    /// Whether the dialect coerces values or ignores case.
    adapts_variables: bool,
}

impl Program {
    pub fn new(tree: &Tree) -> Self {
        compile::compile(tree, None)
    }

    /// Where no data shows a type, as in an empty sum, this program takes the declared one.
    pub fn typed(tree: &Tree, typed: &Typed) -> Self {
        compile::compile(tree, Some(typed))
    }

    #[allow(
        clippy::redundant_closure_for_method_calls,
        reason = "the method is not general enough"
    )]
    pub fn run(&self, tree: &Tree, scope: &dyn Scope) -> Result<Value, Error> {
        self.start(tree, scope, |machine, registers| machine.run(registers))
    }

    /// Runs with floats for variables. Each binding is a name of the tree and its place among the
    /// `values`.
    pub fn run_on_floats(
        &self,
        tree: &Tree,
        bindings: &[(u32, u32)],
        values: &[f64],
    ) -> Result<Value, Error> {
        self.start(tree, &(), |machine, registers| {
            for &(name, position) in bindings {
                registers[name as usize] = View::Float(values[position as usize]);
            }
            machine.run(registers)
        })
    }

    /// Runs on what is left of `budget`. Each name that is assigned before the evaluation ends goes
    /// to `assignments` with its last value.
    pub fn run_within(
        &self,
        tree: &Tree,
        scope: &dyn Scope,
        budget: &mut Budget,
        assignments: &mut Vec<(u32, Value)>,
    ) -> Result<Value, Error> {
        self.start(tree, scope, |machine, registers| {
            core::mem::swap(budget, &mut machine.evaluation.budget);
            machine.rare().is_assigned = alloc::vec![false; tree.names.len()];
            let result = machine.run(registers);
            let kept = machine.keep_assignments(registers, assignments);
            core::mem::swap(budget, &mut machine.evaluation.budget);
            result.and_then(|value| kept.map(|()| value))
        })
    }

    /// Gives `work` a machine, and registers that are on the stack unless they are very many.
    #[inline]
    fn start<R>(
        &self,
        tree: &Tree,
        scope: &dyn Scope,
        work: impl for<'a> FnOnce(&mut Machine<'a>, &mut [View<'a>]) -> R,
    ) -> R {
        const FEW: usize = 8;
        const SOME: usize = 20;
        let arena = Arena::default();
        let mut machine = Machine::new(self, tree, scope, &arena);
        let (mut few, mut some);
        let registers: &mut [View<'_>] = if self.registers <= FEW {
            few = unasked::<FEW>();
            &mut few
        } else if self.registers <= SOME {
            some = unasked::<SOME>();
            &mut some
        } else {
            return with_many_registers(self.registers, |registers| work(&mut machine, registers));
        };
        work(&mut machine, registers)
    }
}

/// Not `[…; N]`, which would write the unused bytes too.
#[inline]
fn unasked<'a, const N: usize>() -> [View<'a>; N] {
    core::array::from_fn(|_| View::Unset(Asked::Nothing))
}

/// Apart, so that the usual frame stays below the size at which each call probes the stack.
#[inline(never)]
fn with_many_registers<'a, R>(count: usize, work: impl FnOnce(&mut [View<'a>]) -> R) -> R {
    let (mut some, mut many, mut more);
    work(if count <= 64 {
        some = unasked::<64>();
        &mut some
    } else if count <= 256 {
        many = unasked::<256>();
        &mut many
    } else {
        more = alloc::vec![View::Unset(Asked::Nothing); count];
        &mut more
    })
}
