//! Nodes that give a value of any type, by the interpreter's own operations.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::host::Host;
use expr_core::math::Pattern;
use expr_core::ops::{self, Evaluation, Failure, Op, Output, Rules};
use expr_core::value::View;
use expr_core::{FaultKind, Limits, Type, Value};

use super::conditions::Table;
use super::frame::{Closure, Frame};
use super::numbers::Number;
use super::paths::Path;
use super::walks::Walk;

/// The most operands of an [`Operation`].
pub const MOST_OPERANDS: usize = 8;

pub enum Any {
    Constant(Value),
    Path(Path),
    Float(Number<f64>),
    Int(Number<i64>),
    Bool(Table),
    Text(Closure<String>),
    /// With a branch for each outcome.
    If(Table, Vec<Any>),
    Coalesce(Vec<Any>),
    /// A value, and a body that has it as a local.
    Let(Box<[Any; 2]>),
    Operation(Box<Operation>),
    Walk(Box<Walk>),
}

pub struct Operation {
    pub function: Function,
    /// With the exact value of each that is a whole constant.
    pub operands: Vec<(Any, Option<i64>)>,
    pub is_optional: bool,
    pub context: Context,
}

pub enum Function {
    BuiltIn(Op, Option<Pattern>),
    Host(Arc<Host>),
}

/// What an operation needs besides fuel.
#[derive(Clone, Copy)]
pub struct Context {
    pub rules: Rules,
    pub nesting: usize,
}

impl Context {
    /// Runs `work` on the frame's fuel.
    #[inline]
    pub fn run<T>(
        &self,
        frame: &Frame<'_, '_>,
        work: impl FnOnce(&mut Evaluation) -> T,
    ) -> Option<T> {
        let fuel = frame.fuel()?;
        let limits =
            Limits::new().nesting(self.nesting).steps(fuel).built_bytes(fuel).scanned_bytes(fuel);
        let mut evaluation = Evaluation::new(self.rules, &limits);
        let result = work(&mut evaluation);
        frame.charge(3 * fuel - evaluation.budget.total()).then_some(result)
    }
}

impl Any {
    pub fn get<'a>(&'a self, frame: &Frame<'_, 'a>) -> Output<'a> {
        match self {
            Self::Constant(value) => value.view().into(),
            Self::Path(path) => frame.or_give_up(path.read(frame)).into(),
            Self::Float(number) => number.get(frame).into(),
            Self::Int(number) => number.get(frame).into(),
            Self::Bool(table) => table.run(frame).into(),
            Self::Text(build) => build(frame).into(),
            Self::If(condition, branches) => branches[condition.outcome(frame)].get(frame),
            Self::Coalesce(operands) => {
                let mut outputs = operands.iter().map(|operand| operand.get(frame));
                outputs.find(|output| !output.view().is_null()).unwrap_or_default()
            }
            Self::Let(parts) => match parts[0].get(frame) {
                Output::View(local) => parts[1].get(&frame.with_local(&local)),
                built => frame.or_give_up(owned(parts[1].get(&frame.with_local(&built.view())))),
            },
            Self::Operation(operation) if operation.operands.len() <= 2 => {
                frame.or_give_up(operation.run::<2>(frame))
            }
            Self::Operation(operation) => frame.or_give_up(operation.run::<MOST_OPERANDS>(frame)),
            Self::Walk(walk) => frame.or_give_up(walk.run(frame)),
        }
    }

    pub fn to_value(&self, frame: &Frame<'_, '_>, context: &Context) -> Option<Value> {
        let output = self.get(frame);
        output
            .view()
            .to_shared()
            .or_else(|| context.run(frame, |evaluation| evaluation.copy(output.view()).ok())?)
    }
}

/// The output without what it borrows, unless that takes copying a list or a record.
pub fn owned<'a>(output: Output<'_>) -> Option<Output<'a>> {
    match output {
        Output::Value(value) => Some(Output::Value(value)),
        Output::Text(text) => Some(Output::Text(text)),
        _ => output.view().to_shared().map(Output::from),
    }
}

impl Operation {
    #[inline(never)]
    fn run<'a, const ROOM: usize>(&'a self, frame: &Frame<'_, 'a>) -> Option<Output<'a>> {
        let count = self.operands.len();
        let outputs: [Output<'a>; ROOM] = core::array::from_fn(|index| {
            self.operands.get(index).map(|operand| operand.0.get(frame)).unwrap_or_default()
        });
        let mut lent = [View::Null; ROOM];
        for (view, output) in lent.iter_mut().zip(&outputs) {
            let Output::View(output) = output else {
                return owned(
                    self.apply(frame, &mut outputs.each_ref().map(Output::view)[..count])?,
                );
            };
            *view = *output;
        }
        self.apply(frame, &mut lent[..count])
    }

    fn apply<'a>(&self, frame: &Frame<'_, '_>, operands: &mut [View<'a>]) -> Option<Output<'a>> {
        let has_int = operands.iter().any(|operand| matches!(operand, View::Int(_)));
        for (position, (operand, (_, whole))) in operands.iter_mut().zip(&self.operands).enumerate()
        {
            let is_read_as_int = || match &self.function {
                Function::BuiltIn(op, _) => op.row().reads_wholes_as_ints(has_int),
                Function::Host(host) => host.signature.parameter(position) == Type::Int,
            };
            if let Some(n) = whole.filter(|_| is_read_as_int()) {
                *operand = View::Int(n);
            }
        }
        if self.is_optional && operands[0].is_null() {
            return Some(Output::default());
        }
        let outcome = self.context.run(frame, |evaluation| match &self.function {
            Function::BuiltIn(op, None) => ops::apply_to_views(*op, operands, evaluation),
            Function::BuiltIn(op, Some(pattern)) => {
                ops::apply_with_pattern(*op, operands, pattern, evaluation)
            }
            Function::Host(host) => {
                let value = host.call(operands, evaluation)?.map_err(|_| FaultKind::OutOfRange)?;
                evaluation.budget.build(ops::shallow_bytes(&value.view()))?;
                Ok(value.into())
            }
        });
        match outcome? {
            Err(Failure::Fault(FaultKind::IndexOutOfRange)) if self.is_optional => {
                Some(Output::default())
            }
            outcome => outcome.ok(),
        }
    }
}
