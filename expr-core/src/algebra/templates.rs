//! The formulas in the operation table, which give derivatives and standard equivalents.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::terms::{Id, Terms};
use crate::ops::Op;
use crate::tree::{Grammar, Kind, Spelling, Tree};

/// What a template calls the operands.
pub const OPERANDS: [&str; 3] = ["a", "b", "c"];

impl Terms {
    pub fn template(&mut self, text: &'static str) -> Rc<Tree> {
        let parse = || {
            super::expand::parse(&Grammar::default(), text).expect("a test parses every template")
        };
        Rc::clone(self.templates.get_or_insert_with(text.into(), || Rc::new(parse())))
    }

    /// Builds a template from the terms that its names stand for, each operation by `build`.
    pub fn fill(
        &mut self,
        template: &Tree,
        names: &[(&str, Id)],
        mut build: impl FnMut(&mut Self, Op, Spelling, &[Id]) -> Id,
    ) -> Option<Id> {
        let mut stack = Vec::new();
        for node in template.nodes.iter() {
            let operands = stack.split_off(stack.len() - node.kind.child_count());
            let holds = operands.first().and_then(|&first| self.truth(first));
            stack.push(match node.kind {
                Kind::Variable { name, .. } => {
                    names.iter().find(|entry| entry.0 == template.name(name))?.1
                }
                Kind::Whole(n) => self.whole(n),
                Kind::Apply { op: Op::If, .. } if holds.is_some() => {
                    self.held(operands[2 - usize::from(holds?)])
                }
                // A template's `&&` and `||` have bools on both sides.
                Kind::Apply { op: op @ (Op::And | Op::Or), .. } if holds.is_some() => {
                    operands[usize::from(holds? == (op == Op::And))]
                }
                Kind::Apply { op, spelling, .. } => build(self, op, spelling, &operands),
                Kind::Literal(_) => self.constant(template.literal(node.kind)?),
                literal => self.push(literal, &[]),
            });
        }
        stack.pop()
    }

    /// The operation in the words of the standard dialect, if its row has them.
    pub fn equivalent(&mut self, op: Op, operands: &[Id]) -> Option<Id> {
        self.fill_once(op.row().standard?, operands)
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
                let tree = crate::algebra::expand::parse(&Grammar::default(), text).unwrap();
                for name in (0..tree.names.len() as u32).map(|name| tree.name(name)) {
                    let is_known = name == "f" || operands.contains(&name.trim_start_matches('d'));
                    assert!(is_known, "{op:?}: `{text}` names `{name}`");
                }
            }
        }
    }
}
