//! Type errors that come of a name being read as a float, which a user may not have meant.

use expr_core::check::Inputs;
use expr_core::error::Printable;
use expr_core::tree::{Kind, Tree};
use expr_core::types::Types;
use expr_core::{Error, ErrorKind, Type};

use crate::bind::{Reach, Scope};

/// Says how to declare such a name, and keeps only the first error for each.
pub fn explain(tree: &Tree, inputs: &Inputs, scope: &Scope, errors: Vec<Error>) -> Vec<Error> {
    let mut is_explained = vec![false; tree.names.len()];
    let explain = |error: Error| {
        let Some((name, rust_type)) = misread_name(tree, inputs, &error) else {
            return Some(error);
        };
        if std::mem::replace(&mut is_explained[name as usize], true) {
            return None;
        }
        let name = tree.name(name);
        let parameter = scope.parameters.iter().find(|parameter| parameter.name == name);
        let is_typed =
            scope.captures().iter().any(|one| one.name == name && one.declared.is_some());
        let name = Printable(name);
        let example = match (scope.reach, parameter) {
            (Reach::Nothing, _) => format!("|{name}: {rust_type}|"),
            (_, Some(parameter)) if parameter.is_plain => format!("|{name}: {rust_type}|"),
            (_, None) if !is_typed => format!("capture({name}: {rust_type})"),
            _ => return Some(error),
        };
        Some(error.with_note(format!(
            "`{name}` is read as a float unless it has a type, as in `{example}`"
        )))
    };
    errors.into_iter().filter_map(explain).collect()
}

/// The float variable that the error points at, or that is compared with what it points at, and
/// the Rust type that would fit there.
fn misread_name(tree: &Tree, inputs: &Inputs, error: &Error) -> Option<(u32, &'static str)> {
    let ErrorKind::WrongType { expected, found, .. } = error.kind() else { return None };
    let span = error.span()?;
    let at = tree.nodes.iter().position(|node| node.span.range() == span)?;
    let (suspect, wanted) = match found {
        Type::Float => (at, *expected.first()?),
        _ if matches!(tree.nodes.get(at + 1)?.kind, Kind::Apply { count: 2, .. }) => {
            (tree.nodes.child(at + 1, 0), *found)
        }
        _ => return None,
    };
    let Kind::Variable { name, .. } = tree.nodes[suspect].kind else { return None };
    let rust_type = match wanted {
        Type::Bool => "bool",
        Type::Int => "i64",
        Type::String if !expected.contains(&Type::List) => "&str",
        Type::String | Type::List => "&[f64]",
        _ => return None,
    };
    (inputs.shape(inputs.index_of(name)?).types == Types::FLOAT).then_some((name, rust_type))
}
