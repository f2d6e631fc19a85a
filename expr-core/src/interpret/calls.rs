//! Calls to the application's functions.

use alloc::vec::Vec;

use super::Lookup;
use super::instruction::Operands;
use super::machine::Machine;
use crate::error::Suggester;
use crate::host::Rejected;
use crate::ops::{Op, shallow_bytes};
use crate::syntax::unknown_late_function;
use crate::tree::Callee;
use crate::value::View;
use crate::{Error, Type, Value};

impl<'a> Machine<'a> {
    /// The arguments are at the start of `registers`.
    #[inline(never)]
    pub fn call(
        &mut self,
        at: usize,
        callee: u32,
        fallback: Option<Op>,
        operands: &Operands,
        registers: &mut [View<'a>],
    ) -> Result<View<'a>, Error> {
        let (tree, arguments) = (self.tree, &mut registers[..operands.count as usize]);
        let value = if let Callee::Host(host) = &tree.callees[callee as usize] {
            for &(position, n) in &operands.wholes {
                if host.signature.parameter(position as usize) == Type::Int {
                    arguments[position as usize] = View::Int(n);
                }
            }
            let outcome = host.call(arguments, &mut self.evaluation);
            let outcome = outcome.map_err(|failure| tree.failure(at, failure))?;
            outcome.map_err(|failure| tree.blame(at, host.error(failure)))?
        } else {
            let name = tree.callee_name(callee);
            match (self.call_late(at, name, arguments)?, fallback) {
                (Some(value), _) => value,
                (None, Some(op)) => {
                    return self.apply(at, op, operands.read_for(op, arguments), false);
                }
                (None, None) => {
                    let known = self.scope.function_names();
                    let error =
                        unknown_late_function(tree, at, name, &known, &mut Suggester::default());
                    return Err(error.in_text(tree.source()));
                }
            }
        };
        // The result is kept to the end of the evaluation, so a loop pays for it.
        if self.walks > 0 && matches!(value, Value::String(_) | Value::List(_) | Value::Record(_)) {
            let charged = self.evaluation.budget.build(shallow_bytes(&value.view()));
            charged.map_err(|kind| tree.failure(at, kind))?;
        }
        self.keep(at, value.into())
    }

    /// The result, if the scope has the function.
    fn call_late(
        &mut self,
        at: usize,
        name: &str,
        arguments: &[View<'_>],
    ) -> Result<Option<Value>, Error> {
        let (tree, evaluation) = (self.tree, &mut self.evaluation);
        let values = arguments.iter().map(|&argument| {
            let value = evaluation.copy(argument)?;
            evaluation.scan_shallowly(&value).map(|()| value)
        });
        let values =
            values.collect::<Result<Vec<_>, _>>().map_err(|kind| tree.failure(at, kind))?;
        let outcome = Lookup::new(tree, self.scope).call(name, &values);
        outcome.map_err(|error| tree.blame(at, error))?.transpose().map_err(|source| {
            let error = source.downcast::<Rejected>().map(|rejected| rejected.0);
            tree.blame(at, error.unwrap_or_else(|source| Error::host(name, source)))
        })
    }
}
