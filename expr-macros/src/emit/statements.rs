//! Statements: the values that have a `let`, conditionals and loops.

use std::ops::Range;

use expr_core::Error;
use expr_core::ir::{Action, Operand, Repr, RustOp, Source};
use proc_macro2::{Delimiter, TokenStream};
use quote::{TokenStreamExt, quote};

use super::tokens::Write;
use super::values::Precedence;
use super::{Emitter, braced};
use crate::diagnose::unsupported;
use crate::names::local;

/// rustc recurses over nested blocks, and would overflow its stack some way past this.
const MAX_NESTING: usize = 256;

/// Instructions to run, and then the values to hand to the `Phi`s of the outermost conditional.
struct Branch {
    range: Range<usize>,
    /// Each with the representation of the `Phi` that takes it.
    results: Vec<(Operand, Repr)>,
}

struct Conditional {
    condition: Operand,
    if_true: Branch,
    if_false: Branch,
}

impl Emitter<'_> {
    pub(super) fn statements(
        &mut self,
        out: &mut TokenStream,
        range: Range<usize>,
        nesting: usize,
    ) -> Result<(), Error> {
        let mut at = range.start;
        while at < range.end {
            let instruction = &self.program.instructions[at];
            if let Action::If { end_at, .. } = instruction.action {
                at = self.conditional(out, at, end_at, nesting + 1)?;
                continue;
            } else if let Action::Rust(RustOp::Loop(source)) = instruction.action {
                at = self.repeat(out, at, source, nesting + 1)?;
                continue;
            }
            if let Action::Rust(op) = instruction.action
                && let Some(statement) = self.rust_statement(op, at)
            {
                out.extend(statement);
            } else if !self.plan.is_inline(at) {
                if instruction.uses == 0 {
                    out.word("let").word("_").symbol("=");
                } else {
                    self.start_binding(out, &[(local("v", at), instruction.repr)]);
                }
                self.instruction(out, at);
                out.symbol(";");
            }
            at += 1;
        }
        Ok(())
    }

    /// Returns the index after its end.
    fn repeat(
        &mut self,
        out: &mut TokenStream,
        at: usize,
        source: Source,
        nesting: usize,
    ) -> Result<usize, Error> {
        let (program, end_at) = (self.program, self.plan.partner(at));
        let items = self.iterator(source, program.operands(&program.instructions[at]));
        let (last, mut body) = (&program.instructions[end_at - 1], TokenStream::new());
        // `extend` sizes the `Vec` once, and is vectorised. Its closure cannot leave the formula.
        let is_map = last.action == Action::Rust(RustOp::Push)
            && !program.instructions[at + 1..end_at - 1].iter().any(|one| {
                one.can_fault()
                    || (one.action == last.action
                        && program.operands(one)[0] == program.operands(last)[0])
            });
        self.loops.push(at);
        self.statements(&mut body, at + 1..end_at - usize::from(is_map), nesting)?;
        self.loops.pop();
        let item = local("v", at);
        if let (true, &[vec, value]) = (is_map, program.operands(last)) {
            let (extend, vec, value) =
                (self.facade.private("extend"), self.expression(vec), self.value(value));
            out.extend(quote!(#extend(&mut #vec, #items, |#item| { #body #value });));
        } else {
            out.symbol("'")
                .local("l", at)
                .symbol(":")
                .extend(quote!(for #item in #items { #body }));
        }
        Ok(end_at + 1)
    }

    /// Returns the index after its `Phi`s.
    fn conditional(
        &mut self,
        out: &mut TokenStream,
        if_at: usize,
        end_at: u32,
        nesting: usize,
    ) -> Result<usize, Error> {
        if nesting > MAX_NESTING {
            let error = unsupported(format!("conditionals nest more than {MAX_NESTING} deep"))
                .with_hint("rustc cannot compile that: use one `ifs` whose values are all floats");
            let span = self.program.instructions[if_at].span;
            return Err(error.at(span).in_text(self.around.tree.source()));
        }
        let phis = || self.program.phis(end_at);
        let results: Vec<_> = phis().map(|(at, phi)| (Operand::Value(at), phi.repr)).collect();
        let names: Vec<_> = phis().map(|(at, phi)| (local("v", at as usize), phi.repr)).collect();
        if !names.is_empty() {
            self.start_binding(out, &names);
        }

        let whole = Branch { range: if_at..end_at as usize + 1 + names.len(), results };
        let after = whole.range.end;
        let Conditional { condition, if_true, if_false } = self.split(if_at, &whole.results);
        if self.last_conditional(&if_true).or(self.last_conditional(&if_false)).is_some() {
            let mut block = TokenStream::new();
            self.exits(&mut block, whole, if_at, nesting)?;
            out.symbol("'").local("b", if_at).symbol(":").append(braced(block));
        } else {
            self.operand(out.word("if"), condition, Precedence::Comparison);
            self.block(out, if_true, nesting)?;
            self.block(out.word("else"), if_false, nesting)?;
        }
        out.symbol(";");
        Ok(after)
    }

    fn block(
        &mut self,
        out: &mut TokenStream,
        branch: Branch,
        nesting: usize,
    ) -> Result<(), Error> {
        let mut block = TokenStream::new();
        self.statements(&mut block, branch.range, nesting)?;
        self.results(&mut block, &branch.results);
        out.append(braced(block));
        Ok(())
    }

    /// Writes a chain, such as a long `ifs` or `&&`, flat: the shorter branch of each link leaves
    /// the labelled block, and the longer one follows it.
    fn exits(
        &mut self,
        out: &mut TokenStream,
        mut branch: Branch,
        label: usize,
        nesting: usize,
    ) -> Result<(), Error> {
        while let Some(if_at) = self.last_conditional(&branch) {
            self.statements(out, branch.range.start..if_at, nesting)?;
            let Conditional { condition, if_true, if_false } = self.split(if_at, &branch.results);
            let shorter;
            if if_true.range.len() <= if_false.range.len() {
                self.operand(out.word("if"), condition, Precedence::Comparison);
                (shorter, branch) = (if_true, if_false);
            } else {
                self.operand(out.word("if").symbol("!"), condition, Precedence::Prefix);
                (shorter, branch) = (if_false, if_true);
            }
            let mut block = TokenStream::new();
            self.exits(&mut block, shorter, label, nesting + 1)?;
            out.append(braced(block));
        }
        self.statements(out, branch.range, nesting)?;
        self.results(out.word("break").symbol("'").local("b", label), &branch.results);
        out.symbol(";");
        Ok(())
    }

    /// The `If` of the conditional that the branch ends with.
    fn last_conditional(&self, branch: &Branch) -> Option<usize> {
        let action = |at: usize| self.program.instructions[at].action;
        let last = branch.range.clone().rfind(|&at| action(at) != Action::Phi)?;
        (action(last) == Action::End).then(|| self.plan.partner(last))
    }

    /// In each branch, the results that are the conditional's `Phi`s become that branch's values.
    fn split(&self, if_at: usize, results: &[(Operand, Repr)]) -> Conditional {
        let program = self.program;
        let opening = &program.instructions[if_at];
        let Action::If { else_at, end_at } = opening.action else {
            unreachable!("a conditional starts with `If`");
        };
        let branch = |side: usize, range| {
            let of_side = |&(operand, repr): &(Operand, Repr)| match operand {
                Operand::Value(at) if at > end_at => {
                    (program.operands(&program.instructions[at as usize])[side], repr)
                }
                _ => (operand, repr),
            };
            Branch { range, results: results.iter().map(of_side).collect() }
        };
        Conditional {
            condition: program.operands(opening)[0],
            if_true: branch(0, if_at + 1..else_at as usize),
            if_false: branch(1, else_at as usize + 1..end_at as usize),
        }
    }

    fn results(&self, out: &mut TokenStream, results: &[(Operand, Repr)]) {
        if let [(operand, repr)] = *results {
            return self.choice(out, operand, repr);
        }
        out.group(Delimiter::Parenthesis, |items| {
            for &(operand, repr) in results {
                // Two results may be the same value, so none is moved.
                match repr {
                    Repr::String | Repr::Owned => self.copied(items, operand, repr),
                    _ => self.operand(items, operand, Precedence::Any),
                }
                items.symbol(",");
            }
        });
    }
}
