//! The operations that run a lambda for each item of a list.
//!
//! A walk keeps its state in a row of registers, the first of which ends up with its result.

use super::instruction::{Register, Walk};
use super::machine::{Machine, copy};
use crate::Error;
use crate::ops::{Failure, ITEM_BYTES, Mismatch, Op, Output, Total, Totalling, resolve, sorted_by};
use crate::types::Types;
use crate::value::View;

const LIST: usize = 0;
/// The result so far of `fold` and `count`, or where the gathered items of this walk begin.
pub const SO_FAR: usize = 1;
pub const ITEM: usize = 2;
/// The item's position as the dialect holds it, if the lambda takes that.
pub const INDEX: usize = 3;
/// How many items have been read.
const READ: usize = 4;
/// The total of the walk around this one, in two registers.
const OUTER: usize = 5;
pub const REGISTERS: usize = 7;

fn count_in(register: &View<'_>) -> usize {
    if let View::Int(n) = *register { n as usize } else { 0 }
}

impl<'a> Machine<'a> {
    /// Gives whether the lambda is to run.
    #[inline(never)]
    pub fn enter(&mut self, at: usize, walk: Walk, row: &mut [View<'a>]) -> Result<bool, Error> {
        let found = row[LIST].type_of();
        if !Types::LIST.has(found) {
            return Err(self
                .tree
                .failure(at, Mismatch { operand: 0, expected: Types::LIST, found }));
        }
        match walk.op {
            Op::Map | Op::Filter | Op::SortBy => {
                row[SO_FAR] = View::Int(self.rare().gathered.len() as i64);
            }
            Op::Count => row[SO_FAR] = View::Int(0),
            _ => {}
        }
        let Total { float, int, state } = core::mem::take(&mut self.total);
        (row[OUTER], row[OUTER + 1]) = (View::Float(float), View::Range(int, state as u64));
        row[READ] = View::Int(0);
        self.walks += 1;
        self.advance(at, walk, row)
    }

    /// Takes what the lambda gave for an item, and gives whether it is to run again. The walk's
    /// registers start at `base`.
    #[inline]
    pub fn next(
        &mut self,
        at: usize,
        walk: Walk,
        registers: &mut [View<'a>],
        base: usize,
        given: Register,
    ) -> Result<bool, Error> {
        match (walk.op, &registers[given as usize]) {
            (Op::Any | Op::Find | Op::Count | Op::Filter, View::Bool(false))
            | (Op::All, View::Bool(true)) => {}
            (Op::SumOver, value @ View::Float(_)) if !self.evaluation.rules.strict => {
                self.total
                    .add(Op::Sum, value, self.evaluation.rules)
                    .map_err(|kind| self.tree.failure(at, kind))?;
            }
            _ => {
                if !self.take(at, walk, registers, base, given)? {
                    return Ok(false);
                }
            }
        }
        self.advance(at, walk, &mut registers[base..])
    }

    /// Gives whether the walk goes on.
    #[inline(never)]
    fn take(
        &mut self,
        at: usize,
        walk: Walk,
        registers: &mut [View<'a>],
        base: usize,
        given: Register,
    ) -> Result<bool, Error> {
        let value = &registers[given as usize];
        let holds =
            || self.evaluation.holds(value).map_err(|mismatch| self.in_lambda(at, mismatch.into()));
        match walk.op {
            Op::Any | Op::All | Op::Find => {
                let holds = holds()?;
                if holds != (walk.op == Op::All) {
                    let result = if walk.op == Op::Find {
                        registers[base + ITEM]
                    } else {
                        View::Bool(holds)
                    };
                    self.leave(&mut registers[base..], result);
                    return Ok(false);
                }
            }
            Op::Count => {
                let count = count_in(&registers[base + SO_FAR]) + usize::from(holds()?);
                registers[base + SO_FAR] = View::Int(count as i64);
            }
            Op::Filter => {
                if holds()? {
                    self.gather(at, registers[base + ITEM])?;
                }
            }
            Op::Map | Op::SortBy => self.gather(at, *value)?,
            Op::Reduce => copy(registers, given as usize, base + SO_FAR),
            op => {
                let (fold, rules) = (op.fold_over_lambda().unwrap_or(op), self.evaluation.rules);
                if value.as_float().is_none() {
                    let resolved = resolve(fold, rules, [value.type_of()].into_iter());
                    resolved.map_err(|mismatch| self.in_lambda(at, mismatch.into()))?;
                }
                self.total.add(fold, value, rules).map_err(|kind| self.tree.failure(at, kind))?;
            }
        }
        Ok(true)
    }

    fn gather(&mut self, at: usize, item: View<'a>) -> Result<(), Error> {
        self.evaluation.budget.build(ITEM_BYTES).map_err(|kind| self.tree.failure(at, kind))?;
        self.rare().gathered.push(item);
        Ok(())
    }

    /// Reads the next item, or else finishes the walk.
    #[inline]
    fn advance(&mut self, at: usize, walk: Walk, row: &mut [View<'a>]) -> Result<bool, Error> {
        let [list, _, item, index, read, ..] = row else { return Ok(false) };
        let position = count_in(read);
        if !list.read_item(position, item) {
            return self.finish(at, walk, row, position).map(|()| false);
        }
        self.evaluation
            .budget
            .step(walk.steps as usize)
            .map_err(|kind| self.tree.failure(at, kind))?;
        *read = View::Int(position as i64 + 1);
        if self.program.adapts_variables || walk.has_index {
            *index = View::Int(position as i64);
            self.evaluation.rules.coerce_view(index);
            self.evaluation.rules.coerce_view(item);
        }
        Ok(true)
    }

    #[inline(never)]
    fn finish(
        &mut self,
        at: usize,
        walk: Walk,
        row: &mut [View<'a>],
        count: usize,
    ) -> Result<(), Error> {
        let result = match walk.op {
            Op::Any | Op::All => View::Bool(walk.op == Op::All),
            Op::Find => View::Null,
            Op::Count | Op::Reduce => row[SO_FAR],
            Op::Map | Op::Filter | Op::SortBy => {
                let mut items = self.rare().gathered.split_off(count_in(&row[SO_FAR]));
                if walk.op == Op::SortBy {
                    let sorted = sorted_by(row[LIST], &items, &mut self.evaluation);
                    items = sorted.map_err(|failure| self.in_lambda(at, failure))?;
                }
                // A list may have been given the room of a far longer one.
                items.shrink_to_fit();
                self.keep(at, Output::List(items))?
            }
            Op::SumOver if count == 0 && walk.is_int => View::Int(0),
            op => {
                let total = self.total.finish(
                    op.fold_over_lambda().unwrap_or(op),
                    count,
                    self.evaluation.rules,
                );
                total.map_err(|kind| self.tree.failure(at, kind))?
            }
        };
        self.leave(row, result);
        Ok(())
    }

    fn leave(&mut self, row: &mut [View<'a>], mut result: View<'a>) {
        const STATES: [Totalling; 4] =
            [Totalling::Nothing, Totalling::Ints, Totalling::Overflowed, Totalling::Floats];
        if let (View::Float(float), View::Range(int, state)) = (row[OUTER], row[OUTER + 1]) {
            self.total = Total { float, int, state: STATES[state as usize] };
        }
        self.walks -= 1;
        self.evaluation.rules.coerce_view(&mut result);
        row[LIST] = result;
    }

    /// A wrong type is blamed on the body of the lambda, and a fault on the walk.
    #[cold]
    fn in_lambda(&self, at: usize, failure: Failure) -> Error {
        match failure {
            Failure::Mismatch(mismatch) => self.tree.blame(at - 2, self.tree.type_error(mismatch)),
            Failure::Fault(_) => self.tree.failure(at, failure),
        }
    }
}
