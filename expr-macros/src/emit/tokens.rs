//! Writing tokens one by one. Macros run unoptimised, and every stream that `quote!` splices into
//! another is a call into the compiler, so the common paths append to a single stream.

use expr_core::tree::{RustType, Width};
use proc_macro2::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{TokenStreamExt, quote};

use crate::names::local;

pub trait Write {
    fn word(&mut self, word: &str) -> &mut Self;
    fn symbol(&mut self, symbol: &str) -> &mut Self;
    /// A name that neither hides nor is hidden by one of the user's.
    fn local(&mut self, prefix: &str, number: usize) -> &mut Self;
    fn group(&mut self, delimiter: Delimiter, write: impl FnOnce(&mut Self)) -> &mut Self;
}

impl Write for TokenStream {
    fn word(&mut self, word: &str) -> &mut Self {
        self.append(Ident::new(word, Span::call_site()));
        self
    }

    fn symbol(&mut self, symbol: &str) -> &mut Self {
        for (index, byte) in symbol.bytes().enumerate() {
            let is_joint = index + 1 < symbol.len() || byte == b'\'';
            self.append(Punct::new(
                byte.into(),
                if is_joint { Spacing::Joint } else { Spacing::Alone },
            ));
        }
        self
    }

    fn local(&mut self, prefix: &str, number: usize) -> &mut Self {
        self.append(local(prefix, number));
        self
    }

    fn group(&mut self, delimiter: Delimiter, write: impl FnOnce(&mut Self)) -> &mut Self {
        let mut inside = Self::new();
        write(&mut inside);
        self.append(Group::new(delimiter, inside));
        self
    }
}

pub fn write_float(out: &mut TokenStream, x: f64, width: Width) {
    let x = if width == Width::F32 { f64::from(x as f32) } else { x };
    if x.is_finite() {
        out.append(match width {
            Width::F32 => Literal::f32_suffixed(x as f32),
            Width::F64 => Literal::f64_suffixed(x),
        });
    } else {
        let infinity = if x > 0.0 { "INFINITY" } else { "NEG_INFINITY" };
        out.symbol("::").word("core").symbol("::").word("primitive").symbol("::");
        out.word(width.name()).symbol("::").word(if x.is_nan() { "NAN" } else { infinity });
    }
}

pub fn float_literal(x: f64, width: Width) -> TokenStream {
    let mut out = TokenStream::new();
    write_float(&mut out, x, width);
    out
}

/// The way to `expr-kit`, under whatever name the user's crate knows it.
pub struct Facade(TokenTree);

impl Facade {
    pub fn new(dollar_crate: TokenTree) -> Self {
        Self(dollar_crate)
    }

    /// The same, for a path that is to point at the user's code.
    pub fn located_at(&self, span: Span) -> TokenTree {
        let mut facade = self.0.clone();
        facade.set_span(facade.span().located_at(span));
        facade
    }

    pub fn write_private<'a>(&self, out: &'a mut TokenStream, name: &str) -> &'a mut TokenStream {
        out.append(self.0.clone());
        out.symbol("::").word("__private").symbol("::").word(name)
    }

    pub fn write_math<'a>(&self, out: &'a mut TokenStream, name: &str) -> &'a mut TokenStream {
        out.append(self.0.clone());
        out.symbol("::").word("captured").symbol("::").word("math").symbol("::").word(name)
    }

    pub fn math(&self) -> TokenStream {
        let facade = &self.0;
        quote!(#facade::captured::math)
    }

    pub fn private(&self, name: &str) -> TokenStream {
        let mut path = TokenStream::new();
        self.write_private(&mut path, name);
        path
    }

    /// What a `checked` formula gives when nothing faults.
    pub fn ok(&self, value: &TokenStream) -> TokenStream {
        let fault = self.private("Fault");
        quote!(::core::result::Result::<_, #fault>::Ok(#value))
    }

    pub fn checked_type(&self, result: &RustType) -> TokenStream {
        let (value, fault) = (self.rust_type(result), self.private("Fault"));
        quote!(::core::result::Result<#value, #fault>)
    }

    /// The type of a result.
    pub fn rust_type(&self, result: &RustType) -> TokenStream {
        let word = |word| TokenTree::from(Ident::new(word, Span::call_site())).into();
        match result {
            RustType::Float(width) => word(width.name()),
            RustType::Int(name) => word(name),
            RustType::Bool => quote!(bool),
            RustType::Reference(_) => quote!(&'static str),
            RustType::String => self.private("String"),
            RustType::Option(inner) => {
                let inner = self.rust_type(inner);
                quote!(::core::option::Option<#inner>)
            }
            RustType::List(item) => {
                let (vec, item) = (self.private("Vec"), self.rust_type(item));
                quote!(#vec<#item>)
            }
            RustType::Array(item, Some(length)) => {
                let item = self.rust_type(item);
                quote!([#item; #length])
            }
            RustType::Tuple(items) => {
                let items = items.iter().map(|item| self.rust_type(item));
                quote!((#(#items,)*))
            }
            _ => quote!(_),
        }
    }
}
