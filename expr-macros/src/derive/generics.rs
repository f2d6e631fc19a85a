//! The bounds of the generated impls, and the type with other lifetimes.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{DeriveInput, GenericParam, Generics, Type};

/// The type's own `where` clause, and `Fields` for each parameter that a formula can reach.
///
/// Bounding the fields' types instead would send rustc in circles on a recursive struct.
pub fn where_clause(generics: &Generics, types: &[&Type], fields: &TokenStream) -> TokenStream {
    let mut bounded = Vec::new();
    for words in types.iter().map(|ty| flattened(ty.to_token_stream())) {
        for (at, word) in words.iter().enumerate() {
            let TokenTree::Ident(name) = word else { continue };
            if generics.type_params().all(|parameter| parameter.ident != *name) {
                continue;
            }
            bounded.push(match &words[at + 1..] {
                [TokenTree::Punct(colon), _, TokenTree::Ident(associated), ..]
                    if colon.as_char() == ':' =>
                {
                    quote!(#name::#associated)
                }
                _ => quote!(#name),
            });
        }
    }
    let own = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    quote!(where #(#own,)* #(#bounded: #fields,)*)
}

/// The type with `lifetime` for each of its own, or `Self` if a bound may hold for only one lifetime.
pub fn borrowing_for(input: &DeriveInput, lifetime: &TokenStream) -> TokenStream {
    let DeriveInput { ident, generics, .. } = input;
    let mut bounds = generics.where_clause.to_token_stream();
    bounds.extend(generics.type_params().map(|parameter| parameter.bounds.to_token_stream()));
    bounds.extend(generics.lifetimes().map(|parameter| parameter.bounds.to_token_stream()));
    let names_own_lifetime = flattened(bounds).windows(2).any(|pair| match pair {
        [TokenTree::Punct(tick), TokenTree::Ident(name)] if tick.as_char() == '\'' => {
            generics.lifetimes().any(|own| own.lifetime.ident == *name)
        }
        _ => false,
    });
    if names_own_lifetime {
        return quote!(Self);
    }
    let arguments = generics.params.iter().map(|parameter| match parameter {
        GenericParam::Lifetime(_) => lifetime.clone(),
        GenericParam::Type(parameter) => parameter.ident.to_token_stream(),
        GenericParam::Const(parameter) => parameter.ident.to_token_stream(),
    });
    quote!(#ident<#(#arguments),*>)
}

fn flattened(tokens: TokenStream) -> Vec<TokenTree> {
    let within = |token| match token {
        TokenTree::Group(group) => flattened(group.stream()),
        _ => vec![token],
    };
    tokens.into_iter().flat_map(within).collect()
}
