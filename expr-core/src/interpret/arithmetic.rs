//! The short cuts for operations on two numbers.

#![allow(clippy::inline_always, reason = "each operator's instruction gets a copy of its own")]

use super::instruction::{Instruction, Number, Pair, Register};
use super::machine::Machine;
use crate::Error;
use crate::math::{self, Checked};
use crate::ops::{Function, Op, int_to_word, word_to_int};
use crate::value::View;

impl<'a> Machine<'a> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn binary(
        &mut self,
        op: Op,
        pair: &Pair<Register>,
        registers: &mut [View<'a>],
        instruction: &Instruction,
    ) -> Result<(), Error> {
        let (a, b, to) =
            (&registers[pair.0 as usize], &registers[pair.1 as usize], instruction.to as usize);
        let floats = match (a, b) {
            (&View::Float(x), &View::Float(y)) => Some((x, y)),
            (&View::Int(m), &View::Int(n)) => match on_ints(op, m, n) {
                Some(Ok(n)) => {
                    registers[to] = View::Int(n);
                    return Ok(());
                }
                Some(Err(_)) => None,
                None => Some((m as f64, n as f64)),
            },
            _ => a.as_float().zip(b.as_float()),
        };
        match floats.and_then(|(x, y)| self.on_floats(op, x, y)) {
            Some(x) => registers[to] = View::Float(x),
            None => registers[to] = self.apply(instruction.at as usize, op, &[*a, *b], false)?,
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn binary_with(
        &mut self,
        op: Op,
        pair: &Pair<Number>,
        registers: &mut [View<'a>],
        instruction: &Instruction,
    ) -> Result<(), Error> {
        let (a, b, to) = (&registers[pair.0 as usize], &pair.1, instruction.to as usize);
        let float = match *a {
            View::Float(x) => Some(x),
            View::Int(n) if b.is_exact => {
                let (m, n) = if b.is_left { (b.int, n) } else { (n, b.int) };
                if let Some(Ok(n)) = on_ints(op, m, n) {
                    registers[to] = View::Int(n);
                    return Ok(());
                }
                None
            }
            _ => a.as_float(),
        };
        // The order changes neither a sum nor a product, and not asking saves a branch.
        let is_left = b.is_left && !matches!(op, Op::Add | Op::Multiply);
        let floats = float.map(|x| if is_left { (b.float, x) } else { (x, b.float) });
        match floats.and_then(|(x, y)| self.on_floats(op, x, y)) {
            Some(x) => registers[to] = View::Float(x),
            None => {
                registers[to] = self.apply(instruction.at as usize, op, &b.beside(*a), false)?;
            }
        }
        Ok(())
    }

    /// The result, unless `strict` has something to say about it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn on_floats(&self, op: Op, x: f64, y: f64) -> Option<f64> {
        let result = match op {
            Op::Add => math::add(x, y),
            Op::Subtract => math::subtract(x, y),
            Op::Multiply => math::multiply(x, y),
            Op::Divide => math::divide(x, y),
            _ => {
                let Function::Float2(function) = op.row().float.as_ref()?.function else {
                    return None;
                };
                function(x, y)
            }
        };
        (!self.evaluation.rules.strict || result.is_finite()).then_some(result)
    }
}

/// The result, if the operation has an int kernel.
#[cfg_attr(not(debug_assertions), inline(always))]
fn on_ints(op: Op, m: i64, n: i64) -> Option<Checked<i64>> {
    Some(match op {
        Op::Add => math::int_add(m, n),
        Op::Subtract => math::int_subtract(m, n),
        Op::Multiply => math::int_multiply(m, n),
        _ => return by_int_kernel(op, m, n),
    })
}

fn by_int_kernel(op: Op, m: i64, n: i64) -> Option<Checked<i64>> {
    Some(op.row().int?.function.call([m, n].map(int_to_word)).map(word_to_int))
}

impl Number {
    /// Both operands, in the order of the text.
    pub fn beside<'a>(&self, other: View<'a>) -> [View<'a>; 2] {
        let is_int = self.is_int || (self.is_exact && matches!(other, View::Int(_)));
        let number = if is_int { View::Int(self.int) } else { View::Float(self.float) };
        if self.is_left { [number, other] } else { [other, number] }
    }
}
