//! The values that depend only on constant columns, for a plan that outlasts one batch.
//!
//! Generating a loop costs as much as running it on many thousand rows, so the values of constant
//! columns stay out of the code. They are parameters: each batch computes them once, and the loop
//! reads them from memory. Where a value does shape the plan, as a condition does, a guard records
//! it, and the plan serves only the batches that agree.

#![cfg_attr(not(feature = "jit"), allow(dead_code, reason = "only generated loops have them"))]

use alloc::vec::Vec;

use expr_core::ops::{Function, Word};

use crate::batch::column::{Column, Inputs};

/// How to compute one parameter. It names earlier ones by their index.
#[derive(Clone, Copy)]
pub enum Parameter {
    Column(u32),
    Constant(Word),
    Call(Function, [u32; 2]),
    /// A guard that the call faults.
    Fault(Function, [u32; 2]),
    /// A guard that the parameter has these bits.
    Equals(u32, Word),
}

impl Parameter {
    /// `None` on a fault, or if a guard fails.
    fn value(self, inputs: Inputs<'_>, earlier: &[Word]) -> Option<Word> {
        let read = |index: u32| earlier[index as usize];
        let call = |function: Function, [a, b]: [u32; 2]| function.call([read(a), read(b)]);
        match self {
            Self::Column(index) => match inputs.column(index as usize) {
                Column::Constant(value) => Some(value),
                _ => None,
            },
            Self::Constant(word) => Some(word),
            Self::Call(function, operands) => call(function, operands).ok(),
            Self::Fault(function, operands) => call(function, operands).is_err().then_some(0.0),
            Self::Equals(index, word) => (read(index).to_bits() == word.to_bits()).then_some(word),
        }
    }
}

/// The parameters so far, with their values in the batch that the plan is being made for.
#[derive(Default)]
pub struct Recorder {
    pub parameters: Vec<Parameter>,
    values: Vec<Word>,
}

impl Recorder {
    /// The index of the new parameter, or `None` if it is a call that faults.
    pub fn push(&mut self, parameter: Parameter, inputs: Inputs<'_>) -> Option<u32> {
        let value = parameter.value(inputs, &self.values);
        self.parameters.push(match (parameter, value) {
            (Parameter::Call(function, operands), None) => Parameter::Fault(function, operands),
            _ => parameter,
        });
        self.values.push(value.unwrap_or_default());
        value.map(|_| self.parameters.len() as u32 - 1)
    }

    /// The value of a parameter, on which the plan may depend from here on.
    pub fn guard(&mut self, index: u32) -> Word {
        let value = self.values[index as usize];
        self.parameters.push(Parameter::Equals(index, value));
        self.values.push(value);
        value
    }
}

/// Computes the parameters of a batch into `values`. Gives whether every guard holds.
pub fn evaluate(parameters: &[Parameter], inputs: Inputs<'_>, values: &mut Vec<Word>) -> bool {
    values.clear();
    values.reserve(parameters.len());
    parameters
        .iter()
        .all(|parameter| parameter.value(inputs, values).map(|value| values.push(value)).is_some())
}
