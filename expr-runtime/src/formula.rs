//! A formula compiled for numbers.

use alloc::string::String;
use alloc::vec::Vec;

use expr_core::check::{Inputs, check};
use expr_core::ir::Folding;
use expr_core::lower::{Refusal, Wanted, lower};
use expr_core::{Error, ErrorKind};

use crate::{Expression, Result};

/// A formula compiled for numbers.
#[derive(Clone, Debug)]
pub struct Formula {
    expression: Expression,
    variables: Vec<String>,
}

impl Formula {
    pub(crate) fn new(expression: &Expression, variables: &[&str]) -> Result<Self> {
        let tree = expression.tree();
        let inputs = Inputs::floats(tree, variables)?;
        check(tree, &inputs).map_err(|mut errors| errors.swap_remove(0))?;
        if let Err(Refusal::Type(error)) = lower(tree, &inputs, Folding::All, Wanted::Number) {
            return Err(error);
        }
        Ok(Self {
            expression: expression.clone(),
            variables: variables.iter().map(|&name| name.into()).collect(),
        })
    }

    /// The result, or NaN on a fault.
    #[must_use]
    pub fn eval(&self, values: &[f64]) -> f64 {
        self.try_eval(values).unwrap_or(f64::NAN)
    }

    /// The result.
    ///
    /// # Errors
    ///
    /// A fault, or the wrong number of values.
    pub fn try_eval(&self, values: &[f64]) -> Result<f64> {
        if values.len() != self.variables.len() {
            return Err(Error::new(ErrorKind::wrong_value_count(
                self.variables.len(),
                values.len(),
            )));
        }
        let pairs: Vec<_> =
            self.variables.iter().map(String::as_str).zip(values.iter().copied()).collect();
        Ok(self.expression.eval(&pairs[..])?.counted().unwrap_or(f64::NAN))
    }
}
