//! Terms to nodes: each operation gets its spelling, and each local a name that hides no other.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::sharing::Sharing;
use super::terms::{Id, Terms, is_arithmetic, is_lazy};
use super::{bound_by, notation, result_too_large, unsupported};
use crate::dialect::{Numbers, Switch};
use crate::maps::{IdMap, NameMap, NameSet};
use crate::ops::{Op, Typing};
use crate::text::fold_case;
use crate::tree::{Kind, Nodes};
use crate::{Dialect, Error, Limit, Value};

enum Task {
    /// A term that may not run, or the root: shared terms are bound around it.
    Branch {
        id: Id,
        may_be_whole: bool,
    },
    Term {
        id: Id,
        may_be_whole: bool,
    },
    /// The node of a term whose operands are done.
    Node(Id, Kind),
    /// The term just emitted becomes a local.
    Bind(Id),
    Unbind(Id),
    /// The same, for the locals of a term that is itself a `let` or a lambda.
    Open(Id),
    Close(Id),
}

struct Emitter<'a, 'b> {
    terms: &'a mut Terms,
    nodes: &'a mut Nodes,
    sharing: Option<Sharing<'b>>,
    tasks: Vec<Task>,
    /// The new local that stands for each of the terms' own.
    renamed: IdMap<u32>,
    /// In lower case: the names of variables, and of the locals in scope.
    taken: NameSet,
    suffixes: NameMap<usize>,
    /// What the names so far will take in the text. A long one may be repeated many times.
    name_bytes: usize,
}

/// Appends the nodes of `root`. The tables that they refer to are those of `terms.tree`.
pub fn emit(
    terms: &mut Terms,
    root: Id,
    sharing: Option<Sharing<'_>>,
    nodes: &mut Nodes,
) -> Result<(), Error> {
    let names = if terms.is_for_printing { terms.tree.names.len() as u32 } else { 0 };
    let mut taken = NameSet::default();
    for name in (0..names).map(|name| terms.tree.name(name)) {
        // A local `a` would also take `a.b` for its field.
        taken.insert(fold_case(name.split('.').next().unwrap_or(name)));
        taken.insert(fold_case(name));
    }
    taken.insert("null".into());
    let (renamed, suffixes) = (IdMap::default(), NameMap::default());
    let mut emitter =
        Emitter { terms, nodes, sharing, tasks: vec![], renamed, taken, suffixes, name_bytes: 0 };
    emitter.branch(root, true, true);
    while let Some(task) = emitter.tasks.pop() {
        emitter.run(&task)?;
        let limits = &emitter.terms.grammar.limits;
        let used = [(Limit::Nodes, emitter.nodes.len()), (Limit::SourceBytes, emitter.name_bytes)];
        if let Some((limit, _)) = used.into_iter().find(|&(limit, used)| used > limits.get(limit)) {
            return Err(emitter.terms.blame(root, result_too_large(limit, limits)));
        }
    }
    Ok(())
}

impl Emitter<'_, '_> {
    fn run(&mut self, task: &Task) -> Result<(), Error> {
        match *task {
            Task::Branch { id, may_be_whole } => self.branch(id, may_be_whole, false),
            Task::Term { id, may_be_whole } => self.term(id, may_be_whole)?,
            Task::Node(id, kind) => self.node(id, kind),
            Task::Bind(id) => {
                let origins = self.sharing.as_ref().map(|sharing| sharing.origins);
                let name = origins.and_then(|origins| origins.names.get(&id));
                let local = self.open(name.map_or("t", String::as_str));
                if let Some(sharing) = &mut self.sharing {
                    sharing.bind(id, local);
                }
            }
            Task::Unbind(id) => {
                let local = self.sharing.as_mut().and_then(|sharing| sharing.unbind(id));
                self.close(id, Kind::Let(local.unwrap_or_default()));
            }
            Task::Open(id) => {
                for own in bound_by(self.terms[id].kind) {
                    let local = self.open(&String::from(self.terms.tree.local_name(own)));
                    self.renamed.insert(own as usize, local);
                }
            }
            Task::Close(id) => {
                let kind = match self.terms[id].kind {
                    Kind::Let(own) => Kind::Let(self.renamed[own as usize]),
                    Kind::Lambda { first_local, count: count @ 1.. } => {
                        Kind::Lambda { first_local: self.renamed[first_local as usize], count }
                    }
                    other => other,
                };
                self.close(id, kind);
            }
        }
        Ok(())
    }

    fn node(&mut self, id: Id, kind: Kind) {
        let tree = &self.terms.tree;
        self.name_bytes += match kind {
            _ if !self.terms.is_for_printing => 0,
            Kind::Variable { name, .. } | Kind::Constant(name) => tree.name(name).len(),
            Kind::Local(local) | Kind::Let(local) => tree.local_name(local).len(),
            Kind::Call { callee, .. } => tree.callee_name(callee).len(),
            _ => 0,
        };
        self.nodes.push(kind, self.terms[id].span);
    }

    fn branch(&mut self, id: Id, may_be_whole: bool, is_root: bool) {
        let sharing = self.sharing.as_ref();
        let shared = sharing.map_or_else(Vec::new, |all| all.to_bind(self.terms, id, is_root));
        self.tasks.extend(shared.iter().copied().map(Task::Unbind));
        self.tasks.push(Task::Term { id, may_be_whole });
        for &id in shared.iter().rev() {
            self.tasks.extend([Task::Bind(id), Task::Term { id, may_be_whole: true }]);
        }
    }

    fn term(&mut self, id: Id, may_be_whole: bool) -> Result<(), Error> {
        let kind = self.terms[id].kind;
        if let Some(sharing) = &mut self.sharing {
            let outer = sharing.is_outer_local(self.terms, id).then_some(kind);
            if let Some(local) = sharing.local_of(id).map(Kind::Local).or(outer) {
                self.node(id, local);
                return Ok(());
            } else if sharing.repeats_a_call(self.terms, id) {
                let error =
                    unsupported("the derivative would repeat a call whose result may change");
                let hint = "give the result a name of its own, or register a pure function";
                return Err(self.terms.blame(id, error.with_hint(hint)));
            }
        }
        let is_for_printing = self.terms.is_for_printing;
        match (kind, self.terms.operands(id)) {
            (Kind::Float(x), _) if may_be_whole && self.reads_as_whole(id) => {
                self.node(id, Kind::Whole(x as i64));
            }
            (Kind::Literal(index), _) if is_for_printing => self.literal(id, index)?,
            (Kind::Local(_), &[value]) => self.tasks.push(Task::Term { id: value, may_be_whole }),
            (Kind::Local(own), _) => self.node(id, Kind::Local(self.renamed[own as usize])),
            (Kind::Let(_), &[value, body]) => {
                let [value, body] = [value, body].map(|id| Task::Term { id, may_be_whole: true });
                self.tasks.extend([Task::Close(id), body, Task::Open(id), value]);
            }
            (Kind::Lambda { .. }, &[body]) => {
                let body = Task::Branch { id: body, may_be_whole: true };
                self.tasks.extend([Task::Close(id), body, Task::Open(id)]);
            }
            (Kind::Apply { op, spelling, count }, _) if is_for_printing => {
                let spelling =
                    notation::spelling(&self.terms.grammar, op, count as usize, spelling);
                if let Some(spelling) = spelling {
                    self.operation(id, Kind::Apply { op, spelling, count }, may_be_whole);
                } else {
                    // A paraphrase may round differently, which only a derivative allows.
                    let other = self.sharing.is_some().then(|| self.terms.paraphrase(id)).flatten();
                    let lack = || self.terms.blame(id, lacks(self.terms.grammar.dialect, op));
                    self.tasks.push(Task::Term { id: other.ok_or_else(lack)?, may_be_whole });
                }
            }
            _ => self.operation(id, kind, may_be_whole),
        }
        Ok(())
    }

    fn reads_as_whole(&self, id: Id) -> bool {
        self.terms.is_for_printing
            && self.terms.rules.numbers == Numbers::Adaptive
            && self.terms[id].looks_whole
    }

    /// The float 2 is written `2` wherever nothing could then read it as an int.
    fn operation(&mut self, id: Id, kind: Kind, may_be_whole: bool) {
        let mut operands = self.terms.operands(id).to_vec();
        if self.terms.is_for_printing && is_arithmetic(kind) {
            for operand in &mut operands {
                *operand = self.terms.arithmetic_operand(*operand);
            }
        }
        let terms = &*self.terms;
        let reads_ints =
            matches!(kind, Kind::Apply { op, .. } if terms.reads_wholes_as_ints(op, &operands));
        let allows_whole = |operand: Id| match kind {
            _ if terms[id].looks_whole => may_be_whole,
            // Where types are declared, `n ?? 0` is an int.
            Kind::Apply { op: Op::Coalesce, .. } => terms[operand].is_whole,
            Kind::Apply { op, .. } if !matches!(op.row().typing, Typing::ToInt) => !reads_ints,
            // A lone literal is the same int either way.
            _ => terms[operand].size <= 2,
        };
        self.tasks.push(Task::Node(id, kind));
        self.tasks.extend(operands.iter().enumerate().rev().map(|(position, &operand)| {
            if is_lazy(kind, position) {
                Task::Branch { id: operand, may_be_whole: allows_whole(operand) }
            } else {
                Task::Term { id: operand, may_be_whole: allows_whole(operand) }
            }
        }));
    }

    fn literal(&mut self, id: Id, index: u32) -> Result<(), Error> {
        let value = self.terms.tree.literals[index as usize].clone();
        self.terms.span = self.terms[id].span;
        if matches!(value, Value::String(_)) && self.terms.can_write_shallowly(&value) {
            self.node(id, Kind::Literal(index));
        } else if let Some(id) = self.terms.written_literal(&value) {
            self.tasks.push(Task::Term { id, may_be_whole: true });
        } else {
            let (dialect, sort) = (self.terms.grammar.dialect.name(), value.type_of());
            let reason = format!("the {dialect} dialect cannot write this {sort} value");
            return Err(self.terms.blame(id, unsupported(reason)));
        }
        Ok(())
    }

    fn open(&mut self, wanted: &str) -> u32 {
        if !self.terms.is_for_printing {
            return self.terms.tree.add_local("");
        }
        let grammar = &self.terms.grammar;
        // With implicit multiplication, a local turns calls of its name into products.
        let hides_function = |name: &str| {
            grammar.dialect.is_on(Switch::ImplicitMultiplication)
                && grammar.function(name).is_some()
        };
        let mut name = String::from(wanted);
        while hides_function(&name) || !self.taken.insert(fold_case(&name)) {
            let suffix = self.suffixes.get_or_insert_with(fold_case(wanted), || 1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        self.terms.tree.add_local(&name)
    }

    fn close(&mut self, id: Id, kind: Kind) {
        for local in bound_by(kind) {
            self.taken.remove(&fold_case(self.terms.tree.local_name(local)));
        }
        self.node(id, kind);
    }
}

fn lacks(dialect: Dialect, op: Op) -> Error {
    let mut entries = Dialect::STANDARD.built_ins().map(|(_, entry)| entry);
    unsupported(match entries.find(|entry| entry.op == op) {
        Some(entry) => format!("the result needs `{}`, which this parser lacks", entry.name),
        None => format!("the {} dialect has no equivalent of this", dialect.name()),
    })
}
