//! Reads a system from one text, or from pairs of a name and a text.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;

use super::{Formula, System};
use crate::algebra::may_be_record;
use crate::definitions::{File, Loader, explain_missing_semicolon, parse_with_warnings};
use crate::maps::NameMap;
use crate::span::Span;
use crate::tree::{Grammar, Kind, Tree};
use crate::{Error, ErrorKind, Limit, Type};

/// A formula that is still to be parsed.
struct Source<'a> {
    name: &'a str,
    text: &'a str,
    /// The text before a file's comments were blanked.
    commented: &'a str,
    start: usize,
}

impl System {
    /// Reads the text of a formula file, in which the formulas may come in any order.
    pub fn read(grammar: &Grammar, text: &str) -> Result<(Self, Vec<Tree>), Error> {
        let (file, mut grammar) = (File::read(grammar, text, true)?, grammar.clone());
        let formulas = file.outlines.iter().filter(|outline| outline.parameters.is_none());
        let sources: Vec<_> = formulas
            .map(|outline| Source {
                name: file.name(outline),
                text: &outline.body,
                commented: file.commented_body(outline),
                start: outline.body_start as usize,
            })
            .collect();
        let mut system = Self::new(&grammar, &sources, Arc::clone(&file.text), true)?;
        let nodes = system.load_functions(&mut grammar, &file)?;
        system.grammar = grammar;
        system.parse(&sources, nodes)
    }

    pub fn from_pairs(
        grammar: &Grammar,
        pairs: &[(&str, &str)],
    ) -> Result<(Self, Vec<Tree>), Error> {
        let (mut all, mut sources) = (String::new(), Vec::new());
        for &(name, text) in pairs {
            if name.is_empty() || grammar.dialect.table().reserved_value(name).is_some() {
                return Err(Error::new(ErrorKind::invalid_name(name)));
            } else if all.len() + text.len() > grammar.limits.get(Limit::SourceBytes) {
                return Err(Error::limit(Limit::SourceBytes, &grammar.limits).in_formula(name));
            }
            sources.push(Source { name, text, commented: text, start: all.len() });
            all.push_str(text);
        }
        Self::new(grammar, &sources, all.into(), false)?.parse(&sources, 0)
    }

    /// A system that knows the names of its formulas, and nothing else yet.
    fn new(
        grammar: &Grammar,
        sources: &[Source<'_>],
        text: Arc<str>,
        is_one_text: bool,
    ) -> Result<Self, Error> {
        let mut system = Self {
            grammar: grammar.clone(),
            has_functions: false,
            formulas: Vec::with_capacity(sources.len()),
            order: Vec::new(),
            inputs: Vec::new(),
            warnings: Vec::new(),
            path: None,
            formula_positions: NameMap::default(),
            input_positions: NameMap::default(),
            text,
        };
        for (index, &Source { name, text, start, .. }) in sources.iter().enumerate() {
            let (own_text, uses, inputs) =
                ((!is_one_text).then(|| text.into()), Vec::new(), Vec::new());
            system.formulas.push(Formula {
                name: name.into(),
                start: start as u32,
                own_text,
                uses,
                inputs,
                may_be_record: false,
            });
            if *system.formula_positions.get_or_insert_with(grammar.dialect.key(name), || index)
                != index
            {
                let error = Error::new(ErrorKind::DuplicateDefinition { name: name.into() });
                return Err(system.blame(index, error.at(Span::new(0, text.len()))));
            }
        }
        Ok(system)
    }

    /// Adds the file's functions to the grammar, with the constants above them, as `define` would.
    /// Gives how many nodes that took.
    fn load_functions(&mut self, grammar: &mut Grammar, file: &File) -> Result<usize, Error> {
        let mut functions = file.outlines.iter().filter(|outline| outline.parameters.is_some());
        let Some(last) = file.outlines.iter().rposition(|outline| outline.parameters.is_some())
        else {
            return Ok(0);
        };
        let mut loader = Loader::new(grammar, file, &mut functions)?;
        loader.varying = self.names().map(|name| grammar.dialect.key(name)).collect();
        for outline in &file.outlines[..=last] {
            if outline.parameters.is_some() {
                let function = loader
                    .load(grammar, outline)
                    .map_err(|error| error.in_formula(file.name(outline)))?;
                self.warnings.extend(function.warnings.iter().map(|warning| {
                    warning.clone().changed(|error| error.in_formula(&function.name))
                }));
            } else {
                loader
                    .load_if_constant(grammar, outline)
                    .map_err(|error| error.in_formula(file.name(outline)))?;
            }
        }
        self.has_functions = true;
        Ok(loader.nodes)
    }

    fn parse(
        mut self,
        sources: &[Source<'_>],
        mut nodes: usize,
    ) -> Result<(Self, Vec<Tree>), Error> {
        let (mut trees, mut pattern_bytes) = (Vec::with_capacity(sources.len()), 0);
        for (index, source) in sources.iter().enumerate() {
            let declared = |name: &str| self.position(name).map(|_| Type::Any);
            let (tree, warnings) =
                parse_with_warnings(&self.grammar, source.text, source.commented, &declared)
                    .map_err(|error| {
                        self.blame(
                            index,
                            if self.formulas[index].own_text.is_none() {
                                explain_missing_semicolon(error)
                            } else {
                                error
                            },
                        )
                    })?;
            nodes += tree.nodes.len().max(tree.work);
            pattern_bytes += tree.patterns.built_bytes;
            let used = [(Limit::Nodes, nodes), (Limit::BuiltBytes, pattern_bytes)];
            if let Some(node) = tree.nodes.iter().find(|node| matches!(node.kind, Kind::Assign(_)))
            {
                let error =
                    Error::new(ErrorKind::unsupported("a formula of a system cannot assign"));
                return Err(self
                    .blame(index, error.at(node.span).with_hint("make it a formula of its own")));
            } else if let Some(&(limit, _)) =
                used.iter().find(|&&(limit, used)| used > tree.limits.get(limit))
            {
                let error = Error::limit(limit, &tree.limits);
                return Err(self.blame(index, error.at(tree.nodes[tree.nodes.root()].span)));
            }
            for warning in warnings {
                let warning = warning.changed(|error| self.blame(index, error));
                self.warnings.push(warning);
            }
            self.formulas[index].may_be_record = may_be_record(&tree);
            trees.push(tree);
        }
        self.link(&trees)?;
        Ok((self, trees))
    }
}
