//! Writes the forms that only one library has in terms of those that every pass knows.
//!
//! The forms as written stay in [`Tree::written`], for printing.

use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::mistakes;
use crate::error::Suggester;
use crate::maps::{IdMap, NameMap};
use crate::ops::Op;
use crate::span::Span;
use crate::tree::{Callee, Function, Kind, Nodes, Spelling, Tree};
use crate::types::Arity;
use crate::{Error, ErrorKind, Limit};

/// What is left to do. The last is done first.
enum Task {
    /// Writes the subtree that ends at this node as written.
    Subtree(usize),
    Node(Kind, Span),
    /// Writes the body of the function that this node defines, with new locals from this one on.
    Enter(usize, u32),
    Leave(usize),
}

struct Desugarer<'a> {
    tree: &'a mut Tree,
    written: &'a Nodes,
    tasks: Vec<Task>,
    /// The `Define` node that each name has reached.
    functions: NameMap<usize>,
    /// For each `Define` node, whether its body is being written.
    is_open: IdMap<bool>,
    /// The local that stands for each written one, in the copy of its function being written.
    locals: Vec<u32>,
}

/// The error has no text yet.
pub fn desugar(tree: &mut Tree) -> Result<(), Error> {
    let written = core::mem::take(&mut tree.nodes);
    let locals = (0..tree.locals.len() as u32).collect();
    let tasks = vec![Task::Subtree(written.root())];
    let (functions, is_open) = (NameMap::default(), IdMap::default());
    let mut desugarer = Desugarer { tree, written: &written, tasks, functions, is_open, locals };
    while let Some(task) = desugarer.tasks.pop() {
        desugarer.run(&task)?;
        let Tree { nodes, limits, .. } = &*desugarer.tree;
        if nodes.len() + desugarer.tasks.len() > limits.get(Limit::Nodes) {
            return Err(Error::limit(Limit::Nodes, limits).at(written[written.root()].span));
        }
    }
    tree.written = Some(written);
    Ok(())
}

impl Desugarer<'_> {
    fn run(&mut self, task: &Task) -> Result<(), Error> {
        match *task {
            Task::Subtree(at) => {
                let tasks = self.subtree(at)?;
                self.tasks.extend(tasks.into_iter().rev());
            }
            Task::Node(kind, span) => self.tree.nodes.push(kind, span),
            Task::Enter(definition, first) => {
                if core::mem::replace(self.is_open.get_or_insert_with(definition, || false), true) {
                    let name = self.name(self.written.child(definition, 0));
                    let error = Error::new(ErrorKind::RecursiveDefinition { name });
                    return Err(error
                        .at(self.written[definition].span)
                        .with_hint("a function cannot call itself; `fold` repeats"));
                }
                if let Kind::Lambda { first_local, count } = self.written[definition - 1].kind {
                    (0..u32::from(count))
                        .for_each(|n| self.locals[(first_local + n) as usize] = first + n);
                }
                self.tasks.extend([Task::Leave(definition), Task::Subtree(definition - 2)]);
            }
            Task::Leave(definition) => self.is_open.insert(definition, false),
        }
        Ok(())
    }

    fn name(&self, call: usize) -> String {
        let Kind::Call { callee, .. } = self.written[call].kind else { return String::new() };
        self.tree.callee_name(callee).into()
    }

    fn new_locals(&mut self, count: usize) -> u32 {
        let first = self.tree.locals.len() as u32;
        (0..count).for_each(|_| _ = self.tree.add_local("t"));
        first
    }

    /// The tasks that write a subtree, in order.
    fn subtree(&mut self, at: usize) -> Result<Vec<Task>, Error> {
        let (kind, span) = (self.written[at].kind, self.written[at].span);
        let mut children: Vec<usize> =
            self.written.children_backwards(at).map(|child| child.1).collect();
        children.reverse();
        let node = |kind| Task::Node(kind, span);
        let mut tasks: Vec<Task> = children.iter().copied().map(Task::Subtree).collect();
        match kind {
            Kind::Local(local) => tasks.push(node(Kind::Local(self.locals[local as usize]))),
            Kind::Apply { op: op @ (Op::AndOperand | Op::OrOperand), .. } => {
                let local = self.new_locals(1);
                let [first, second] = [children[0], children[1]].map(Task::Subtree);
                tasks = vec![first, node(Kind::Local(local))];
                // NaN is neither zero nor other than zero, so both operators pass over it.
                if op == Op::AndOperand {
                    tasks.push(node(Kind::operator(Op::NearlyZero, 1)));
                } else {
                    tasks.extend(
                        [Kind::Float(0.0), Kind::operator(Op::NotNearlyEqual, 2)].map(node),
                    );
                }
                tasks.extend([node(Kind::Local(local)), second]);
                tasks.extend([Kind::operator(Op::If, 3), Kind::Let(local)].map(node));
            }
            Kind::Apply { op: Op::Define, .. } => {
                self.functions.insert(self.name(children[0]), at);
                tasks = vec![node(Kind::Bool(true))];
            }
            Kind::Apply { op: op @ (Op::MapWith | Op::FilterWith | Op::ReduceWith), .. } => {
                tasks = self.walk(op, &children, span)?;
            }
            Kind::Call { .. } if self.functions.get(&self.name(at)).is_some() => {
                tasks.extend(self.call(&self.name(at), children.len(), span)?);
            }
            _ => tasks.push(node(kind)),
        }
        Ok(tasks)
    }

    /// `map(f, list)`, `filter(f, list)` and `fold(f, start, list)`, as walks with a lambda.
    fn walk(&mut self, op: Op, children: &[usize], span: Span) -> Result<Vec<Task>, Error> {
        let (walk, needed) = match op {
            Op::MapWith => (Op::Map, 1),
            Op::FilterWith => (Op::Filter, 1),
            _ => (Op::Reduce, 2),
        };
        let (name, name_span) = (self.name(children[0]), self.written[children[0]].span);
        // A function gets the index only if it cannot do without.
        let count = self
            .arity(&name, name_span)?
            .min
            .clamp(usize::from(op == Op::ReduceWith) + 1, needed + 1);
        let first_local = self.new_locals(count);
        let mut tasks: Vec<Task> = children[1..].iter().rev().copied().map(Task::Subtree).collect();
        tasks.extend(
            (first_local..).take(count).map(|local| Task::Node(Kind::Local(local), name_span)),
        );
        tasks.extend(self.call(&name, count, name_span)?);
        tasks.push(Task::Node(Kind::Lambda { first_local, count: count as u8 }, name_span));
        tasks.push(Task::Node(Kind::operator(walk, needed as u32 + 1), span));
        Ok(tasks)
    }

    fn arity(&self, name: &str, span: Span) -> Result<Arity, Error> {
        if let Some(&definition) = self.functions.get(name)
            && let Kind::Lambda { count, .. } = self.written[definition - 1].kind
        {
            return Ok(Arity::exactly(count.into()));
        }
        let grammar = self.tree.grammar();
        let unknown =
            || mistakes::unknown_function(name, &grammar, &[], &mut Suggester::default()).at(span);
        grammar.function(name).map(|function| grammar.arity(function)).ok_or_else(unknown)
    }

    /// What follows the `count` arguments of a call to the function of this name.
    fn call(&mut self, name: &str, count: usize, span: Span) -> Result<Vec<Task>, Error> {
        let arity = self.arity(name, span)?;
        let wrong_count = || mistakes::wrong_argument_count(name, arity, count, span);
        if !arity.accepts(count) {
            return Err(wrong_count());
        } else if let Some(&definition) = self.functions.get(name) {
            let first = self.new_locals(count);
            let lets =
                (first..first + count as u32).rev().map(|local| Task::Node(Kind::Let(local), span));
            return Ok([Task::Enter(definition, first)].into_iter().chain(lets).collect());
        }
        let (grammar, count) = (self.tree.grammar(), count as u32);
        self.tree.callees.push(match grammar.function(name) {
            Some(Function::BuiltIn(first)) => {
                let mut entries = grammar.dialect.overloads(first);
                let (index, entry) = entries
                    .find(|(_, entry)| entry.arity().accepts(count as usize))
                    .ok_or_else(wrong_count)?;
                let op = grammar
                    .dialect
                    .operation(entry)
                    .filter(|op| !op.takes_function())
                    .ok_or_else(wrong_count)?;
                return Ok(vec![Task::Node(
                    Kind::Apply { op, spelling: Spelling::Function(index), count },
                    span,
                )]);
            }
            Some(Function::Host(host)) => Callee::Host(Arc::clone(host)),
            Some(Function::Defined(definition)) => Callee::Defined(Arc::clone(definition)),
            Some(Function::Late) | None => Callee::Late(name.into()),
        });
        Ok(vec![Task::Node(Kind::Call { callee: self.tree.callees.len() as u32 - 1, count }, span)])
    }
}
