//! Reading a call: `$crate [move] [|parameters|] [-> type] "formula" [, option]…`.

use expr_core::tree::RustType;
use expr_core::{Dialect, Error};
use proc_macro2::{Span, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitStr, Result, Token, braced, parenthesized, token};

use crate::literal::Literal;
use crate::signature::{Capture, Parameters, result_type};

pub struct Arguments {
    /// The wrapper's `$crate`.
    pub facade: TokenTree,
    pub mover: Option<Token![move]>,
    /// With the span of the opening `|`.
    pub parameters: Option<(Span, Parameters)>,
    pub result: Option<(Span, RustType)>,
    pub literal: Literal,
    pub dialect: Dialect,
    pub checked: Option<Span>,
    pub captures: Option<(Span, Vec<Capture>)>,
}

impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        let facade = input.parse()?;
        let mover: Option<Token![move]> = input.parse()?;
        let parameters = if input.peek(Token![|]) { Some(parameters(input)?) } else { None };
        if let (Some(mover), None) = (&mover, &parameters) {
            let message = "`move` needs a parameter list: `move |x| \"…\"`";
            return Err(syn::Error::new(mover.span, message));
        }
        let result = match input.parse::<Option<Token![->]>>()? {
            Some(_) => Some((input.span(), result_type(&input.parse()?)?)),
            None => None,
        };
        let literal = literal(input)?;
        let (dialect, checked, captures) = (Dialect::STANDARD, None, None);
        let mut arguments =
            Self { facade, mover, parameters, result, literal, dialect, checked, captures };
        if !input.is_empty() {
            arguments.read_options(input)?;
        }
        Ok(arguments)
    }
}

fn parameters(input: ParseStream) -> Result<(Span, Parameters)> {
    let opening = input.parse::<Token![|]>()?.span;
    let mut parameters = Parameters::default();
    while !input.peek(Token![|]) {
        parameters.read_one(input)?;
        if !input.peek(Token![|]) {
            input.parse::<Token![,]>().map_err(|_| input.error("expected `,` or `|`"))?;
        }
    }
    input.parse::<Token![|]>()?;
    Ok((opening, parameters))
}

fn literal(input: ParseStream) -> Result<Literal> {
    if !input.peek(token::Brace) {
        return Literal::read(input);
    }
    let body;
    braced!(body in input);
    Literal::read(&body)
}

/// An option that is the dialect's to judge.
struct Setting {
    span: Span,
    name: String,
    value: Option<String>,
}

impl Setting {
    fn as_pair(&self) -> (&str, Option<&str>) {
        (&self.name, self.value.as_deref())
    }
}

impl Arguments {
    /// Where the call has something that only `expr!` and `eval!` take.
    pub fn closure_syntax(&self) -> Option<Span> {
        (self.parameters.as_ref().map(|(span, _)| *span))
            .or(self.result.as_ref().map(|(span, _)| *span))
            .or(self.captures.as_ref().map(|(span, _)| *span))
    }

    fn read_options(&mut self, input: ParseStream) -> Result<()> {
        let mut settings = Vec::new();
        let mut has_dialect = false;
        while !input.is_empty() {
            input.parse::<Token![,]>()?;
            if input.is_empty() {
                break;
            }
            let option = input.call(Ident::parse_any).map_err(|error| {
                syn::Error::new(error.span(), "expected an option, such as `dialect = tinyexpr`")
            })?;
            let (span, name) = (option.span(), option.to_string());
            let is_repeated = match name.as_str() {
                "checked" => self.checked.replace(span).is_some(),
                "capture" => self.captures.replace((span, capture_list(input)?)).is_some(),
                "dialect" => {
                    input.parse::<Token![=]>()?;
                    let span = input.span();
                    self.dialect = value(input)?.parse().map_err(|error| blame(span, &error))?;
                    std::mem::replace(&mut has_dialect, true)
                }
                _ => {
                    let equals: Option<Token![=]> = input.parse()?;
                    let value = equals.map(|_| value(input)).transpose()?;
                    settings.push(Setting { span, name, value });
                    continue;
                }
            };
            if is_repeated {
                return Err(syn::Error::new(span, format!("`{name}` is given twice")));
            }
        }
        self.dialect = apply(self.dialect, &settings)?;
        Ok(())
    }
}

fn capture_list(input: ParseStream) -> Result<Vec<Capture>> {
    let entries;
    parenthesized!(entries in input);
    let mut captures: Vec<Capture> = Vec::new();
    for capture in entries.parse_terminated(Capture::parse, Token![,])? {
        let has_a_type = |other: &Capture| other.name == capture.name && other.declared.is_some();
        if capture.declared.is_some() && captures.iter().any(has_a_type) {
            return Err(syn::Error::new(
                capture.span,
                format!("`{}` is declared twice", capture.name),
            ));
        }
        captures.push(capture);
    }
    Ok(captures)
}

/// A word, or in quotes a name that is not a Rust word: `"tinyexpr++"`.
fn value(input: ParseStream) -> Result<String> {
    if input.peek(LitStr) {
        return Ok(input.parse::<LitStr>()?.value());
    }
    let mut word = input.call(Ident::parse_any)?.to_string();
    while !input.is_empty() && !input.peek(Token![,]) {
        word += &input.parse::<TokenTree>()?.to_string();
    }
    Ok(word)
}

/// An error points at the first setting that makes the list invalid.
fn apply(dialect: Dialect, settings: &[Setting]) -> Result<Dialect> {
    let pairs: Vec<_> = settings.iter().map(Setting::as_pair).collect();
    dialect.with_options(&pairs).map_err(|error| {
        let first = (0..pairs.len()).find(|&last| dialect.with_options(&pairs[..=last]).is_err());
        let error =
            error.with_note("the macros also take `dialect = …`, `checked` and `capture(…)`");
        blame(first.map_or_else(Span::call_site, |first| settings[first].span), &error)
    })
}

fn blame(span: Span, error: &Error) -> syn::Error {
    syn::Error::new(span, error.for_compiler())
}
