//! Builds the derivative of one operation: from its row's template, or here for branches, indices
//! and any number of operands.

use alloc::vec;
use alloc::vec::Vec;

use super::rules::Slope;
use crate::algebra::templates::{FIXED, OPERANDS, SLOPES, STRICT};
use crate::algebra::terms::{Id, Terms};
use crate::maps::IdMap;
use crate::ops::Op;
use crate::tree::{Kind, Tree};

impl Terms {
    /// The first of the row's templates that the dialect can write, or else the last.
    pub(super) fn by_template(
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

    pub(super) fn power(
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
    pub(super) fn choice(&mut self, id: Id, slopes: &[Id]) -> Id {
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

    pub(super) fn fold(
        &mut self,
        id: Id,
        op: Op,
        step: Op,
        items: &[Id],
        slopes: &[Id],
    ) -> Option<Id> {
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

    pub(super) fn statistic(&mut self, id: Id, op: Op, items: &[Id], slopes: &[Id]) -> Option<Id> {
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
    pub(super) fn part(&mut self, kind: Kind, whole: Id, key: Id, branches_left: &mut usize) -> Id {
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
    pub(super) fn first_present(&mut self, operands: &[Id], slopes: &[Id]) -> Id {
        let (last, others) = (slopes[slopes.len() - 1], operands.iter().zip(slopes).rev().skip(1));
        others.fold(last, |rest, (&operand, &slope)| {
            let is_present = self.apply(Op::Has, &[operand]);
            self.tidy(Op::If, &[is_present, slope, rest])
        })
    }

    /// The value of this key, if the record is written out.
    pub(super) fn written_field(&self, record: Id, key: Id) -> Option<Id> {
        /// Each search is linear, so a larger record is differentiated whole.
        const MOST_FIELDS: usize = 64;
        let key = self[key].value.as_ref().filter(|_| self.op(record) == Some(Op::Record))?;
        let mut fields = self.operands(record).as_chunks().0.iter().take(MOST_FIELDS);
        fields.find(|[own, _]| self[*own].value.as_ref() == Some(key)).map(|&[_, value]| value)
    }
}
