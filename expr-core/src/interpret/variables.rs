//! Reading and assigning variables.
//!
//! A name is asked of the scope whole, then by its starts, and then come its constant and the
//! scope's fallback. Its register remembers the answer, so that the scope is asked once.

use alloc::vec::Vec;

use super::instruction::{Instruction, Register};
use super::machine::{Machine, copy};
use super::paths::follow;
use crate::error::Suggester;
use crate::ops::{FREE_BYTES, Mismatch};
use crate::sort::sort;
use crate::span::Span;
use crate::syntax::unknown_variable;
use crate::tree::CaseMatcher;
use crate::types::Types;
use crate::value::{Asked, Spelling, View};
use crate::{Error, Value};

impl<'a> Machine<'a> {
    /// Whether the register holds a value, once the scope has been asked for this spelling.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "it is most of what a short rule does")]
    pub fn ask(
        &mut self,
        registers: &mut [View<'a>],
        register: usize,
        spelling: &Spelling,
        at: usize,
    ) -> Result<bool, Error> {
        let place = &mut registers[register];
        if let View::Unset(asked @ Asked::Nothing) = place {
            *asked = Asked::Variables;

            if let Some(value) = self.scope.read_variable(self.tree.text(), spelling, place) {
                self.keep_variable(value, place);
            }
            if self.program.adapts_variables {
                self.adapt(place, self.tree.spelling(spelling.span))
                    .map_err(|error| self.tree.blame(at, error))?;
            }
        }
        Ok(!matches!(place, View::Unset(_)))
    }

    #[inline(never)]
    fn keep_variable(&mut self, value: Value, place: &mut View<'a>) {
        *place = self.keeper.keep(value.into());
    }

    /// Looks for the name in another case, and coerces its value, as far as the dialect says so.
    fn adapt(&mut self, place: &mut View<'a>, spelling: &str) -> Result<(), Error> {
        let scope = self.scope;
        if matches!(place, View::Unset(_))
            && self.tree.dialect.is_on(crate::dialect::Switch::IgnoreCase)
        {
            let matcher =
                self.rare().matcher.get_or_insert_with(|| CaseMatcher::new(scope.names()));
            if let Some(value) = matcher.find(spelling)?.and_then(|known| {
                scope.read_variable(known, &Spelling::new(known, Span::new(0, known.len())), place)
            }) {
                *place = self.keeper.keep(value.into());
            }
        }
        self.evaluation.rules.coerce_view(place);
        Ok(())
    }

    /// Whether the name is `record.key` and has been read as that, which is the usual way for the
    /// scope not to have a name whole.
    #[inline(always)]
    #[allow(clippy::inline_always, reason = "as for `ask`")]
    pub fn load_field(
        &mut self,
        registers: &mut [View<'a>],
        instruction: &Instruction,
        name: Register,
        spelling: &Spelling,
    ) -> Result<bool, Error> {
        let [start] = self.program.paths.starts(name) else { return Ok(false) };
        let register = start.register as usize;
        self.ask(registers, register, &start.spelling, instruction.at as usize)?;
        let View::Record(record) = registers[register] else { return Ok(false) };
        let key = self.tree.spelling(Span { start: start.spelling.span.end + 1, ..spelling.span });
        let is_usual = key.len() <= FREE_BYTES
            && !self.program.adapts_variables
            && !self.has_fallen_back(register);
        Ok(is_usual && record.read(key, &mut registers[instruction.to as usize]))
    }

    /// The value of a name such as `pi`, if nothing but the whole name could replace it.
    #[inline]
    pub fn float_constant(&self, name: Register) -> Option<f64> {
        let Some(Value::Float(x)) = self.tree.names[name as usize].constant else { return None };
        self.program.paths.starts(name).is_empty().then_some(x)
    }

    #[inline]
    fn has_fallen_back(&mut self, register: usize) -> bool {
        self.rare_if_used().is_some_and(|rare| rare.fallen_back.contains(&register))
    }

    /// Reads a name that the scope does not have whole.
    #[inline(never)]
    pub fn load_unsupplied(
        &mut self,
        registers: &mut [View<'a>],
        instruction: &Instruction,
        name: Register,
        or_constant: bool,
        is_optional: bool,
    ) -> Result<(), Error> {
        let (tree, to, at) = (self.tree, instruction.to as usize, instruction.at as usize);
        let (spelling, mut obstacle, mut may_be_missing) = (tree.name(name), None, is_optional);
        if spelling.len() > FREE_BYTES {
            self.evaluation.budget.scan(spelling.len()).map_err(|kind| tree.failure(at, kind))?;
        }
        for start in self.program.paths.starts(name).iter().rev() {
            let (register, length) = (start.register as usize, start.spelling.span.range().len());
            if !self.ask(registers, register, &start.spelling, at)?
                || self.has_fallen_back(register)
            {
                continue;
            }
            if let View::Record(_) | View::Null = registers[register] {
                // The result may go to the name's own register.
                let View::Unset(asked) = registers[name as usize] else { break };
                copy(registers, register, to);
                let Err(key) = follow(&mut registers[to], spelling, length) else {
                    self.evaluation.rules.coerce_view(&mut registers[to]);
                    return Ok(());
                };
                obstacle = Some((registers[to], key));
                registers[name as usize] = View::Unset(asked);
            } else {
                // `items.length ?? 0` is a mistake, not a missing field.
                may_be_missing = false;
            }
            break;
        }

        let constant = tree.names[name as usize].constant.as_ref().filter(|_| or_constant);
        // Before `null` was a constant, a fallback could answer for it.
        if (constant.is_none() || tree.is_null(name)) && self.fall_back(registers, name) {
            copy(registers, name as usize, to);
            return Ok(());
        }
        registers[to] = match (constant, obstacle) {
            (Some(constant), _) => constant.view(),
            (None, None | Some((View::Null | View::Record(_), _))) if may_be_missing => View::Null,
            (None, Some((reached, (start, end)))) => {
                return Err(self.unreadable_field(
                    at,
                    reached,
                    &spelling[..end],
                    &spelling[start..end],
                ));
            }
            (None, None) => return Err(self.unknown(at, spelling)),
        };
        self.evaluation.rules.coerce_view(&mut registers[to]);
        Ok(())
    }

    /// Whether the scope's fallback fills the name's register.
    fn fall_back(&mut self, registers: &mut [View<'a>], name: Register) -> bool {
        let place = &mut registers[name as usize];
        if let View::Unset(Asked::Everything) = place {
            return false;
        }
        *place = View::Unset(Asked::Everything);
        let Some(value) = self.scope.fallback(self.tree.name(name)) else { return false };
        if let Value::Record(_) | Value::Empty = value {
            self.rare().fallen_back.insert(name as usize);
        }
        *place = self.keeper.keep(self.evaluation.rules.coerce(value).into());
        true
    }

    #[cold]
    fn unknown(&self, at: usize, spelling: &str) -> Error {
        let known = self.scope.names();
        unknown_variable(self.tree, at, spelling, &known, &mut Suggester::default())
            .in_text(self.tree.source())
    }

    /// `path` is the text up to and with the key, which `owner` lacks.
    #[cold]
    pub fn unreadable_field(&self, at: usize, owner: View<'_>, path: &str, key: &str) -> Error {
        let error = if let View::Record(record) = owner {
            let mut keys: Vec<_> = record.entries().into_iter().map(|entry| entry.0).collect();
            // Of keys that are equally near, the same one is suggested for every kind of record.
            sort(&mut keys);
            Error::unknown_field(crate::text::truncated(path, 256), key, &mut keys.into_iter())
        } else {
            self.tree.type_error(Mismatch {
                operand: 0,
                expected: Types::RECORD,
                found: owner.type_of(),
            })
        };
        self.tree.blame(at, error)
    }

    pub fn assign(
        &mut self,
        registers: &mut [View<'a>],
        instruction: &Instruction,
        name: Register,
    ) -> Result<(), Error> {
        let (tree, at, variable) = (self.tree, instruction.at as usize, name as usize);
        let value = registers[instruction.to as usize];
        if self.evaluation.rules.assignment_keeps_type {
            if self.ask(
                registers,
                variable,
                &Spelling::new(tree.text(), tree.names[variable].text),
                at,
            )? && registers[variable].type_of() != value.type_of()
            {
                let old = Types::of(registers[variable].type_of());
                return Err(tree.retyping(at, old, value.type_of()).in_text(tree.source()));
            }
            registers[instruction.to as usize] = View::Null;
        }
        registers[variable] = value;
        if let Some(is_assigned) =
            self.rare_if_used().and_then(|rare| rare.is_assigned.get_mut(variable))
        {
            *is_assigned = true;
        }
        Ok(())
    }

    /// Adds each assigned name and its value to `assignments`, but for any that passes a limit.
    pub fn keep_assignments(
        &mut self,
        registers: &[View<'a>],
        assignments: &mut Vec<(u32, Value)>,
    ) -> Result<(), Error> {
        let mut outcome = Ok(());
        for (name, is_assigned) in (0..).zip(core::mem::take(&mut self.rare().is_assigned)) {
            match is_assigned.then(|| self.copy_result(registers[name as usize])) {
                Some(Ok(value)) => assignments.push((name, value)),
                Some(Err(error)) => outcome = Err(error),
                None => {}
            }
        }
        outcome
    }
}
