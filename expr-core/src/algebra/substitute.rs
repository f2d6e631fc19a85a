//! One formula in place of a variable of another.

use alloc::borrow::Cow;
use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::reread::reread;
use super::terms::{Id, Terms, is_arithmetic, may_be_record};
use super::{Import, nodes_to_rewrite, to_standard, unsupported};
use crate::check::shape::Shape;
use crate::dialect::{Numbers, Switch};
use crate::error::Printable;
use crate::maps::{IdSet, NameSet};
use crate::ops::{Op, Typing};
use crate::tree::{Callee, Function, FunctionBinding, Grammar, Kind, Name, Nodes, Tree};
use crate::{Dialect, Error, ErrorKind, Type, Value};

pub fn substitute(tree: &Tree, variable: &str, replacement: &Tree) -> Result<Tree, Error> {
    let (nodes, key) = (nodes_to_rewrite(tree), tree.dialect.key(variable));
    // For each name that is the variable or starts with it, the fields that follow.
    let mut paths: Vec<_> =
        (0..tree.names.len() as u32).map(|name| path_from(tree, name, variable)).collect();
    if !may_be_record(replacement) || is_used_as_number(nodes, &paths) {
        for path in &mut paths {
            path.take_if(|fields| !fields.is_empty());
        }
    }
    let path_of =
        |kind| if let Kind::Variable { name, .. } = kind { paths[name as usize] } else { None };
    let Some(first_use) = nodes.iter().find(|node| path_of(node.kind).is_some()) else {
        return Ok(tree.clone());
    };
    refuse_assignments(tree, &key, replacement)?;
    refuse_own_functions(tree, replacement)?;

    let replacement = converted(replacement, tree.dialect)?;
    let mut terms = Terms::new(tree, merged_grammar(tree, &replacement)?);
    terms.span = first_use.span;
    let value = adopt(&mut terms, &replacement);
    let value = terms.whole_to_float(value);

    let mut stack = Vec::new();
    for node in nodes.iter() {
        let operands = stack.split_off(stack.len() - node.kind.child_count());
        terms.span = node.span;
        stack.push(match path_of(node.kind) {
            Some("") => value,
            Some(fields) => field(&mut terms, value, fields),
            None => terms.copy(node.kind, &operands),
        });
    }
    reread(terms, stack[0], None)
}

/// `b.c` for the name `a.b.c` and the variable `a`, and nothing for the variable itself.
fn path_from<'a>(tree: &'a Tree, name: u32, variable: &str) -> Option<&'a str> {
    let (dialect, name) = (tree.dialect, tree.name(name));
    let dot = name.match_indices('.').nth(variable.matches('.').count());
    let (start, fields) = dot.map_or((name, ""), |(dot, _)| (&name[..dot], &name[dot + 1..]));
    let is_whole_or_path = dot.is_none() || (dialect.table().has_data && !fields.is_empty());
    (is_whole_or_path && dialect.key(start) == dialect.key(variable)).then_some(fields)
}

/// In `a + a.b`, `a` is no record, and so `a.b` is a variable of its own.
fn is_used_as_number(nodes: &Nodes, paths: &[Option<&str>]) -> bool {
    let is_variable = |(_, child): (usize, usize)| matches!(nodes[child].kind, Kind::Variable { name, .. } if paths[name as usize] == Some(""));
    nodes
        .iter()
        .enumerate()
        .any(|(at, node)| is_arithmetic(node.kind) && nodes.children_backwards(at).any(is_variable))
}

/// The fields of a variable make a longer name, which a scope may also supply whole.
fn field(terms: &mut Terms, record: Id, path: &str) -> Id {
    let Kind::Variable { name, or_constant: false } = terms[record].kind else {
        return terms.fields(record, path);
    };
    let tree = &mut terms.tree;
    // Each use may have a path of its own, and a copy of a long name for each would be quadratic.
    if tree.name(name).len() > 256 {
        return terms.fields(record, path);
    }
    let text = tree.add_spelling(&format!("{}.{path}", tree.name(name)));
    tree.names.push(Name { text, constant: None });
    let name = tree.names.len() as u32 - 1;
    terms.push(Kind::Variable { name, or_constant: false }, &[])
}

/// The nodes that name a function without calling it, each with the operation that takes it.
fn function_names(nodes: &Nodes) -> impl Iterator<Item = (usize, Op)> {
    nodes.iter().enumerate().filter_map(|(at, node)| match node.kind {
        Kind::Apply { op, .. } if op.takes_function() => Some((nodes.child(at, 0), op)),
        _ => None,
    })
}

/// A function that an expr-eval formula defines would capture the calls of the other formula.
fn refuse_own_functions(tree: &Tree, replacement: &Tree) -> Result<(), Error> {
    let defined = |tree: &Tree| -> NameSet {
        let nodes = tree.as_written();
        let names = function_names(nodes).filter_map(|(at, op)| match nodes[at].kind {
            Kind::Call { callee, .. } if op == Op::Define => Some(tree.callee_name(callee).into()),
            _ => None,
        });
        names.collect()
    };
    let (outer, inner) = (defined(tree), defined(replacement));
    let reason = if !inner.is_empty() {
        "a formula that defines a function cannot be substituted"
    } else if replacement.functions().any(|name| outer.contains(&name.into())) {
        "this calls a function that the formula that it would be put in defines anew"
    } else {
        return Ok(());
    };
    Err(replacement.blame(replacement.nodes.root(), unsupported(reason)))
}

/// An assignment would give the variable, or the replacement, more than one value.
fn refuse_assignments(tree: &Tree, variable: &str, replacement: &Tree) -> Result<(), Error> {
    let assigned = tree.assigned_names();
    let is_assigned = |name| assigned.contains(&tree.dialect.key(replacement.name(name)));
    let is_assigned: Vec<bool> = (0..replacement.names.len() as u32).map(is_assigned).collect();
    for (at, node) in replacement.nodes.iter().enumerate() {
        let reason = match node.kind {
            Kind::Assign(_) => "a formula that assigns cannot be substituted",
            Kind::Variable { name, .. } if is_assigned[name as usize] => {
                "this variable is assigned by the formula that it would be put in"
            }
            _ => continue,
        };
        return Err(replacement.blame(at, unsupported(reason)));
    }
    let assigns_it =
        |kind| matches!(kind, Kind::Assign(name) if tree.dialect.key(tree.name(name)) == variable);
    match tree.nodes.iter().position(|node| assigns_it(node.kind)) {
        Some(at) => Err(tree.blame(at, unsupported("an assigned variable cannot be replaced"))),
        None => Ok(()),
    }
}

/// The replacement as a tree whose every node means the same in `dialect`.
fn converted(replacement: &Tree, dialect: Dialect) -> Result<Cow<'_, Tree>, Error> {
    let is_foreign = replacement.dialect.name() != dialect.name();
    let numbers = dialect.rules().numbers;
    let mut tree = Cow::Borrowed(replacement);
    if is_foreign {
        tree = Cow::Owned(to_standard(replacement, &[])?);
        // Definitions keep the rules of their dialect, so only their expansions can be checked.
        tree.to_mut().written = None;
    }
    let is_strict = |dialect: Dialect| dialect.is_on(Switch::Strict);
    for (at, node) in tree.nodes.iter().enumerate() {
        let row = if let Kind::Apply { op, .. } = node.kind { Some(op.row()) } else { None };
        let gives_floats = row.and_then(|row| row.float).map(|kernel| kernel.function.result())
            == Some(Type::Float);
        let is_shared = match node.kind {
            Kind::Variable { .. } | Kind::Float(_) => true,
            Kind::Whole(_) | Kind::Constant(_) => numbers == Numbers::FloatsOnly,
            _ => {
                numbers == Numbers::FloatsOnly
                    && gives_floats
                    && row.is_some_and(|row| !matches!(row.typing, Typing::ToInt))
            }
        };
        let reason = if is_foreign && numbers != Numbers::Adaptive && !is_shared {
            format!("this could mean something else in the {} dialect", dialect.name())
        } else if is_strict(tree.dialect) != is_strict(dialect)
            && gives_floats
            && row.is_some_and(|row| !row.stays_finite)
        {
            "this is a fault under `strict`, which only one of the two formulas has".into()
        } else {
            continue;
        };
        let hint = "read both formulas with the same dialect and options";
        return Err(tree.blame(at, unsupported(reason).with_hint(hint)));
    }
    Ok(tree)
}

/// The grammar of `tree`, with the constants and functions that the replacement uses.
fn merged_grammar(tree: &Tree, replacement: &Tree) -> Result<Grammar, Error> {
    let mut grammar = tree.grammar();
    let nodes = nodes_to_rewrite(replacement);
    let uncalled: IdSet = function_names(nodes).map(|(at, _)| at).collect();
    for (at, node) in nodes.iter().enumerate() {
        let clash = |name: &str| {
            let hint = format!("the two formulas' parsers differ on `{}`", Printable(name));
            let meanings = ["the one in this formula", "the one in the other"];
            let error = Error::new(ErrorKind::ambiguous_name(name, &meanings)).with_hint(hint);
            Err(error.at(node.span).in_text(replacement.source()))
        };
        match node.kind {
            Kind::Variable { name, or_constant: true } | Kind::Constant(name) => {
                let (value, name) =
                    (&replacement.names[name as usize].constant, replacement.name(name));
                match grammar.constant(name) {
                    None => Arc::make_mut(grammar.registry.get_or_insert_default())
                        .constants
                        .insert(name, value.clone()),
                    // A program's own `null` wins over the built-in one.
                    Some(Value::Empty)
                        if name == "null" && !matches!(value, Some(Value::Empty)) =>
                    {
                        Arc::make_mut(grammar.registry.get_or_insert_default())
                            .constants
                            .insert(name, value.clone());
                    }
                    Some(own) if value.as_ref().is_some_and(|value| is_identical(&own, value)) => {}
                    Some(_) => return clash(name),
                }
            }
            Kind::Call { callee, .. } => {
                let name = replacement.callee_name(callee);
                let (mut own, other) =
                    (grammar.function(name), &replacement.callees[callee as usize]);
                let theirs = replacement.grammar();
                let other = match theirs.function(name) {
                    _ if !uncalled.contains(&at) => other.clone(),
                    Some(Function::Host(host)) => Callee::Host(Arc::clone(host)),
                    Some(Function::Defined(body)) => Callee::Defined(Arc::clone(body)),
                    _ => continue,
                };
                if grammar.yielding_built_in(name).is_some() {
                    if grammar.dialect.is_on(Switch::LateFunctions)
                        && matches!(other, Callee::Late(_))
                    {
                        continue;
                    }
                    own = None;
                }
                let binding = match (own, &other) {
                    (None, Callee::Host(host)) => FunctionBinding::Host(Arc::clone(host)),
                    (None, Callee::Defined(body)) => FunctionBinding::Defined(Arc::clone(body)),
                    (None | Some(Function::Late), Callee::Late(_)) => FunctionBinding::Late,
                    (Some(Function::Host(a)), Callee::Host(b)) if Arc::ptr_eq(a, b) => continue,
                    (Some(Function::Defined(a)), Callee::Defined(b)) if Arc::ptr_eq(a, b) => {
                        continue;
                    }
                    _ => return clash(name),
                };
                Arc::make_mut(grammar.registry.get_or_insert_default())
                    .functions
                    .insert(name, binding);
            }
            _ => {}
        }
    }
    Ok(grammar)
}

fn is_identical(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
        (Value::List(a), Value::List(b)) if Arc::ptr_eq(a, b) => true,
        _ => a == b,
    }
}

/// Reads the replacement into the terms, and its tables into theirs.
fn adopt(terms: &mut Terms, replacement: &Tree) -> Id {
    let tree = &mut terms.tree;
    let (names, import) = (tree.names.len() as u32, Import::new(tree, replacement));
    for name in &replacement.names {
        let text = tree.add_spelling(replacement.spelling(name.text));
        tree.names.push(Name { text, ..name.clone() });
    }

    let nodes = nodes_to_rewrite(replacement);
    let (mut stack, mut shapes) = (Vec::new(), vec![Shape::UNKNOWN; replacement.locals.len()]);
    for (at, node) in nodes.iter().enumerate() {
        let operands = stack.split_off(stack.len() - node.kind.child_count());
        let id = match node.kind {
            Kind::Whole(n) => terms.whole(n),
            Kind::Float(x) => terms.float(x),
            Kind::Local(local) => terms.leaf(import.kind(node.kind), shapes[local as usize]),
            Kind::Apply { op: Op::Add, .. } if !terms.can_spell(Op::Add, 2) => {
                terms.apply(Op::AddNumbers, &operands)
            }
            kind => {
                let kind = match kind {
                    Kind::Variable { name, or_constant } => {
                        Kind::Variable { name: names + name, or_constant }
                    }
                    Kind::Constant(name) => Kind::Constant(names + name),
                    other => import.kind(other),
                };
                terms.copy(kind, &operands)
            }
        };
        if let Some(local) = nodes.local_bound_to(at) {
            shapes[local as usize] = terms[id].shape;
        }
        stack.push(id);
    }
    stack[0]
}
