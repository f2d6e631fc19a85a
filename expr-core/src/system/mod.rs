//! Named formulas that use each other.
//!
//! `read` parses each formula, `link` finds what each uses and an order to compute them in, and
//! `assemble` puts those that are wanted into one tree, which compiles as any other does.

mod assemble;
mod link;
mod read;

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use crate::error::Suggester;
use crate::maps::{NameMap, NameSet};
use crate::span::Span;
use crate::tree::Grammar;
use crate::{Error, ErrorKind, Warning};

/// The names and links of a system. Its trees are kept by the caller, in the same order.
#[derive(Debug)]
pub struct System {
    /// With the functions that the text defines.
    pub grammar: Grammar,
    pub has_functions: bool,
    /// In the order that they were written.
    pub formulas: Vec<Formula>,
    /// The formulas, each after those that it uses.
    pub order: Vec<usize>,
    /// The names that nothing defines, by first appearance.
    pub inputs: Vec<String>,
    pub warnings: Vec<Warning>,
    /// The file that it was read from.
    pub path: Option<String>,
    /// The positions of the formulas and of the inputs, by [key](crate::Dialect::key).
    formula_positions: NameMap<usize>,
    input_positions: NameMap<usize>,
    /// The text that was read, or else those of the formulas one after another.
    text: Arc<str>,
}

#[derive(Debug)]
pub struct Formula {
    pub name: String,
    /// Where it starts in the system's text.
    start: u32,
    /// Its text, if that was given apart.
    own_text: Option<Arc<str>>,
    /// The formulas that it reads, sorted.
    pub uses: Vec<usize>,
    inputs: Vec<usize>,
    may_be_record: bool,
}

impl System {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.formula_positions.get(&self.grammar.dialect.key(name)).copied()
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.formulas.iter().map(|formula| formula.name.as_str())
    }

    /// For each formula, whether it is one of these or they need it.
    fn needed_by(&self, wanted: &[usize]) -> Vec<bool> {
        let mut is_needed = vec![false; self.formulas.len()];
        for &index in wanted {
            is_needed[index] = true;
        }
        for &index in self.order.iter().rev() {
            for &used in &self.formulas[index].uses {
                is_needed[used] |= is_needed[index];
            }
        }
        is_needed
    }

    /// The inputs that a formula needs, and then the other formulas in their order.
    pub fn dependencies(&self, name: &str) -> Vec<&str> {
        let Some(own) = self.position(name) else { return Vec::new() };
        let (is_needed, mut is_read) = (self.needed_by(&[own]), vec![false; self.inputs.len()]);
        let needed = self.order.iter().filter(|&&index| is_needed[index]);
        for &input in needed.clone().flat_map(|&index| &self.formulas[index].inputs) {
            is_read[input] = true;
        }
        let inputs = self.inputs.iter().zip(is_read).filter(|input| input.1).map(|input| input.0);
        let formulas =
            needed.filter(|&&index| index != own).map(|&index| &self.formulas[index].name);
        inputs.chain(formulas).map(String::as_str).collect()
    }

    /// The formulas that need an input or another formula, in their order.
    pub fn dependents(&self, name: &str) -> Vec<&str> {
        let (own, input) =
            (self.position(name), self.input_positions.get(&self.grammar.dialect.key(name)));
        let (mut is_affected, mut names) = (vec![false; self.formulas.len()], Vec::new());
        for &index in &self.order {
            let formula = &self.formulas[index];
            is_affected[index] = input.is_some_and(|input| formula.inputs.contains(input))
                || formula.uses.iter().any(|&used| is_affected[used] || Some(used) == own);
            if is_affected[index] {
                names.push(formula.name.as_str());
            }
        }
        names
    }

    /// Places an error whose span is in the text of one formula.
    pub fn blame(&self, index: usize, error: Error) -> Error {
        let formula = &self.formulas[index];
        let error = match &formula.own_text {
            Some(text) => error.moved(0, Arc::clone(text)),
            None => error.moved(formula.start, Arc::clone(&self.text)),
        };
        self.in_file(error.in_formula(&formula.name))
    }

    /// Places an error whose span is in an assembled tree.
    pub fn locate(&self, error: Error) -> Error {
        let Some(span) = error.span().filter(|_| !self.formulas.is_empty()) else { return error };
        let after = self.formulas.partition_point(|formula| formula.start as usize <= span.start);
        let index = after.saturating_sub(1);
        let start = self.formulas[index].start as usize;
        self.blame(
            index,
            error.at(Span::new(span.start.saturating_sub(start), span.end.saturating_sub(start))),
        )
    }

    /// An unknown name may be a slip for that of another formula. The error is not yet placed.
    pub fn suggest(&self, error: Error, suggester: &mut Suggester) -> Error {
        if let (ErrorKind::UnknownVariable { name, suggestion: None }, Some(span)) =
            (error.kind(), error.span())
            && let suggestion @ Some(_) = suggester.nearest(name, self.names())
        {
            let kind = ErrorKind::UnknownVariable { name: name.clone(), suggestion };
            return Error::new(kind).at(Span::new(span.start, span.end));
        }
        error
    }

    fn in_file(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

/// For a name that the caller gave, and that is none of `known`.
fn unknown_name<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let suggestion = Suggester::default().nearest(name, known);
    Error::new(ErrorKind::UnknownVariable { name: name.into(), suggestion })
}

/// The place of each variable among the inputs.
pub fn positions(inputs: &[&str], variables: &[&str]) -> Result<Vec<u32>, Error> {
    let (mut known, mut seen) = (NameMap::default(), NameSet::default());
    for (position, &input) in (0..).zip(inputs) {
        known.insert(input.into(), position);
    }
    let position = |&name: &&str| match known.get(name) {
        None => Err(unknown_name(name, inputs.iter().copied())),
        Some(&position) if seen.insert(name.into()) => Ok(position),
        Some(_) => Err(Error::new(ErrorKind::DuplicateVariable { name: name.into() })),
    };
    variables.iter().map(position).collect()
}
