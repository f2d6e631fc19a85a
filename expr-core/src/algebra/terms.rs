//! The form in which formulas are rewritten: a graph whose parts can be shared, with what is known
//! of each part before there is any data.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Index, Range};

use super::{bound_by, notation};
use crate::check::shape::{self, Shape};
use crate::dialect::Rules;
use crate::maps::NameMap;
use crate::ops::{Evaluation, Op, Typing, apply};
use crate::span::Span;
use crate::tree::{Callee, Grammar, Kind, Spelling, Tree};
use crate::types::Types;
use crate::{Error, Type, Value};

/// A term's place among the [`Terms`]. Operands come before the terms that use them.
pub type Id = usize;

/// Every whole number below this is a float.
pub const EXACT: f64 = (1_u64 << 53) as f64;

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    /// The text that it came from.
    pub span: Span,
    operands: Range<u32>,
    /// The nodes that it takes when nothing is shared. It saturates.
    pub size: u32,
    pub shape: Shape,
    /// Known for literals, and for what every maths library computes alike from them.
    pub value: Option<Value>,
    /// Whether it is made of whole literals with `+ - * %`.
    pub is_whole: bool,
    /// Whether it would be, were each float like `2.0` written `2`.
    pub looks_whole: bool,
    /// The value of a whole constant beside an int, unless it overflows.
    pub exact: Option<i64>,
    pub is_pure: bool,
    pub needs: Needs,
}

/// What a term needs from outside before it can be evaluated, the most demanding first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    /// A variable, or an effect. Also a term that is known to fail.
    Evaluation,
    /// This local, and perhaps later ones. A local is numbered after those around it.
    Local(u32),
    Nothing,
}

pub struct Terms {
    /// The names, literals and callees that the terms refer to, and the text of their spans.
    pub tree: Tree,
    pub grammar: Grammar,
    pub rules: Rules,
    /// Whether the result is to be printed, so that all in it needs a spelling.
    pub is_for_printing: bool,
    /// The span that new terms get.
    pub span: Span,
    pub evaluation: Evaluation,
    pub templates: NameMap<Rc<Tree>>,
    list: Vec<Term>,
    links: Vec<Id>,
}

impl Index<Id> for Terms {
    type Output = Term;

    fn index(&self, id: Id) -> &Term {
        &self.list[id]
    }
}

impl Terms {
    /// Terms over the tables of `tree`, to be written in `grammar`.
    pub fn new(tree: &Tree, grammar: Grammar) -> Self {
        let (mut tree, rules) = (tree.clone(), grammar.dialect.rules());
        (tree.dialect, tree.registry) = (grammar.dialect, grammar.registry.clone());
        Self {
            tree,
            evaluation: Evaluation::new(rules, &grammar.limits),
            grammar,
            rules,
            is_for_printing: true,
            span: Span::default(),
            templates: NameMap::default(),
            list: Vec::new(),
            links: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn operands(&self, id: Id) -> &[Id] {
        let Range { start, end } = self[id].operands;
        &self.links[start as usize..end as usize]
    }

    pub fn op(&self, id: Id) -> Option<Op> {
        if let Kind::Apply { op, .. } = self[id].kind { Some(op) } else { None }
    }

    pub fn types(&self, id: Id) -> Types {
        self[id].shape.types
    }

    pub fn blame(&self, id: Id, error: Error) -> Error {
        error.at(self[id].span).in_text(self.tree.source())
    }

    pub fn can_spell(&self, op: Op, count: usize) -> bool {
        !self.is_for_printing
            || notation::spelling(&self.grammar, op, count, Spelling::Operator).is_some()
    }

    pub fn apply(&mut self, op: Op, operands: &[Id]) -> Id {
        self.push(Kind::Apply { op, spelling: Spelling::Operator, count: 0 }, operands)
    }

    /// A term with no operands whose shape the caller knows: a variable or a local.
    pub fn leaf(&mut self, kind: Kind, shape: Shape) -> Id {
        let id = self.push(kind, &[]);
        self.set_shape(id, shape);
        id
    }

    pub fn set_shape(&mut self, id: Id, shape: Shape) {
        self.list[id].shape = shape.coerced(self.rules);
    }

    pub fn leave_for_evaluation(&mut self, id: Id) {
        self.list[id].needs = Needs::Evaluation;
    }

    /// `base.a.b`, for the `path` `a.b`.
    pub fn fields(&mut self, base: Id, path: &str) -> Id {
        path.split('.').fold(base, |record, key| {
            let key = self.constant(key.into());
            self.apply(Op::Field, &[record, key])
        })
    }

    /// Adds a term just as it is given, but for its count of operands.
    pub fn push(&mut self, mut kind: Kind, operands: &[Id]) -> Id {
        if let Kind::Apply { count, .. } | Kind::Call { count, .. } = &mut kind {
            *count = operands.len() as u32;
        }
        let value = match kind {
            Kind::Apply { op, .. } if op.row().is_portable => self.compute(op, operands),
            Kind::Constant(_) => None,
            _ => self.tree.literal(kind),
        };
        let parts = || operands.iter().map(|&operand| &self.list[operand]);
        let is_whole =
            matches!(kind, Kind::Whole(_)) || (kind.keeps_wholes() && parts().all(|a| a.is_whole));
        let looks_whole = match kind {
            Kind::Float(x) => x < EXACT && crate::math::fract(x) == 0.0,
            _ => is_whole || (kind.keeps_wholes() && parts().all(|part| part.looks_whole)),
        };
        let is_pure = is_pure(&self.tree, kind) && parts().all(|part| part.is_pure);
        let needs = match kind {
            Kind::Variable { .. } => Needs::Evaluation,
            _ if !is_pure => Needs::Evaluation,
            Kind::Local(local) => Needs::Local(local),
            _ => {
                let bound = bound_by(kind);
                let is_bound =
                    |needs: &Needs| !bound.is_empty() && *needs >= Needs::Local(bound.start);
                parts()
                    .map(|part| part.needs)
                    .filter(|needs| !is_bound(needs))
                    .min()
                    .unwrap_or(Needs::Nothing)
            }
        };
        let first = self.links.len() as u32;
        let term = Term {
            kind,
            span: self.span,
            operands: first..first + operands.len() as u32,
            size: parts().fold(1, |size, part| part.size.saturating_add(size)),
            shape: shape_of(&self.tree, kind, &self.operand_shapes(kind, operands)),
            value,
            is_whole,
            looks_whole,
            exact: is_whole.then(|| self.exact(kind, operands)).flatten(),
            is_pure,
            needs,
        };
        self.links.extend(operands);
        self.list.push(term);
        self.list.len() - 1
    }

    /// The value of an operation on known operands, unless it fails, is impure or is lazy.
    pub fn compute(&mut self, op: Op, operands: &[Id]) -> Option<Value> {
        let row = op.row();
        if !row.is_pure || matches!(row.typing, Typing::Control) {
            return None;
        }
        let reads_ints = self.reads_wholes_as_ints(op, operands);
        let values = operands.iter().map(|&operand| match self[operand].exact {
            Some(n) if reads_ints => Some(Value::Int(n)),
            _ => self[operand].value.clone(),
        });
        apply(op, &values.collect::<Option<Vec<_>>>()?, &mut self.evaluation).ok()
    }

    /// Whether the operation may read the whole constants among these operands as exact ints.
    pub fn reads_wholes_as_ints(&self, op: Op, operands: &[Id]) -> bool {
        op.row().reads_wholes_as_ints(operands.iter().any(|&id| self.types(id).has(Type::Int)))
    }

    /// What the term is as a condition, if that is known.
    pub fn truth(&self, id: Id) -> Option<bool> {
        self.evaluation.truth(self[id].value.as_ref()?).ok()
    }

    /// The term as a variable would hold it: a whole constant is then a float, even beside an int.
    pub fn whole_to_float(&mut self, id: Id) -> Id {
        if !self[id].is_whole {
            return id;
        }
        let mut spine = vec![id];
        while let Some(&first) = self.operands(spine[spine.len() - 1]).first() {
            spine.push(first);
        }
        spine.into_iter().rfold(id, |first, link| {
            if let Kind::Whole(n) = self[link].kind {
                return self.push(Kind::Float(n as f64), &[]);
            }
            let mut operands = self.operands(link).to_vec();
            operands[0] = first;
            self.push(self[link].kind, &operands)
        })
    }

    fn exact(&self, kind: Kind, operands: &[Id]) -> Option<i64> {
        match kind {
            Kind::Whole(n) => Some(n),
            _ => kind.on_wholes(self[*operands.first()?].exact?, self[*operands.last()?].exact?),
        }
    }

    fn operand_shapes(&self, kind: Kind, operands: &[Id]) -> Vec<Shape> {
        let reads_ints =
            matches!(kind, Kind::Apply { op, .. } if self.reads_wholes_as_ints(op, operands));
        let shape = |&operand: &Id| match self[operand].exact {
            Some(_) if reads_ints => Shape::of(Types::INT),
            _ => self[operand].shape,
        };
        operands.iter().map(shape).collect()
    }
}

/// A shape that covers every value that a node of `tree` can give.
pub fn shape_of(tree: &Tree, kind: Kind, operands: &[Shape]) -> Shape {
    let rules = tree.dialect.rules();
    let last = operands.last().copied().unwrap_or(Shape::UNKNOWN);
    let shape = match kind {
        Kind::Let(_) | Kind::Local(_) | Kind::Lambda { .. } | Kind::Apply { op: Op::Last, .. } => {
            last
        }
        Kind::Apply { op: Op::And | Op::Or | Op::Any | Op::All, .. } => Shape::of(Types::BOOL),
        Kind::Apply { op: Op::Count, .. } => Shape::of(Types::INT),
        Kind::Apply { op: Op::Map | Op::Filter | Op::SortBy, .. } => Shape::of(Types::LIST),
        Kind::Apply { op, .. } if op.fold_over_lambda().is_some() => Shape::of(Types::NUMBER),
        Kind::Apply { op: Op::If | Op::Ifs, .. } => {
            operands.iter().skip(1).step_by(2).copied().fold(last, Shape::or)
        }
        Kind::Apply { op, .. } if matches!(op.row().typing, Typing::Control) => Shape::UNKNOWN,
        Kind::Apply { op, .. } => shape::apply(op, operands, rules).unwrap_or(Shape::UNKNOWN),
        Kind::Call { callee, .. } => match &tree.callees[callee as usize] {
            Callee::Host(host) => Shape::of(Types::of(host.signature.result)),
            Callee::Defined(_) | Callee::Late(_) => Shape::UNKNOWN,
        },
        _ => match tree.literal(kind) {
            // A long list would be scanned again for each use.
            Some(Value::List(_)) => Shape::of(Types::LIST),
            Some(value) => Shape::of_value(&value),
            None => Shape::UNKNOWN,
        },
    };
    // Imprecise, so that an operation which suits only some of these types still gets a shape.
    Shape { is_precise: false, ..shape.coerced(rules) }
}

/// Whether the node itself, apart from its operands, may be run any number of times.
pub fn is_pure(tree: &Tree, kind: Kind) -> bool {
    match kind {
        Kind::Assign(_) => false,
        Kind::Apply { op, .. } => op.row().is_pure,
        Kind::Call { callee, .. } => match &tree.callees[callee as usize] {
            Callee::Host(host) => host.is_pure,
            // A definition's body has no calls to definitions left.
            Callee::Defined(definition) => {
                definition.tree.nodes.iter().all(|node| is_pure(&definition.tree, node.kind))
            }
            Callee::Late(_) => false,
        },
        _ => true,
    }
}

/// Whether the operand at `position` may not run when the node does.
pub fn is_lazy(kind: Kind, position: usize) -> bool {
    use Op::{And, AndOperand, Coalesce, If, Ifs, Or, OrOperand};
    match kind {
        Kind::Lambda { .. } => true,
        Kind::Apply { op: If | Ifs | And | Or | AndOperand | OrOperand | Coalesce, .. } => {
            position > 0
        }
        _ => false,
    }
}

/// Whether a path at `position` gives null where it is missing.
pub fn is_optional(kind: Kind, position: usize) -> bool {
    match kind {
        Kind::Apply { op: Op::Has, .. } => true,
        Kind::Apply { op: Op::Coalesce, count, .. } => position + 1 < count as usize,
        _ => false,
    }
}

/// Whether it is arithmetic or ordering, whose operands are never null or a record.
pub fn is_arithmetic(kind: Kind) -> bool {
    matches!(kind, Kind::Apply { op, .. } if op.row().float.is_some() && !matches!(op.row().typing, Typing::Equality))
}

/// Whether a formula may give a record or null, as far as its text shows.
pub fn may_be_record(tree: &Tree) -> bool {
    let mut shapes = Vec::new();
    for node in tree.nodes.iter() {
        let operands = shapes.split_off(shapes.len() - node.kind.child_count());
        shapes.push(match node.kind {
            Kind::Variable { name, or_constant: true } => shape_of(tree, Kind::Constant(name), &[]),
            kind => shape_of(tree, kind, &operands),
        });
    }
    shapes[0].types.meets(Types::RECORD | Types::EMPTY)
}
