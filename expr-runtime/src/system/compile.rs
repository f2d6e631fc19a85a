//! Systems, Jacobians and gradients as [`Formulas`].

use alloc::format;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::algebra::{program_with_partials, tree_with_partials};
use expr_core::check::{Inputs, check};
use expr_core::error::Suggester;
use expr_core::lower::Wanted;
use expr_core::system::{System as Links, positions};
use expr_core::tree::Tree;
use expr_core::types::Types;
use expr_core::{Error, ErrorKind};

use super::System;
use crate::compiled::{Locate, lower_numeric};
use crate::{Expression, Formulas, Result};

impl System {
    /// Compiles some of the formulas as functions of these inputs, all floats, in this order.
    ///
    /// They share their subexpressions, and each result has the bits that [`eval`](Self::eval)
    /// gives. A formula that no output needs is dropped, with its inputs and its faults.
    ///
    /// # Errors
    ///
    /// Those of [`Expression::compile`], an output that is no formula, and an input that is one.
    pub fn compile(&self, inputs: &[&str], outputs: &[&str]) -> Result<Formulas> {
        self.compile_by(inputs, outputs, &|expression, locate| {
            let program = lower_numeric(expression.tree(), inputs, Wanted::Numbers)?;
            Formulas::new(expression, inputs, outputs, program, locate)
        })
    }

    /// As [`compile`](Self::compile), but each output is followed by its partial derivatives by
    /// some of the inputs. Their [names](Formulas::results) are like `dy/dx`.
    ///
    /// The time is that of the formulas, times a constant, times the number of outputs or of
    /// variables, whichever is less. See [`Expression::compile_gradient`].
    ///
    /// # Errors
    ///
    /// Those of `compile` and of `compile_gradient`.
    pub fn compile_jacobian(
        &self,
        inputs: &[&str],
        outputs: &[&str],
        with_respect_to: &[&str],
    ) -> Result<Formulas> {
        self.compile_by(inputs, outputs, &|expression, locate| {
            with_partials(expression, inputs, Some(outputs), with_respect_to, locate)
        })
    }

    fn compile_by(
        &self,
        inputs: &[&str],
        outputs: &[&str],
        compile: &dyn Fn(Expression, Option<Locate>) -> Result<Formulas>,
    ) -> Result<Formulas> {
        let links = Arc::clone(&self.links);
        let locate: Locate = Arc::new(move |error| links.locate(error));
        self.assemble(inputs, outputs)
            .and_then(|tree| require_numbers(&tree, inputs).map(|()| tree))
            .and_then(|tree| compile(Expression::new(tree), Some(locate)))
            .map_err(|error| {
                self.links.locate(self.links.suggest(error, &mut Suggester::default()))
            })
    }
}

impl Expression {
    /// Compiles the formula with its partial derivatives by some of its `inputs`. The results are
    /// the value and then the partials, [named](Formulas::results) `value` and like `d/dx`.
    ///
    /// Together they take a small multiple of the formula's time, however many variables there
    /// are. They agree with [`derivative`](Self::derivative) to rounding, and a branch that is not
    /// taken puts no NaN into them. A formula that works on strings or lists at run time takes one
    /// `derivative` for each variable instead.
    ///
    /// # Errors
    ///
    /// Those of [`compile`](Self::compile); a variable that is not among the inputs, or is given
    /// twice; a host function or an operation with no derivative that depends on a variable; or a
    /// result that passes the limit on nodes.
    pub fn compile_gradient(&self, inputs: &[&str], with_respect_to: &[&str]) -> Result<Formulas> {
        with_partials(self.clone(), inputs, None, with_respect_to, None)
    }
}

/// Points at the first output that cannot be a number. Other mistakes are left to the compiler.
fn require_numbers(tree: &Tree, inputs: &[&str]) -> Result<()> {
    const NUMERIC: Types = Types::NUMBER.or(Types::BOOL);
    let Ok(checked) = check(tree, &Inputs::floats(tree, inputs)?) else { return Ok(()) };
    Links::outputs_of(tree).into_iter().try_for_each(|at| match checked.shape(at).types {
        types if types.meets(NUMERIC) => Ok(()),
        types => Err(tree.blame(at, Error::new(ErrorKind::wrong_type(NUMERIC, types.summary())))),
    })
}

/// The expression gives the list of `outputs`, or without them one number.
fn with_partials(
    mut expression: Expression,
    inputs: &[&str],
    outputs: Option<&[&str]>,
    variables: &[&str],
    locate: Option<Locate>,
) -> Result<Formulas> {
    let (positions, tree) = (positions(inputs, variables)?, expression.tree());
    let wanted = if outputs.is_some() { Wanted::Numbers } else { Wanted::Number };
    let program = if let Some(program) = lower_numeric(tree, inputs, wanted)? {
        Some(program_with_partials(tree, &program, &positions)?)
    } else {
        expression = Expression::new(tree_with_partials(tree, outputs.map(<[_]>::len), variables)?);
        None
    };
    let mut names = Vec::new();
    for &output in outputs.unwrap_or(&[""]) {
        names.push(String::from(if outputs.is_some() { output } else { "value" }));
        names.extend(variables.iter().map(|variable| format!("d{output}/d{variable}")));
    }
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    Formulas::new(expression, inputs, &names, program, locate)
}
