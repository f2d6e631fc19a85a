//! Formula files: constants and functions that later formulas can use.
//!
//! `decode` turns bytes into text, `outline` cuts the text into definitions, and this file reads
//! each body. Calls to them are expanded in `algebra::expand`.

mod decode;
mod outline;

use alloc::format;
use alloc::sync::Arc;
use alloc::vec::Vec;

pub use crate::tree::{Definition, Parameter, ParameterType};
pub use decode::decode;
#[cfg(feature = "std")]
pub use decode::read_file;

use crate::check::{Inputs, check};
use crate::dialect::Switch;
use crate::maps::NameSet;
use crate::span::Span;
use crate::tree::{Callee, FunctionBinding, Grammar, Kind, Tree};
use crate::{Error, ErrorKind, Limit, interpret};
use outline::Outline;

impl Grammar {
    /// Adds the definitions of a formula file, and gives them in order.
    pub fn define(&mut self, text: &str) -> Result<Vec<Arc<Definition>>, Error> {
        self.check_length(text)?;
        let text: Arc<str> =
            text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").into();
        let in_file = |error: Error| error.in_text(Arc::clone(&text));
        let outlines = outline::read(&text, self).map_err(in_file)?;

        let mut undefined = NameSet::default();
        for outline in &outlines {
            let name = &text[outline.name.range()];
            if !undefined.insert(self.dialect.key(name)) || self.is_registered(name) {
                return Err(in_file(
                    Error::new(ErrorKind::DuplicateDefinition { name: name.into() })
                        .at(outline.name),
                ));
            }
        }

        let (mut definitions, mut nodes) = (Vec::new(), 0);
        for outline in outlines {
            let definition = Arc::new(self.read_body(outline, &text, &undefined)?);
            nodes += definition.tree.nodes.len();
            if nodes > self.limits.get(Limit::Nodes) {
                return Err(definition.blame_name(Error::limit(Limit::Nodes, &self.limits)));
            }
            undefined.remove(&self.dialect.key(&definition.name));
            let registry = Arc::make_mut(self.registry.get_or_insert_default());
            match &definition.value {
                Some(value) => registry.constants.insert(&definition.name, Some(value.clone())),
                None => registry
                    .functions
                    .insert(&definition.name, FunctionBinding::Defined(Arc::clone(&definition))),
            }
            definitions.push(definition);
        }
        Ok(definitions)
    }

    /// Whether the application, or an earlier file, has given the name a meaning.
    fn is_registered(&self, name: &str) -> bool {
        let any_case = self.dialect.is_on(Switch::IgnoreCase);
        self.registry.as_ref().is_some_and(|registry| {
            matches!(registry.constants.get(name, any_case), Some(Some(_)))
                || matches!(
                    registry.functions.get(name, any_case),
                    Some(FunctionBinding::Host(_) | FunctionBinding::Defined(_))
                )
        })
    }

    /// `undefined` holds the keys of this definition and of those below it.
    fn read_body(
        &self,
        outline: Outline,
        text: &Arc<str>,
        undefined: &NameSet,
    ) -> Result<Definition, Error> {
        let name = &text[outline.name.range()];
        let in_file = |error: Error| {
            let error =
                self.explain(error, name, undefined).moved(outline.body_start, Arc::clone(text));
            if error.span().is_some() { error } else { error.at(outline.name) }
        };
        let mut tree = self.parse(&outline.body).map_err(in_file)?;
        if let Some(at) = outline.parameters.as_ref().and_then(|_| self.call_to(name, &tree)) {
            return Err(in_file(recursion(name).at(tree.as_written()[at].span)));
        }

        let is_constant = outline.parameters.is_none();
        let parameters = outline.parameters.unwrap_or_default();
        let (names, types): (Vec<_>, Vec<_>) = parameters
            .iter()
            .map(|parameter| (parameter.name.as_str(), parameter.rust_type.input()))
            .unzip();
        let inputs = Inputs::typed(&tree, &names, &types).map_err(in_file)?;
        // A late function is no mistake, unless this file defines it.
        let is_mistake = |error: &Error| !matches!(error.kind(), ErrorKind::UnknownFunction { name, .. } if !undefined.contains(&self.dialect.key(name)));
        if let Some(error) = check(&tree, &inputs).err().into_iter().flatten().find(is_mistake) {
            return Err(in_file(error));
        }
        refuse_effects(&tree, name, is_constant).map_err(in_file)?;
        let value =
            is_constant.then(|| interpret::evaluate(&tree, &())).transpose().map_err(in_file)?;
        let bindings = (0..tree.names.len() as u32).map(|name| inputs.index_of(name)).collect();
        tree.forget_definitions();
        let (name, file_text) = (name.into(), Arc::clone(text));
        Ok(Definition {
            name,
            name_span: outline.name,
            doc: outline.doc,
            parameters,
            value,
            tree,
            bindings,
            body_start: outline.body_start,
            file_text,
        })
    }

    /// A call to the built-in that a definition replaces would read as recursion too.
    fn call_to(&self, name: &str, tree: &Tree) -> Option<usize> {
        let table = self.dialect.table();
        (0..tree.as_written().len()).find(|&at| match tree.as_written()[at].kind {
            Kind::Apply { spelling: crate::tree::Spelling::Function(index), .. } => {
                table.spells(name, table.functions[usize::from(index)].name)
            }
            _ => false,
        })
    }

    /// Words the errors that mean something else in a file.
    fn explain(&self, error: Error, own_name: &str, undefined: &NameSet) -> Error {
        let starts_a_line = || {
            Some(error.text()?[..error.span()?.start].trim_end_matches([' ', '\t']).ends_with('\n'))
        };
        match error.kind() {
            ErrorKind::UnknownFunction { name, .. } | ErrorKind::UnknownVariable { name, .. }
                if undefined.contains(&self.dialect.key(name)) =>
            {
                if self.dialect.key(name) != self.dialect.key(own_name) {
                    return error.with_hint(
                        "it is defined below; a definition can use only those above it",
                    );
                }
                let span = error.span().unwrap_or_default();
                recursion(own_name).at(Span::new(span.start, span.end))
            }
            ErrorKind::UnknownVariable { suggestion: None, .. } => {
                error.with_hint("make it a parameter, or define it above")
            }
            ErrorKind::MissingOperator if starts_a_line() == Some(true) => {
                let span = error.span().unwrap_or_default();
                Error::new(ErrorKind::MissingOperator)
                    .at(Span::new(span.start, span.end))
                    .with_hint("end the definition above with `;`")
            }
            _ => error,
        }
    }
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
