//! Partial evaluation. What would fail is left as it is, to fail when and if it runs.

use alloc::vec;
use alloc::vec::Vec;

use super::nodes_to_rewrite;
use super::reread::reread;
use super::terms::{EXACT, Id, Terms, is_optional};
use crate::check::shape::Shape;
use crate::interpret::Lookup;
use crate::maps::NameSet;
use crate::ops::{Op, Typing};
use crate::tree::{Kind, Tree};
use crate::types::Types;
use crate::{Error, FaultKind, Scope, Value};

pub fn simplify(tree: &Tree, scope: &dyn Scope) -> Result<Tree, Error> {
    let nodes = nodes_to_rewrite(tree);
    let mut simplifier = Simplifier {
        tree,
        terms: Terms::new(tree, tree.grammar()),
        lookup: Lookup::new(tree, scope),
        assigned: tree.assigned_names(),
        reads: vec![[[None; 2]; 2]; tree.names.len()],
        constants: vec![None; tree.names.len()],
    };
    let (mut stack, mut locals) = (Vec::new(), vec![0; tree.locals.len()]);
    for (at, node) in nodes.iter().enumerate() {
        let mut operands = stack.split_off(stack.len() - node.kind.child_count());
        let terms = &mut simplifier.terms;
        terms.span = node.span;
        for (position, child) in nodes.children_backwards(at) {
            let is_step = node.is_optional && position == 0;
            if (is_step || is_optional(node.kind, position)) && !nodes[child].is_optional {
                operands[position] = terms.required(operands[position]);
            }
        }
        let id = match node.kind {
            Kind::Variable { name, or_constant } => simplifier
                .variable(name, or_constant, node.is_optional)
                .map_err(|error| error.at(node.span).in_text(tree.source()))?,
            Kind::Constant(name) => simplifier.named_constant(name),
            Kind::Local(local) => locals[local as usize],
            Kind::Let(_) if terms[operands[0]].value.is_some() => terms.whole_to_float(operands[1]),
            Kind::Apply { op, .. } => {
                let id = simplifier.operation(op, node.kind, operands);
                simplifier.evaluated(id, node.is_optional)
            }
            Kind::Call { .. } | Kind::Let(_) => {
                let id = terms.push(node.kind, &operands);
                simplifier.evaluated(id, false)
            }
            kind => terms.copy(kind, &operands),
        };
        if let Some(local) = nodes.local_bound_to(at) {
            let terms = &mut simplifier.terms;
            locals[local as usize] = match terms[id].value {
                Some(_) => terms.whole_to_float(id),
                None => terms.leaf(Kind::Local(local), terms[id].shape),
            };
        }
        for local in nodes.parameters_after(at) {
            locals[local as usize] = simplifier.terms.leaf(Kind::Local(local), Shape::UNKNOWN);
        }
        stack.push(id);
    }
    reread(simplifier.terms, stack[0], None)
}

struct Simplifier<'a> {
    tree: &'a Tree,
    terms: Terms,
    lookup: Lookup<'a>,
    assigned: NameSet,
    /// The term of each name, by whether it may be the constant and whether it is optional. So the
    /// scope is not asked again for each use.
    reads: Vec<[[Option<Id>; 2]; 2]>,
    constants: Vec<Option<Id>>,
}

/// What a scope knows of a name, which may be a path.
enum Supplied {
    Value(Value),
    /// The start of the path, but not the rest.
    Missing,
    Nothing,
}

impl Terms {
    /// Keeps a term that has become a path from being optional: in `(true ? a : b) ?? 0` a missing
    /// `a` is an error, and so it is in `(null ?? a) ?? 0`.
    fn required(&mut self, id: Id) -> Id {
        match self[id].kind {
            Kind::Variable { .. } | Kind::Apply { op: Op::Field | Op::Index, .. } => {
                let null = self.constant(Value::Empty);
                self.apply(Op::Coalesce, &[null, id])
            }
            _ => id,
        }
    }
}

impl Simplifier<'_> {
    fn variable(&mut self, name: u32, or_constant: bool, is_optional: bool) -> Result<Id, Error> {
        if let Some(id) =
            self.reads[name as usize][usize::from(or_constant)][usize::from(is_optional)]
        {
            return Ok(id);
        }
        let (kind, spelling) = (Kind::Variable { name, or_constant }, self.tree.name(name));
        let supplied = if self.assigned.contains(&self.tree.dialect.key(spelling)) {
            None
        } else {
            match self.supplied(spelling)? {
                Supplied::Value(value) => Some(value),
                Supplied::Missing => is_optional.then_some(Value::Empty),
                Supplied::Nothing if or_constant => {
                    let id = self.named_constant(name);
                    self.reads[name as usize][1] = [Some(id); 2];
                    return Ok(id);
                }
                Supplied::Nothing => self.lookup.scope.fallback(spelling),
            }
        };
        let id = match supplied {
            Some(value) => self.terms.constant(value),
            None => self.terms.leaf(kind, Shape::UNKNOWN),
        };
        self.reads[name as usize][usize::from(or_constant)][usize::from(is_optional)] = Some(id);
        Ok(id)
    }

    fn supplied(&mut self, name: &str) -> Result<Supplied, Error> {
        /// Each start of a path is looked up, so a longer one is left for evaluation.
        const MOST_DOTS: usize = 16;
        if let Some(value) = self.lookup.supplied(name)? {
            return Ok(Supplied::Value(value));
        } else if name.matches('.').count() > MOST_DOTS {
            return Ok(Supplied::Nothing);
        }
        for (dot, _) in name.rmatch_indices('.') {
            match self.lookup.supplied(&name[..dot])? {
                Some(Value::Record(_) | Value::Empty) => return Ok(Supplied::Missing),
                // A type error, which `??` does not hide.
                Some(_) => break,
                None => {}
            }
        }
        Ok(Supplied::Nothing)
    }

    fn evaluated(&mut self, id: Id, is_optional: bool) -> Id {
        let term = &self.terms[id];
        let is_done = term.value.is_some() || term.is_whole;
        if is_done { id } else { self.terms.evaluated(id, is_optional) }
    }

    fn named_constant(&mut self, name: u32) -> Id {
        let terms = &mut self.terms;
        *self.constants[name as usize].get_or_insert_with(|| {
            match terms.tree.literal(Kind::Constant(name)) {
                Some(value) if terms.can_write(&value) => terms.constant(value),
                _ => terms.push(Kind::Constant(name), &[]),
            }
        })
    }

    fn operation(&mut self, op: Op, kind: Kind, mut operands: Vec<Id>) -> Id {
        match op {
            Op::If | Op::Ifs => return self.choice(kind, &operands),
            Op::And | Op::Or => return self.logic(op == Op::Or, kind, &operands),
            Op::Last => return self.sequence(kind, operands),
            Op::Coalesce => return self.coalesce(kind, &operands),
            Op::AndOperand | Op::OrOperand => return self.operand_logic(op, &operands),
            _ => {}
        }
        let terms = &mut self.terms;
        if !op.row().is_portable
            && op != Op::Range
            && let Some(value) = terms.compute(op, &operands)
            && terms.can_write_shallowly(&value)
        {
            return terms.constant(value);
        }
        self.widen_ints(op, &mut operands);
        self.coerce_items(op, &mut operands);
        self.keep_bad_pattern_for_later(op, &mut operands);
        let id = self.terms.copy(kind, &operands);
        self.folded(id).or_else(|| self.identity(op, &operands)).unwrap_or(id)
    }

    fn folded(&mut self, id: Id) -> Option<Id> {
        let terms = &mut self.terms;
        match (terms[id].exact, terms[id].value.clone()?) {
            // A whole constant is computed both as an int and as a float. One literal can replace it
            // only if the two agree.
            (Some(n), Value::Float(x)) => {
                ((n as f64).to_bits() == x.to_bits()).then(|| terms.whole(n))
            }
            (_, value) => terms.can_write_shallowly(&value).then(|| terms.constant(value)),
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
                && !terms.can_write_shallowly(list)
            {
                let rules = terms.rules;
                *operand =
                    terms.constant(items.iter().map(|item| rules.coerce(item.clone())).collect());
            }
        }
    }

    /// A mistake in a literal pattern is a syntax error, so it is written `"(" + ""`.
    fn keep_bad_pattern_for_later(&mut self, op: Op, operands: &mut [Id]) {
        let terms = &mut self.terms;
        if let (Op::Matches | Op::RegexReplace, [_, pattern, ..]) = (op, operands)
            && let Some(Value::String(text)) = terms[*pattern].value.clone()
            && matches!(terms.evaluation.budget.pattern(&text), Err(FaultKind::InvalidPattern))
        {
            let nothing = terms.constant("".into());
            *pattern = terms.apply(Op::Add, &[*pattern, nothing]);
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
                Some(true) if kept.is_empty() => return terms.whole_to_float(value),
                Some(true) => {
                    kept.extend([condition, value]);
                    break;
                }
                None => kept.extend([condition, value]),
            }
        }
        if kept.is_empty() {
            return terms.whole_to_float(otherwise[0]);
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

    /// fasteval's `&&` and `||`, which give one of their operands.
    fn operand_logic(&mut self, op: Op, operands: &[Id]) -> Id {
        let terms = &mut self.terms;
        let keeps_first = if op == Op::AndOperand {
            terms.apply(Op::NearlyZero, &operands[..1])
        } else {
            let zero = terms.float(0.0);
            terms.apply(Op::NotNearlyEqual, &[operands[0], zero])
        };
        if let Some(keeps_first) = terms.truth(keeps_first) {
            return operands[usize::from(!keeps_first)];
        }
        // The interpreter does not know these two.
        let id = terms.apply(op, operands);
        terms.leave_for_evaluation(id);
        id
    }

    fn coalesce(&mut self, kind: Kind, operands: &[Id]) -> Id {
        let (terms, mut kept) = (&mut self.terms, Vec::new());
        for (position, &operand) in operands.iter().enumerate() {
            let value = &terms[operand].value;
            if !matches!(value, Some(Value::Empty)) || position + 1 == operands.len() {
                kept.push(operand);
                if value.is_some() {
                    break;
                }
            }
        }
        match kept[..] {
            [only] => terms.whole_to_float(only),
            _ => terms.push(kind, &kept),
        }
    }
}
