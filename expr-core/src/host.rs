//! Functions that the application provides.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use crate::dialect::Rules;
use crate::ops::{Arity, Mismatch, Word};
use crate::types::Types;
use crate::{Error, FaultKind, HostError, Limits, Type, Value};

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
        types.all(|single| matches!(single, Type::Float | Type::Int | Type::Bool))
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
}
