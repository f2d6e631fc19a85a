//! Partial evaluation. What would fail is left as it is, to fail when and if it runs.

use alloc::vec;
use alloc::vec::Vec;

use super::expand;
use super::nodes_to_rewrite;
use super::reread::reread;
use super::terms::{EXACT, Id, Terms, is_pure};
use crate::check::shape::Shape;
use crate::interpret::{Lookup, evaluate};
use crate::maps::NameSet;
use crate::ops::{Op, Typing};
use crate::tree::{Grammar, Kind, Tree};
use crate::types::Types;
use crate::{Error, Limits, Scope, Value};

pub fn simplify(tree: &Tree, scope: &dyn Scope) -> Result<Tree, Error> {
    let nodes = nodes_to_rewrite(tree);
    let mut simplifier = Simplifier {
        terms: Terms::new(tree, tree.grammar()),
        lookup: Lookup::new(tree, scope),
        assigned: tree.assigned_names(),
        reads: vec![[None; 2]; tree.names.len()],
    };
    let (mut stack, mut locals) = (Vec::new(), vec![0; tree.locals.len()]);
    for (at, node) in nodes.iter().enumerate() {
        let operands = stack.split_off(stack.len() - node.kind.child_count());
        let terms = &mut simplifier.terms;
        terms.span = node.span;
        let id = match node.kind {
            Kind::Variable { name, or_constant } => simplifier
                .variable(name, or_constant)
                .map_err(|error| error.at(node.span).in_text(tree.source()))?,
            Kind::Constant(name) => simplifier.named_constant(name),
            Kind::Local(local) => locals[local as usize],
            Kind::Let(_) if terms[operands[0]].value.is_some() => terms.held(operands[1]),
            Kind::Apply { op, .. } => simplifier.operation(op, node.kind, operands),
            Kind::Call { callee, .. } => simplifier
                .call(callee, &operands)
                .unwrap_or_else(|| simplifier.terms.push(node.kind, &operands)),
            kind => terms.copy(kind, &operands),
        };
        if let Some(local) = nodes.local_bound_to(at) {
            let terms = &mut simplifier.terms;
            locals[local as usize] = match terms[id].value {
                Some(_) => terms.held(id),
                None => terms.leaf(Kind::Local(local), terms[id].shape),
            };
        }
        stack.push(id);
    }
    reread(simplifier.terms, stack[0], None)
}

struct Simplifier<'a> {
    terms: Terms,
    lookup: Lookup<'a>,
    assigned: NameSet,
    /// For each name, its term where it cannot be the constant and where it can. So the scope is
    /// not asked again for each use.
    reads: Vec<[Option<Id>; 2]>,
}

impl Simplifier<'_> {
    fn variable(&mut self, name: u32, or_constant: bool) -> Result<Id, Error> {
        if let Some(id) = self.reads[name as usize][usize::from(or_constant)] {
            return Ok(id);
        }
        let (kind, tree) = (Kind::Variable { name, or_constant }, &self.terms.tree);
        let spelling = tree.name(name);
        let id = if self.assigned.contains(&tree.dialect.key(spelling)) {
            self.terms.leaf(kind, Shape::UNKNOWN)
        } else if let Some(value) = self.lookup.supplied(spelling)? {
            self.terms.constant(value)
        } else if or_constant {
            self.named_constant(name)
        } else if let Some(value) = self.lookup.scope.fallback(spelling) {
            self.terms.constant(value)
        } else {
            self.terms.leaf(kind, Shape::UNKNOWN)
        };
        self.reads[name as usize][usize::from(or_constant)] = Some(id);
        Ok(id)
    }

    fn named_constant(&mut self, name: u32) -> Id {
        match self.terms.tree.literal(Kind::Constant(name)) {
            Some(value) if self.terms.can_write(&value) => self.terms.constant(value),
            _ => self.terms.push(Kind::Constant(name), &[]),
        }
    }

    fn operation(&mut self, op: Op, kind: Kind, mut operands: Vec<Id>) -> Id {
        match op {
            Op::If | Op::Ifs => return self.choice(kind, &operands),
            Op::And | Op::Or => return self.logic(op == Op::Or, kind, &operands),
            Op::Last => return self.sequence(kind, operands),
            _ => {}
        }
        let terms = &mut self.terms;
        if !op.row().is_portable
            && let Some(value) = terms.compute(op, &operands)
            && terms.can_write_outside(&value)
        {
            return terms.constant(value);
        }
        self.widen_ints(op, &mut operands);
        self.coerce_items(op, &mut operands);
        let id = self.terms.copy(kind, &operands);
        self.folded(id).or_else(|| self.identity(op, &operands)).unwrap_or(id)
    }

    fn folded(&mut self, id: Id) -> Option<Id> {
        let terms = &mut self.terms;
        match (terms[id].exact, terms[id].value.clone()?) {
            // A whole constant has two values, and one literal serves only if it has both.
            (Some(n), Value::Float(x)) => {
                ((n as f64).to_bits() == x.to_bits()).then(|| terms.whole(n))
            }
            (_, value) => terms.can_write_outside(&value).then(|| terms.constant(value)),
        }
    }

    /// An int that is sure to become a float is written as one: `7`, not `int(7)`.
    fn widen_ints(&mut self, op: Op, operands: &mut [Id]) {
        let (terms, row) = (&mut self.terms, op.row());
        let is_float = |&id: &Id| terms.types(id) == Types::FLOAT && !terms[id].is_whole;
        let computes_on_floats = row.float.is_some()
            && matches!(row.typing, Typing::Numbers | Typing::AddOrJoin | Typing::Order)
            && operands.len() <= 2
            && (row.int.is_none() || operands.iter().any(is_float));
        for operand in operands.iter_mut().filter(|_| computes_on_floats) {
            if let (Some(Op::Int), Some(Value::Int(n))) =
                (terms.op(*operand), &terms[*operand].value)
                && (*n as f64).abs() < EXACT
            {
                *operand = terms.float(*n as f64);
            }
        }
    }

    /// A dialect with no ints cannot write a list of them, but these operations read them as floats.
    fn coerce_items(&mut self, op: Op, operands: &mut [Id]) {
        let terms = &mut self.terms;
        let reads_items = matches!(op, Op::InList | Op::IndexIn | Op::TruncatingIndex);
        for operand in operands.iter_mut().filter(|_| reads_items) {
            if let Some(list @ Value::List(items)) = &terms[*operand].value.clone()
                && terms.evaluation.budget.build(size_of_val::<[Value]>(items)).is_ok()
                && !terms.can_write_outside(list)
            {
                let rules = terms.rules;
                *operand =
                    terms.constant(items.iter().map(|item| rules.coerce(item.clone())).collect());
            }
        }
    }

    /// The few identities that hold for every float, `-0` and NaN too.
    fn identity(&self, op: Op, operands: &[Id]) -> Option<Id> {
        let terms = &self.terms;
        let is = |id: Id, x: f64| {
            let value = terms[id].value.as_ref().and_then(Value::as_float);
            value.is_some_and(|value| value.to_bits() == x.to_bits())
        };
        let kept = match (op, operands) {
            (Op::Multiply | Op::Divide | Op::Quotient | Op::Power, &[a, b]) if is(b, 1.0) => a,
            (Op::Multiply, &[a, b]) if is(a, 1.0) => b,
            (Op::Subtract, &[a, b]) if is(b, 0.0) => a,
            (Op::Plus | Op::Float, &[a]) => a,
            _ => return None,
        };
        (terms.types(kept) == Types::FLOAT && !terms[kept].is_whole).then_some(kept)
    }

    fn choice(&mut self, kind: Kind, operands: &[Id]) -> Id {
        let terms = &mut self.terms;
        let (pairs, otherwise) = operands.as_chunks();
        let mut kept = Vec::new();
        for &[condition, value] in pairs {
            match terms.truth(condition) {
                Some(false) => {}
                Some(true) if kept.is_empty() => return terms.held(value),
                Some(true) => {
                    kept.extend([condition, value]);
                    break;
                }
                None => kept.extend([condition, value]),
            }
        }
        if kept.is_empty() {
            return terms.held(otherwise[0]);
        }
        kept.extend(otherwise);
        terms.push(kind, &kept)
    }

    /// `and` and `or`, which stop at the first operand that is `decisive`.
    fn logic(&mut self, decisive: bool, kind: Kind, operands: &[Id]) -> Id {
        let terms = &mut self.terms;
        let mut kept = Vec::new();
        for &operand in operands {
            match terms.truth(operand) {
                None => kept.push(operand),
                Some(truth) if truth != decisive => {}
                Some(_) if kept.is_empty() => return terms.constant(Value::Bool(decisive)),
                Some(_) => {
                    kept.push(operand);
                    break;
                }
            }
        }
        match kept[..] {
            [] => terms.constant(Value::Bool(!decisive)),
            [only] if terms.types(only) == Types::BOOL => only,
            // The operator still turns the one operand into a bool.
            [_] if operands.len() == 2 => terms.push(kind, operands),
            _ => terms.push(kind, &kept),
        }
    }

    fn sequence(&mut self, kind: Kind, mut operands: Vec<Id>) -> Id {
        let last = operands.pop().unwrap_or_default();
        operands.retain(|&operand| self.terms[operand].value.is_none());
        operands.push(last);
        if operands.len() == 1 { last } else { self.terms.push(kind, &operands) }
    }

    /// Runs a pure call on known arguments, as a formula of its own.
    fn call(&mut self, callee: u32, arguments: &[Id]) -> Option<Id> {
        let terms = &mut self.terms;
        let count = arguments.len() as u32;
        if !is_pure(&terms.tree, Kind::Call { callee, count }) {
            return None;
        }
        // Together, the calls get the budget of one evaluation.
        let (limits, calls) = (terms.grammar.limits, terms.tree.callees.len());
        let limits = Limits {
            built_bytes: limits.built_bytes / calls,
            scanned_bytes: limits.scanned_bytes / calls,
            ..limits
        };
        let mut call = Tree::new("", &Grammar { limits, ..terms.grammar.clone() });
        for &argument in arguments {
            let kind = match (terms[argument].exact, terms[argument].value.clone()?) {
                (Some(n), Value::Float(x)) if (n as f64).to_bits() == x.to_bits() => Kind::Whole(n),
                (Some(_), _) => return None,
                (None, value) => call.add_literal(value),
            };
            call.nodes.push(kind, crate::span::Span::default());
        }
        call.callees.push(terms.tree.callees[callee as usize].clone());
        call.nodes.push(Kind::Call { callee: 0, count }, crate::span::Span::default());
        expand(&mut call).ok()?;
        let value = evaluate(&call, &()).ok()?;
        terms.can_write(&value).then(|| terms.constant(value))
    }
}
