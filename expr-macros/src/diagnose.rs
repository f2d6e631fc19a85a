//! Mistakes as compile errors: one error for each, and nothing else for rustc to object to.

use expr_core::{Error, ErrorKind};
use proc_macro2::{Span, TokenStream};
use quote::quote;

use crate::arguments::Arguments;

/// What went wrong in one call of a macro.
pub enum Mistakes {
    /// In the Rust tokens around the formula.
    Call(syn::Error),
    /// In the formula. Stable Rust cannot underline part of a literal, so these draw their carets.
    Formula(Vec<Error>),
}

pub type Result<T> = std::result::Result<T, Mistakes>;

impl From<syn::Error> for Mistakes {
    fn from(error: syn::Error) -> Self {
        Self::Call(error)
    }
}

impl From<Error> for Mistakes {
    fn from(error: Error) -> Self {
        Self::Formula(vec![error])
    }
}

impl From<Vec<Error>> for Mistakes {
    fn from(errors: Vec<Error>) -> Self {
        Self::Formula(errors)
    }
}

impl Mistakes {
    pub fn at(span: Span, message: impl std::fmt::Display) -> Self {
        Self::Call(syn::Error::new(span, message))
    }

    /// Keeps the first mistake in a formula, changed. A file stops at its first.
    pub fn first(self, change: impl Fn(Error) -> Error) -> Self {
        match self {
            Self::Call(_) => self,
            Self::Formula(errors) => {
                Self::Formula(errors.into_iter().take(1).map(change).collect())
            }
        }
    }

    pub fn into_compile_errors(self, literal: Span) -> TokenStream {
        match self {
            Self::Call(error) => error.into_compile_error(),
            Self::Formula(errors) => errors
                .into_iter()
                .map(|error| syn::Error::new(literal, for_a_macro(error).for_compiler()))
                .map(syn::Error::into_compile_error)
                .collect(),
        }
    }
}

/// The usual hint for a limit names `Parser::limits`, which a macro does not have.
fn for_a_macro(error: Error) -> Error {
    match error.kind() {
        ErrorKind::LimitExceeded { .. } => {
            error.with_hint("the macros keep the default limits: split the formula")
        }
        _ => error,
    }
}

/// Fails if something that the macro does not take stands at `span`.
pub fn refuse(span: Option<Span>, message: &str) -> Result<()> {
    span.map_or(Ok(()), |span| Err(Mistakes::at(span, message)))
}

pub fn unsupported(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::unsupported(reason))
}

/// Runs a macro that stands for an expression.
pub fn expression(
    input: TokenStream,
    expand: fn(&Arguments) -> Result<TokenStream>,
) -> TokenStream {
    let errors = match syn::parse2::<Arguments>(input) {
        Ok(arguments) => match expand(&arguments) {
            Ok(expansion) => return expansion,
            Err(mistakes) => mistakes.into_compile_errors(arguments.literal.span),
        },
        Err(error) => error.into_compile_error(),
    };
    // The last error is the block's value, which rustc lets stand for any type.
    quote!({ #errors })
}
