//! A formula's names as Rust tokens. They are built word by word, so that nothing else in a name
//! can become code.

use expr_core::error::Printable;
use expr_core::{Error, ErrorKind};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// How a formula spells a Rust name: `r#type` is `type`.
pub fn spelling(name: &Ident) -> String {
    let text = name.to_string();
    text.strip_prefix("r#").map(String::from).unwrap_or(text)
}

/// A name that neither hides nor is hidden by one of the user's. Hygiene does not hide the user's
/// constants from a pattern, hence the underscores.
pub fn local(prefix: &str, number: usize) -> Ident {
    Ident::new(&format!("__{prefix}{number}"), Span::mixed_site())
}

/// The name of a parameter in generated code. The user's own could be a keyword, match a constant
/// as a pattern, or set off a naming lint.
pub fn parameter_name(index: usize) -> Ident {
    local("x", index)
}

/// `a::b.c.d` as `a::b`, and `c` and `d`.
pub fn split(spelling: &str) -> (&str, impl Iterator<Item = &str> + Clone) {
    let mut words = spelling.split('.');
    (words.next().unwrap_or_default(), words)
}

/// `a::b`
pub fn path(spelling: &str, span: Span) -> Result<TokenStream, Error> {
    let words = spelling.split("::").map(|word| match word {
        "self" | "Self" | "super" | "crate" => Ok(Ident::new(word, span)),
        _ => identifier(word, span),
    });
    let words = words.collect::<Result<Vec<_>, _>>()?;
    Ok(quote_spanned!(span=> #(#words)::*))
}

/// `.a.b`
pub fn fields<'a>(words: impl Iterator<Item = &'a str>, span: Span) -> Result<TokenStream, Error> {
    let field = |word: &str| match word.parse() {
        Ok(index) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            let index = syn::Index { index, span };
            Ok(quote!(.#index))
        }
        _ => identifier(word, span).map(|name| quote!(.#name)),
    };
    words.map(field).collect()
}

/// Raw, so that it may be a keyword in any edition.
pub fn identifier(word: &str, span: Span) -> Result<Ident, Error> {
    let mut characters = word.chars();
    let is_word = characters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && characters.all(unicode_ident::is_xid_continue);
    if is_word && !matches!(word, "_" | "self" | "Self" | "super" | "crate") {
        return Ok(Ident::new_raw(word, span));
    }
    let reason = format!("`{}` cannot be a name in Rust", Printable(word));
    Err(Error::new(ErrorKind::unsupported(reason)).with_hint("rename it"))
}

pub fn is_field(word: &str) -> bool {
    fields([word].into_iter(), Span::call_site()).is_ok()
}
