//! The expressions on strings, lists and the application's own values.

use expr_core::Type;
use expr_core::ir::{Action, Instruction, Operand, Reading, Repr, RustOp, Source};
use expr_core::math::TextStyle;
use expr_core::tree::Width;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::Emitter;
use super::tokens::Write;
use super::values::Precedence;
use crate::names::{self, local};

fn word(word: &str) -> Ident {
    Ident::new(word, Span::call_site())
}

impl Emitter<'_> {
    pub(super) fn expression(&self, operand: Operand) -> TokenStream {
        let mut out = TokenStream::new();
        self.operand(&mut out, operand, Precedence::Prefix);
        out
    }

    /// An item of the facade's `captured`. rustc's errors about it point at the formula.
    pub(super) fn support(&self, name: &str) -> TokenStream {
        let (span, facade) = (self.at_literal(), self.facade.located_at(self.around.literal));
        let name = Ident::new(name, span);
        quote_spanned!(span=> #facade::captured::#name)
    }

    /// What a reference points at, as a place of Rust. Any other operand is its own place.
    pub(super) fn place(&self, operand: Operand) -> TokenStream {
        let span = self.at_literal();
        match (operand, self.program.definition(operand)) {
            (_, Some((Action::Rust(RustOp::Field(key)), &[record]))) => {
                let mut place = self.place(record);
                let key = [&*self.program.texts[key as usize]].into_iter();
                place.extend(names::fields(key, self.around.literal).unwrap_or_default());
                place
            }
            (_, Some((Action::Rust(RustOp::Dereference), &[outer]))) => {
                let outer = self.place(outer);
                quote_spanned!(span=> (*#outer))
            }
            (Operand::Value(at), _) => {
                let mut name = local("v", at as usize);
                name.set_span(name.span().located_at(span));
                match self.program.repr(operand) {
                    Repr::Reference => quote_spanned!(span=> (*#name)),
                    _ if self.plan.is_inline(at as usize) => self.expression(operand),
                    _ => name.into_token_stream(),
                }
            }
            _ => self.expression(operand),
        }
    }

    pub(super) fn reference(&self, operand: Operand) -> TokenStream {
        let place = self.place(operand);
        quote_spanned!(self.at_literal()=> &#place)
    }

    /// The operand, moved if it is not `Copy`.
    pub(super) fn value(&self, operand: Operand) -> TokenStream {
        let mut out = TokenStream::new();
        self.choice(&mut out, operand, self.program.repr(operand));
        out
    }

    fn borrowed(&self, operands: &[Operand]) -> TokenStream {
        let mut out = TokenStream::new();
        self.list(&mut out, operands);
        out
    }

    /// Whether a `bool` of the scope may stand for a number. Where `1 == true` is false, it would
    /// give other results as a float.
    fn takes_bools(&self) -> bool {
        !self.around.tree.dialect.rules().compares_across_types
    }

    pub(super) fn rust(&self, op: RustOp, instruction: &Instruction) -> TokenStream {
        let (operands, span) = (self.program.operands(instruction), self.at_literal());
        let (float, bools) = (self.float_type(), self.takes_bools());
        let support = |name| self.support(name);
        let (first, second) = (|| self.expression(operands[0]), || self.expression(operands[1]));
        let reference = || self.reference(operands[0]);
        let call = |function: TokenStream, arguments: TokenStream| quote_spanned!(span=> #function(#arguments));
        match op {
            RustOp::Ascribe(entry) => {
                self.around.captures[entry].ascribed(&self.place(operands[0]))
            }
            RustOp::Wrap => call(quote!(::core::option::Option::Some), reference()),
            RustOp::Probe { is_required: true } => call(support("present"), reference()),
            RustOp::Probe { .. } => {
                let probe = call(support("probe"), reference());
                quote_spanned!(span=> #probe.get())
            }
            RustOp::IsSome => call(quote!(::core::option::Option::is_some), reference()),
            RustOp::Unwrap => call(quote!(::core::option::Option::unwrap), first()),
            RustOp::Read(reading) => self.read(reading, operands[0], instruction.repr),
            RustOp::ToInt(op) => {
                let convert = op.row().float.map(|kernel| word(kernel.name));
                let (math, number, exact) = (self.facade.math(), first(), second());
                call(support("to_int"), quote!(#exact, #number, #math::#convert))
            }
            RustOp::Equal | RustOp::Contains => {
                let function = support(if op == RustOp::Equal { "equal" } else { "contains" });
                let (a, b) = (reference(), self.reference(operands[1]));
                quote_spanned!(span=> #function::<#float, #bools, _, _>(#a, #b))
            }
            RustOp::Require(fault) => {
                let (flag, kinds, fault) =
                    (first(), self.facade.private("FaultKind"), word(&format!("{fault:?}")));
                call(self.facade.private("require"), quote!(#flag, #kinds::#fault))
            }
            RustOp::Length => {
                let list = first();
                quote!((#list.len() as i64))
            }
            RustOp::Element => {
                let (list, index) = (first(), second());
                quote!(&#list[#index as usize])
            }
            RustOp::Statistic(name) => {
                let (math, name, list) = (self.facade.math(), word(name), first());
                let floats = support("floats");
                quote_spanned!(span=> #math::#name(#floats::<#float, #bools, _>(&#list[..])))
            }
            RustOp::CountUp => {
                let (count, flag) = (first(), second());
                quote!(i64::wrapping_add(#count, #flag as i64))
            }
            RustOp::Load if matches!(instruction.repr, Repr::String | Repr::Owned) => {
                let variable = first();
                quote!(::core::mem::take(&mut #variable))
            }
            RustOp::Load => first(),
            RustOp::Column(column) => {
                let (row, column) = (first(), Literal::u32_unsuffixed(column));
                quote!(::core::clone::Clone::clone(&#row.#column))
            }
            _ => self.text(op, operands).unwrap_or_else(|| self.result_part(op, operands)),
        }
    }

    fn read(&self, reading: Reading, operand: Operand, repr: Repr) -> TokenStream {
        let (span, place, bools) = (self.at_literal(), self.place(operand), self.takes_bools());
        let by_trait = |name, method| {
            let (name, method) = (self.support(name), Ident::new(method, span));
            quote_spanned!(span=> #name::#method(&#place))
        };
        match reading {
            Reading::Declared => {
                let held = self.held_as(repr);
                if repr == Repr::Bool { place } else { quote!((#place as #held)) }
            }
            Reading::Wide { is_signed } => {
                let (function, wide) =
                    if is_signed { ("signed_to_int", "i128") } else { ("unsigned_to_int", "u128") };
                let (function, wide) = (self.support(function), word(wide));
                quote!(#function(#place as #wide))
            }
            Reading::DeclaredList => {
                quote_spanned!(span=> ::core::convert::identity::<&[_]>(&#place))
            }
            Reading::Number | Reading::Exact => {
                // The result of a call cannot be given a type, so an `f64` is narrowed unasked.
                let is_result = self.program.repr(operand) == Repr::Owned;
                let through = if is_result { Width::F64 } else { self.around.width };
                let (number, float) = (self.support("Number"), word(through.name()));
                if reading == Reading::Exact {
                    return quote_spanned!(span=> #number::<#float, #bools>::exact(&#place));
                }
                let value = quote_spanned!(span=> #number::<#float, #bools>::float(&#place));
                if through == self.around.width { value } else { quote!((#value as f32)) }
            }
            Reading::Bool => by_trait("Flag", "flag"),
            Reading::Text => by_trait("Text", "text"),
            Reading::List | Reading::ListOrNumber => {
                let read =
                    self.support(if reading == Reading::List { "list" } else { "list_or_number" });
                quote_spanned!(span=> #read(&#place))
            }
            Reading::Length => by_trait("Length", "length"),
        }
    }

    fn text(&self, op: RustOp, operands: &[Operand]) -> Option<TokenStream> {
        let (math, budget) = (self.facade.math(), local("budget", 0));
        let all = || self.borrowed(operands);
        Some(match op {
            RustOp::Text(helper) => {
                let (name, float, all) = (word(helper.name), self.float_type(), all());
                let budget = helper.function.takes_budget().then(|| quote!(&mut #budget,));
                let width = (helper.function.result() == Type::Float).then(|| quote!(::<#float>));
                quote!(#math::#name #width(#budget #all))
            }
            RustOp::Concat => {
                let all = all();
                quote!(#math::concat(&mut #budget, &[#all]))
            }
            RustOp::Append => {
                let (text, part) = (self.expression(operands[0]), self.borrowed(&operands[1..]));
                quote!(#math::append(&mut #budget, &mut #text, #part))
            }
            RustOp::ToText(style) => {
                let number = all();
                match (self.program.repr(operands[0]), style) {
                    (Repr::Int, _) => quote!(#math::int_text(#number)),
                    (_, TextStyle::Standard) => {
                        quote!(#math::float_text(#math::TextStyle::Standard, #number))
                    }
                    (_, TextStyle::JavaScript) => {
                        quote!(#math::float_text(#math::TextStyle::JavaScript, #number))
                    }
                    (_, TextStyle::Rust) => {
                        quote!(#math::float_text(#math::TextStyle::Rust, #number))
                    }
                }
            }
            RustOp::ToString => {
                let (owned, text) = (self.facade.private("owned"), all());
                quote!(#owned(#text))
            }
            RustOp::CompilePattern => {
                let text = all();
                quote!(#budget.pattern(#text))
            }
            RustOp::LiteralPattern(text) => {
                let (lazy, text) =
                    (self.facade.private("LazyPattern"), &*self.program.texts[text as usize]);
                quote!({ static __PATTERN: #lazy = #lazy::new(#text); __PATTERN.get() })
            }
            _ => return None,
        })
    }

    /// A `Concat` that adds to its first operand. Moving the string through a `Result` would cost
    /// more than the copy that this saves.
    pub(super) fn concat_onto(&self, out: &mut TokenStream, instruction: &Instruction) {
        let (operands, math) = (self.program.operands(instruction), self.facade.math());
        let (text, budget) = (local("built", 0), local("budget", 0));
        let (first, rest) = (self.expression(operands[0]), self.borrowed(&operands[1..]));
        let mut step = TokenStream::new();
        self.unwrapped(&mut step, instruction.span, |call| {
            call.extend(quote!(#math::concat_onto(&mut #budget, &mut #text, &[#rest])));
        });
        out.extend(quote!({ let mut #text = #first; #step; #text }));
    }

    fn result_part(&self, op: RustOp, operands: &[Operand]) -> TokenStream {
        let values = operands.iter().map(|&operand| self.value(operand));
        match op {
            RustOp::Tuple => quote!((#(#values,)*)),
            RustOp::Array => quote!([#(#values,)*]),
            RustOp::Option if operands.is_empty() => quote!(::core::option::Option::None),
            RustOp::Option => quote!(::core::option::Option::Some(#(#values)*)),
            RustOp::Narrow(int) => {
                let (within, int) = (self.support("within"), word(int));
                quote!(#within(#(#values)*, #int::MIN as i128, #int::MAX as u128))
            }
            RustOp::Cast(name) => {
                let (number, name) = (self.expression(operands[0]), word(name));
                quote!((#number as #name))
            }
            _ => unreachable!("{op:?} is a statement"),
        }
    }

    /// An instruction that changes a variable or leaves a loop, as a whole statement.
    pub(super) fn rust_statement(&self, op: RustOp, at: usize) -> Option<TokenStream> {
        let operands = self.program.operands(&self.program.instructions[at]);
        let first = || self.expression(operands[0]);
        Some(match op {
            RustOp::Keep => TokenStream::new(),
            RustOp::Variable => {
                let (name, value) = (local("v", at), self.value(operands[0]));
                quote!(let mut #name = #value;)
            }
            RustOp::Store => {
                let (variable, value) = (first(), self.value(operands[1]));
                quote!(#variable = #value;)
            }
            RustOp::Push => {
                let (vec, variable, value) =
                    (self.facade.private("Vec"), first(), self.value(operands[1]));
                quote!(#vec::push(&mut #variable, #value);)
            }
            RustOp::Sort => {
                let (sort, rows) = (self.support("sort"), first());
                quote_spanned!(self.at_literal()=> #sort(&mut #rows, |row| &row.0);)
            }
            RustOp::BreakIf => {
                let mut label = TokenStream::new();
                label.symbol("'").local("l", *self.loops.last()?);
                let flag = first();
                quote!(if #flag { break #label; })
            }
            _ => return None,
        })
    }

    /// What follows `for item in`.
    pub(super) fn iterator(&self, source: Source, operands: &[Operand]) -> TokenStream {
        let first = self.expression(operands[0]);
        match (source, operands) {
            (Source::Range, &[_, to]) => {
                let to = self.expression(to);
                quote!((#first..#to))
            }
            (Source::Split, &[_, separator]) => {
                let text = if let Operand::Text(at) = separator {
                    &*self.program.texts[at as usize]
                } else {
                    ""
                };
                // A search for a `char` is quicker.
                let separator = match text.parse::<char>() {
                    Ok(character) => character.to_token_stream(),
                    Err(_) => self.borrowed(&[separator]),
                };
                quote!(#first.split(#separator))
            }
            _ => quote!(#first.iter()),
        }
    }
}
