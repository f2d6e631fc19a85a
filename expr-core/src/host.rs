//! Functions that the application provides.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::dialect::Rules;
use crate::ops::{Evaluation, Failure, Mismatch, Word};
use crate::types::{Arity, Types};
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
    fn call(&self, arguments: &[Value]) -> Result<Value, HostFailure>;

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
        let mut arguments = arguments.to_vec();
        let limits = Limits::new();
        let converted = self.signature.convert(
            &mut arguments,
            0,
            &mut Evaluation::new(Dialect::STANDARD.rules(), &limits),
        );
        converted.map_err(|failure| match failure {
            Failure::Fault(kind) => Rejected(Error::fault(kind, &limits)),
            Failure::Mismatch(mismatch) => Rejected(mismatch.to_error()),
        })?;
        self.body.call(&arguments).map_err(|failure| match failure {
            HostFailure::Returned(source) => source,
            HostFailure::Fault(_) => Rejected(self.error(failure)).into(),
        })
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

    /// Gives the arguments, which are `values[first..]`, the types of their parameters.
    pub fn convert(
        &self,
        values: &mut Vec<Value>,
        first: usize,
        evaluation: &mut Evaluation,
    ) -> Result<(), Failure> {
        let mut is_spread = false;
        if let [Value::List(items)] = &values[first..]
            && self.spreads_a_list()
        {
            let items = items.clone();
            values.splice(first.., items.iter().cloned());
            is_spread = true;
        }
        for (position, argument) in values[first..].iter_mut().enumerate() {
            let blamed =
                |mismatch| Mismatch { operand: if is_spread { 0 } else { position }, ..mismatch };
            self.check(position, argument.type_of(), evaluation.rules).map_err(blamed)?;
            evaluation.scan_shallowly(argument)?;
            let number = argument.coerce_to_float().unwrap_or(f64::NAN);
            *argument = match (self.parameter(position), &*argument) {
                (Type::Float, _) => Value::Float(number),
                (Type::Int, Value::Float(_) | Value::Bool(_)) => {
                    Value::Int(math::exact_int(number)?)
                }
                (Type::Bool, _) => Value::Bool(evaluation.truth(argument)?),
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
