//! Reading a call: `$crate [move] [|parameters|] [-> type] "formula" [, option]…`.

use expr_core::{Dialect, Error};
use proc_macro2::{Span, TokenTree};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitStr, Result, Token, braced, parenthesized, token};

use crate::signature::{Parameter, Shape};

pub struct Arguments {
    /// The wrapper's `$crate`.
    pub facade: TokenTree,
    pub mover: Option<Token![move]>,
    /// With the span of the opening `|`.
    pub parameters: Option<(Span, Vec<Parameter>)>,
    pub result: Option<(Span, Shape)>,
    pub literal: LitStr,
    pub dialect: Dialect,
    pub checked: Option<Span>,
    pub captures: Option<(Span, Vec<Ident>)>,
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
            Some(_) => Some((input.span(), Shape::of(&input.parse()?)?)),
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

fn parameters(input: ParseStream) -> Result<(Span, Vec<Parameter>)> {
    let opening = input.parse::<Token![|]>()?.span;
    let mut parameters: Vec<Parameter> = Vec::new();
    while !input.peek(Token![|]) {
        let name = input.call(Ident::parse_any).map_err(|error| {
            syn::Error::new(error.span(), "expected a parameter's name, as in `|x, n: i64|`")
        })?;
        let written = match input.parse::<Option<Token![:]>>()? {
            Some(_) => Some(input.parse()?),
            None => None,
        };
        let parameter = Parameter::new(spelling(&name), written.as_ref())?;
        if parameter.name != "_" && parameters.iter().any(|other| other.name == parameter.name) {
            let message = format!("`{}` is declared twice", parameter.name);
            return Err(syn::Error::new(name.span(), message));
        }
        parameters.push(parameter);
        if !input.peek(Token![|]) {
            input.parse::<Token![,]>().map_err(|_| input.error("expected `,` or `|`"))?;
        }
    }
    input.parse::<Token![|]>()?;
    Ok((opening, parameters))
}

/// How a formula spells a Rust name: `r#type` is `type`.
pub fn spelling(name: &Ident) -> String {
    let text = name.to_string();
    text.strip_prefix("r#").map(String::from).unwrap_or(text)
}

fn literal(input: ParseStream) -> Result<LitStr> {
    let read = |input: ParseStream| {
        input.parse().map_err(|error| {
            let message = "expected a string literal: a macro cannot read a variable, a constant \
                           or another macro\n  help: for text that arrives at run time, call \
                           `expr::parse` or `expr::compile`";
            syn::Error::new(error.span(), message)
        })
    };
    if !input.peek(token::Brace) {
        return read(input);
    }
    let body;
    braced!(body in input);
    read(&body)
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

fn capture_list(input: ParseStream) -> Result<Vec<Ident>> {
    let names;
    parenthesized!(names in input);
    Ok(names.parse_terminated(Ident::parse_any, Token![,])?.into_iter().collect())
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
