//! Formulas that need no data, evaluated while compiling.

use std::sync::Arc;

use expr_core::error::Printable;
use expr_core::interpret::evaluate;
use expr_core::ops::Op;
use expr_core::tree::{Kind, RustType, Tree};
use expr_core::{ErrorKind, Limit, Value};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::diagnose::{Result, unsupported};
use crate::emit::{Facade, float_literal};

/// The value of a tree with no variables as a literal, and its type. A fault is an error. It is
/// `None` if the value may differ each time, is no literal in Rust, or takes too long to compute.
pub fn literal(
    tree: &Tree,
    wanted: Option<&RustType>,
    facade: &Facade,
) -> Result<Option<(TokenStream, RustType)>> {
    let has = |test: fn(Op) -> bool| {
        tree.nodes.iter().any(|node| matches!(node.kind, Kind::Apply { op, .. } if test(op)))
    };
    if has(|op| !op.row().is_pure)
        || tree.nodes.iter().any(|node| matches!(node.kind, Kind::Call { .. }))
        || wanted.is_some_and(|wanted| wanted.has(&|part| matches!(part, RustType::List(_))))
    {
        return Ok(None);
    }
    let value = match evaluate(tree, &()) {
        Err(error)
            if matches!(error.kind(), ErrorKind::LimitExceeded { limit: Limit::Steps, .. }) =>
        {
            return Ok(None);
        }
        value => value?,
    };
    // These give a `Vec`, as they do when they have data.
    let may_be_vec = value.as_list().is_some()
        && has(|op| matches!(op, Op::Range | Op::Split | Op::Filter | Op::Sort | Op::SortBy));
    let Some(result) = wanted.cloned().or_else(|| type_of(&value).filter(|_| !may_be_vec)) else {
        return Ok(None);
    };
    let Some(tokens) = tokens(&value, &result, facade) else {
        let value = value.to_string();
        let reason =
            format!("the formula gives `{}`, which does not fit `{result}`", Printable(&value));
        return Err(tree.blame(tree.nodes.root(), unsupported(reason)).into());
    };
    Ok(Some((tokens, result)))
}

fn type_of(value: &Value) -> Option<RustType> {
    Some(match value {
        Value::Float(_) => RustType::F64,
        Value::Int(_) => RustType::I64,
        Value::Bool(_) => RustType::Bool,
        Value::String(_) => RustType::Reference(Arc::new(RustType::Str)),
        Value::Empty => RustType::Tuple(Vec::new()),
        _ => {
            let items = value.as_list()?.iter().map(|item| type_of(item).map(Arc::new));
            RustType::Tuple(items.collect::<Option<_>>()?)
        }
    })
}

fn tokens(value: &Value, rust_type: &RustType, facade: &Facade) -> Option<TokenStream> {
    Some(match rust_type {
        RustType::Float(width) => float_literal(value.coerce_to_float()?, *width),
        RustType::Int(name) => {
            let number = value.as_int().filter(|&number| fits(number, name))?;
            let (number, name) =
                (Literal::i64_suffixed(number), Ident::new(name, Span::call_site()));
            quote!((#number as #name))
        }
        RustType::Bool => {
            // Some dialects have no bools, and give 1 and 0.
            let truth = || value.as_int().filter(|n| matches!(n, 0 | 1)).map(|n| n == 1);
            value.as_bool().or_else(truth)?.to_token_stream()
        }
        RustType::Reference(_) => value.as_str()?.to_token_stream(),
        RustType::String => {
            let (owned, text) = (facade.private("owned"), value.as_str()?);
            quote!(#owned(#text))
        }
        RustType::Option(inner) if *value == Value::Empty => {
            let inner = facade.rust_type(inner);
            quote!(::core::option::Option::<#inner>::None)
        }
        RustType::Option(inner) => {
            let value = tokens(value, inner, facade)?;
            quote!(::core::option::Option::Some(#value))
        }
        RustType::Array(item, length) => {
            let items = value.as_list().filter(|items| length.is_none_or(|n| n == items.len()))?;
            let items = items.iter().map(|value| tokens(value, item, facade));
            let items = items.collect::<Option<Vec<_>>>()?;
            quote!([#(#items,)*])
        }
        RustType::Tuple(types) => {
            let items = if *value == Value::Empty { &[] } else { value.as_list()? };
            let items = (items.len() == types.len()).then_some(items)?.iter().zip(types);
            let items = items.map(|(item, rust_type)| tokens(item, rust_type, facade));
            let items = items.collect::<Option<Vec<_>>>()?;
            quote!((#(#items,)*))
        }
        _ => return None,
    })
}

/// The target's pointers are unknown here, so `isize` and `usize` count as 32 bits.
fn fits(number: i64, int: &str) -> bool {
    let bits = int[1..].parse().unwrap_or(32).min(65);
    let range = if int.starts_with('u') { 0..1 << bits } else { -1 << (bits - 1)..1 << (bits - 1) };
    range.contains(&i128::from(number))
}
