//! The procedural macros behind `expr-kit`.
//!
//! This crate is internal: the `macro_rules!` wrappers of `expr-kit` call it with their `$crate`.
//!
//! `arguments`, `signature` and `literal` read the call. `bind` settles what each name of the
//! formula stands for, and `infer` and `variables` what type it is read as. `function` has
//! `expr-core` check and lower the formula, and `emit` writes the IR as Rust. `expand` and `include`
//! make each macro of those. `constant` evaluates what needs no data, and `diagnose`, `floats` and
//! `has` turn mistakes into compile errors. `derive` and `manual` stand apart.

#![forbid(unsafe_code)]

mod arguments;
mod bind;
mod constant;
mod derive;
mod diagnose;
mod emit;
mod expand;
mod floats;
mod function;
mod has;
mod include;
mod infer;
mod literal;
mod manual;
mod names;
mod signature;
mod variables;

use proc_macro::TokenStream;

/// See `expr::expr!`.
#[proc_macro]
pub fn expr(input: TokenStream) -> TokenStream {
    diagnose::expression(input.into(), expand::closure).into()
}

/// See `expr::eval!`.
#[proc_macro]
pub fn eval(input: TokenStream) -> TokenStream {
    diagnose::expression(input.into(), expand::in_place).into()
}

/// See `expr::parse!`.
#[proc_macro]
pub fn parse(input: TokenStream) -> TokenStream {
    diagnose::expression(input.into(), expand::validated).into()
}

/// See `expr::include_formulas!`.
#[proc_macro]
pub fn include_formulas(input: TokenStream) -> TokenStream {
    include::items(input.into()).into()
}

/// Lets a `Rule` read the fields of a struct in place, and makes the struct a `Scope`.
#[proc_macro_derive(Fields, attributes(expr))]
pub fn fields(input: TokenStream) -> TokenStream {
    derive::fields(input.into()).into()
}

/// A page of `expr::manual`.
#[doc(hidden)]
#[proc_macro]
pub fn manual_page(input: TokenStream) -> TokenStream {
    manual::page(input.into()).into()
}
