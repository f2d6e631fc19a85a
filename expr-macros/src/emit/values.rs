//! Expressions: operands, and what each instruction computes.

use expr_core::ir::{Action, Helper, Instruction, Operand, Repr};
use expr_core::math::TextStyle;
use expr_core::ops::{Kernel, Op};
use expr_core::span::Span;
use proc_macro2::Delimiter::{Brace, Bracket, Parenthesis};
use proc_macro2::{Group, Literal, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};

use super::tokens::{Write, float_literal, write_float};
use super::{Emitter, OnFault};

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
            Operand::Float(x) => write_float(out, x, self.width),
            Operand::Int(n) => out.append(Literal::i64_suffixed(n)),
            Operand::Bool(flag) => flag.to_tokens(out),
            Operand::Text(index) => {
                out.append(Literal::string(&self.program.texts[index as usize]));
            }
            Operand::Input(index) => out.append(self.inputs[index as usize].clone()),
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

    /// A built string is lent as a `&str`.
    fn lent(&self, out: &mut TokenStream, operand: Operand) {
        if self.program.repr(operand) == Repr::String {
            out.symbol("&").symbol("*");
        }
        self.operand(out, operand, Precedence::Any);
    }

    fn list(&self, out: &mut TokenStream, operands: &[Operand]) {
        for (position, &operand) in operands.iter().enumerate() {
            if position > 0 {
                out.symbol(",");
            }
            self.lent(out, operand);
        }
    }

    pub(super) fn copied_string(&self, out: &mut TokenStream, operand: Operand) {
        self.facade.write_private(out, "String").symbol("::").word("from");
        out.group(Parenthesis, |inside| self.lent(inside, operand));
    }

    /// The operand as a value of `repr`. A built string is moved if nothing else needs it.
    pub(super) fn choice(&self, out: &mut TokenStream, operand: Operand, repr: Repr) {
        let is_spare = |at: u32| {
            let instruction = &self.program.instructions[at as usize];
            instruction.repr == Repr::String && instruction.uses == 1
        };
        if repr == Repr::String && !matches!(operand, Operand::Value(at) if is_spare(at)) {
            self.copied_string(out, operand);
        } else {
            self.operand(out, operand, Precedence::Any);
        }
    }

    pub(super) fn instruction(&self, out: &mut TokenStream, at: usize) {
        let instruction = &self.program.instructions[at];
        if instruction.can_fault() {
            self.unwrapped(out, instruction.span, |inside| self.action(inside, instruction));
        } else {
            self.action(out, instruction);
        }
    }

    /// Writes the value inside a `math::Checked`, leaving the formula on a fault.
    pub(super) fn unwrapped(
        &self,
        out: &mut TokenStream,
        span: Span,
        write: impl FnOnce(&mut TokenStream),
    ) {
        if self.on_fault == OnFault::GiveNan {
            write(out);
            out.symbol(".").word("ok").group(Parenthesis, |_| {}).symbol("?");
            return;
        }
        let returns = self.on_fault == OnFault::Return;
        self.facade.write_private(out, if returns { "or_fault" } else { "or_panic" });
        out.group(Parenthesis, |arguments| {
            write(arguments);
            arguments.symbol(",").local("text", 0);
            for offset in [span.start, span.end] {
                arguments.symbol(",").append(Literal::u32_suffixed(offset));
            }
        });
        if returns {
            out.symbol("?");
        }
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
            Action::Pick if instruction.repr == Repr::String => {
                self.facade.write_private(out, "String").symbol("::").word("from");
                out.group(Parenthesis, |inside| self.pick(inside, operands));
            }
            Action::Pick => self.pick(out, operands),
            Action::CheckFinite { divides } => {
                self.facade.write_math(out, "check_finite").group(Parenthesis, |arguments| {
                    self.lent(arguments, operands[0]);
                    arguments
                        .symbol(",")
                        .symbol("&")
                        .group(Bracket, |items| self.list(items, &operands[1..]));
                    divides.to_tokens(arguments.symbol(","));
                });
            }
            Action::Captured(name) => {
                self.captured_call(out, &self.program.texts[name as usize], operands);
            }
            Action::Helper(helper) => self.helper(out, helper, operands),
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
            (_, []) => drop(self.of_width(out, kernel.name).group(Parenthesis, |_| {})),
            _ => self.call(out, kernel.name, operands),
        }
    }

    fn call(&self, out: &mut TokenStream, name: &str, operands: &[Operand]) {
        self.facade
            .write_math(out, name)
            .group(Parenthesis, |arguments| self.list(arguments, operands));
    }

    /// A function of `math` whose float type its arguments do not tell.
    fn of_width<'a>(&self, out: &'a mut TokenStream, name: &str) -> &'a mut TokenStream {
        self.facade
            .write_math(out, name)
            .symbol("::")
            .symbol("<")
            .word(self.width.name())
            .symbol(">")
    }

    pub(super) fn widened(&self, out: &mut TokenStream, operand: Operand) {
        let name = if self.program.repr(operand) == Repr::Bool { "bool_to_float" } else { "widen" };
        self.of_width(out, name).group(Parenthesis, |inside| self.lent(inside, operand));
    }

    fn pick(&self, out: &mut TokenStream, operands: &[Operand]) {
        out.group(Bracket, |items| self.list(items, &operands[1..])).group(Bracket, |index| {
            self.operand(index, operands[0], Precedence::Prefix);
            index.word("as").word("usize");
        });
    }

    fn captured_call(&self, out: &mut TokenStream, name: &str, operands: &[Operand]) {
        let callee = self.callees.iter().find(|callee| callee.name == name);
        let mut arguments = TokenStream::new();
        self.list(&mut arguments, operands);
        let mut arguments = Group::new(Parenthesis, arguments);
        arguments.set_span(self.at_literal());
        // `identity` makes a wrong return type one error here, not one at each use.
        self.of_width(out, "identity").group(Parenthesis, |call| {
            callee.map(|callee| &callee.path).to_tokens(call);
            call.append(arguments);
        });
    }

    fn helper(&self, out: &mut TokenStream, helper: Helper, operands: &[Operand]) {
        let math = self.facade.private("math");
        let budget = super::local("budget", 0);
        let mut list = TokenStream::new();
        self.list(&mut list, operands);
        let word = |word| proc_macro2::Ident::new(word, proc_macro2::Span::call_site());
        let style = |style| match style {
            TextStyle::Standard => quote!(#math::TextStyle::Standard),
            TextStyle::JavaScript => quote!(#math::TextStyle::JavaScript),
            TextStyle::Rust => quote!(#math::TextStyle::Rust),
        };
        out.extend(match helper {
            Helper::Plain(name) | Helper::Checked(name) => {
                let name = word(name);
                quote!(#math::#name(#list))
            }
            Helper::Text(helper) => {
                let name = word(helper.name);
                let budget = helper.function.takes_budget().then(|| quote!(&mut #budget,));
                let float = self.float_type();
                let width = (helper.function.result() == expr_core::Type::Float)
                    .then(|| quote!(::<#float>));
                quote!(#math::#name #width(#budget #list))
            }
            Helper::Concat => quote!(#math::concat(&mut #budget, &[#list])),
            Helper::FloatText(text_style) => {
                let style = style(text_style);
                quote!(#math::float_text(#style, #list))
            }
            Helper::SliceJoin(text_style) => {
                let style = style(text_style);
                quote!(#math::slice_join(&mut #budget, #style, #list))
            }
            Helper::SliceFold { step, start, empty, strict } => {
                let kernel = |op: Op| op.row().float.map(|kernel| word(kernel.name));
                let (step, start) = (kernel(step), kernel(start));
                let empty = if let Some(empty) = empty.map(|empty| float_literal(empty, self.width))
                {
                    quote!(::core::option::Option::Some(#empty))
                } else {
                    quote!(::core::option::Option::None)
                };
                let items = quote!(::core::iter::Iterator::copied((#list).iter()));
                quote!(#math::fold(#items, #math::#step, #math::#start, #empty, #strict))
            }
        });
    }
}
