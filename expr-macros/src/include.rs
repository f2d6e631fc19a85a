//! The expansion of `include_formulas!`: a `pub fn` for each definition of a file.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;

use expr_core::Limits;
use expr_core::definitions::{self, Definition};
use expr_core::maps::NameSet;
use expr_core::tree::Grammar;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};

use crate::arguments::Arguments;
use crate::bind::{Reach, Scope};
use crate::diagnose::{Mistakes, Result, refuse};
use crate::emit::Facade;
use crate::function::Function;
use crate::names::{identifier, parameter_name};
use crate::signature::Parameter;

pub fn items(input: TokenStream) -> TokenStream {
    let arguments = match syn::parse2::<Arguments>(input) {
        Ok(arguments) => arguments,
        Err(error) => return error.into_compile_error(),
    };
    let (written, mut text) = (arguments.literal.text.clone(), String::new());
    functions(&arguments, &written, &mut text).unwrap_or_else(|mistakes| {
        let mistakes = mistakes.first(|error| error.in_file(&written));
        stand_ins(&text, &mistakes.into_compile_errors(arguments.literal.span))
    })
}

/// `text` receives the file, once that is read.
fn functions(arguments: &Arguments, written: &str, text: &mut String) -> Result<TokenStream> {
    let message = "`include_formulas!` takes only a path, `checked`, a dialect and its options";
    refuse(arguments.closure_syntax(), message)?;
    let manifest = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let path = PathBuf::from(manifest).join(written);
    let path = std::path::absolute(&path).unwrap_or(path);
    *text = definitions::read_file(&path, &Limits::new()).map_err(|error| {
        if path.is_file() {
            error
        } else {
            error.with_hint("the path starts from the folder of `Cargo.toml`")
        }
    })?;

    let path = path.to_str().ok_or_else(|| {
        Mistakes::at(arguments.literal.span, "rustc cannot watch a file whose path is not Unicode")
    })?;
    // This is what tells Cargo to rebuild when the file changes.
    let mut items = quote!(
        const _: &[u8] = ::core::include_bytes!(#path);
    );
    items.extend(arguments.literal.watch.clone());
    let facade = Facade::new(arguments.facade.clone());
    for definition in (Grammar { dialect: arguments.dialect, ..Grammar::default() }).define(text)? {
        items.extend(function(&definition, arguments, &facade)?);
    }
    Ok(items)
}

fn function(
    definition: &Definition,
    arguments: &Arguments,
    facade: &Facade,
) -> Result<TokenStream> {
    let name = identifier(&definition.name, Span::call_site())
        .map_err(|error| definition.blame_name(error))?;
    let parameters = definition.parameters.iter().map(|parameter| Parameter {
        name: parameter.name.clone(),
        rust_type: parameter.rust_type.clone(),
        is_plain: false,
    });
    let parameters: Vec<_> = parameters.collect();
    let scope =
        Scope { parameters: &parameters, reach: Reach::Nothing, literal: arguments.literal.span };
    let is_checked = arguments.checked.is_some();
    let body = Function { facade, scope, result: None, is_checked, may_be_literal: true }
        .body(&definition.tree)
        .map_err(|mistakes| mistakes.first(|error| definition.in_file_text(error)))?;

    // The signature shows the file's own names, where Rust can spell them.
    let (mut signature, mut renamings) = (TokenStream::new(), TokenStream::new());
    for (index, parameter) in definition.parameters.iter().enumerate() {
        let inner = parameter_name(index);
        let shown =
            identifier(&parameter.name, Span::mixed_site()).unwrap_or_else(|_| inner.clone());
        let written: syn::Type = syn::parse_str(&parameter.written)?;
        signature.extend(quote!(#shown: #written,));
        renamings.extend(quote!(let #inner = #shown;));
    }
    let result =
        if is_checked { facade.checked_type(&body.result) } else { facade.rust_type(&body.result) };
    let must_use = (!is_checked).then(|| quote!(#[must_use]));
    let constness = body.is_literal.then(|| quote!(const));
    let (doc, body) = (definition.doc.iter().map(|line| as_plain_text(line)), body.tokens);
    Ok(quote! {
        #(#[doc = #doc])*
        #[allow(dead_code, missing_docs, non_snake_case, rustdoc::bare_urls)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery)]
        #[inline]
        #must_use
        pub #constness fn #name(#signature) -> #result { #renamings #body }
    })
}

/// Markdown that shows the line as it is: never a doctest, a link or HTML.
fn as_plain_text(line: &str) -> String {
    let mut markdown = String::from(" ");
    for character in line.trim().chars() {
        if character.is_ascii_punctuation() {
            markdown.push('\\');
        }
        markdown.push(if character.is_control() { ' ' } else { character });
    }
    markdown
}

/// The errors, and for each name that the file seems to define a constant whose type holds those
/// errors. rustc accepts any use of such a constant, so it does not report each call as well.
fn stand_ins(text: &str, errors: &TokenStream) -> TokenStream {
    let heads = text.split([';', '\n', '\r']).filter_map(|part| part.split_once(['(', '=']));
    let words: NameSet =
        heads.map(|(head, _)| head.trim_start_matches('\u{feff}').trim().into()).collect();
    let names = words.iter().filter_map(|word| identifier(word, Span::call_site()).ok());

    let mut hasher = DefaultHasher::new();
    errors.to_string().hash(&mut hasher);
    let module = format_ident!("__broken_formulas_{:x}", hasher.finish());
    quote! {
        #[allow(warnings)]
        mod #module {
            pub type __Broken = [(); { #errors }];
            #(pub const #names: __Broken = loop {};)*
        }
        #[allow(warnings)]
        pub use #module::*;
    }
}
