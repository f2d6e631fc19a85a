//! What each name of a formula stands for: a parameter, or something in the scope.

use std::sync::Arc;

use expr_core::dialect::Switch;
use expr_core::maps::NameSet;
use expr_core::ops::Op;
use expr_core::tree::{
    Callee as Target, FunctionBinding, Gate, Grammar, Kind, Node, Registry, Tree,
};
use expr_core::{Dialect, Error, ErrorKind};
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;

use crate::diagnose::{Result, unsupported};
use crate::names;
use crate::signature::{Capture, Parameter};

/// How much of the surrounding scope a formula sees.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    Nothing,
    /// Every name that is not a built-in.
    Everything,
    /// These names, which win over built-ins, and any path such as `Self::K`.
    Listed(&'a [Capture]),
}

/// The names that a formula can use.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub parameters: &'a [Parameter],
    pub reach: Reach<'a>,
    /// The span of the formula, where the names that are not listed are looked up.
    pub literal: Span,
}

/// What the start of a name stands for.
pub struct Root<'n> {
    /// As it is declared.
    pub name: &'n str,
    pub parameter: Option<usize>,
    pub tokens: TokenStream,
    /// The rest of the name: `.field`s.
    pub rest: &'n str,
}

/// A function of the scope that the formula calls.
pub struct Callee {
    pub name: String,
    pub path: TokenStream,
    pub argument_count: usize,
}

impl<'a> Scope<'a> {
    pub fn captures(&self) -> &'a [Capture] {
        if let Reach::Listed(captures) = self.reach { captures } else { &[] }
    }

    pub fn parse(&self, source: &str, dialect: Dialect) -> Result<Tree> {
        let dialect = dialect.set(Switch::RustPaths, !matches!(self.reach, Reach::Nothing));
        let mut tree = self.parse_calls(source, dialect)?;
        self.settle_nulls(&mut tree);
        Ok(tree)
    }

    fn parse_calls(&self, source: &str, dialect: Dialect) -> Result<Tree> {
        let dialect = dialect.late_functions(matches!(self.reach, Reach::Everything));
        let parse_with = |registry: Option<Registry>| {
            Grammar { dialect, registry: registry.map(Arc::new), ..Grammar::default() }
                .parse(source)
        };
        let mut listed = self.called_paths(source, dialect);
        let untyped = self.captures().iter().filter(|capture| capture.declared.is_none());
        listed.extend(untyped.map(|capture| capture.name.clone()));
        if listed.is_empty() && !dialect.is_on(Switch::ImplicitMultiplication) {
            return Ok(parse_with(None)?);
        }
        let registry_without = |values: &NameSet| {
            let mut registry = Registry::default();
            for name in listed.iter().filter(|name| !values.contains(name)) {
                registry.functions.insert(name, FunctionBinding::Late);
            }
            // A new built-in is no value's rival where it is not taken for a factor.
            let is_free = |name: &&String| match dialect.built_in(name) {
                Some(first) => {
                    dialect.table().functions[usize::from(first)].yields
                        && dialect.is_on(Switch::ImplicitMultiplication)
                }
                None => true,
            };
            for name in values.iter().filter(is_free) {
                registry.functions.insert(name, FunctionBinding::Removed);
            }
            Some(registry)
        };

        // A parameter is a value, and so is a name that is read anywhere: Rust has one namespace for
        // values and functions. Before a bracket such a name multiplies, or leaves a built-in be.
        let typed = self.captures().iter().filter(|capture| capture.declared.is_some());
        let names = self.parameters.iter().map(|parameter| &parameter.name);
        let mut values: NameSet =
            names.chain(typed.map(|capture| &capture.name)).cloned().collect();
        let tree = parse_with(registry_without(&values))?;
        if tree.callees.is_empty() {
            return Ok(tree);
        }
        for (_, name, _) in free_names(&tree) {
            values.insert(tree.name(name).into());
        }
        Ok(parse_with(registry_without(&values))?)
    }

    /// Beside a capture list, the calls that need no entry: `Self::f(x)`, and `v.len()` if `v` has one.
    fn called_paths(&self, source: &str, dialect: Dialect) -> Vec<String> {
        if !matches!(self.reach, Reach::Listed(_)) || !source.contains(['.', ':']) {
            return Vec::new();
        }
        let grammar = Grammar { dialect: dialect.late_functions(true), ..Grammar::default() };
        let Ok(tree) = grammar.parse(source) else { return Vec::new() };
        let names = (0..tree.callees.len() as u32).map(|callee| tree.callee_name(callee));
        let is_path = |name: &&str| {
            name.contains(['.', ':']) && matches!(self.root(&tree, name, false), Ok(Some(_)))
        };
        names.filter(is_path).map(String::from).collect()
    }

    /// `null` is a variable wherever null itself would be of no use.
    fn settle_nulls(&self, tree: &mut Tree) {
        if !(0..tree.names.len() as u32).any(|name| tree.is_null(name)) {
            return;
        }
        let has_only_floats = matches!(self.reach, Reach::Nothing);
        let mut nodes = tree.as_written().clone();
        let mut numbers = vec![nodes.root()];
        for (at, node) in nodes.iter().enumerate() {
            if has_only_floats || matches!(node.gate, Gate::Then | Gate::And | Gate::Or) {
                numbers.push(at);
            }
            if matches!(
                node.kind,
                Kind::Call { .. } | Kind::Apply { op: Op::Not | Op::And | Op::Or, .. }
            ) {
                numbers.extend(nodes.children_backwards(at).map(|(_, child)| child));
            }
        }
        for at in numbers {
            if let Kind::Variable { name, .. } = nodes[at].kind
                && tree.is_null(name)
            {
                nodes.replace(at, Kind::Variable { name, or_constant: false });
            }
        }
        *tree.written.as_mut().unwrap_or(&mut tree.nodes) = nodes;
    }

    /// `None` leaves the name to be a constant, or the checker's unknown variable.
    pub fn root<'n>(
        &self,
        tree: &Tree,
        spelling: &'n str,
        or_constant: bool,
    ) -> std::result::Result<Option<Root<'n>>, Error>
    where
        'a: 'n,
    {
        let first = names::split(spelling).0;
        // In a list of Rust parameters `_` binds nothing, and may stand more than once.
        let is_named = first != "_" || matches!(self.reach, Reach::Nothing);
        for start in [spelling, first].into_iter().filter(|_| is_named) {
            let parameters = self.parameters.iter().map(|parameter| parameter.name.as_str());
            if let Some(index) = find(tree, start, parameters) {
                let (name, rest) = (&self.parameters[index].name, &spelling[start.len()..]);
                let tokens = names::parameter_name(index).into_token_stream();
                return Ok(Some(Root { name, parameter: Some(index), tokens, rest }));
            }
        }
        let in_scope = |name: &'n str, span| {
            let tokens = names::path(name, span)?;
            Ok(Some(Root { name, parameter: None, tokens, rest: &spelling[first.len()..] }))
        };
        let listed = self.captures().iter().map(|capture| names::split(&capture.name).0);
        match (self.reach, find(tree, first, listed)) {
            (Reach::Listed(captures), Some(index)) => {
                in_scope(names::split(&captures[index].name).0, captures[index].span)
            }
            (Reach::Listed(_), None) if first.contains("::") && !or_constant => {
                in_scope(first, self.literal)
            }
            (Reach::Everything, _) if !or_constant => in_scope(first, self.literal),
            (Reach::Everything, _) if matches!(first, "e" | "E") => {
                let meanings = format!("`{first}` could be Euler's number or a name in the scope");
                Err(unsupported(meanings).with_hint(format!(
                    "write `{first}()` for the number, or add `capture({first})` after the formula"
                )))
            }
            _ => Ok(None),
        }
    }

    pub fn callees(&self, tree: &Tree) -> Result<Vec<Callee>> {
        let (mut seen, mut callees) = (NameSet::default(), Vec::new());
        if tree.callees.is_empty() {
            return Ok(callees);
        }
        // A derivative may drop a call that is written. But those to the formula's own functions
        // are written just like those to the scope.
        let defines =
            |node: &Node| matches!(node.kind, Kind::Apply { op, .. } if op.takes_function());
        let written = tree.written.as_deref().filter(|written| !written.iter().any(defines));
        for node in written.unwrap_or_default().iter().chain(tree.nodes.iter()) {
            if let Kind::Call { callee, count } = node.kind
                && matches!(tree.callees[callee as usize], Target::Late(_))
                && let name = tree.callee_name(callee)
                && seen.insert(name.into())
            {
                let path = self.path_of_function(tree, name);
                let path = path.map_err(|error| error.at(node.span).in_text(tree.source()))?;
                callees.push(Callee { name: name.into(), path, argument_count: count as usize });
            }
        }
        Ok(callees)
    }

    /// For a method of a computed value, whose name starts with its dot, just that.
    fn path_of_function(&self, tree: &Tree, name: &str) -> std::result::Result<TokenStream, Error> {
        let (first, fields) = names::split(name);
        // A function that has the name of a parameter is the scope's.
        let scope = if first == name { Self { parameters: &[], ..*self } } else { *self };
        let mut path = match first {
            "" => TokenStream::new(),
            _ => match scope.root(tree, name, false)? {
                Some(root) => root.tokens,
                None => names::path(first, self.literal)?,
            },
        };
        path.extend(names::fields(fields, self.literal)?);
        Ok(path)
    }
}

/// The exact spelling, else under `ignore_case` the one match.
fn find<'a>(
    tree: &Tree,
    name: &str,
    names: impl Iterator<Item = &'a str> + Clone,
) -> Option<usize> {
    names.clone().position(|other| other == name).or_else(|| {
        let key = tree.dialect.is_on(Switch::IgnoreCase).then(|| tree.dialect.key(name))?;
        let mut matches = names.enumerate().filter(|(_, other)| tree.dialect.key(other) == key);
        let (index, spelling) = matches.next()?;
        matches.all(|(_, other)| other == spelling).then_some(index)
    })
}

/// Where each name is first read, the name, and whether a constant can stand in for it.
pub fn free_names(tree: &Tree) -> impl Iterator<Item = (expr_core::span::Span, u32, bool)> {
    tree.free_reads().into_iter().filter_map(|node| match node.kind {
        Kind::Variable { name, or_constant } => Some((node.span, name, or_constant)),
        _ => None,
    })
}

/// The variables in order of first appearance, one for all the spellings that are the same name.
pub fn distinct_variables(tree: &Tree) -> impl Iterator<Item = &str> {
    let mut seen = NameSet::default();
    let spellings = tree.variables().map(|name| tree.name(name));
    spellings.filter(move |name| seen.insert(tree.dialect.key(name)))
}

/// A call that was left for the scope may have been meant for a built-in, and be a wrong use of it.
/// The error is then the one that the parser gives with no scope.
pub fn misused_built_in(tree: &Tree) -> Option<Error> {
    let grammar = Grammar { dialect: tree.dialect.late_functions(false), ..tree.grammar() };
    let error = grammar.parse(tree.source()).err()?;
    matches!(error.kind(), ErrorKind::MissingFeature { .. } | ErrorKind::WrongArgumentCount { .. })
        .then_some(error)
}
