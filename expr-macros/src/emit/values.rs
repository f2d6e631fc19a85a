//! Expressions: operands, and what each instruction computes.

use expr_core::ir::{Action, Instruction, Operand, Repr, RustOp};
use expr_core::math::CONST_FUNCTIONS;
use expr_core::ops::Kernel;
use expr_core::span::Span;
use expr_core::tree::Width;
use proc_macro2::Delimiter::{Brace, Bracket, Parenthesis};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};

use super::tokens::{Write, write_float};
use super::{Emitter, OnFault};
use crate::names::local;

/// How tightly a Rust expression binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Any,
    Comparison,
    Sum,
    Product,
    Prefix,
}

/// The kernels that are one Rust operator. Written as such, they cost no call in a debug build.
fn operator(kernel: &Kernel) -> Option<(&'static str, Precedence)> {
    Some(match kernel.name {
        "add" => ("+", Precedence::Sum),
        "subtract" => ("-", Precedence::Sum),
        "multiply" => ("*", Precedence::Product),
        "divide" => ("/", Precedence::Product),
        "remainder" => ("%", Precedence::Product),
        "negate" => ("-", Precedence::Prefix),
        "equal" | "int_equal" => ("==", Precedence::Comparison),
        "not_equal" | "int_not_equal" => ("!=", Precedence::Comparison),
        "less" | "int_less" => ("<", Precedence::Comparison),
        "less_or_equal" | "int_less_or_equal" => ("<=", Precedence::Comparison),
        "greater" | "int_greater" => (">", Precedence::Comparison),
        "greater_or_equal" | "int_greater_or_equal" => (">=", Precedence::Comparison),
        _ => return None,
    })
}

fn precedence(instruction: &Instruction) -> Precedence {
    match instruction.kernel().and_then(operator) {
        Some((_, precedence)) => precedence,
        None if instruction.action == Action::Select => Precedence::Any,
        None => Precedence::Prefix,
    }
}

impl Emitter<'_> {
    /// Writes the operand so that it binds at least as tightly as `least`.
    pub(super) fn operand(&self, out: &mut TokenStream, operand: Operand, least: Precedence) {
        match operand {
            Operand::Float(x) => write_float(out, x, self.around.width),
            Operand::Int(n) => out.append(Literal::i64_suffixed(n)),
            Operand::Bool(flag) => flag.to_tokens(out),
            Operand::Text(index) => {
                out.append(Literal::string(&self.program.texts[index as usize]));
            }
            Operand::Input(index) => self.around.inputs[index as usize].to_tokens(out),
            Operand::Absent(Repr::Str) => out.append(Literal::string("")),
            Operand::Absent(_) => out.extend(quote!(::core::default::Default::default())),
            Operand::Value(at) => {
                let at = at as usize;
                if !self.plan.is_inline(at) {
                    out.local("v", at);
                } else if precedence(&self.program.instructions[at]) < least {
                    out.group(Parenthesis, |inside| self.instruction(inside, at));
                } else {
                    self.instruction(out, at);
                }
            }
        }
    }

    /// A built string is lent as a `&str`, and a pattern by reference.
    fn lent(&self, out: &mut TokenStream, operand: Operand) {
        match (self.program.repr(operand), operand) {
            (Repr::String, Operand::Absent(_)) => return out.append(Literal::string("")),
            (Repr::String, _) => drop(out.symbol("&").symbol("*")),
            (Repr::Owned, _) => drop(out.symbol("&")),
            _ => {}
        }
        self.operand(out, operand, Precedence::Any);
    }

    pub(super) fn list(&self, out: &mut TokenStream, operands: &[Operand]) {
        for (position, &operand) in operands.iter().enumerate() {
            if position > 0 {
                out.symbol(",");
            }
            self.lent(out, operand);
        }
    }

    /// The operand as a value of `repr`, which is not `Copy`, and with the operand left as it is.
    pub(super) fn copied(&self, out: &mut TokenStream, operand: Operand, repr: Repr) {
        match operand {
            _ if repr == Repr::String => drop(self.facade.write_private(out, "owned")),
            Operand::Value(at) if !self.plan.is_inline(at as usize) => {
                out.extend(quote!(::core::clone::Clone::clone));
            }
            _ => return self.operand(out, operand, Precedence::Any),
        }
        out.group(Parenthesis, |inside| self.lent(inside, operand));
    }

    /// Whether the operand is held as `repr`, and can be moved to its one use.
    pub(super) fn is_spare(&self, operand: Operand, repr: Repr) -> bool {
        self.program.repr(operand) == repr
            && matches!(operand, Operand::Value(at) if self.plan.is_spare(self.program, at as usize))
    }

    /// The operand as a value of `repr`. One that is not `Copy` is moved if nothing else needs it.
    pub(super) fn choice(&self, out: &mut TokenStream, operand: Operand, repr: Repr) {
        if matches!(repr, Repr::String | Repr::Owned) && !self.is_spare(operand, repr) {
            self.copied(out, operand, repr);
        } else {
            self.operand(out, operand, Precedence::Any);
        }
    }

    pub(super) fn instruction(&self, out: &mut TokenStream, at: usize) {
        let instruction = &self.program.instructions[at];
        if matches!(instruction.action, Action::Rust(RustOp::Call(_) | RustOp::CallMethod(_))) {
            self.call_in_scope(out, instruction);
        } else if instruction.action == Action::Rust(RustOp::Concat)
            && matches!(self.program.operands(instruction), &[first, ..] if self.is_spare(first, Repr::String))
        {
            self.concat_onto(out, instruction);
        } else if instruction.can_fault() {
            self.unwrapped(out, instruction.span, |inside| self.action(inside, instruction));
        } else {
            self.action(out, instruction);
        }
    }

    /// Writes the value inside a `math::Checked`, leaving the formula on a fault. It is a `match`,
    /// since `?` and closures are not `const`.
    pub(super) fn unwrapped(
        &self,
        out: &mut TokenStream,
        span: Span,
        write: impl FnOnce(&mut TokenStream),
    ) {
        write(out.word("match"));
        out.group(Brace, |arms| {
            self.facade
                .write_private(arms, "Ok")
                .group(Parenthesis, |ok| ok.append(local("ok", 0)));
            arms.symbol("=>").local("ok", 0).symbol(",");
            self.facade
                .write_private(arms, "Err")
                .group(Parenthesis, |kind| kind.append(local("kind", 0)));
            arms.symbol("=>");
            if self.on_fault != OnFault::Panic {
                arms.word("break").symbol("'").local("formula", 0);
            }
            let exit = match self.on_fault {
                OnFault::GiveNan(width) => return write_float(arms, f64::NAN, width),
                OnFault::Return => "fault",
                OnFault::Panic => "fail",
            };
            self.facade.write_private(arms, exit).group(Parenthesis, |arguments| {
                arguments.local("kind", 0).symbol(",").local("text", 0);
                for offset in [span.start, span.end] {
                    arguments.symbol(",").append(Literal::u32_suffixed(offset));
                }
            });
        });
    }

    fn action(&self, out: &mut TokenStream, instruction: &Instruction) {
        let operands = self.program.operands(instruction);
        if let Some(kernel) = instruction.kernel() {
            return self.kernel(out, kernel, operands);
        }
        match instruction.action {
            Action::Widen => self.widened(out, operands[0]),
            Action::Not => self.operand(out.symbol("!"), operands[0], Precedence::Prefix),
            Action::Select => {
                self.operand(out.word("if"), operands[0], Precedence::Comparison);
                out.group(Brace, |inside| self.choice(inside, operands[1], instruction.repr));
                out.word("else");
                out.group(Brace, |inside| self.choice(inside, operands[2], instruction.repr));
            }
            Action::Pick => {
                match instruction.repr {
                    Repr::String => drop(self.facade.write_private(out, "owned")),
                    Repr::Owned => out.extend(quote!(::core::clone::Clone::clone)),
                    _ => return self.pick(out, operands),
                }
                out.group(Parenthesis, |inside| self.pick(inside, operands));
            }
            Action::CheckFinite { divides } => {
                self.function(out, "check_finite").group(Parenthesis, |arguments| {
                    self.lent(arguments, operands[0]);
                    arguments
                        .symbol(",")
                        .symbol("&")
                        .group(Bracket, |items| self.list(items, &operands[1..]));
                    divides.to_tokens(arguments.symbol(","));
                });
            }
            Action::Rust(op) => out.extend(self.rust(op, instruction)),
            action => unreachable!("{action:?} is not an expression that the macros can meet"),
        }
    }

    fn kernel(&self, out: &mut TokenStream, kernel: &Kernel, operands: &[Operand]) {
        match (operator(kernel), operands) {
            (Some((symbol, _)), &[only]) => {
                self.operand(out.symbol(symbol), only, Precedence::Prefix);
            }
            (Some((symbol, precedence)), &[left, right]) => {
                let tighter = match precedence {
                    Precedence::Comparison => Precedence::Sum,
                    Precedence::Sum => Precedence::Product,
                    _ => Precedence::Prefix,
                };
                self.operand(out, left, precedence.max(Precedence::Sum));
                self.operand(out.symbol(symbol), right, tighter);
            }
            _ => {
                self.function(out, kernel.name);
                if operands.is_empty() {
                    out.symbol("::").symbol("<").word(self.around.width.name()).symbol(">");
                }
                out.group(Parenthesis, |arguments| self.list(arguments, operands));
            }
        }
    }

    /// A function of `math`, in its `const` form if it has one.
    fn function<'a>(&self, out: &'a mut TokenStream, name: &str) -> &'a mut TokenStream {
        if !CONST_FUNCTIONS.contains(&name) {
            return self.facade.write_math(out, name);
        }
        let module = if self.around.width == Width::F32 { "const_f32" } else { "const_f64" };
        self.facade.write_math(out, module).symbol("::").word(name)
    }

    fn widened(&self, out: &mut TokenStream, operand: Operand) {
        if self.program.repr(operand) == Repr::Bool {
            self.function(out, "bool_to_float")
                .group(Parenthesis, |inside| self.lent(inside, operand));
        } else {
            out.group(Parenthesis, |inside| {
                self.operand(inside, operand, Precedence::Prefix);
                inside.word("as").word(self.around.width.name());
            });
        }
    }

    fn pick(&self, out: &mut TokenStream, operands: &[Operand]) {
        out.group(Bracket, |items| self.list(items, &operands[1..])).group(Bracket, |index| {
            self.operand(index, operands[0], Precedence::Prefix);
            index.word("as").word("usize");
        });
    }
}
