//! Puts formulas into one tree: `let cost = …; let margin = …; [margin, cost]`.
//!
//! A `let` holds a value as a variable does, so each result has the bits of evaluating the formulas
//! one after another.

use alloc::vec;
use alloc::vec::Vec;

use super::{System, unknown_name};
use crate::algebra::{Import, add_local, push_like};
use crate::maps::{NameMap, NameSet};
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Kind, Name, Tree};
use crate::{Error, ErrorKind};

struct Assembler<'a> {
    system: &'a System,
    tree: Tree,
    /// The local of each formula that has been added, by its position.
    locals: Vec<u32>,
    /// The names of the tree, by spelling.
    names: NameMap<u32>,
    /// The keys of the declared inputs.
    declared: NameSet,
}

impl System {
    /// A tree that gives the list of `outputs`. Its spans are for [`locate`](Self::locate), and so
    /// are those of an error.
    pub fn assemble(
        &self,
        trees: &[&Tree],
        inputs: &[&str],
        outputs: &[&str],
    ) -> Result<Tree, Error> {
        if let Some((&name, index)) =
            inputs.iter().find_map(|name| Some((name, self.position(name)?)))
        {
            let error = Error::new(ErrorKind::DuplicateDefinition { name: name.into() });
            return Err(error
                .at(self.span_of(index, trees))
                .with_hint("it is a formula of the system, so it cannot be an input too"));
        }
        let position = |&name| self.position(name).ok_or_else(|| unknown_name(name, self.names()));
        let outputs = outputs.iter().map(position).collect::<Result<Vec<_>, _>>()?;
        let is_needed = self.needed_by(&outputs);
        let needed = self.order.iter().copied().filter(|&index| is_needed[index]);

        let mut assembler = Assembler {
            system: self,
            tree: Tree::new(&self.text, &self.grammar),
            locals: vec![0; self.formulas.len()],
            names: NameMap::default(),
            declared: inputs.iter().map(|name| self.grammar.dialect.key(name)).collect(),
        };
        needed.clone().for_each(|index| assembler.add(index, trees[index]));
        let Assembler { mut tree, locals, .. } = assembler;
        for &index in &outputs {
            tree.nodes.push(Kind::Local(locals[index]), self.span_of(index, trees));
        }
        let span = outputs.first().map_or_else(Span::default, |&index| self.span_of(index, trees));
        tree.nodes.push(Kind::operator(Op::List, outputs.len() as u32), span);
        needed.rev().for_each(|index| tree.nodes.push(Kind::Let(locals[index]), span));
        crate::syntax::compile_patterns(&mut tree)?;
        Ok(tree)
    }

    /// The nodes of an assembled tree that give its outputs, in order.
    pub fn outputs_of(tree: &Tree) -> Vec<usize> {
        let list = tree.nodes.iter().rposition(|node| !matches!(node.kind, Kind::Let(_)));
        let mut items: Vec<_> =
            tree.nodes.children_backwards(list.unwrap_or_default()).map(|item| item.1).collect();
        items.reverse();
        items
    }

    fn span_of(&self, index: usize, trees: &[&Tree]) -> Span {
        let nodes = &trees[index].nodes;
        self.moved(index, nodes[nodes.root()].span)
    }

    fn moved(&self, index: usize, span: Span) -> Span {
        let offset = self.formulas[index].start;
        Span { start: span.start + offset, end: span.end + offset }
    }
}

impl Assembler<'_> {
    fn add(&mut self, index: usize, formula: &Tree) {
        let (system, import) = (self.system, Import::new(&mut self.tree, formula));
        for node in formula.nodes.iter() {
            let span = system.moved(index, node.span);
            let kind = match node.kind {
                Kind::Variable { name, or_constant } => {
                    let spelling = formula.name(name);
                    let is_declared = self.declared.contains(&formula.dialect.key(spelling));
                    match system.resolve(index, spelling).filter(|_| !is_declared) {
                        Some((used, fields)) => self.path(self.locals[used], fields, span),
                        None => Kind::Variable { name: self.name(formula, name), or_constant },
                    }
                }
                Kind::Constant(name) => Kind::Constant(self.name(formula, name)),
                other => import.kind(other),
            };
            push_like(&mut self.tree.nodes, kind, span, node);
        }
        self.locals[index] = add_local(&mut self.tree, &system.formulas[index].name);
    }

    /// Adds the nodes that read fields of a local, but for the last one, which it gives.
    fn path(&mut self, local: u32, fields: &str, span: Span) -> Kind {
        fields.split_terminator('.').fold(Kind::Local(local), |record, key| {
            let key = self.tree.add_literal(key.into());
            self.tree.nodes.push(record, span);
            self.tree.nodes.push(key, span);
            Kind::operator(Op::Field, 2)
        })
    }

    fn name(&mut self, formula: &Tree, name: u32) -> u32 {
        let (tree, spelling) = (&mut self.tree, formula.name(name));
        *self.names.get_or_insert_with(spelling.into(), || {
            let text = tree.add_spelling(spelling);
            tree.names.push(Name { text, ..formula.names[name as usize].clone() });
            tree.names.len() as u32 - 1
        })
    }
}
