//! What each name of a formula stands for: a parameter, a field of one, or something in the scope.

use std::sync::Arc;

use expr_core::check::{Input, Inputs};
use expr_core::dialect::Switch;
use expr_core::error::Printable;
use expr_core::maps::NameSet;
use expr_core::span::Span as Place;
use expr_core::text::fold_case;
use expr_core::tree::{Callee as Target, FunctionBinding, Grammar, Kind as Node, Registry, Tree};
use expr_core::{Dialect, Error, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::diagnose::{Result, unsupported};
use crate::signature::{Kind, Parameter};

/// How much of the surrounding scope a formula sees.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    Nothing,
    /// Every name that is not a built-in.
    Everything,
    /// These names, which win over built-ins.
    Listed(&'a [String]),
}

/// Where the value of an input comes from.
pub enum Origin {
    Parameter(usize),
    /// A parameter, and the `.field`s that follow it.
    Field(usize, TokenStream),
    Captured(TokenStream),
}

/// The variables of a formula, as parallel lists in the order of the program's inputs.
#[derive(Default)]
pub struct Variables {
    names: Vec<String>,
    types: Vec<Input>,
    pub origins: Vec<Origin>,
}

/// A function of the scope that the formula calls.
pub struct Callee {
    pub name: String,
    pub path: TokenStream,
    pub argument_count: usize,
}

pub fn parse(
    source: &str,
    dialect: Dialect,
    parameters: &[Parameter],
    reach: Reach,
) -> Result<Tree> {
    let dialect = dialect.late_functions(matches!(reach, Reach::Everything));
    let parse_with = |registry: Option<&Registry>| {
        let registry = registry.cloned().map(Arc::new);
        Grammar { dialect, registry, ..Grammar::default() }.parse(source)
    };
    let listed = if let Reach::Listed(names) = reach { names } else { &[] };
    if listed.is_empty() && !dialect.is_on(Switch::ImplicitMultiplication) {
        return Ok(parse_with(None)?);
    }
    let registry_without = |values: &NameSet| {
        let mut registry = Registry::default();
        for name in listed.iter().filter(|name| !values.contains(name)) {
            registry.functions.insert(name, FunctionBinding::Late);
        }
        for name in values.iter().filter(|name| {
            dialect
                .built_in(name)
                .is_none_or(|first| dialect.table().functions[usize::from(first)].yields)
        }) {
            registry.functions.insert(name, FunctionBinding::Removed);
        }
        registry
    };

    // A parameter is a value, and so is a name that is read anywhere: Rust has one namespace for
    // values and functions. Before a bracket such a name multiplies, or leaves a built-in be.
    let mut values: NameSet = parameters.iter().map(|parameter| parameter.name.clone()).collect();
    let tree = parse_with(Some(&registry_without(&values)))?;
    if tree.callees.is_empty() {
        return Ok(tree);
    }
    for (_, name, _) in free_names(&tree) {
        values.insert(tree.name(name).into());
    }
    Ok(parse_with(Some(&registry_without(&values)))?)
}

/// Where each name is first read, the name, and whether a constant can stand in for it.
fn free_names(tree: &Tree) -> impl Iterator<Item = (Place, u32, bool)> {
    tree.free_reads().into_iter().filter_map(|node| match node.kind {
        Node::Variable { name, or_constant } => Some((node.span, name, or_constant)),
        _ => None,
    })
}

/// The variables in order of first appearance, one for all the spellings that are the same name.
pub fn distinct_variables(tree: &Tree) -> impl Iterator<Item = &str> {
    let mut seen = NameSet::default();
    let spellings = tree.variables().map(|name| tree.name(name));
    spellings
        .filter(move |name| !tree.dialect.is_on(Switch::IgnoreCase) || seen.insert(fold_case(name)))
}

impl Variables {
    /// `literal` is the span whose scope the captured names are looked up in.
    pub fn bind(
        tree: &Tree,
        parameters: &[Parameter],
        reach: Reach,
        literal: Span,
    ) -> Result<Self> {
        let mut variables = Self::default();
        for (index, parameter) in parameters.iter().enumerate() {
            // In a list of Rust parameters `_` binds nothing, and may stand more than once.
            let is_named = parameter.name != "_" || matches!(reach, Reach::Nothing);
            if let Some(input) = parameter.kind.input().filter(|_| is_named) {
                variables.declare(&parameter.name, input, Origin::Parameter(index));
            }
        }
        let unbound: Vec<_> = variables.with_inputs(tree, |inputs| {
            Ok(free_names(tree).filter(|&(_, name, _)| inputs.index_of(name).is_none()).collect())
        })?;

        let (mut seen, mut errors) = (NameSet::default(), Vec::new());
        for (place, name, or_constant) in unbound {
            let spelling = tree.name(name);
            let outer = OuterName { tree, spelling, or_constant, literal };
            match outer.origin(parameters, reach) {
                Ok(Some(origin)) if seen.insert(spelling.into()) => {
                    variables.declare(spelling, Input::Of(Type::Float), origin);
                }
                Ok(_) => {}
                Err(error) => errors.push(error.at(place).in_text(tree.source())),
            }
        }
        if errors.is_empty() { Ok(variables) } else { Err(errors.into()) }
    }

    /// Every name of the tree, with a value of any type.
    pub fn of_any_type(tree: &Tree) -> Self {
        let free: NameSet = free_names(tree).map(|(_, name, _)| tree.name(name).into()).collect();
        let names: Vec<_> = free.iter().cloned().collect();
        let types = vec![Input::Of(Type::Any); names.len()];
        Self { names, types, origins: Vec::new() }
    }

    fn declare(&mut self, name: &str, input: Input, origin: Origin) {
        self.names.push(name.into());
        self.types.push(input);
        self.origins.push(origin);
    }

    pub fn with_inputs<T>(&self, tree: &Tree, then: impl FnOnce(Inputs) -> Result<T>) -> Result<T> {
        let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        then(Inputs::typed(tree, &names, &self.types)?)
    }
}

/// A name that is not a parameter.
struct OuterName<'a> {
    tree: &'a Tree,
    spelling: &'a str,
    or_constant: bool,
    literal: Span,
}

impl OuterName<'_> {
    /// `None` leaves it to be a constant, or the checker's unknown variable.
    fn origin(
        &self,
        parameters: &[Parameter],
        reach: Reach,
    ) -> std::result::Result<Option<Origin>, Error> {
        let root = self.spelling.split('.').next().unwrap_or_default();
        let after_root = &self.spelling[root.len()..];
        let names = parameters.iter().map(|parameter| parameter.name.as_str());
        if let Some(index) = self.find(root, names) {
            return match (parameters[index].kind, after_root) {
                (Kind::Struct, "") => Err(unsupported(format!("`{root}` is a struct"))
                    .with_hint(format!("name one of its fields, as in `{root}.field`"))),
                (Kind::Struct, _) => {
                    Ok(Some(Origin::Field(index, fields(after_root, self.literal)?)))
                }
                _ => Err(unsupported(format!("`{}` has no fields", Printable(root)))
                    .with_hint(format!("declare it as a reference to a struct: `{root}: &Type`"))),
            };
        }
        let captured = |spelling: &str| Ok(Some(Origin::Captured(path(spelling, self.literal)?)));
        match reach {
            Reach::Listed(names) => match self.find(root, names.iter().map(String::as_str)) {
                Some(index) => captured(&format!("{}{after_root}", names[index])),
                None => Ok(None),
            },
            Reach::Everything if !self.or_constant => captured(self.spelling),
            Reach::Everything if matches!(root, "e" | "E") => {
                let meanings = format!("`{root}` could be Euler's number or a name in the scope");
                Err(unsupported(meanings).with_hint(format!(
                    "write `{root}()` for the number, or add `capture({root})` after the formula"
                )))
            }
            Reach::Everything | Reach::Nothing => Ok(None),
        }
    }

    /// The exact spelling, else under `ignore_case` the one match.
    fn find<'a>(&self, root: &str, names: impl Iterator<Item = &'a str> + Clone) -> Option<usize> {
        names.clone().position(|name| name == root).or_else(|| {
            let folded = self.tree.dialect.is_on(Switch::IgnoreCase).then(|| fold_case(root))?;
            let mut matches = names.enumerate().filter(|(_, name)| fold_case(name) == folded);
            matches.next().filter(|_| matches.next().is_none()).map(|(index, _)| index)
        })
    }
}

pub fn callees(tree: &Tree, literal: Span) -> Result<Vec<Callee>> {
    let (mut seen, mut callees) = (NameSet::default(), Vec::new());
    if tree.callees.is_empty() {
        return Ok(callees);
    }
    for node in tree.as_written().iter() {
        if let Node::Call { callee, count } = node.kind
            && matches!(tree.callees[callee as usize], Target::Late(_))
            && let name = tree.callee_name(callee)
            && seen.insert(name.into())
        {
            let path =
                path(name, literal).map_err(|error| error.at(node.span).in_text(tree.source()))?;
            callees.push(Callee { name: name.into(), path, argument_count: count as usize });
        }
    }
    Ok(callees)
}

/// `a::b.c.d` as Rust, built word by word so that nothing else in the name can become code.
fn path(spelling: &str, span: Span) -> std::result::Result<TokenStream, Error> {
    let root = spelling.split('.').next().unwrap_or_default();
    let words = root.split("::").map(|word| match word {
        "self" | "Self" | "super" | "crate" => Ok(Ident::new(word, span)),
        _ => identifier(word, span),
    });
    let words = words.collect::<std::result::Result<Vec<_>, _>>()?;
    let fields = fields(&spelling[root.len()..], span)?;
    Ok(quote_spanned!(span=> #(#words)::* #fields))
}

fn fields(after_root: &str, span: Span) -> std::result::Result<TokenStream, Error> {
    let field = |word: &str| match word.parse() {
        Ok(index) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
            let index = syn::Index { index, span };
            Ok(quote!(.#index))
        }
        _ => identifier(word, span).map(|name| quote!(.#name)),
    };
    after_root.split('.').skip(1).map(field).collect()
}

/// Raw, so that it may be a keyword in any edition.
pub fn identifier(word: &str, span: Span) -> std::result::Result<Ident, Error> {
    let mut characters = word.chars();
    let is_word = characters.next().is_some_and(|c| c == '_' || unicode_ident::is_xid_start(c))
        && characters.all(unicode_ident::is_xid_continue);
    if is_word && !matches!(word, "_" | "self" | "Self" | "super" | "crate") {
        return Ok(Ident::new_raw(word, span));
    }
    Err(unsupported(format!("`{}` cannot be a name in Rust", Printable(word)))
        .with_hint("rename it"))
}
