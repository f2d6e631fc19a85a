//! Reads the bodies of a file's definitions, all within one set of limits.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Definition, File, Outline};
use crate::algebra::parts;
use crate::check::{Inputs, check};
use crate::dialect::Switch;
use crate::maps::{IdSet, NameMap, NameSet};
use crate::math::Budget;
use crate::span::Span;
use crate::tree::{Callee, FunctionBinding, Grammar, Kind, Node, Spelling, Tree};
use crate::types::Input;
use crate::{Category, Error, ErrorKind, Limit, Type, Value, Warning, interpret, syntax};

pub struct Loader<'a> {
    file: &'a File,
    /// The keys of the definitions that are still to come.
    undefined: NameSet,
    /// In a system, the keys of the formulas that are not known to be constants.
    pub varying: NameSet,
    /// What the constants may still build, scan and walk.
    budget: Budget,
    /// The nodes made so far, also those that a derivative has dropped again.
    pub nodes: usize,
}

impl<'a> Loader<'a> {
    /// A loader for some of the file's definitions, whose names must be free.
    pub fn new(
        grammar: &Grammar,
        file: &'a File,
        outlines: &mut dyn Iterator<Item = &'a Outline>,
    ) -> Result<Self, Error> {
        let mut undefined = NameSet::default();
        for outline in outlines {
            if is_registered(grammar, file.name(outline)) {
                return Err(file.duplicate(outline));
            }
            undefined.insert(grammar.dialect.key(file.name(outline)));
        }
        Ok(Self {
            file,
            undefined,
            varying: NameSet::default(),
            budget: Budget::new(&grammar.limits),
            nodes: 0,
        })
    }

    /// Adds a definition to the grammar.
    pub fn load(
        &mut self,
        grammar: &mut Grammar,
        outline: &Outline,
    ) -> Result<Arc<Definition>, Error> {
        let definition = self.read(grammar, outline).map_err(|error| {
            let error = self.explain(grammar, error, self.file.name(outline));
            let error = error.moved(outline.body_start, Arc::clone(&self.file.text));
            if error.span().is_some() { error } else { error.at(outline.name) }
        })?;
        let (definition, name) = (Arc::new(definition), self.file.name(outline));
        self.undefined.remove(&grammar.dialect.key(name));
        self.varying.remove(&grammar.dialect.key(name));
        let registry = Arc::make_mut(grammar.registry.get_or_insert_default());
        registry.warnings.extend_from_slice(&definition.warnings);
        match &definition.value {
            None if outline.parameters.is_none() => {
                registry.deferred.insert(name, Arc::clone(&definition));
            }
            Some(value) => registry.constants.insert(name, Some(value.clone())),
            None => {
                registry.functions.insert(name, FunctionBinding::Defined(Arc::clone(&definition)));
            }
        }
        Ok(definition)
    }

    /// Adds a formula of a system to the grammar if it is a constant. Its mistakes are left for
    /// the system to find, but not a limit, which would also stop the work on those after it.
    pub fn load_if_constant(
        &mut self,
        grammar: &mut Grammar,
        outline: &Outline,
    ) -> Result<(), Error> {
        // Wording an error costs more than reading a formula, so the likely ones are ruled out.
        let dialect = grammar.dialect.set(Switch::LateFunctions, true);
        let mut tree = Tree::new(&outline.body, grammar);
        let is_closed =
            syntax::parse(&Grammar { dialect, ..grammar.clone() }, &outline.body, &mut tree)
                .is_ok()
                && tree.variables().next().is_none()
                && (0..tree.callees.len() as u32)
                    .all(|callee| grammar.function(tree.callee_name(callee)).is_some());
        drop(tree);
        match is_closed.then(|| self.load(grammar, outline)) {
            Some(Err(error)) if error.category() == Category::Limit => Err(error),
            _ => Ok(()),
        }
    }

    /// An error points into the body.
    fn read(&mut self, grammar: &Grammar, outline: &Outline) -> Result<Definition, Error> {
        let (name, is_constant) = (self.file.name(outline), outline.parameters.is_none());
        let parameters = outline.parameters.clone().unwrap_or_default();
        let (names, types): (Vec<_>, Vec<_>) =
            parameters.iter().map(|parameter| (parameter.name.as_str(), parameter.input())).unzip();
        let mut declared = NameMap::default();
        for (name, &input) in names.iter().zip(&types) {
            let value_type =
                if let Input::Of(value_type) = input { value_type } else { Type::List };
            declared.insert(grammar.dialect.key(name), value_type);
        }
        let declared = |name: &str| declared.get(&grammar.dialect.key(name)).copied();
        let (mut tree, warnings) = parse_with_warnings(
            grammar,
            &outline.body,
            self.file.commented_body(outline),
            &declared,
        )?;
        self.charge(&tree)?;
        if !is_constant {
            refuse_replaced_built_in(&tree, name)?;
        }

        let inputs = Inputs::typed(&tree, &names, &types)?.for_definition();
        self.refuse_later_functions(&tree)?;
        self.refuse_varying(&tree, &inputs)?;
        check(&tree, &inputs).map_err(|mut errors| errors.swap_remove(0))?;
        refuse_effects(&tree, name, is_constant)?;
        let value =
            match is_constant.then(|| interpret::evaluate_within(&tree, &(), &mut self.budget)) {
                // Files with `5 & 8` have always loaded, so the error waits for a use of the constant.
                Some(Err(error)) if matches!(error.kind(), ErrorKind::MaskInLogic { .. }) => None,
                outcome => outcome.transpose()?,
            };
        let in_file = |error: Error| error.moved(outline.body_start, Arc::clone(&self.file.text));
        let warnings = warnings.into_iter().map(|warning| warning.changed(in_file)).collect();
        let binding = |name| inputs.index_of(name).or(inputs.prefix_of(name).map(|start| start.0));
        let bindings = (0..tree.names.len() as u32).map(binding).collect();
        tree.forget_definitions();
        Ok(Definition {
            name: name.into(),
            name_span: outline.name,
            doc: outline.doc.clone(),
            parameters,
            value,
            tree,
            bindings,
            warnings,
            body_start: outline.body_start,
            file_text: Arc::clone(&self.file.text),
        })
    }

    /// Counts the work of expanding a body, and of checking it, which looks through each list and
    /// record that it names.
    fn charge(&mut self, tree: &Tree) -> Result<(), Error> {
        self.nodes += tree.nodes.len().max(tree.work);
        if self.nodes > tree.limits.get(Limit::Nodes) {
            return Err(Error::limit(Limit::Nodes, &tree.limits));
        }
        self.budget
            .build(tree.patterns.built_bytes)
            .map_err(|kind| Error::fault(kind, &tree.limits))?;
        let constants = tree.names.iter().filter_map(|name| name.constant.as_ref());
        let mut seen = IdSet::default();
        let is_new = |value: &&Value| {
            parts(value).next().is_some_and(|first| seen.insert(core::ptr::from_ref(first).addr()))
        };
        let mut pending: Vec<_> = constants.chain(&tree.literals).filter(is_new).collect();
        while let Some(value) = pending.pop() {
            self.budget
                .scan(size_of::<Value>())
                .map_err(|kind| Error::fault(kind, &tree.limits))?;
            pending.extend(parts(value));
        }
        Ok(())
    }

    /// A late function is no mistake, unless this file defines it.
    fn refuse_later_functions(&self, tree: &Tree) -> Result<(), Error> {
        for node in tree.as_written().iter() {
            if let Kind::Call { callee, .. } = node.kind
                && let Callee::Late(name) = &tree.callees[callee as usize]
                && self.undefined.contains(&tree.dialect.key(name))
            {
                return Err(Error::new(ErrorKind::unknown_function(name, None)).at(node.span));
            }
        }
        Ok(())
    }

    /// Without this, a formula `e = 2 * x` would be passed over for Euler's number.
    fn refuse_varying(&self, tree: &Tree, inputs: &Inputs<'_>) -> Result<(), Error> {
        let is_varying = |node: &&Node| matches!(node.kind, Kind::Variable { name, .. } if inputs.index_of(name).is_none() && self.varying.contains(&tree.dialect.key(tree.name(name))));
        let Some(node) = tree.as_written().iter().find(is_varying) else { return Ok(()) };
        let error =
            Error::new(ErrorKind::unsupported("a function can use only the constants above it"));
        Err(error.at(node.span).with_hint("make this a parameter"))
    }

    /// Words the errors that mean something else in a file.
    fn explain(&self, grammar: &Grammar, error: Error, own_name: &str) -> Error {
        let key = |name| grammar.dialect.key(name);
        match error.kind() {
            ErrorKind::UnknownFunction { name, .. } | ErrorKind::UnknownVariable { name, .. }
                if self.undefined.contains(&key(name)) =>
            {
                if key(name) != key(own_name) {
                    return error.with_hint(
                        "it is defined below; a definition can use only those above it",
                    );
                }
                recursion(own_name).at(span_of(&error))
            }
            ErrorKind::UnknownVariable { suggestion: None, .. } => {
                error.with_hint("make it a parameter, or define it above")
            }
            _ => explain_missing_semicolon(error),
        }
    }
}

/// Reads a formula in which some names are known to be `declared`, which spares it the warnings
/// about those. `commented` is the text before its comments were blanked.
pub fn parse_with_warnings(
    grammar: &Grammar,
    text: &str,
    commented: &str,
    declared: &dyn Fn(&str) -> Option<Type>,
) -> Result<(Tree, Vec<Warning>), Error> {
    let dialect = grammar.dialect;
    let lenient = Grammar { dialect: dialect.set(Switch::DenyWarnings, false), ..grammar.clone() };
    let mut tree = lenient.parse(text)?;
    tree.dialect = dialect;
    let text = if dialect.table().has_warnings { commented } else { text };
    let warnings = syntax::warnings_in(&tree, text, declared);
    match warnings.first() {
        Some(first) if dialect.is_on(Switch::DenyWarnings) => Err(first.clone().into()),
        _ => Ok((tree, warnings)),
    }
}

/// In a file, a value that starts a line with no operator before it starts the next definition.
pub fn explain_missing_semicolon(error: Error) -> Error {
    let before = error.text().and_then(|text| text.get(..error.span()?.start));
    let starts_a_line =
        before.is_some_and(|text| text.trim_end_matches([' ', '\t']).ends_with('\n'));
    if *error.kind() == ErrorKind::MissingOperator && starts_a_line {
        return Error::new(ErrorKind::MissingOperator)
            .at(span_of(&error))
            .with_hint("end the definition above with `;`");
    }
    error
}

fn span_of(error: &Error) -> Span {
    error.span().map_or_else(Span::default, |span| Span::new(span.start, span.end))
}

/// Whether the application, or an earlier file, has given the name a meaning.
fn is_registered(grammar: &Grammar, name: &str) -> bool {
    let any_case = grammar.dialect.is_on(Switch::IgnoreCase);
    grammar.registry.as_ref().is_some_and(|registry| {
        matches!(registry.constants.get(name, any_case), Some(Some(_)))
            || registry.deferred.get(name, any_case).is_some()
            || matches!(
                registry.functions.get(name, any_case),
                Some(FunctionBinding::Host(_) | FunctionBinding::Defined(_))
            )
    })
}

/// A call to the built-in that a function replaces would read as recursion.
fn refuse_replaced_built_in(tree: &Tree, name: &str) -> Result<(), Error> {
    let table = tree.dialect.table();
    let call = tree.as_written().iter().find(|node| match node.kind {
        Kind::Apply { spelling: Spelling::Function(index), .. } => {
            table.spells(name, table.functions[usize::from(index)].name)
        }
        _ => false,
    });
    call.map_or(Ok(()), |call| Err(recursion(name).at(call.span)))
}

fn recursion(name: &str) -> Error {
    Error::new(ErrorKind::RecursiveDefinition { name: name.into() })
        .with_hint("a definition can use only those above it")
}

/// A body is copied into its callers, so it cannot assign; and a constant is computed once.
fn refuse_effects(tree: &Tree, name: &str, is_constant: bool) -> Result<(), Error> {
    for node in tree.nodes.iter() {
        let is_pure = match node.kind {
            Kind::Assign(_) => {
                return Err(
                    Error::new(ErrorKind::unsupported("a definition cannot assign")).at(node.span)
                );
            }
            Kind::Apply { op, .. } => op.row().is_pure,
            Kind::Call { callee, .. } => {
                matches!(&tree.callees[callee as usize], Callee::Host(host) if host.is_pure)
            }
            _ => true,
        };
        if is_constant && !is_pure {
            let error = Error::new(ErrorKind::unsupported(
                "a constant cannot call a function whose result may change",
            ));
            return Err(error
                .at(node.span)
                .with_hint(format!("make it a function: `{name}() = …`")));
        }
    }
    Ok(())
}
