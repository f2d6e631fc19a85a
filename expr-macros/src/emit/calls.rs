//! Calls to the functions and methods of the scope, whose numbers may be of any type.

use expr_core::ir::{Action, Instruction, Operand, Repr, RustOp};
use expr_core::maps::NameSet;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::Emitter;
use super::tokens::float_literal;
use crate::bind::Callee;
use crate::names::local;

impl Emitter<'_> {
    pub(super) fn call_in_scope(&self, out: &mut TokenStream, instruction: &Instruction) {
        let (mut operands, mut path) = (self.program.operands(instruction), TokenStream::new());
        let name = self.called_name(instruction).unwrap_or_default();
        if name.starts_with('.') {
            path = self.place(operands[0]);
            operands = &operands[1..];
        }
        path.extend(
            self.around.callees.iter().find(|callee| callee.name == name).map(|c| c.path.clone()),
        );
        let arguments = operands.chunks(2).map(|pair| match *pair {
            [float, exact] => (self.expression(float), self.exact(exact)),
            _ => (self.reference(pair[0]), TokenStream::new()),
        });
        out.extend(self.call_with(&path, arguments, |passed| {
            let mut value = TokenStream::new();
            self.unwrapped(&mut value, instruction.span, |inside| inside.extend(passed));
            value
        }));
    }

    fn called_name(&self, instruction: &Instruction) -> Option<String> {
        match instruction.action {
            Action::Rust(RustOp::Call(name)) => Some(self.program.texts[name as usize].to_string()),
            Action::Rust(RustOp::CallMethod(name)) => {
                Some(format!(".{}", self.program.texts[name as usize]))
            }
            _ => None,
        }
    }

    /// The second operand of a number that is passed, as an `Option<Checked<i64>>`.
    pub(super) fn exact(&self, operand: Operand) -> TokenStream {
        let value = self.expression(operand);
        if self.program.repr(operand) != Repr::Int {
            return value;
        }
        quote!(::core::option::Option::Some(::core::result::Result::Ok(#value)))
    }

    /// Each argument goes through a `Slot`, which converts it to whatever type rustc infers. One
    /// with no exact part is a reference to a number or a list.
    fn call_with(
        &self,
        path: &TokenStream,
        arguments: impl Iterator<Item = (TokenStream, TokenStream)>,
        unwrap: impl Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let (span, float, result) = (self.at_literal(), self.float_type(), local("result", 0));
        let slot = self.support("Slot");
        let (mut slots, mut passed) = (Vec::new(), Vec::new());
        for (position, (value, exact)) in arguments.enumerate() {
            let name = local("slot", position);
            passed.push(unwrap(if exact.is_empty() {
                quote_spanned!(span=> #name.pass_any(#value))
            } else {
                quote_spanned!(span=> #name.pass(#value, #exact))
            }));
            slots.push(name);
        }
        quote_spanned!(span=> {
            #(let #slots = #slot::<#float, _>::OPEN;)*
            let #result = #path(#(#passed),*);
            #(#slots.settle();)*
            #slot::<#float, _>::of(&#result).settle();
            #result
        })
    }

    /// A function called only in a dead branch must still exist, and must not look unused.
    pub(super) fn mention_uncalled(&self, out: &mut TokenStream) {
        if self.around.callees.is_empty() {
            return;
        }
        let instructions = self.program.instructions.iter();
        let called: NameSet = instructions.filter_map(|one| self.called_name(one)).collect();
        for Callee { name, path, argument_count } in self.around.callees {
            if !called.contains(name) && !name.starts_with('.') {
                let zero = (float_literal(0.0, self.around.width), self.exact(Operand::Int(0)));
                let zeros = std::iter::repeat_n(zero, *argument_count);
                let call = self.call_with(path, zeros, |passed| quote!(#passed.unwrap()));
                out.extend(quote!(if false { let _ = #call; }));
            }
        }
    }
}
