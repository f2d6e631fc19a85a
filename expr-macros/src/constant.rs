//! Formulas that need no data, evaluated while compiling.

use expr_core::interpret::evaluate;
use expr_core::tree::{Kind, Tree};
use expr_core::{Error, Value};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::diagnose::{Result, unsupported};
use crate::emit::{Facade, float_literal};
use crate::signature::{Shape, Width};

/// Whether a tree with no variables gives the same value every time.
pub fn is_pure(tree: &Tree) -> bool {
    tree.nodes.iter().all(|node| match node.kind {
        Kind::Apply { op, .. } => op.row().is_pure,
        Kind::Call { .. } => false,
        _ => true,
    })
}

/// The value as a literal, and its type. A fault is an error.
pub fn literal(
    tree: &Tree,
    wanted: Option<&Shape>,
    facade: &Facade,
) -> Result<(TokenStream, Shape)> {
    let value = evaluate(tree, &())?;
    let shape = wanted.cloned().unwrap_or_else(|| shape_of(&value));
    match tokens(&value, &shape, facade) {
        Some(tokens) => Ok((tokens, shape)),
        None => Err(tree.blame(tree.nodes.root(), misfit(&value, &shape)).into()),
    }
}

fn misfit(value: &Value, shape: &Shape) -> Error {
    let value = value.to_string();
    let value = expr_core::error::Printable(&value);
    unsupported(format!("the formula gives `{value}`, which does not fit `{shape}`"))
}

fn shape_of(value: &Value) -> Shape {
    match value {
        Value::Float(_) => Shape::Float(Width::F64),
        Value::Int(_) => Shape::I64,
        Value::Bool(_) => Shape::Bool,
        Value::String(_) => Shape::Literal,
        _ => Shape::Tuple(value.as_list().unwrap_or_default().iter().map(shape_of).collect()),
    }
}

fn tokens(value: &Value, shape: &Shape, facade: &Facade) -> Option<TokenStream> {
    Some(match shape {
        Shape::Float(width) => float_literal(value.coerce_to_float()?, *width),
        Shape::Int(name) => {
            let number = value.as_int().filter(|&number| fits(number, name))?;
            let (number, name) =
                (Literal::i64_suffixed(number), Ident::new(name, Span::call_site()));
            quote!((#number as #name))
        }
        Shape::Bool => {
            // Some dialects have no bools, and give 1 and 0.
            let truth = || value.as_int().filter(|n| matches!(n, 0 | 1)).map(|n| n == 1);
            value.as_bool().or_else(truth)?.to_token_stream()
        }
        Shape::Literal => value.as_str()?.to_token_stream(),
        Shape::String => {
            let (string, text) = (facade.private("String"), value.as_str()?);
            quote!(#string::from(#text))
        }
        Shape::Tuple(shapes) => {
            let items = if *value == Value::Empty { &[] } else { value.as_list()? };
            let items = (items.len() == shapes.len()).then_some(items)?.iter().zip(shapes);
            let items = items.map(|(item, shape)| tokens(item, shape, facade));
            let items = items.collect::<Option<Vec<_>>>()?;
            quote!((#(#items,)*))
        }
    })
}

/// The target's pointers are unknown here, so `isize` and `usize` count as 32 bits.
fn fits(number: i64, int: &str) -> bool {
    let bits = int[1..].parse().unwrap_or(32).min(65);
    let range = if int.starts_with('u') { 0..1 << bits } else { -1 << (bits - 1)..1 << (bits - 1) };
    range.contains(&i128::from(number))
}
