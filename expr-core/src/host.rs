//! Functions that the application provides.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::dialect::Rules;
use crate::ops::{Evaluation, Failure, Mismatch, Word, shallow_bytes};
use crate::types::{Arity, Types};
use crate::value::View;
use crate::{Dialect, Error, ErrorKind, FaultKind, HostError, Limits, Type, Value, math};

#[derive(Debug)]
pub struct Host {
    pub name: String,
    pub signature: Signature,
    /// Whether calls may be folded and merged.
    pub is_pure: bool,
    pub body: Box<dyn Callable>,
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// Each is `Float`, `Int`, `Bool`, `String`, `List` or `Any`.
    pub parameters: Vec<Type>,
    /// Whether the one parameter stands for any number of arguments. Variadic floats may also
    /// come as one list.
    pub is_variadic: bool,
    pub result: Type,
}

/// A closure behind its two calling conventions. Arguments already have their parameters' types.
pub trait Callable: Send + Sync {
    fn call(&self, arguments: &[View<'_>]) -> Result<Value, HostFailure>;

    /// For a signature that [takes words](Signature::takes_words). Nothing is boxed or allocated.
    fn call_words(&self, arguments: &[Word]) -> Result<Word, HostFailure>;
}

impl fmt::Debug for dyn Callable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<closure>")
    }
}

#[derive(Debug)]
pub enum HostFailure {
    /// An argument or the result does not fit its Rust type.
    Fault(FaultKind),
    /// The function returned an error.
    Returned(HostError),
}

impl Host {
    /// Calls it as a late function, whose arguments nothing has checked.
    pub fn call_unchecked(&self, arguments: &[Value]) -> Result<Value, HostError> {
        let (arity, found) = (self.signature.arity(), arguments.len());
        if !arity.accepts(found) {
            return Err(Rejected(Error::new(ErrorKind::wrong_argument_count(
                &self.name, arity, found,
            )))
            .into());
        }
        let mut arguments: Vec<_> = arguments.iter().map(Value::view).collect();
        let limits = Limits::new();
        let outcome =
            self.call(&mut arguments, &mut Evaluation::new(Dialect::STANDARD.rules(), &limits));
        let outcome = outcome.map_err(|failure| match failure {
            Failure::Fault(kind) => Rejected(Error::fault(kind, &limits)),
            Failure::Mismatch(mismatch) => Rejected(mismatch.to_error()),
        })?;
        outcome.map_err(|failure| match failure {
            HostFailure::Returned(source) => source,
            HostFailure::Fault(_) => Rejected(self.error(failure)).into(),
        })
    }

    /// Gives the arguments the types of their parameters, or fails. Then it calls the function,
    /// which may fail too.
    pub fn call(
        &self,
        arguments: &mut [View<'_>],
        evaluation: &mut Evaluation,
    ) -> Result<Result<Value, HostFailure>, Failure> {
        if let [list] = *arguments
            && let Some(count) = list.item_count().filter(|_| self.signature.spreads_a_list())
        {
            evaluation.read_items(&list, count)?;
            let mut items: Vec<_> = list.items().collect();
            self.signature.convert(&mut items, evaluation).map_err(|failure| match failure {
                Failure::Mismatch(mismatch) => Mismatch { operand: 0, ..mismatch }.into(),
                Failure::Fault(_) => failure,
            })?;
            return Ok(self.body.call(&items));
        }
        self.signature.convert(arguments, evaluation)?;
        let is_nested =
            |argument: &View<'_>| matches!(argument.type_of(), Type::List | Type::Record);
        let values = if arguments.iter().any(is_nested) {
            // The function takes these as values, and copying them is subject to the limits.
            arguments
                .iter()
                .map(|&argument| evaluation.copy(argument))
                .collect::<Result<Vec<_>, _>>()?
        } else {
            Vec::new()
        };
        arguments
            .iter()
            .try_for_each(|argument| evaluation.budget.scan(shallow_bytes(argument)))?;
        if values.is_empty() {
            return Ok(self.body.call(arguments));
        }
        Ok(self.body.call(&values.iter().map(Value::view).collect::<Vec<_>>()))
    }

    /// The error, still without its span and text.
    #[cold]
    pub fn error(&self, failure: HostFailure) -> Error {
        match failure {
            HostFailure::Fault(kind) => Error::fault(kind, &Limits::new()),
            HostFailure::Returned(source) => Error::host(&self.name, source),
        }
    }
}

impl Signature {
    pub fn arity(&self) -> Arity {
        if self.is_variadic { Arity::at_least(0) } else { Arity::exactly(self.parameters.len()) }
    }

    #[inline]
    pub fn parameter(&self, index: usize) -> Type {
        *self.parameters.get(if self.is_variadic { 0 } else { index }).unwrap_or(&Type::Any)
    }

    /// Whether a single list stands for its items.
    pub fn spreads_a_list(&self) -> bool {
        self.is_variadic && self.parameter(0) == Type::Float
    }

    /// Whether every parameter and the result is a float, an int or a bool.
    pub fn takes_words(&self) -> bool {
        let mut types = self.parameters.iter().chain([&self.result]);
        types.all(|value_type| matches!(value_type, Type::Float | Type::Int | Type::Bool))
    }

    /// Whether an argument can be converted to its parameter's type.
    pub fn check(&self, operand: usize, found: Type, rules: Rules) -> Result<(), Mismatch> {
        let (accepted, expected) = match self.parameter(operand) {
            Type::Float | Type::Int => (rules.numbers(), Types::NUMBER),
            Type::Bool => (rules.conditions(), Types::BOOL),
            other => (Types::of(other), Types::of(other)),
        };
        if accepted.has(found) { Ok(()) } else { Err(Mismatch { operand, expected, found }) }
    }

    fn convert(&self, arguments: &mut [View<'_>], evaluation: &Evaluation) -> Result<(), Failure> {
        for (position, argument) in arguments.iter_mut().enumerate() {
            self.check(position, argument.type_of(), evaluation.rules)?;
            *argument = match (self.parameter(position), &*argument) {
                (Type::Float, _) => View::Float(argument.to_number()),
                (Type::Int, View::Float(_) | View::Bool(_)) => {
                    View::Int(math::exact_int(argument.to_number())?)
                }
                (Type::Bool, _) => View::Bool(evaluation.holds(argument)?),
                _ => continue,
            };
        }
        Ok(())
    }
}

/// A late call that never reached its function, so that the error is ours and not the host's.
#[derive(Debug)]
pub struct Rejected(pub Error);

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl core::error::Error for Rejected {}
