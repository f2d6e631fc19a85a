//! A formula with its Rust signature, taken through the checker and the optimiser to a body.

use std::borrow::Cow;

use expr_core::check::{Inputs, Shapes, check};
use expr_core::error::Suggester;
use expr_core::lower::{Refusal, lower_for_rust, shape_of};
use expr_core::syntax::compile_patterns;
use expr_core::tree::{RustType, Tree};
use expr_core::{Error, ErrorKind, Type};
use proc_macro2::TokenStream;

use crate::bind::{self, Reach, Scope};
use crate::diagnose::{Mistakes, Result};
use crate::emit::{self, Facade, Surroundings};
use crate::variables::Variables;
use crate::{constant, floats, has};

pub struct Function<'a> {
    pub facade: &'a Facade,
    pub scope: Scope<'a>,
    pub result: Option<&'a RustType>,
    pub is_checked: bool,
    /// Whether a formula that needs no data is evaluated now.
    pub may_be_literal: bool,
}

/// A Rust expression over the parameters.
pub struct Body {
    pub tokens: TokenStream,
    /// Less the `Result` of `checked`.
    pub result: RustType,
    pub is_literal: bool,
    /// See [`Variables::untyped`].
    pub untyped: Vec<usize>,
}

impl Function<'_> {
    pub fn body(&self, tree: &Tree) -> Result<Body> {
        let of_numbers = || self.body_over(tree, Variables::numbers(tree, &self.scope)?);
        if Variables::are_evidently_numbers(tree, &self.scope, self.result)
            && let Ok(body) = of_numbers()
        {
            return Ok(body);
        }
        // A hint may mislead, as `sum(a)` does in `sum(a) * (a + b)`. Then all may be numbers.
        let has_types = self.scope.captures().iter().any(|capture| capture.declared.is_some());
        let inferred = self.inferred_body(tree);
        if has_types { inferred } else { inferred.or_else(|first| of_numbers().map_err(|_| first)) }
    }

    fn inferred_body(&self, tree: &Tree) -> Result<Body> {
        let mut tree = Cow::Borrowed(tree);
        loop {
            let (variables, built_ins) = Variables::inferred(&tree, &self.scope, self.result)?;
            let Cow::Owned(mut next) = tree.with_fallbacks(|at| built_ins.contains(&at)) else {
                return self.body_over(&tree, variables);
            };
            compile_patterns(&mut next).map_err(|error| error.in_text(tree.source()))?;
            // Only the calls that are left are to the scope.
            next.written = None;
            tree = Cow::Owned(next);
        }
    }

    fn body_over(&self, tree: &Tree, variables: Variables) -> Result<Body> {
        let callees = self.scope.callees(tree)?;
        let names: Vec<&str> = variables.names.iter().map(String::as_str).collect();
        let mut table = Shapes::default();
        let shapes: Vec<_> = variables.types.iter().map(|one| shape_of(one, &mut table)).collect();
        let inputs = Inputs::shaped(tree, &names, &shapes, &table)?.with_captured_calls();
        let typed = check(tree, &inputs).map_err(|errors| -> Mistakes {
            let errors = errors.into_iter().map(|error| self.explain(error)).collect();
            let misuse = if callees.is_empty() { None } else { bind::misused_built_in(tree) };
            misuse.map_or_else(
                || floats::explain(tree, &inputs, &self.scope, errors).into(),
                Into::into,
            )
        })?;
        if self.may_be_literal
            && names.is_empty()
            && let Some((value, result)) = constant::literal(tree, self.result, self.facade)?
        {
            let tokens = if self.is_checked { self.facade.ok(&value) } else { value };
            let tokens = emit::hidden_from_clippy(tokens);
            return Ok(Body { tokens, result, is_literal: true, untyped: Vec::new() });
        }
        let width = variables.width(&self.scope, self.result);
        let lowered =
            lower_for_rust(tree, &inputs, &typed, &variables.types, width, self.result)
                .map_err(|(Refusal::Type(error) | Refusal::Dynamic(error))| self.explain(error))?;
        let surroundings = Surroundings {
            facade: self.facade,
            tree,
            literal: self.scope.literal,
            inputs: &variables.places,
            callees: &callees,
            captures: self.scope.captures(),
            width,
            is_checked: self.is_checked,
        };
        let mut tokens = emit::body(surroundings, &lowered)?;
        if matches!(self.scope.reach, Reach::Everything) {
            let checks = has::require_options(tree, &variables, self.facade, self.scope.literal);
            if !checks.is_empty() {
                tokens = emit::hidden_from_clippy(quote::quote!(#checks #tokens));
            }
        }
        Ok(Body { tokens, result: lowered.result, is_literal: false, untyped: variables.untyped })
    }

    /// Adds what only the macro knows.
    fn explain(&self, error: Error) -> Error {
        let wants_int = |result: &RustType| result.has(&|part| matches!(part, RustType::Int(_)));
        match (error.kind(), self.scope.reach) {
            (ErrorKind::UnknownVariable { name, .. }, Reach::Listed(listed)) => {
                let listed = listed.iter().map(|capture| capture.name.as_str());
                let error = match Suggester::default().nearest(name, listed) {
                    Some(nearest) => error.with_hint(format!("did you mean `{nearest}`?")),
                    None => error,
                };
                error.with_note("with `capture(…)`, only the listed names come from the scope")
            }
            (ErrorKind::WrongType { expected, found: Type::Float, .. }, _)
                if expected == &[Type::Int]
                    && error.hint().is_none()
                    && self.result.is_some_and(wants_int) =>
            {
                error.with_hint("`int(…)` drops the fraction")
            }
            (ErrorKind::WrongType { found: Type::Record, .. }, _) if error.hint().is_none() => {
                error.with_hint("name one of its fields")
            }
            _ => error,
        }
    }
}
