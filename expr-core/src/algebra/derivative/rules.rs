//! Goes through the terms, and chooses the rule that gives each one's derivative from those of its
//! operands.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::{Differentiator, no_derivative, unknown_derivative};
use crate::algebra::terms::Id;
use crate::maps::IdMap;
use crate::ops::{FLAT, Op, Typing};
use crate::tree::Kind;
use crate::types::Types;
use crate::{Error, Limit, Type, Value};

/// How many conditionals an index is taken into. It bounds the recursion that does so.
const MOST_BRANCHES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variable {
    /// `None` is a name that the formula does not use.
    Named(Option<u32>),
    Local(u32),
}

impl Variable {
    fn key(self) -> usize {
        match self {
            Self::Named(None) => 0,
            Self::Named(Some(name)) => 2 * name as usize + 1,
            Self::Local(local) => 2 * local as usize + 2,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Slope {
    id: Id,
    /// Whether it is 0, or a list of zeros.
    pub is_zero: bool,
}

impl Differentiator<'_> {
    pub(super) fn differentiate(&mut self, function: Id, variable: Variable) -> Result<Id, Error> {
        // This only bounds the work, some of which is dropped. `emit` checks the size of the result.
        let most_work = self.tree.limits.get(Limit::Nodes) + self.tree.nodes.len() + 1024;
        let (call, zero) = (self.terms.span, self.terms.whole(0));
        let mut known =
            core::mem::take(self.slopes.get_or_insert_with(variable.key(), IdMap::default));
        let mut pending = vec![(function, false)];
        while let Some((id, has_operands_done)) = pending.pop() {
            if known.get(&id).is_some() {
                continue;
            }
            let operands = self.varying_operands(id, variable);
            self.visits += 1 + operands.len();
            if self.terms.count().max(self.visits / 4) > most_work {
                let error = Error::limit(Limit::Nodes, &self.tree.limits);
                return Err(error.at(call).in_text(self.tree.source()));
            }
            if !has_operands_done {
                pending.push((id, true));
                pending.extend(operands.iter().rev().map(|&operand| (operand, false)));
                continue;
            }
            self.terms.span = self.terms[id].span;
            let slope = self.slope(id, variable, &operands, &known, zero)?;
            self.inherit(id, slope.id, &known);
            known.insert(id, slope);
        }
        self.terms.span = call;
        let slope = known[function];
        self.slopes.insert(variable.key(), known);
        Ok(slope.id)
    }

    fn is_the_variable(&self, id: Id, variable: Variable) -> bool {
        match self.terms[id].kind {
            Kind::Variable { name, .. } => self.named(name) == variable,
            Kind::Local(local) => Variable::Local(local) == variable,
            _ => matches!(variable, Variable::Named(_)) && self.is_the_path(id),
        }
    }

    /// Whether the term is the variable `a.b` in another form, as in `let r = a; r.b`.
    fn is_the_path(&self, mut id: Id) -> bool {
        let (terms, mut path) = (&self.terms, self.path.as_str());
        loop {
            id = match (terms[id].kind, terms.operands(id)) {
                (Kind::Apply { op: Op::Field | Op::Index, .. }, &[record, key]) => {
                    let key = terms[key].value.as_ref().and_then(Value::as_str);
                    let Some(start) = key.and_then(|key| path.strip_suffix(key)?.strip_suffix('.'))
                    else {
                        return false;
                    };
                    path = start;
                    record
                }
                (Kind::Local(_), &[value]) if path.len() < self.path.len() => value,
                (Kind::Variable { name, .. }, _) => return terms.tree.name(name) == path,
                _ => return false,
            };
        }
    }

    /// The operands whose derivatives the term's own needs.
    fn varying_operands(&self, id: Id, variable: Variable) -> Vec<Id> {
        let (terms, operands) = (&self.terms, self.terms.operands(id));
        match (terms.op(id), operands) {
            _ if self.is_the_variable(id, variable) => Vec::new(),
            _ if self.sources.get(&id).is_some() => vec![self.sources[id]],
            (Some(op), _) if op.row().derivative == FLAT => Vec::new(),
            (Some(Op::If), _) => operands[1..].to_vec(),
            (Some(Op::Ifs | Op::Record), _) => {
                operands.iter().copied().skip(1).step_by(2).collect()
            }
            (Some(Op::Index | Op::Field), &[record, key]) => {
                vec![terms.written_field(record, key).unwrap_or(record)]
            }
            (Some(Op::TruncatingIndex | Op::Filter | Op::SortBy | Op::Find), _) => {
                operands[..1].to_vec()
            }
            (Some(op), &[only])
                if matches!(op.row().typing, Typing::Fold { .. } | Typing::Statistic(_)) =>
            {
                let list = match (terms[only].kind, terms.operands(only)) {
                    (Kind::Local(_), &[value]) if !self.is_the_variable(only, variable) => value,
                    _ => only,
                };
                if terms.op(list) == Some(Op::List) {
                    terms.operands(list).to_vec()
                } else {
                    vec![only]
                }
            }
            _ => operands.to_vec(),
        }
    }

    /// The derivative of the local `u` is `du`, and may run where `u` may.
    fn inherit(&mut self, id: Id, slope: Id, known: &IdMap<Slope>) {
        const LONGEST_NAME: usize = 32;
        let origins = &mut self.origins;
        if slope < id {
            return;
        }
        if let Some(invariants) = origins.invariants.get(&id) {
            let slopes = invariants.iter().filter_map(|id| Some(known.get(id)?.id));
            let all = invariants.iter().copied().chain(slopes).collect();
            origins.invariants.get_or_insert_with(slope, || all);
        }
        if let Some(name) = origins.names.get(&id).filter(|name| name.len() < LONGEST_NAME) {
            let name = format!("d{name}");
            origins.names.get_or_insert_with(slope, || name);
        }
        // Under `strict` a derivative can be a fault where its function is not: `sqrt(0)`.
        if !self.terms.rules.strict && origins.unconditional.contains(&id) {
            origins.unconditional.insert(slope);
        }
    }

    fn slope(
        &mut self,
        id: Id,
        variable: Variable,
        operands: &[Id],
        known: &IdMap<Slope>,
        zero: Id,
    ) -> Result<Slope, Error> {
        if self.is_the_variable(id, variable) {
            return Ok(Slope { id: self.terms.whole(1), is_zero: false });
        }
        let slopes: Vec<_> = operands.iter().map(|&operand| known[operand]).collect();
        let is_zero = slopes.iter().all(|slope| slope.is_zero);
        let ids: Vec<Id> = slopes.iter().map(|slope| slope.id).collect();
        // A variable that is differentiated by is a number; any other may be a list.
        let may_be_list = |&operand: &Id| {
            self.terms.types(operand).has(Type::List) && !self.is_the_variable(operand, variable)
        };
        let (first_may_be_list, any_may_be_list) =
            (operands.first().is_some_and(may_be_list), operands.iter().any(may_be_list));
        let first_has_parts = operands.first().is_some_and(|&first| {
            self.terms.types(first).meets(Types::LIST | Types::RECORD)
                && !self.is_the_variable(first, variable)
        });
        let (kind, terms) = (self.terms[id].kind, &mut self.terms);
        let result = match kind {
            // A lambda's parameter, whose list could not be walked by position.
            Kind::Local(_) if terms.operands(id).is_empty() => is_zero.then_some(zero),
            Kind::Local(_) => return Ok(slopes[0]),
            _ if self.sources.get(&id).is_some() => return Ok(slopes[0]),
            Kind::Lambda { .. } => return Ok(Slope { id: terms.push(kind, &ids), is_zero }),
            Kind::Apply { op: Op::Index | Op::Field, .. }
                if operands[0] != terms.operands(id)[0] =>
            {
                return Ok(slopes[0]);
            }
            Kind::Apply { op: Op::Record, .. } => {
                let keys = terms.operands(id).iter().step_by(2);
                let fields: Vec<_> =
                    keys.zip(&ids).flat_map(|(&key, &slope)| [key, slope]).collect();
                Some(terms.push(kind, &fields))
            }
            Kind::Apply { op: Op::Map, .. } if slopes[0].is_zero => {
                Some(terms.push(kind, &[operands[0], ids[1]]))
            }
            Kind::Apply { op: Op::List, .. } => Some(terms.push(kind, &ids)),
            Kind::Apply { op: Op::Append, .. } if !first_may_be_list => {
                Some(terms.push(kind, &ids))
            }
            Kind::Apply { op: Op::Flatten, .. } if !any_may_be_list => Some(terms.push(kind, &ids)),
            Kind::Apply { op: Op::If | Op::Ifs, .. } => Some(terms.choice(id, &ids)),
            _ if is_zero => Some(zero),
            Kind::Apply { op: Op::Index | Op::TruncatingIndex | Op::Field, .. } => first_has_parts
                .then(|| terms.part(kind, ids[0], terms.operands(id)[1], &mut { MOST_BRANCHES })),
            Kind::Apply { op: Op::Values, .. } if first_has_parts => Some(terms.push(kind, &ids)),
            Kind::Apply { op: Op::SumOver | Op::AverageOver, .. } => {
                slopes[0].is_zero.then(|| terms.push(kind, &[operands[0], ids[1]]))
            }
            Kind::Apply { op: Op::Coalesce, .. } => Some(terms.first_present(operands, &ids)),
            Kind::Apply { op: op @ (Op::Sum | Op::Average), .. }
                if first_may_be_list && ids.len() == 1 =>
            {
                Some(terms.apply(op, &ids))
            }
            Kind::Apply { op, .. } => match op.row().typing {
                Typing::Fold { .. } | Typing::Statistic(_)
                    if first_may_be_list && ids.len() == 1 =>
                {
                    None
                }
                Typing::Statistic(_) => terms.statistic(id, op, operands, &ids),
                Typing::Fold { step, .. } => terms.fold(id, op, step, operands, &ids),
                Typing::Numbers if matches!(op, Op::Power | Op::Sqrt | Op::Cbrt) => {
                    terms.power(id, op, operands, &ids, known)
                }
                _ => terms.by_template(id, op.row().derivative, operands, &ids, None),
            },
            Kind::Call { callee, .. } => {
                return Err(terms.blame(id, unknown_derivative(terms.tree.callee_name(callee))));
            }
            _ => None,
        };
        let result = result.ok_or_else(|| terms.blame(id, no_derivative()))?;
        Ok(Slope { id: result, is_zero: is_zero || terms.number(result) == Some(0.0) })
    }
}
