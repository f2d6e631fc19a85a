//! A formula or a path: a string literal, or `concat!`, `env!` or `include_str!` of such.
//!
//! rustc hands a macro its arguments unexpanded, so those three are expanded here.

use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::parse::ParseStream;
use syn::{Error, Lit, LitStr, Macro, Result, Token};

pub struct Literal {
    pub text: String,
    /// Errors point here, and the formula's names are looked up here.
    pub span: Span,
    /// An item that makes Cargo rebuild when a variable or a file that the text came from changes.
    pub watch: TokenStream,
}

const EXPECTED: &str = "expected a string literal, `concat!`, `env!` or `include_str!`: a macro \
                        cannot read a variable, a constant or another macro\n  help: for text that \
                        arrives at run time, call `expr::parse` or `expr::compile`";

impl Literal {
    pub fn read(input: ParseStream) -> Result<Self> {
        if input.peek(LitStr) {
            let literal: LitStr = input.parse()?;
            let (text, span) = (literal.value(), literal.span());
            return Ok(Self { text, span, watch: TokenStream::new() });
        }
        let call = macro_call(input)?;
        let (text, span) = (expand(&call)?, call.path.segments[0].ident.span());
        Ok(Self { text, span, watch: quote!(const _: &str = #call;) })
    }
}

fn macro_call(input: ParseStream) -> Result<Macro> {
    let span = input.span();
    input.parse().map_err(|_| Error::new(span, EXPECTED))
}

/// One argument of `concat!`.
fn piece(input: ParseStream) -> Result<String> {
    if !input.peek(Lit) {
        return expand(&macro_call(input)?);
    }
    Ok(match input.parse()? {
        Lit::Str(text) => text.value(),
        Lit::Char(character) => character.value().into(),
        Lit::Int(number) => number.base10_digits().into(),
        Lit::Float(number) => number.base10_digits().into(),
        Lit::Bool(flag) => flag.value.to_string(),
        other => return Err(Error::new(other.span(), "`concat!` cannot take this literal")),
    })
}

fn expand(call: &Macro) -> Result<String> {
    let name = &call.path.segments[call.path.segments.len() - 1].ident;
    let fail = |message: String| Error::new(name.span(), message);
    let pieces = || {
        let read = |input: ParseStream| input.parse_terminated(piece, Token![,]);
        call.parse_body_with(read).map(IntoIterator::into_iter)
    };
    match name.to_string().as_str() {
        "concat" => Ok(pieces()?.collect()),
        "stringify" => Ok(call.tokens.to_string()),
        "env" => {
            let variable = pieces()?.next().unwrap_or_default();
            std::env::var(&variable).map_err(|_| {
                let help = "\n  help: Cargo sets it only for a package with a build script";
                let help = if variable == "OUT_DIR" { help } else { "" };
                fail(format!("the environment variable `{variable}` is not set{help}"))
            })
        }
        "include_str" => {
            let path = beside_source(name.span(), &pieces()?.next().unwrap_or_default());
            std::fs::read_to_string(&path)
                .map_err(|error| fail(format!("cannot read `{}`: {error}", path.display())))
        }
        _ => Err(fail(EXPECTED.into())),
    }
}

/// As for rustc, the path starts from the folder of the file that names it.
fn beside_source(span: Span, path: &str) -> PathBuf {
    let source = span.unwrap().local_file();
    // An editor's macro server may not tell the file.
    let guess =
        || Path::new(&std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src");
    source.as_deref().and_then(Path::parent).map_or_else(guess, Path::to_owned).join(path)
}
