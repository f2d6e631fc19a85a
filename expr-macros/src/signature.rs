//! The Rust around a formula: parameters and their patterns, the capture list, and the result type.

use std::sync::Arc;

use expr_core::tree::{RustType, Width};
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, LitFloat, LitInt, Result, Token, Type, braced, bracketed, parenthesized};

use crate::names::{parameter_name, spelling};

/// A name that the parameter list binds.
pub struct Parameter {
    pub name: String,
    pub rust_type: RustType,
    /// Whether it stands alone and has no type. It is an `f64` unless the formula shows otherwise.
    pub is_plain: bool,
}

/// What stands between the `|`s.
#[derive(Default)]
pub struct Parameters {
    pub names: Vec<Parameter>,
    pub patterns: Vec<Pattern>,
}

pub struct Pattern {
    /// With our own names in it.
    pub tokens: TokenStream,
    pub written_type: Option<TokenStream>,
    /// The parameter, if the pattern is only that.
    pub plain: Option<usize>,
}

impl Parameters {
    /// A variable of a formula that has no parameter list.
    pub fn push_float(&mut self, name: String, width: Width) {
        let index = self.names.len();
        self.names.push(Parameter { name, rust_type: RustType::Float(width), is_plain: false });
        let tokens = parameter_name(index).into_token_stream();
        self.patterns.push(Pattern { tokens, written_type: None, plain: Some(index) });
    }

    /// Reads a pattern and its type.
    pub fn read_one(&mut self, input: ParseStream) -> Result<()> {
        // The type follows the pattern, and is needed to read it.
        let ahead = input.fork();
        Self::default().pattern(&ahead, &RustType::Unknown, false)?;
        let written = ahead.parse::<Option<Token![:]>>()?.map(|_| ahead.parse::<Type>());
        let written = written.transpose()?;
        let rust_type = written.as_ref().map_or(Ok(RustType::Unknown), input_type)?;

        let index = self.names.len();
        let tokens = self.pattern(input, &rust_type, false)?;
        let is_name =
            matches!(&tokens.clone().into_iter().collect::<Vec<_>>()[..], [TokenTree::Ident(_)]);
        let plain = (is_name && written.is_none()).then_some(index);
        if plain.is_some() {
            self.names[index].is_plain = true;
        }
        if written.is_some() {
            input.parse::<Token![:]>()?;
            input.parse::<Type>()?;
        }
        let written_type = written.map(ToTokens::into_token_stream);
        self.patterns.push(Pattern { tokens, written_type, plain });
        Ok(())
    }

    /// With `by_reference`, the pattern is inside one that matched through a reference.
    fn pattern(
        &mut self,
        input: ParseStream,
        rust_type: &RustType,
        by_reference: bool,
    ) -> Result<TokenStream> {
        if input.peek(Token![&]) {
            let ampersand: Token![&] = input.parse()?;
            let mutable: Option<Token![mut]> = input.parse()?;
            let inner =
                if let RustType::Reference(inner) = rust_type { inner } else { &RustType::Unknown };
            let inner = self.pattern(input, inner, false)?;
            return Ok(quote!(#ampersand #mutable #inner));
        }
        if input.peek(syn::token::Paren) || input.peek(syn::token::Bracket) {
            return self.list_pattern(input, rust_type, by_reference);
        }
        if input.peek(Token![mut]) && input.peek2(Ident::peek_any) {
            input.parse::<Token![mut]>()?;
        }
        let expected = "expected a parameter's name or pattern, as in `|x, n: i64, (a, b)|`";
        let name =
            input.call(Ident::parse_any).map_err(|error| Error::new(error.span(), expected))?;
        let mut path = name.to_token_stream();
        while input.peek(Token![::]) {
            input.parse::<Token![::]>()?.to_tokens(&mut path);
            path.append(input.call(Ident::parse_any)?);
        }
        if input.peek(syn::token::Paren) {
            path.extend(self.list_pattern(input, &RustType::Unknown, false)?);
        } else if input.peek(syn::token::Brace) {
            path.append(self.struct_pattern(input)?);
        } else {
            let bound = rust_type.clone();
            return self.bind(
                &name,
                if by_reference { RustType::Reference(Arc::new(bound)) } else { bound },
            );
        }
        Ok(path)
    }

    fn bind(&mut self, name: &Ident, rust_type: RustType) -> Result<TokenStream> {
        let spelt = spelling(name);
        if spelt != "_" && self.names.iter().any(|other| other.name == spelt) {
            return Err(Error::new(name.span(), format!("`{spelt}` is declared twice")));
        }
        self.names.push(Parameter { name: spelt, rust_type, is_plain: false });
        let mut own = parameter_name(self.names.len() - 1);
        own.set_span(own.span().located_at(name.span()));
        Ok(own.into_token_stream())
    }

    /// `(a, b)` or `[a, b, ..]`
    fn list_pattern(
        &mut self,
        input: ParseStream,
        rust_type: &RustType,
        by_reference: bool,
    ) -> Result<TokenStream> {
        let (content, span) = (input, input.span());
        let (items, delimiter);
        if content.peek(syn::token::Paren) {
            parenthesized!(items in content);
            delimiter = Delimiter::Parenthesis;
        } else {
            bracketed!(items in content);
            delimiter = Delimiter::Bracket;
        }
        let (list, references) = rust_type.referent();
        let (mut tokens, mut position) = (TokenStream::new(), Some(0));
        while !items.is_empty() {
            if let Some(rest) = items.parse::<Option<Token![..]>>()? {
                rest.to_tokens(&mut tokens);
                position = None;
            } else {
                let item = match list {
                    RustType::Tuple(types) => position.and_then(|position| types.get(position)),
                    RustType::Array(item, _) => Some(item),
                    _ => None,
                };
                let item = item.map_or(&RustType::Unknown, |item| item);
                tokens.extend(self.pattern(&items, item, by_reference || references > 0)?);
                position = position.map(|position| position + 1);
            }
            if !items.is_empty() {
                items.parse::<Token![,]>()?.to_tokens(&mut tokens);
            }
        }
        let mut group = Group::new(delimiter, tokens);
        group.set_span(span);
        Ok(group.into_token_stream())
    }

    /// `{ x, y: height, .. }`
    fn struct_pattern(&mut self, input: ParseStream) -> Result<Group> {
        let fields;
        braced!(fields in input);
        let mut tokens = TokenStream::new();
        while !fields.is_empty() {
            if let Some(rest) = fields.parse::<Option<Token![..]>>()? {
                rest.to_tokens(&mut tokens);
                continue;
            }
            let field = fields.call(Ident::parse_any)?;
            let pattern = match fields.parse::<Option<Token![:]>>()? {
                Some(_) => self.pattern(&fields, &RustType::Unknown, false)?,
                None => self.bind(&field, RustType::Unknown)?,
            };
            tokens.extend(quote!(#field: #pattern,));
            if !fields.is_empty() {
                fields.parse::<Token![,]>()?;
            }
        }
        Ok(Group::new(Delimiter::Brace, tokens))
    }
}

/// An entry of `capture(…)`: a name or a path, any fields of it, and perhaps a type.
pub struct Capture {
    /// As a formula spells it.
    pub name: String,
    /// Of its first word. The name is looked up there, which matters inside `macro_rules!`.
    pub span: Span,
    pub declared: Option<(RustType, Type)>,
}

impl Capture {
    /// A reference to the place, for which rustc checks the declared type.
    pub fn ascribed(&self, place: &TokenStream) -> TokenStream {
        let Some((_, written)) = &self.declared else { return quote!(&#place) };
        let mut written = written;
        loop {
            written = match written {
                Type::Reference(reference) => &reference.elem,
                Type::Group(group) => &group.elem,
                _ => break,
            };
        }
        let span = Span::call_site().located_at(self.span);
        quote_spanned!(span=> ::core::convert::identity::<&#written>(&#place))
    }
}

impl Parse for Capture {
    fn parse(input: ParseStream) -> Result<Self> {
        let expected = "expected a name, as in `capture(k, t0: i64, self.id: u64)`";
        let first =
            input.call(Ident::parse_any).map_err(|error| Error::new(error.span(), expected))?;
        let (mut name, span) = (spelling(&first), first.span());
        loop {
            if input.parse::<Option<Token![::]>>()?.is_some() {
                name += "::";
            } else if input.parse::<Option<Token![.]>>()?.is_some() {
                name += ".";
            } else {
                break;
            }
            // In `pair.0.1` rustc sees the number `0.1`.
            if input.peek(LitInt) || input.peek(LitFloat) {
                name += &input.parse::<TokenTree>()?.to_string();
            } else {
                name += &spelling(&input.call(Ident::parse_any)?);
            }
        }
        let declared = match input.parse::<Option<Token![:]>>()? {
            Some(_) => {
                let written: Type = input.parse()?;
                Some((input_type(&written)?.referent().0.clone(), written))
            }
            None => None,
        };
        Ok(Self { name, span, declared })
    }
}

fn read_type(written: &Type) -> Option<RustType> {
    RustType::parse(&written.to_token_stream().to_string())
}

fn input_type(written: &Type) -> Result<RustType> {
    let message = "a formula cannot take this type\n  help: write a number type, `bool`, a string, \
                   a struct, or a reference, slice, array, tuple or `Option` of those\n  \
                   note: in `capture(…)` a function needs no type";
    read_type(written).ok_or_else(|| Error::new_spanned(written, message))
}

pub fn result_type(written: &Type) -> Result<RustType> {
    fn can_give(rust_type: &RustType) -> bool {
        match rust_type {
            RustType::Float(_) | RustType::Int(_) | RustType::Bool | RustType::String => true,
            RustType::Reference(inner) => **inner == RustType::Str,
            RustType::Option(inner) | RustType::List(inner) | RustType::Array(inner, _) => {
                can_give(inner)
            }
            RustType::Tuple(items) => items.iter().all(|item| can_give(item)),
            _ => false,
        }
    }
    let message = "a formula cannot give this type\n  help: write a number type, `bool`, `String`, \
                   `&str`, or a tuple, array, `Vec` or `Option` of those\n  \
                   note: the option `checked` adds the `Result` by itself";
    read_type(written).filter(can_give).ok_or_else(|| Error::new_spanned(written, message))
}
