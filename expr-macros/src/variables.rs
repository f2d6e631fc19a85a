//! The inputs of a formula: each Rust value that it reads, and the type that it reads it as.

use std::sync::Arc;

use expr_core::Error;
use expr_core::error::Printable;
use expr_core::maps::{NameMap, NameSet};
use expr_core::ops::Typing;
use expr_core::tree::{Kind, RustType, Tree, Width};
use proc_macro2::TokenStream;
use quote::ToTokens;

use crate::bind::{Reach, Root, Scope, free_names};
use crate::diagnose::{Mistakes, Result, unsupported};
use crate::infer::{Place, Places, infer};
use crate::names;

/// Parallel lists, in the order of the program's inputs.
#[derive(Default)]
pub struct Variables {
    pub names: Vec<String>,
    pub types: Vec<Arc<RustType>>,
    /// The Rust that names each.
    pub places: Vec<TokenStream>,
    /// The plain parameters that are not used as numbers. They get no type, for rustc to infer.
    pub untyped: Vec<usize>,
}

impl Variables {
    fn declare(&mut self, name: &str, rust_type: Arc<RustType>, place: TokenStream) {
        self.names.push(name.into());
        self.types.push(rust_type);
        self.places.push(place);
    }

    /// Whether there is nothing to infer, as in most formulas.
    pub fn are_evidently_numbers(tree: &Tree, scope: &Scope, result: Option<&RustType>) -> bool {
        let is_arithmetic = |kind| match kind {
            Kind::Apply { op, .. } => {
                matches!(op.row().typing, Typing::Numbers | Typing::AddOrJoin)
            }
            _ => matches!(kind, Kind::Float(_) | Kind::Whole(_) | Kind::Variable { .. }),
        };
        let is_float = |rust_type: &RustType| matches!(rust_type, RustType::Float(_));
        result.is_none_or(is_float)
            && scope.parameters.iter().all(|one| one.is_plain || is_float(&one.rust_type))
            && scope.captures().iter().all(|capture| capture.declared.is_none())
            && tree.nodes.iter().all(|node| is_arithmetic(node.kind))
    }

    /// Takes every name and field that has no type for a number.
    pub fn numbers(tree: &Tree, scope: &Scope) -> Result<Self> {
        let mut variables = Self::default();
        for (index, parameter) in named_parameters(scope) {
            let rust_type = match &parameter.rust_type {
                _ if parameter.is_plain => RustType::F64,
                written if *written.referent().0 == RustType::Unknown => continue,
                written => written.clone(),
            };
            let place = names::parameter_name(index).into_token_stream();
            variables.declare(&parameter.name, Arc::new(rust_type), place);
        }
        let mut seen: NameSet = variables.names.iter().cloned().collect();
        for_each_root(tree, scope, |_, root| {
            let name = format!("{}{}", root.name, root.rest);
            if !root.rest.is_empty()
                && variables.names.iter().any(|own| own == root.name)
                && root.parameter.is_some()
            {
                return Err(has_no_fields(root.name));
            } else if seen.insert(name.clone()) {
                let mut place = root.tokens;
                place.extend(names::fields(root.rest.split('.').skip(1), scope.literal)?);
                variables.declare(&name, Arc::new(RustType::AnyNumber), place);
            }
            Ok(())
        })?;
        Ok(variables)
    }

    /// Takes each as the formula uses it. Also gives the late calls that can only be to built-ins.
    pub fn inferred(
        tree: &Tree,
        scope: &Scope,
        result: Option<&RustType>,
    ) -> Result<(Self, Vec<usize>)> {
        let mut places = Places::default();
        for (entry, capture) in scope.captures().iter().enumerate() {
            if let Some((rust_type, _)) = &capture.declared {
                places.declared.insert(capture.name.clone(), (entry, rust_type.clone()));
            }
        }
        let mut roots: NameMap<(Place, Option<usize>, TokenStream)> = NameMap::default();
        for (index, parameter) in named_parameters(scope) {
            let written = (!parameter.is_plain).then_some(&parameter.rust_type);
            let tokens = names::parameter_name(index).into_token_stream();
            let place = places.parameter(&parameter.name, written);
            roots.insert(parameter.name.clone(), (place, Some(index), tokens));
        }
        let mut paths = vec![Vec::new(); tree.names.len()];
        for_each_root(tree, scope, |name, root| {
            let make = || (places.captured(root.name), None, root.tokens);
            let mut path = vec![roots.get_or_insert_with(root.name.into(), make).0];
            for key in root.rest.split('.').skip(1) {
                names::fields([key].into_iter(), scope.literal)?;
                let field = places.field(path[path.len() - 1], key);
                path.push(field.ok_or_else(|| has_no_fields(root.name))?);
            }
            paths[name as usize] = path;
            Ok(())
        })?;
        hold_receivers(tree, &paths, &mut places);
        let may_call_has = matches!(scope.reach, Reach::Everything);
        let built_in_calls = infer(tree, &paths, result, may_call_has, &mut places);

        let mut variables = Self::default();
        for (name, (place, parameter, tokens)) in roots.iter() {
            let mut rust_type = places.rust_type(*place);
            if let Some(index) = parameter.filter(|&index| scope.parameters[index].is_plain) {
                match *rust_type {
                    RustType::AnyNumber | RustType::Unknown | RustType::ListOrNumber(_) => {
                        rust_type = Arc::new(RustType::F64);
                    }
                    _ => variables.untyped.push(index),
                }
            }
            variables.declare(name, rust_type, tokens.clone());
        }
        // A misspelt field would otherwise leave the one that was meant with no type.
        for (entry, capture) in scope.captures().iter().enumerate() {
            if capture.name.contains('.') && capture.declared.is_some() && !places.has_entry(entry)
            {
                let message = format!("the formula does not read `{}`", capture.name);
                return Err(Mistakes::at(capture.span, message));
            }
        }
        Ok((variables, built_in_calls))
    }

    /// What the formula computes in: `f32` if its result says so, or if the types that it is given
    /// have `f32` and no `f64`.
    pub fn width(&self, scope: &Scope, result: Option<&RustType>) -> Width {
        fn only_f32<'a>(types: &(impl Iterator<Item = &'a RustType> + Clone)) -> bool {
            let has = |width| types.clone().any(|t| t.has(&|part| *part == RustType::Float(width)));
            has(Width::F32) && !has(Width::F64)
        }
        let parameters = scope.parameters.iter().enumerate().map(|(index, parameter)| {
            let is_f64 = parameter.is_plain && !self.untyped.contains(&index);
            if is_f64 { &RustType::F64 } else { &parameter.rust_type }
        });
        let listed = scope.captures().iter().filter_map(|capture| capture.declared.as_ref());
        let given = parameters.chain(listed.map(|(rust_type, _)| rust_type));
        if only_f32(&result.into_iter()) || only_f32(&given) { Width::F32 } else { Width::F64 }
    }
}

fn named_parameters<'a>(
    scope: &Scope<'a>,
) -> impl Iterator<Item = (usize, &'a crate::signature::Parameter)> {
    let binds_underscore = matches!(scope.reach, Reach::Nothing);
    scope.parameters.iter().enumerate().filter(move |(_, one)| binds_underscore || one.name != "_")
}

/// Reports the mistakes of all names together.
fn for_each_root<'t>(
    tree: &'t Tree,
    scope: &Scope<'t>,
    mut visit: impl FnMut(u32, Root<'t>) -> std::result::Result<(), Error>,
) -> Result<()> {
    let mut errors = Vec::new();
    for (span, name, or_constant) in free_names(tree) {
        let root = scope.root(tree, tree.name(name), or_constant);
        if let Err(error) = root.and_then(|root| root.map_or(Ok(()), |root| visit(name, root))) {
            errors.push(error.at(span).in_text(tree.source()));
        }
    }
    if errors.is_empty() { Ok(()) } else { Err(errors.into()) }
}

fn has_no_fields(name: &str) -> Error {
    unsupported(format!("`{}` has no such field: its type is no struct", Printable(name)))
}

/// A method may change its receiver, so the fields of one are copied as numbers unless the formula
/// shows that they are none. Otherwise they would be borrowed across the call.
fn hold_receivers(tree: &Tree, paths: &[Vec<Place>], places: &mut Places) {
    let callees = (0..tree.callees.len() as u32).map(|callee| tree.callee_name(callee));
    let receivers: NameSet =
        callees.filter_map(|name| name.split_once('.')).map(|(root, _)| root.into()).collect();
    for (name, path) in (0..).zip(paths) {
        if let [_, .., field] = path[..]
            && receivers.contains(&names::split(tree.name(name)).0.into())
        {
            places.hint_number(field);
        }
    }
}
