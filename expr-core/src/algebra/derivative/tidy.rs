//! Arithmetic as one would write it by hand: no `* 1` or `+ 0`, numbers gathered in front, and
//! signs taken into the sum. These are the laws of real numbers, not of floats, so only a
//! derivative is built with them.

use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::E;

use crate::Value;
use crate::algebra::terms::{Id, Terms};
use crate::dialect::Numbers;
use crate::math::fract;
use crate::ops::Op;
use crate::tree::Kind;
use crate::types::Types;

/// Longer products are left as they are, which keeps a long chain linear.
const MOST_FACTORS: usize = 6;

/// The most nodes of a sum whose brackets are opened. It bounds the recursion that does so.
const LARGEST_OPENED_SUM: u32 = 32;

/// How many conditions deep a zero is looked for. It keeps a long chain of `max` linear.
const MOST_GUARDS: usize = 4;

/// A number times some factors.
struct Product {
    coefficient: f64,
    factors: Vec<Id>,
}

impl Terms {
    /// Builds an operation of the standard dialect in this one.
    pub(super) fn tidy(&mut self, op: Op, operands: &[Id]) -> Id {
        let number = |position: usize| self.number(*operands.get(position)?);
        match (op, operands, number(0), number(1)) {
            (Op::Add, &[a, b], ..) => self.sum(a, b, false),
            (Op::Subtract, &[a, b], ..) => self.sum(a, b, true),
            (Op::Negate, &[a], ..) => self.within_guards(a, Self::negative),
            (Op::Multiply, &[a, b], ..) => self.within_guards(a, |terms, a| {
                terms.within_guards(b, |terms, b| terms.product(a, b))
            }),
            (Op::Divide | Op::Power, &[a, _], _, Some(1.0))
            | (Op::Divide, &[a, _], Some(0.0), _) => a,
            (Op::Divide, &[a, b], ..) => self.within_guards(a, |terms, a| terms.quotient(a, b)),
            (Op::Power, _, _, Some(0.0)) => self.whole(1),
            (Op::Power, _, Some(base), Some(2.0)) if is_short(base * base) => {
                self.literal(base * base)
            }
            (Op::Power, &[a, _], _, Some(outer)) if fract(outer) == 0.0 => {
                match self.whole_power(a) {
                    Some((base, inner)) if is_short(inner * outer) => {
                        self.raised(base, inner * outer)
                    }
                    _ => self.folded(op, operands),
                }
            }
            (Op::Power, &[zero, _], Some(0.0), Some(exponent)) if exponent > 0.0 => zero,
            (Op::Ln, &[a], ..) if self.tree.literal(self[a].kind) == Some(Value::Float(E)) => {
                self.whole(1)
            }
            (Op::Ln, _, Some(1.0), _) => self.whole(0),
            (Op::Abs, &[a], ..) => {
                let a = self.value_of_constant(a);
                match self.number(a) {
                    Some(x) => self.literal(x.abs()),
                    None => self.apply(op, &[a]),
                }
            }
            (Op::Equal | Op::Less | Op::Greater, &[a, b], ..) => {
                let mut sides = [a, b].map(|side| self.value_of_constant(side));
                // In evalexpr an int never equals a float.
                if op == Op::Equal && self.rules.numbers == Numbers::Typed {
                    sides = sides.map(|side| self.as_float(side));
                }
                self.apply(op, &sides)
            }
            (Op::If, &[_, a, b], ..) if self.is_equal(a, b) => a,
            _ => self.folded(op, operands),
        }
    }

    /// The value of a literal, or of arithmetic on literals if it is no harder to read: `1 / 3`
    /// is better left so.
    pub(super) fn number(&self, id: Id) -> Option<f64> {
        let x = self[id].value.as_ref()?.as_float()?;
        let is_literal = self[id].size == 1 + u32::from(self.op(id) == Some(Op::Negate));
        (x.is_finite() && (is_literal || is_short(x))).then_some(x)
    }

    /// `pi()` as its number, so that a condition on it can be decided now.
    fn value_of_constant(&mut self, id: Id) -> Id {
        match (self[id].kind, self.tree.literal(self[id].kind)) {
            (Kind::Constant(_), Some(Value::Float(x))) => self.float(x),
            _ => id,
        }
    }

    pub(super) fn is_equal(&self, a: Id, b: Id) -> bool {
        a == b || self.number(a).is_some_and(|x| self.number(b) == Some(x))
    }

    pub(super) fn as_float(&mut self, id: Id) -> Id {
        if self.types(id) == Types::FLOAT {
            id
        } else if let Some(x) = self.number(id) {
            self.float(x)
        } else if self.rules.numbers == Numbers::FloatsOnly {
            self.apply(Op::Plus, &[id])
        } else if self.can_spell(Op::Float, 1) {
            self.apply(Op::Float, &[id])
        } else {
            let one = self.float(1.0);
            self.apply(Op::Multiply, &[one, id])
        }
    }

    /// Scales only the side of `c ? a : 0` that is not 0. What it is scaled by is often infinite
    /// just where the guard holds, as in `sqrt(max(x, 0))`, and 0 times that would be NaN.
    fn within_guards(&mut self, mut id: Id, scale: impl FnOnce(&mut Self, Id) -> Id) -> Id {
        let mut guards = Vec::new();
        while let (Some(Op::If), &[condition, a, b]) = (self.op(id), self.operands(id))
            && guards.len() < MOST_GUARDS
            && let Some(zero_at) = [a, b].iter().position(|&side| self.number(side) == Some(0.0))
        {
            guards.push((condition, zero_at));
            id = [b, a][zero_at];
        }
        let scaled = scale(self, id);
        guards.into_iter().rfold(scaled, |live, (condition, zero_at)| {
            let zero = if self.types(live) == Types::INT { self.whole(0) } else { self.float(0.0) };
            let [a, b] = if zero_at == 0 { [zero, live] } else { [live, zero] };
            self.tidy(Op::If, &[condition, a, b])
        })
    }

    /// The base and the exponent of `a^n`, for a whole `n` from 2 on.
    fn whole_power(&self, id: Id) -> Option<(Id, f64)> {
        let (Some(Op::Power), &[base, exponent]) = (self.op(id), self.operands(id)) else {
            return None;
        };
        self.number(exponent)
            .filter(|&n| n >= 2.0 && fract(n) == 0.0 && is_short(n))
            .map(|n| (base, n))
    }

    fn raised(&mut self, base: Id, exponent: f64) -> Id {
        if exponent == 1.0 {
            return base;
        }
        let exponent = self.literal(exponent);
        self.folded(Op::Power, &[base, exponent])
    }

    /// Divides the factors by `factor`, if one is a higher power of its base: `x^4` by `x`.
    fn lower_power(&mut self, factors: &mut [Id], factor: Id) -> bool {
        let (base, exponent) = self.whole_power(factor).unwrap_or((factor, 1.0));
        for other in factors {
            if let Some((same, higher)) = self.whole_power(*other)
                && same == base
                && higher > exponent
            {
                *other = self.raised(base, higher - exponent);
                return true;
            }
        }
        false
    }

    /// A large number is written as a float, since beside an int a whole literal could overflow.
    fn literal(&mut self, x: f64) -> Id {
        if fract(x) == 0.0 && x.abs() < f64::from(i32::MAX) {
            self.whole(x as i64)
        } else {
            self.float(x)
        }
    }

    fn folded(&mut self, op: Op, operands: &[Id]) -> Id {
        let id = self.apply(self.native(op), operands);
        self.number(id).map_or(id, |x| self.literal(x))
    }

    fn sum(&mut self, a: Id, b: Id, subtracts: bool) -> Id {
        match (self.number(a), self.number(b)) {
            (_, Some(0.0)) => return a,
            (Some(0.0), _) => return if subtracts { self.negative(b) } else { b },
            _ => {}
        }
        if let (Some(Op::Add | Op::AddNumbers), &[first, second]) = (self.op(a), self.operands(a))
            && subtracts
            && self.is_equal(second, b)
            && self.types(first) != Types::BOOL
        {
            return first;
        }
        let (left, right) = (self.factorise(a), self.factorise(b));
        let coefficient =
            left.coefficient + if subtracts { -right.coefficient } else { right.coefficient };
        if left.factors == right.factors && coefficient.is_finite() {
            return self.multiply_out(&Product { coefficient, ..left });
        }
        if let (Some(op @ (Op::Add | Op::AddNumbers | Op::Subtract)), &[first, second]) =
            (self.op(b), self.operands(b))
            && self[b].size <= LARGEST_OPENED_SUM
        {
            let start = self.sum(a, first, subtracts);
            return self.sum(start, second, subtracts != (op == Op::Subtract));
        }
        let (b, subtracts) = self.without_sign(b).map_or((b, subtracts), |size| (size, !subtracts));
        self.folded(if subtracts { Op::Subtract } else { Op::Add }, &[a, b])
    }

    fn negative(&mut self, id: Id) -> Id {
        if let Some(size) = self.without_sign(id) {
            return size;
        }
        let spine = self.spine(id);
        let first = spine[spine.len() - 1];
        let negated = match self.number(first) {
            Some(x) => self.literal(-x),
            None => self.apply(Op::Negate, &[first]),
        };
        self.with_first(&spine, negated)
    }

    /// The negative of a product or quotient that starts with a minus sign.
    fn without_sign(&mut self, id: Id) -> Option<Id> {
        let spine = self.spine(id);
        let first = spine[spine.len() - 1];
        let size = match self.number(first) {
            Some(x) if x < 0.0 && self.types(first) == Types::FLOAT && !self[first].is_whole => {
                self.float(-x)
            }
            Some(x) if x < 0.0 => self.literal(-x),
            None if self.op(first) == Some(Op::Negate) => self.operands(first)[0],
            _ => return None,
        };
        (self.types(size) != Types::BOOL).then(|| self.with_first(&spine, size))
    }

    /// The term and its left operands, as long as they are products or quotients.
    fn spine(&self, mut id: Id) -> Vec<Id> {
        let mut spine = vec![id];
        while matches!(self.op(id), Some(Op::Multiply | Op::Divide | Op::Quotient))
            && self.number(id).is_none()
            && spine.len() < MOST_FACTORS
        {
            id = self.operands(id)[0];
            spine.push(id);
        }
        spine
    }

    fn with_first(&mut self, spine: &[Id], first: Id) -> Id {
        spine[..spine.len() - 1].iter().rfold(first, |left, &link| {
            let right = self.operands(link)[1];
            if self.op(link) == Some(Op::Quotient)
                && self.types(self.operands(link)[0]) == Types::FLOAT
            {
                self.quotient(left, right)
            } else {
                self.push(self[link].kind, &[left, right])
            }
        })
    }

    fn product(&mut self, a: Id, b: Id) -> Id {
        match (self.number(a), self.number(b)) {
            (Some(0.0), _) | (_, Some(0.0)) => return self.whole(0),
            (Some(1.0), None) if self.types(b) != Types::BOOL => return b,
            (None, Some(1.0)) if self.types(a) != Types::BOOL => return a,
            _ => {}
        }
        for (factor, fraction) in [(a, b), (b, a)] {
            if let (Some(Op::Divide), &[one, divisor]) =
                (self.op(fraction), self.operands(fraction))
                && self.number(one) == Some(1.0)
            {
                return self.quotient(factor, divisor);
            }
        }
        let (mut left, right) = (self.factorise(a), self.factorise(b));
        left.coefficient *= right.coefficient;
        left.factors.extend(right.factors);
        if left.coefficient.is_normal() {
            self.multiply_out(&left)
        } else {
            self.apply(Op::Multiply, &[a, b])
        }
    }

    fn quotient(&mut self, mut a: Id, mut b: Id) -> Id {
        if let Some(fraction) = self.over_one_divisor(a, b) {
            return fraction;
        }
        let (mut above, mut below) = (self.factorise(a), self.factorise(b));
        let count = above.factors.len();
        above.factors.retain(|factor| {
            let twin = below.factors.iter().position(|other| other == factor);
            twin.map(|position| below.factors.remove(position)).is_none()
                && !self.lower_power(&mut below.factors, *factor)
        });
        let ratio = above.coefficient / below.coefficient;
        let numbers_cancel = below.coefficient != 1.0
            && ratio != 0.0
            && is_short(ratio)
            && (fract(ratio) == 0.0 || below.factors.is_empty());
        if numbers_cancel {
            (above.coefficient, below.coefficient) = (ratio, 1.0);
        }
        if numbers_cancel || above.factors.len() < count {
            (a, b) = (self.multiply_out(&above), self.multiply_out(&below));
        }
        if self.number(b) == Some(1.0) {
            return a;
        }
        // Between two ints, evalexpr's `/` truncates.
        if self.native(Op::Divide) == Op::Quotient
            && self.types(a) != Types::FLOAT
            && self.types(b) != Types::FLOAT
        {
            if self.number(b).is_some() { b = self.as_float(b) } else { a = self.as_float(a) }
        }
        self.apply(self.native(Op::Divide), &[a, b])
    }

    /// `1 / x / x` as `1 / x^2`. The rules divide twice so that no divisor overflows, but under a
    /// small number it only does so where the result underflows anyway.
    fn over_one_divisor(&mut self, fraction: Id, second: Id) -> Option<Id> {
        let (Some(Op::Divide), &[numerator, first]) = (self.op(fraction), self.operands(fraction))
        else {
            return None;
        };
        let is_small = self.number(numerator).is_some_and(|x| is_short(x) && x.abs() <= 16.0);
        if !is_small || self.rules.strict {
            return None;
        }
        let [(base, n), (other_base, m)] =
            [first, second].map(|divisor| self.whole_power(divisor).unwrap_or((divisor, 1.0)));
        let divisor = match (self.op(base), self.operands(base)) {
            _ if base != other_base => self.product(first, second),
            (Some(Op::Hypot), &[a, b]) if n + m == 2.0 => {
                let two = self.whole(2);
                let [a, b] = [a, b].map(|side| self.tidy(Op::Power, &[side, two]));
                self.sum(a, b, false)
            }
            _ => self.raised(base, n + m),
        };
        Some(self.apply(Op::Divide, &[numerator, divisor]))
    }

    fn factorise(&self, id: Id) -> Product {
        let (mut product, mut rest) = (Product { coefficient: 1.0, factors: Vec::new() }, id);
        for _ in 0..MOST_FACTORS {
            match (self.number(rest), self[rest].kind, self.operands(rest)) {
                (Some(x), ..) => product.coefficient *= x,
                (_, Kind::Apply { op: Op::Negate, .. }, &[operand]) => {
                    (product.coefficient, rest) = (-product.coefficient, operand);
                    continue;
                }
                (_, Kind::Apply { op: Op::Multiply, .. }, &[left, right]) => {
                    match self.number(right) {
                        Some(x) => product.coefficient *= x,
                        None => product.factors.push(right),
                    }
                    rest = left;
                    continue;
                }
                _ => product.factors.push(rest),
            }
            product.factors.reverse();
            if product.coefficient.is_normal() {
                return product;
            }
            break;
        }
        Product { coefficient: 1.0, factors: vec![id] }
    }

    fn multiply_out(&mut self, &Product { coefficient, ref factors }: &Product) -> Id {
        let (first, rest) = match (coefficient, &factors[..]) {
            (0.0, _) | (_, []) => return self.literal(coefficient),
            (1.0, &[only]) if self.types(only) == Types::BOOL => return self.as_float(only),
            (1.0, [first, rest @ ..]) => (*first, rest),
            (-1.0, [first, rest @ ..]) => (self.apply(Op::Negate, &[*first]), rest),
            (_, all) => (self.literal(coefficient), all),
        };
        rest.iter().fold(first, |left, &right| self.apply(Op::Multiply, &[left, right]))
    }
}

/// Whether the number is exact in a few decimal digits.
fn is_short(x: f64) -> bool {
    (x == 0.0 || x.abs() >= 1.0 / 64.0) && x.abs() < 1e15 && fract(x * 64.0) == 0.0
}
