//! Packs arithmetic into few passes by putting each off until its user is known.
//!
//! Every rewrite keeps every bit. A term holds one multiplication and then one addition, so two
//! scales or two offsets are never merged, and nothing is distributed or regrouped. Operands of `+`
//! and `*` may swap, and a sign may move within a product or a quotient.

use expr_core::ops::Word;

use super::{Buffer, Plan, Task};
use crate::batch::pass::{Shape, Term};

/// A value that may not have been computed yet.
#[derive(Clone, Copy, Debug)]
pub enum Lazy {
    /// Free to use any number of times.
    Term(Term<Buffer>),
    /// To use once, or it is computed again.
    Pass(Pending),
    /// A bool, which each select computes again for next to nothing.
    Test(Test),
    /// The same in every row, but not in every batch. See `parameters`.
    Parameter(u32),
}

#[derive(Clone, Copy, Debug)]
pub struct Pending {
    shape: Shape,
    terms: [Term<Buffer>; 4],
    count: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    /// One of the shapes that select.
    pub shape: Shape,
    pub sides: [Term<Buffer>; 2],
    /// Because of NaN, no other comparison is the opposite of `<`.
    pub is_negated: bool,
}

impl Pending {
    fn new(shape: Shape, first: &[Term<Buffer>], rest: &[Term<Buffer>]) -> Self {
        let mut terms = [Term::of(0.0); 4];
        terms.iter_mut().zip(first.iter().chain(rest)).for_each(|(term, given)| *term = *given);
        Self { shape, terms, count: first.len() + rest.len() }
    }

    fn terms(&self) -> &[Term<Buffer>] {
        &self.terms[..self.count]
    }
}

impl Test {
    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    pub fn select(self, if_true: Term<Buffer>, if_false: Term<Buffer>) -> Lazy {
        let branches = if self.is_negated { [if_false, if_true] } else { [if_true, if_false] };
        Lazy::Pass(Pending::new(self.shape, &self.sides, &branches))
    }
}

impl Lazy {
    pub const fn of(word: Word) -> Self {
        Self::Term(Term::of(word))
    }

    pub const fn at(buffer: Buffer) -> Self {
        Self::Term(Term::plain(buffer))
    }

    pub fn constant(&self) -> Option<Word> {
        match self {
            Self::Term(term) => term.constant(),
            _ => None,
        }
    }

    /// The negative, if it costs nothing. With an offset it does: `-(x+1)` and `-x-1` differ in
    /// the sign of zero.
    fn negative(mut self) -> Option<Self> {
        let factors = match &mut self {
            Self::Term(term) => core::slice::from_mut(term),
            Self::Pass(Pending {
                shape:
                    Shape::Multiply | Shape::Divide | Shape::MultiplyMultiply | Shape::MultiplyDivide,
                terms,
                count,
            }) => &mut terms[..*count],
            _ => return None,
        };
        let factor = factors.iter_mut().find(|factor| !factor.has_offset())?;
        factor.scale = -factor.scale;
        Some(self)
    }

    /// `self shape other` as one term or pass, if there is one.
    fn fused(self, shape: Shape, other: Self) -> Option<Self> {
        let pass = match (self, other) {
            (Self::Term(term), Self::Term(other)) if !term.has_offset() => {
                let constant = other.constant().filter(|_| term.values != Buffer::Ones)?;
                return Some(Self::Term(match shape {
                    Shape::Add => Term { offset: constant, ..term },
                    Shape::Multiply if term.scale.abs() == 1.0 => {
                        Term { scale: term.scale * constant, ..term }
                    }
                    _ => return None,
                }));
            }
            (Self::Pass(pass), Self::Term(term)) => {
                Pending::new(pass.shape.then(shape)?, pass.terms(), &[term])
            }
            (Self::Term(term), Self::Pass(pass)) => {
                Pending::new(shape.before(pass.shape)?, &[term], pass.terms())
            }
            (Self::Pass(left), Self::Pass(right)) => {
                Pending::new(shape.between(left.shape, right.shape)?, left.terms(), right.terms())
            }
            _ => return None,
        };
        Some(Self::Pass(pass))
    }
}

impl Plan {
    /// The pass for one operation.
    pub(super) fn pass(&mut self, shape: Shape, operands: &[Lazy]) -> Lazy {
        if let [Lazy::Pass(inner)] = operands
            && let Some(shape) = shape.around(inner.shape)
        {
            return Lazy::Pass(Pending { shape, ..*inner });
        }
        let mut pass = Pending::new(shape, &[], &[]);
        for &operand in operands {
            pass.terms[pass.count] = self.term(operand);
            pass.count += 1;
        }
        Lazy::Pass(pass)
    }

    /// `Add`, `Multiply` or `Divide`.
    pub(super) fn arithmetic(&mut self, shape: Shape, mut left: Lazy, mut right: Lazy) -> Lazy {
        let commutes = shape != Shape::Divide;
        let fuse = |left: Lazy, right: Lazy| {
            left.fused(shape, right).or_else(|| right.fused(shape, left).filter(|_| commutes))
        };
        if let Some(fused) = fuse(left, right) {
            return fused;
        }
        // Compute one side, and leave the other if it can take this operation in.
        if matches!(left, Lazy::Pass(pass) if pass.shape.then(shape).is_some()) {
            right = Lazy::Term(self.term(right));
        } else {
            left = Lazy::Term(self.term(left));
        }
        fuse(left, right).unwrap_or_else(|| self.pass(shape, &[left, right]))
    }

    pub(super) fn subtract(&mut self, left: Lazy, right: Lazy) -> Lazy {
        let right = if right.negative().is_some() { right } else { Lazy::Term(self.term(right)) };
        match right.negative() {
            Some(negative) => self.arithmetic(Shape::Add, left, negative),
            None => self.pass(Shape::Subtract, &[left, right]),
        }
    }

    pub(super) fn negate(&mut self, value: Lazy) -> Lazy {
        value.negative().unwrap_or_else(|| self.arithmetic(Shape::Multiply, value, Lazy::of(-1.0)))
    }

    pub(super) fn compare(&mut self, shape: Shape, left: Lazy, right: Lazy) -> Test {
        Test { shape, sides: [self.term(left), self.term(right)], is_negated: false }
    }

    /// A choice between floats or bools.
    pub(super) fn select(&mut self, condition: Lazy, if_true: Lazy, if_false: Lazy) -> Lazy {
        let condition = self.test(condition);
        // `condition && a < b` is `(condition ? a : NaN) < b`, which saves a pass.
        if let Lazy::Test(mut test) = if_true
            && !test.is_negated
            && if_false.constant().is_some_and(|word| word.to_bits() == 0)
        {
            test.sides[0] = self.term(condition.select(test.sides[0], Term::of(f64::NAN)));
            return Lazy::Test(test);
        }
        condition.select(self.term(if_true), self.term(if_false))
    }

    /// A bool as a test.
    pub(super) fn test(&mut self, flag: Lazy) -> Test {
        match flag {
            Lazy::Test(test) => test,
            _ => self.compare(Shape::IfLess, Lazy::of(0.0), flag),
        }
    }

    /// The value in a form that may be used more than once.
    pub(super) fn shared(&mut self, value: Lazy) -> Lazy {
        match value {
            Lazy::Pass(_) => Lazy::at(self.buffer(value)),
            _ => value,
        }
    }

    pub(super) fn term(&mut self, value: Lazy) -> Term<Buffer> {
        match value {
            Lazy::Term(term) => term,
            _ => Term::plain(self.buffer(value)),
        }
    }

    /// A block that holds the value itself.
    pub(super) fn buffer(&mut self, value: Lazy) -> Buffer {
        match value {
            Lazy::Term(term) if term.is_plain() => term.values,
            _ => self.new_slot(value),
        }
    }

    pub(super) fn new_slot(&mut self, value: Lazy) -> Buffer {
        match value {
            Lazy::Term(term) => match term.constant() {
                Some(word) => self.compute(Task::Fill(word), &[], None),
                None => self.compute(Task::Pass(Shape::Copy), &[term], None),
            },
            Lazy::Pass(pass) => self.compute(Task::Pass(pass.shape), pass.terms(), None),
            Lazy::Parameter(index) => self.compute(Task::Parameter(index), &[], None),
            Lazy::Test(test) => self.new_slot(test.select(Term::of(1.0), Term::of(0.0))),
        }
    }
}
