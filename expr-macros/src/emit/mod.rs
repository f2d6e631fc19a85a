//! The typed IR as Rust tokens.
//!
//! `plan` picks the values that need a `let`, `statements` writes those and the conditionals,
//! `values` writes expressions, and `result` gives the last one its type.

mod plan;
mod result;
mod statements;
mod tokens;
mod values;

use expr_core::Error;
use expr_core::ir::{Action, Operand, Program, Repr};
use expr_core::maps::NameSet;
use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream};
use quote::{ToTokens, TokenStreamExt, quote, quote_spanned};

use plan::Plan;
pub use tokens::{Facade, float_literal};
use tokens::{Write, local};

use crate::bind::{Callee, Origin};
use crate::expand::{Body, Function};
use crate::signature::{Kind, Parameter, Shape, Width};

/// Each `let` opens a scope within the last, and some thousands overflow rustc's stack as it
/// writes debug info. Past this many, one `let` declares them all and each is assigned in its turn.
const MAX_LETS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum OnFault {
    Return,
    GiveNan,
    Panic,
}

struct Emitter<'a> {
    function: &'a Function<'a>,
    facade: &'a Facade,
    program: &'a Program,
    callees: &'a [Callee],
    plan: Plan,
    width: Width,
    on_fault: OnFault,
    /// The name of each input.
    inputs: Vec<Ident>,
    /// The names bound so far, if they are to be declared together.
    declared: Option<Vec<(Ident, Repr)>>,
}

/// The name of a parameter in generated code. The user's own could be a keyword, match a constant
/// as a pattern, or set off a naming lint.
pub fn parameter_name(index: usize) -> Ident {
    local("x", index)
}

fn write_parameter_type(out: &mut TokenStream, parameter: &Parameter) {
    match (&parameter.written, parameter.kind) {
        (None, Kind::Float(width)) => drop(out.word(width.name())),
        (written, _) => written.to_tokens(out),
    }
}

pub fn closure(mover: TokenStream, parameters: &[Parameter], body: TokenStream) -> TokenStream {
    let mut out = mover;
    out.symbol("|");
    for (index, parameter) in parameters.iter().enumerate() {
        out.append(parameter_name(index));
        write_parameter_type(out.symbol(":"), parameter);
        out.symbol(",");
    }
    out.symbol("|").extend(body);
    out
}

/// Some lints look into macros, and would ask for `mul_add` or for `PI` in place of its digits.
pub fn hidden_from_clippy(block: Group) -> TokenStream {
    let mut out = TokenStream::new();
    out.group(Delimiter::Brace, |inside| {
        inside.symbol("#").group(Delimiter::Bracket, |attribute| {
            attribute.word("allow").group(Delimiter::Parenthesis, |lints| {
                for lint_group in ["all", "pedantic", "nursery"] {
                    lints.word("clippy").symbol("::").word(lint_group).symbol(",");
                }
            });
        });
        inside.append(block);
    });
    out
}

pub fn braced(tokens: TokenStream) -> Group {
    Group::new(Delimiter::Brace, tokens)
}

pub fn body(
    function: &Function,
    program: &Program,
    origins: &[Origin],
    callees: &[Callee],
) -> Result<Body, Error> {
    let (facade, width, plan) = (function.facade, function.width(), Plan::of(program));
    let shape = result::shape(function, program, &plan)?;
    let on_fault = match shape {
        _ if function.is_checked => OnFault::Return,
        Shape::Float(_) => OnFault::GiveNan,
        _ => OnFault::Panic,
    };
    let can_fault = plan.can_fault || shape.has(&|s| matches!(s, Shape::Int(int) if *int != "i64"));
    let declared = (plan.bound_count + origins.len() > MAX_LETS).then(Vec::new);
    let inputs = Vec::with_capacity(origins.len());
    let mut emitter =
        Emitter { function, facade, program, callees, plan, width, on_fault, inputs, declared };

    let mut block = TokenStream::new();
    emitter.prologue(&mut block, origins, can_fault);
    emitter.statements(&mut block, 0..program.instructions.len(), 0)?;
    if on_fault == OnFault::Return || (on_fault == OnFault::GiveNan && can_fault) {
        let mut value = TokenStream::new();
        emitter.result(&mut value, &program.output, &shape);
        block.extend(if on_fault == OnFault::Return {
            facade.ok(&value)
        } else {
            quote!(::core::option::Option::Some(#value))
        });
    } else {
        emitter.result(&mut block, &program.output, &shape);
    }
    if let Some(declared) = &emitter.declared {
        let names = declared.iter().map(|(name, _)| name);
        let types = declared.iter().map(|&(_, repr)| emitter.held_as(repr));
        block = quote!(let (#(#names,)*): (#(#types,)*); #block);
    }

    let block = braced(block);
    // A fault leaves by `?`, which needs a closure of its own. Left to infer the closure's type,
    // rustc would take quadratic time.
    let tokens = match (on_fault, &shape) {
        (OnFault::GiveNan, Shape::Float(width)) if can_fault => {
            let nan = float_literal(f64::NAN, *width);
            let float = facade.rust_type(&shape);
            braced(quote!((|| -> ::core::option::Option<#float> #block)().unwrap_or(#nan)))
        }
        (OnFault::Return, _) if can_fault => {
            let result = facade.checked_type(&shape);
            braced(quote!((|| -> #result #block)()))
        }
        _ => block,
    };
    Ok(Body { tokens: hidden_from_clippy(tokens), shape, is_literal: false })
}

impl Emitter<'_> {
    fn prologue(&mut self, out: &mut TokenStream, origins: &[Origin], can_fault: bool) {
        if can_fault && self.on_fault != OnFault::GiveNan {
            out.word("let").local("text", 0).symbol("=");
            out.append(Literal::string(self.function.tree.source()));
            out.symbol(";");
        }
        if self.plan.builds_strings {
            let (name, math) = (local("budget", 0), self.facade.private("math"));
            out.extend(quote!(let mut #name: #math::Budget = ::core::default::Default::default();));
        }
        for (index, origin) in origins.iter().enumerate() {
            let name = self.read_input(out, index, origin);
            self.inputs.push(name);
        }
        self.mention_uncalled(out);
    }

    /// Gives the input the type that the program expects, and returns its name.
    fn read_input(&mut self, out: &mut TokenStream, index: usize, origin: &Origin) -> Ident {
        let value = match origin {
            Origin::Parameter(position) => {
                let (parameter, name) =
                    (&self.function.parameters[*position], parameter_name(*position));
                let star = parameter.is_reference.then(|| quote!(*));
                match parameter.kind {
                    Kind::Float(width) if width == self.width && star.is_none() => return name,
                    Kind::Float(_) => {
                        let float = self.float_type();
                        quote!(#star #name as #float)
                    }
                    Kind::Int => quote!(#star #name as i64),
                    Kind::Text | Kind::Slice(_) => quote!(&#name[..]),
                    Kind::Bool | Kind::Struct => quote!(#star #name),
                }
            }
            Origin::Field(position, fields) => {
                let name = parameter_name(*position);
                self.read_number(&quote!(#name #fields))
            }
            Origin::Captured(path) => self.read_number(path),
        };
        let name = local("input", index);
        self.start_binding(out, &[(name.clone(), self.program.repr(Operand::Input(index as u32)))]);
        out.extend(value);
        out.symbol(";");
        name
    }

    fn read_number(&self, place: &TokenStream) -> TokenStream {
        let (math, float) = (self.facade.private("math"), self.float_type());
        // Where `1 == true` is false, a bool read as a float would give other results.
        let takes_bools = !self.function.tree.dialect.rules().compares_across_types;
        quote_spanned!(self.at_literal()=> #math::Captured::<#float, #takes_bools>::read(&#place))
    }

    /// A function called only in a dead branch must still exist, and must not look unused.
    fn mention_uncalled(&self, out: &mut TokenStream) {
        if self.callees.is_empty() {
            return;
        }
        let called =
            self.program.instructions.iter().filter_map(|instruction| match instruction.action {
                Action::Captured(name) => Some(String::from(&*self.program.texts[name as usize])),
                _ => None,
            });
        let called: NameSet = called.collect();
        for Callee { name, path, argument_count } in self.callees {
            if !called.contains(name) {
                let zeros = vec![float_literal(0.0, self.width); *argument_count];
                let float = self.float_type();
                out.extend(quote!(if false { let _: #float = #path(#(#zeros),*); }));
            }
        }
    }

    /// Writes up to and including the `=`.
    fn start_binding(&mut self, out: &mut TokenStream, names: &[(Ident, Repr)]) {
        match &mut self.declared {
            Some(declared) => declared.extend_from_slice(names),
            None => drop(out.word("let")),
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
        let float = self.float_type();
        match repr {
            Repr::Unit => quote!(()),
            Repr::Float => quote!(#float),
            Repr::Int => quote!(i64),
            Repr::Bool => quote!(bool),
            Repr::Str => quote!(&str),
            Repr::String => self.facade.private("String"),
            Repr::Slice => quote!(&[#float]),
        }
    }

    fn float_type(&self) -> Ident {
        Ident::new(self.width.name(), Span::call_site())
    }

    /// Makes rustc's errors point at the formula, while its lints still see generated code.
    fn at_literal(&self) -> Span {
        Span::call_site().located_at(self.function.literal)
    }
}
