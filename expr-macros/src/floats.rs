//! Type errors that come of a name being read as a float, which a user may not have meant.

use expr_core::check::{Input, Inputs};
use expr_core::error::Printable;
use expr_core::tree::{Kind, Tree};
use expr_core::{Error, ErrorKind, Type};

/// Says how to declare such a name, and keeps only the first error for each.
pub fn explain(tree: &Tree, inputs: &Inputs, errors: Vec<Error>) -> Vec<Error> {
    let mut is_explained = vec![false; tree.names.len()];
    let explain = |error: Error| {
        let Some((name, rust_type)) = misread_name(tree, inputs, &error) else {
            return Some(error);
        };
        if std::mem::replace(&mut is_explained[name as usize], true) {
            return None;
        }
        let path = tree.name(name);
        let last = path.rsplit('.').next().unwrap_or(path);
        Some(error.with_note(format!(
            "`{}` is read as a float unless it is a parameter with a type, as in `{}: {rust_type}`",
            Printable(path),
            Printable(last),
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
    (inputs.input(inputs.index_of(name)?) == Input::Of(Type::Float)).then_some((name, rust_type))
}
