//! The formulas in the operation table, which give derivatives and standard equivalents.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::terms::{Id, Terms};
use crate::math::Expansion;
use crate::ops::Op;
use crate::tree::{Grammar, Kind, Spelling, Tree};

/// What a template calls the operands, and their derivatives.
pub const OPERANDS: [&str; 3] = ["a", "b", "c"];
pub const SLOPES: [&str; 3] = ["da", "db", "dc"];

/// A condition: `a` is 0 whatever the variable is, as `k * t` is for every `k` at `t == 0`.
pub const FIXED: &str = "fixed";

/// A condition: an overflow on the way to the derivative would be a fault.
pub const STRICT: &str = "strict";

pub fn parse(text: &str) -> Tree {
    let grammar = Grammar::default();
    let mut tree = Tree::new(text, &grammar);
    crate::syntax::parse(&grammar, text, &mut tree).expect("a test parses every template");
    tree
}

impl Terms {
    pub fn template(&mut self, text: &'static str) -> Rc<Tree> {
        Rc::clone(self.templates.get_or_insert_with(text.into(), || Rc::new(parse(text))))
    }

    /// Builds a template from the terms that its names stand for, each operation by `build`.
    /// A condition that is already known leaves no trace.
    pub fn fill(
        &mut self,
        template: &Tree,
        names: &[(&str, Id)],
        build: fn(&mut Self, Op, Spelling, &[Id]) -> Id,
    ) -> Option<Id> {
        let (mut stack, mut locals) = (Vec::new(), vec![0; template.locals.len()]);
        for (at, node) in template.nodes.iter().enumerate() {
            let operands = stack.split_off(stack.len() - node.kind.child_count());
            let id = match node.kind {
                Kind::Variable { name, .. } => {
                    names.iter().find(|entry| entry.0 == template.name(name))?.1
                }
                Kind::Local(local) => locals[local as usize],
                Kind::Let(_) => operands[1],
                Kind::Whole(n) => self.whole(n),
                Kind::Apply { op, spelling, .. } => self
                    .decided(op, &operands)
                    .unwrap_or_else(|| build(self, op, spelling, &operands)),
                Kind::Literal(_) => self.constant(template.literal(node.kind)?),
                literal => self.push(literal, &[]),
            };
            if let Some(local) = template.nodes.local_bound_to(at) {
                locals[local as usize] = id;
            }
            stack.push(id);
        }
        stack.pop()
    }

    /// The operand that a known condition picks. A template's `&&` and `||` have only bools.
    fn decided(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        match (op, operands) {
            (Op::If, &[condition, a, b]) => {
                self.truth(condition).map(|holds| self.whole_to_float(if holds { a } else { b }))
            }
            (Op::And | Op::Or, &[a, b]) => {
                [(a, b), (b, a)].into_iter().find_map(|(known, other)| {
                    Some(if self.truth(known)? == (op == Op::And) { other } else { known })
                })
            }
            _ => None,
        }
    }

    /// The operation in the words of the standard dialect, if its row has them.
    pub fn equivalent(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        self.fill_once(op.row().standard?, operands)
    }

    /// The same operation up to rounding, for fasteval, which has no `ln`, `sqrt` or conditional.
    pub fn paraphrase(&mut self, id: Id) -> Option<Id> {
        let operands = self.operands(id).to_vec();
        self.span = self[id].span;
        Some(match (self.op(id)?, &operands[..]) {
            (Op::Ln, &[x]) if self.can_spell(Op::LogBaseFirst, 2) => {
                let base = self.float(core::f64::consts::E);
                self.apply(Op::LogBaseFirst, &[base, x])
            }
            (Op::Log, &[x, base]) if self.can_spell(Op::LogBaseFirst, 2) => {
                self.apply(Op::LogBaseFirst, &[base, x])
            }
            (Op::Sqrt, &[x]) if self.can_spell(Op::LogBaseFirst, 2) => {
                let half = self.float(0.5);
                self.apply(Op::Power, &[x, half])
            }
            // A condition is 1 or 0 there, and so `c && a` is `a` or 0.
            (Op::If, &[condition, a, b]) if self.can_spell(Op::AndOperand, 2) => {
                let opposite = self.apply(Op::NearlyZero, &[condition]);
                let sides =
                    [[condition, a], [opposite, b]].map(|side| self.apply(Op::AndOperand, &side));
                self.apply(Op::AddNumbers, &sides)
            }
            _ => return None,
        })
    }

    /// A row's expansion on these operands.
    pub fn expansion(&mut self, expansion: &Expansion, operands: &[Id]) -> Id {
        match *expansion {
            Expansion::Operand(position) => operands[position],
            Expansion::Number(x) => self.float(x),
            Expansion::Call(name, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.expansion(part, operands)).collect();
                self.apply(self.native(Op::with_kernel(name)), &parts)
            }
        }
    }

    /// The dialect's operation that does on floats what this standard one does.
    pub fn native(&self, op: Op) -> Op {
        let other = match op {
            Op::Add => Op::AddNumbers,
            Op::Divide => Op::Quotient,
            _ => return op,
        };
        if self.can_spell(op, 2) { op } else { other }
    }

    /// Fills in a template so that each operand still runs once, and impure ones in order.
    pub fn fill_once(&mut self, text: &'static str, operands: &[Id]) -> Option<Id> {
        let template = self.template(text);
        let reads = template.nodes.iter().filter_map(|node| match node.kind {
            Kind::Variable { name, .. } => Some(template.name(name)),
            _ => None,
        });
        let is_in_order = reads.clone().eq(OPERANDS.into_iter().take(operands.len()));
        let (mut names, mut bindings) = (Vec::new(), Vec::new());
        for (name, &operand) in OPERANDS.into_iter().zip(operands) {
            let uses = reads.clone().filter(|&read| read == name);
            let term = &self[operand];
            let is_worth_a_name = uses.count() > 1 && term.size > 1 && term.value.is_none();
            if is_worth_a_name || (!term.is_pure && !is_in_order) {
                let (shape, local) = (term.shape, self.tree.add_local(name));
                bindings.push((local, operand));
                names.push((name, self.leaf(Kind::Local(local), shape)));
            } else {
                names.push((name, operand));
            }
        }
        let body = self.fill(&template, &names, |terms, op, spelling, operands| {
            terms.push(Kind::Apply { op, spelling, count: 0 }, operands)
        })?;
        let bind = |body, (local, value)| self.push(Kind::Let(local), &[value, body]);
        Some(bindings.into_iter().rfold(body, bind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_template_parses_and_names_only_operands_of_its_row() {
        for op in Op::ALL {
            let row = op.row();
            let operands = &OPERANDS[..row.arity.max.unwrap_or(2)];
            for text in row.derivative.iter().chain(&row.standard) {
                let tree = parse(text);
                for name in (0..tree.names.len() as u32).map(|name| tree.name(name)) {
                    let is_known = ["f", FIXED, STRICT].contains(&name)
                        || operands.contains(&name.trim_start_matches('d'));
                    assert!(is_known, "{op:?}: `{text}` names `{name}`");
                }
            }
        }
    }
}
