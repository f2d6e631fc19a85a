//! The typed IR as Rust tokens.
//!
//! `plan` picks the values that need a `let`, and `statements` writes those, the conditionals and
//! the loops. `values` writes the expressions on numbers, `rust` those on other Rust values, and
//! `calls` the calls to the scope. What `const` Rust can compute is written so that it may.

mod calls;
mod plan;
mod rust;
mod statements;
mod tokens;
mod values;

use expr_core::Error;
use expr_core::ir::{Operand, Output, Program, Repr};
use expr_core::lower::RustProgram;
use expr_core::tree::{RustType, Tree, Width};
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote};

use plan::Plan;
use tokens::Write;
pub use tokens::{Facade, float_literal};

use crate::bind::Callee;
use crate::diagnose::unsupported;
use crate::names::local;
use crate::signature::{Capture, Pattern};

/// Each `let` opens a scope within the last, and some thousands overflow rustc's stack as it
/// writes debug info. Past this many, one `let` declares them all and each is assigned in its turn.
const MAX_LETS: usize = 100;

/// What a program needs from around it to become Rust.
pub struct Surroundings<'a> {
    pub facade: &'a Facade,
    pub tree: &'a Tree,
    /// The span of the formula.
    pub literal: Span,
    /// The Rust that names each input.
    pub inputs: &'a [TokenStream],
    pub callees: &'a [Callee],
    pub captures: &'a [Capture],
    pub width: Width,
    pub is_checked: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnFault {
    Return,
    GiveNan(Width),
    Panic,
}

struct Emitter<'a> {
    around: Surroundings<'a>,
    facade: &'a Facade,
    program: &'a Program,
    plan: Plan,
    on_fault: OnFault,
    /// The names bound so far, if they are to be declared together.
    declared: Option<Vec<(Ident, Repr)>>,
    /// Where each open loop starts.
    loops: Vec<usize>,
}

/// A parameter that stands alone with no type has the type `float`, unless it is `untyped`.
pub fn closure(
    mover: TokenStream,
    patterns: &[Pattern],
    float: Width,
    untyped: &[usize],
    body: TokenStream,
) -> TokenStream {
    let mut out = mover;
    out.symbol("|");
    for Pattern { tokens, written_type, plain } in patterns {
        tokens.to_tokens(&mut out);
        if let Some(written) = written_type {
            written.to_tokens(out.symbol(":"));
        } else if plain.is_some_and(|index| !untyped.contains(&index)) {
            out.symbol(":").word(float.name());
        }
        out.symbol(",");
    }
    out.symbol("|").extend(body);
    out
}

/// Some lints look into macros, and would ask for `mul_add` or for `PI` in place of its digits.
pub fn hidden_from_clippy(block: TokenStream) -> TokenStream {
    let mut out = TokenStream::new();
    out.group(Delimiter::Brace, |inside| {
        inside.symbol("#").group(Delimiter::Bracket, |attribute| {
            attribute.word("allow").group(Delimiter::Parenthesis, |lints| {
                for lint_group in ["all", "pedantic", "nursery"] {
                    lints.word("clippy").symbol("::").word(lint_group).symbol(",");
                }
            });
        });
        inside.append(braced(block));
    });
    out
}

fn braced(tokens: TokenStream) -> Group {
    Group::new(Delimiter::Brace, tokens)
}

pub fn body(around: Surroundings, lowered: &RustProgram) -> Result<TokenStream, Error> {
    let (RustProgram { program, result }, facade) = (lowered, around.facade);
    let plan = Plan::of(program);
    if let Some(span) = plan.first_allocation.filter(|_| !cfg!(feature = "alloc")) {
        let error = unsupported("this builds a string or a list, which needs an allocator")
            .with_hint("turn on the feature `alloc` or `std` of expr-kit");
        return Err(error.at(span).in_text(around.tree.source()));
    }
    let on_fault = match *result {
        _ if around.is_checked => OnFault::Return,
        RustType::Float(width) => OnFault::GiveNan(width),
        _ => OnFault::Panic,
    };
    let declared = (plan.bound_count > MAX_LETS).then(Vec::new);
    let mut emitter =
        Emitter { around, facade, program, plan, on_fault, declared, loops: Vec::new() };

    let mut block = TokenStream::new();
    emitter.prologue(&mut block);
    emitter.statements(&mut block, 0..program.instructions.len(), 0)?;
    let Output::Scalar(output) = program.output else { unreachable!("a macro has one result") };
    if on_fault == OnFault::Return {
        let mut value = TokenStream::new();
        emitter.result(&mut value, output, result);
        block.extend(facade.ok(&value));
    } else {
        emitter.result(&mut block, output, result);
    }
    if let Some(declared) = &emitter.declared {
        let names = declared.iter().map(|(name, _)| name);
        let types = declared.iter().map(|&(_, repr)| emitter.held_as(repr));
        block = quote!(let (#(#names,)*): (#(#types,)*); #block);
    }
    if emitter.plan.can_fault && on_fault != OnFault::Panic {
        let inner = std::mem::take(&mut block);
        block.symbol("'").local("formula", 0).symbol(":").append(braced(inner));
    }
    Ok(hidden_from_clippy(block))
}

impl Emitter<'_> {
    fn prologue(&self, out: &mut TokenStream) {
        if self.plan.can_fault && !matches!(self.on_fault, OnFault::GiveNan(_)) {
            out.word("let").local("text", 0).symbol("=");
            out.append(Literal::string(self.around.tree.source()));
            out.symbol(";");
        }
        if self.plan.needs_budget {
            let (name, math) = (local("budget", 0), self.facade.math());
            out.extend(quote!(let mut #name: #math::Budget = ::core::default::Default::default();));
        }
        self.mention_uncalled(out);
    }

    fn result(&self, out: &mut TokenStream, output: Operand, result: &RustType) {
        let repr = self.program.repr(output);
        if repr != Repr::Owned {
            return self.choice(out, output, repr);
        }
        // An empty `Vec` or a `None` does not tell rustc its type.
        let result = self.facade.rust_type(result);
        out.extend(quote!(::core::convert::identity::<#result>));
        out.group(Delimiter::Parenthesis, |inside| self.choice(inside, output, repr));
    }

    /// Writes up to and including the `=`.
    fn start_binding(&mut self, out: &mut TokenStream, names: &[(Ident, Repr)]) {
        match &mut self.declared {
            Some(declared) if self.loops.is_empty() => declared.extend_from_slice(names),
            _ => drop(out.word("let")),
        }
        if let [(name, _)] = names {
            out.append(name.clone());
        } else {
            let names = names.iter().map(|(name, _)| name);
            out.extend(quote!((#(#names),*)));
        }
        out.symbol("=");
    }

    fn held_as(&self, repr: Repr) -> TokenStream {
        match repr {
            Repr::Float => self.float_type().into_token_stream(),
            Repr::Int => quote!(i64),
            Repr::Bool => quote!(bool),
            Repr::Str => quote!(&str),
            Repr::String => self.facade.private("String"),
            _ => quote!(_),
        }
    }

    fn float_type(&self) -> Ident {
        Ident::new(self.around.width.name(), Span::call_site())
    }

    /// Makes rustc's errors point at the formula, while its lints still see generated code.
    fn at_literal(&self) -> Span {
        Span::call_site().located_at(self.around.literal)
    }
}
