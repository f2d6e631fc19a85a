//! Other dialects and options under which a text that failed would parse.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use crate::check::{Input, Inputs, check};
use crate::dialect::Switch;
use crate::syntax::{dialect_names, parse};
use crate::tree::{Grammar, Tree};
use crate::{Category, Dialect, Error, ErrorKind, Type};

/// Says so if the text would parse with another option or in another dialect.
#[cold]
pub fn note_other_readings(grammar: &Grammar, source: &str, error: Error) -> Error {
    /// Past this, a dozen more parses would no longer be quick.
    const LONGEST: usize = 8192;
    if error.category() != Category::Syntax
        // Another reading of a percentage would be a remainder, which is no help.
        || matches!(error.kind(), ErrorKind::EmptyFormula | ErrorKind::PercentSign | ErrorKind::AmbiguousDefault)
        || source.len() > LONGEST
    {
        return error;
    }
    let own = grammar.dialect;
    let parses = |dialect: Dialect| {
        // That a stray character could be a name somewhere else is no help.
        let has_odd_name = |tree: &Tree| {
            let mut characters =
                (0..tree.names.len() as u32).flat_map(|name| tree.name(name).chars());
            characters.any(|c| !unicode_ident::is_xid_continue(c) && c != '.')
        };
        let is_lenient = dialect.table().free_names && !own.table().free_names;
        let other = Grammar { dialect, ..grammar.clone() };
        let mut tree = Tree::new(source, &other);
        parse(&other, source, &mut tree).is_ok()
            && !(is_lenient && has_odd_name(&tree))
            && is_plausible(&tree)
    };
    let may_multiply = *error.kind() != ErrorKind::MissingOperator
        || error.hint().is_some_and(|hint| hint.contains('*'));
    let switches = [Switch::DecimalComma, Switch::Semicolons, Switch::ImplicitMultiplication];
    let options: Vec<String> = (switches.into_iter())
        // A word that is no likely factor would become one.
        .filter(|&switch| switch != Switch::ImplicitMultiplication || may_multiply)
        .filter(|&switch| parses(own.set(switch, !own.is_on(switch))))
        .map(|switch| {
            format!(
                "{} the `{}` option",
                if own.is_on(switch) { "without" } else { "with" },
                switch.name()
            )
        })
        .collect();
    if !options.is_empty() {
        return error.with_note(format!("this would parse {}", options.join(" or ")));
    }
    if !may_multiply {
        return error;
    }
    let others = Dialect::PRESETS.into_iter().filter(|other| other.name() != own.name());
    match dialect_names(others.filter(|other| parses(other.late_functions(false)))) {
        Some(names) => error.with_note(format!("this would parse in the {names} dialect")),
        None => error,
    }
}

/// Whether it could run: it has no type error, and multiplies no function, as
/// `sin²(x)` would under `implicit_multiplication`.
fn is_plausible(tree: &Tree) -> bool {
    let names: Vec<&str> = tree.variables().map(|name| tree.name(name)).collect();
    let types = alloc::vec![Input::Of(Type::Any); names.len()];
    let checked = Inputs::typed(tree, &names, &types).map(|inputs| check(tree, &inputs));
    let errors = checked.ok().and_then(Result::err).unwrap_or_default();
    errors.iter().all(|error| error.category() != Category::Type)
        && !(tree.dialect.is_on(Switch::ImplicitMultiplication)
            && names.iter().any(|name| tree.dialect.built_in(name).is_some()))
}
