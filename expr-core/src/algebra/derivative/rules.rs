//! The derivative of each term from those of its operands. Most rules are in the operation table;
//! those here are for branches, lists, records, lambdas and any number of operands.

use alloc::format;
use alloc::vec;
use alloc::vec::Vec;

use super::{Differentiator, no_derivative, unknown_derivative};
use crate::algebra::templates::{FIXED, OPERANDS, SLOPES, STRICT};
use crate::algebra::terms::{Id, Terms};
use crate::maps::IdMap;
use crate::ops::{FLAT, Op, Typing};
use crate::tree::{Kind, Tree};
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
    is_zero: bool,
}

impl Differentiator<'_> {
    pub(super) fn differentiate(&mut self, function: Id, variable: Variable) -> Result<Id, Error> {
        // Some terms are made only to be dropped, so the emitter has the last word on the limit.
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

impl Terms {
    /// The first of the row's templates that the dialect can write, or else the last.
    fn by_template(
        &mut self,
        id: Id,
        templates: &[&'static str],
        operands: &[Id],
        slopes: &[Id],
        is_fixed: Option<Id>,
    ) -> Option<Id> {
        let is_fixed = is_fixed.unwrap_or_else(|| self.push(Kind::Bool(false), &[]));
        let is_strict = self.push(Kind::Bool(self.rules.strict), &[]);
        let mut names = vec![("f", id), (FIXED, is_fixed), (STRICT, is_strict)];
        names.extend(OPERANDS.into_iter().zip(operands.iter().copied()));
        names.extend(SLOPES.into_iter().zip(slopes.iter().copied()));
        let (last, others) = templates.split_last()?;
        let text = others.iter().find(|text| {
            let template = self.template(text);
            self.can_spell_all(&template)
        });
        let template = self.template(text.unwrap_or(last));
        self.fill(&template, &names, |terms, op, _, operands| terms.tidy(op, operands))
    }

    fn power(
        &mut self,
        id: Id,
        op: Op,
        operands: &[Id],
        slopes: &[Id],
        known: &IdMap<Slope>,
    ) -> Option<Id> {
        /// In `a^-1` this is the quotient rule: `a^-2` may underflow where `da` makes up for it.
        const NEGATIVE_POWER: &[&str] = &["b * f * da / a"];
        let is_negative = op == Op::Power && self.number(operands[1]).is_some_and(|b| b < 0.0);
        if is_negative && self.number(slopes[0]).is_none() {
            return self.by_template(id, NEGATIVE_POWER, operands, slopes, None);
        }
        let is_fixed = self.is_fixed_at_zero(operands[0], known);
        self.by_template(id, op.row().derivative, operands, slopes, is_fixed)
    }

    /// The condition that a factor of `product` which does not depend on the variable is 0.
    fn is_fixed_at_zero(&mut self, product: Id, known: &IdMap<Slope>) -> Option<Id> {
        const MOST_VISITS: usize = 12;
        let (mut pending, mut condition) = (vec![product], None);
        for _ in 0..MOST_VISITS {
            let Some(id) = pending.pop() else { break };
            if !known.get(&id).is_some_and(|slope| slope.is_zero) {
                match (self.op(id), self.operands(id)) {
                    (Some(Op::Multiply), &[a, b]) => pending.extend([b, a]),
                    (Some(Op::Divide | Op::Quotient | Op::Negate | Op::Float), &[a, ..]) => {
                        pending.push(a);
                    }
                    (None, &[value]) if matches!(self[id].kind, Kind::Local(_)) => {
                        pending.push(value);
                    }
                    _ => {}
                }
                continue;
            }
            let zero = self.whole(0);
            let is_zero = self.tidy(Op::Equal, &[id, zero]);
            if self.truth(is_zero) != Some(false) {
                condition = Some(
                    condition.map_or(is_zero, |so_far| self.apply(Op::Or, &[so_far, is_zero])),
                );
            }
        }
        condition
    }

    fn can_spell_all(&self, template: &Tree) -> bool {
        template.nodes.iter().all(|node| match node.kind {
            Kind::Apply { op, count, .. } => self.can_spell(self.native(op), count as usize),
            _ => true,
        })
    }

    /// The same conditions, with the derivatives of the branches.
    fn choice(&mut self, id: Id, slopes: &[Id]) -> Id {
        if slopes.iter().all(|&slope| self.is_equal(slope, slopes[0])) {
            return slopes[0];
        }
        let mut operands = self.operands(id).to_vec();
        let step = if self.op(id) == Some(Op::If) { 1 } else { 2 };
        operands[1..]
            .iter_mut()
            .step_by(step)
            .zip(slopes)
            .for_each(|(branch, &slope)| *branch = slope);
        self.push(self[id].kind, &operands)
    }

    fn fold(&mut self, id: Id, op: Op, step: Op, items: &[Id], slopes: &[Id]) -> Option<Id> {
        let pairs = items.iter().copied().zip(slopes.iter().copied());
        let total = |terms: &mut Self, parts: &[Id]| {
            parts.iter().copied().reduce(|sum, part| terms.tidy(Op::Add, &[sum, part]))
        };
        match (op, step) {
            (Op::Sum, _) => total(self, slopes),
            (Op::Average, _) => {
                let operands = [total(self, slopes)?, self.whole(items.len() as i64)];
                Some(self.tidy(Op::Divide, &operands))
            }
            (Op::Hypot, _) => {
                let part = |(item, slope)| {
                    let share = self.tidy(Op::Divide, &[item, id]);
                    self.tidy(Op::Multiply, &[share, slope])
                };
                let parts: Vec<_> = pairs.map(part).collect();
                total(self, &parts)
            }
            _ if items.len() == 1 => Some(slopes[0]),
            _ if items.len() == 2 => {
                self.by_template(id, step.row().derivative, items, slopes, None)
            }
            _ => {
                let wins = if step == Op::Min { Op::LessOrEqual } else { Op::GreaterOrEqual };
                self.slope_of_first(wins, id, items, slopes)
            }
        }
    }

    /// The derivative of the first item that compares so with `result`.
    fn slope_of_first(&mut self, wins: Op, result: Id, items: &[Id], slopes: &[Id]) -> Option<Id> {
        let mut operands = Vec::new();
        for (&item, &slope) in items.iter().zip(slopes) {
            operands.extend([self.apply(wins, &[item, result]), slope]);
        }
        if self.can_spell(Op::Ifs, operands.len()) {
            operands.push(self.float(f64::NAN));
            return Some(self.apply(Op::Ifs, &operands));
        }
        let (&[_, last], others) = operands.as_chunks().0.split_last()?;
        Some(
            others
                .iter()
                .rfold(last, |rest, &[wins, slope]| self.tidy(Op::If, &[wins, slope, rest])),
        )
    }

    fn statistic(&mut self, id: Id, op: Op, items: &[Id], slopes: &[Id]) -> Option<Id> {
        let count = items.len() as i64;
        let (parts, divisor): (Vec<_>, _) = if op == Op::Median {
            let list = self.apply(Op::List, items);
            let sorted = self.apply(Op::Sort, &[list]);
            let middle = |position| {
                let position = self.whole(position);
                let item = self.apply(Op::Index, &[sorted, position]);
                self.slope_of_first(Op::Equal, item, items, slopes)
            };
            let parts = ((count - 1) / 2..=count / 2).map(middle).collect::<Option<_>>()?;
            (parts, self.whole(2 - count % 2))
        } else {
            let mean = self.apply(Op::Average, items);
            let part = |(&item, &slope)| {
                let deviation = self.apply(Op::Subtract, &[item, mean]);
                let share = self.tidy(Op::Divide, &[deviation, id]);
                self.tidy(Op::Multiply, &[share, slope])
            };
            (items.iter().zip(slopes).map(part).collect(), self.whole(count - 1))
        };
        let total = parts.into_iter().reduce(|sum, part| self.tidy(Op::Add, &[sum, part]))?;
        Some(self.tidy(Op::Divide, &[total, divisor]))
    }

    /// An item or a field of a derivative. That of a constant list is a plain 0, which has no items,
    /// so `(c ? [1, 2] : 0)[i]` becomes `c ? [1, 2][i] : 0`.
    fn part(&mut self, kind: Kind, whole: Id, key: Id, branches_left: &mut usize) -> Id {
        if self.number(whole) == Some(0.0) {
            return whole;
        } else if !matches!(self.op(whole), Some(Op::If | Op::Ifs)) || *branches_left == 0 {
            return self.push(kind, &[whole, key]);
        }
        *branches_left -= 1;
        let (operands, mut parts) = (self.operands(whole).to_vec(), Vec::new());
        let step = if self.op(whole) == Some(Op::If) { 1 } else { 2 };
        for &branch in operands[1..].iter().step_by(step) {
            parts.push(self.part(kind, branch, key, branches_left));
        }
        self.choice(whole, &parts)
    }

    /// The derivative of the operand that `??` gives.
    fn first_present(&mut self, operands: &[Id], slopes: &[Id]) -> Id {
        let (last, others) = (slopes[slopes.len() - 1], operands.iter().zip(slopes).rev().skip(1));
        others.fold(last, |rest, (&operand, &slope)| {
            let is_present = self.apply(Op::Has, &[operand]);
            self.tidy(Op::If, &[is_present, slope, rest])
        })
    }

    /// The value of this key, if the record is written out.
    fn written_field(&self, record: Id, key: Id) -> Option<Id> {
        /// Each search is linear, so a larger record is differentiated whole.
        const MOST_FIELDS: usize = 64;
        let key = self[key].value.as_ref().filter(|_| self.op(record) == Some(Op::Record))?;
        let mut fields = self.operands(record).as_chunks().0.iter().take(MOST_FIELDS);
        fields.find(|[own, _]| self[*own].value.as_ref() == Some(key)).map(|&[_, value]| value)
    }
}
