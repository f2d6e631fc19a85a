//! Which nodes need brackets.
//!
//! This predicts the parser, which keeps a frame for each unfinished operator and finishes the
//! frames that bind tighter than the next operator. A node can stand bare when its own operator
//! leaves the frame on its left open, and the operator on its right finishes the node's frame.

use alloc::vec;
use alloc::vec::Vec;

use super::bound_by;
use super::notation::{self, Notation};
use crate::Dialect;
use crate::dialect::{Application, Associativity, Form, Level, Meaning, Sequence, Switch, Symbol};
use crate::ops::Op;
use crate::syntax::{binding, plain_lets};
use crate::tree::{Grammar, Kind, Node, Nodes, Spelling, Tree};
use crate::types::Arity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brackets {
    Fewest,
    /// Around every operator and its operands.
    All,
}

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub notation: Notation,
    pub is_bracketed: bool,
}

/// What stands around a node's text.
#[derive(Clone, Copy)]
struct Surroundings {
    /// The binding of the open frame on the left.
    left: u8,
    /// The binding of the operator on the right, and its symbol.
    right: u8,
    next: Option<Symbol>,
    within: Within,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Nothing,
    Brackets,
    /// Where a comma would separate arguments or items.
    Arguments,
}

impl Surroundings {
    const fn alone(within: Within) -> Self {
        Self { left: 0, right: 0, next: None, within }
    }

    fn before(self, symbol: Symbol, level: Level) -> Self {
        Self { right: binding(level), next: Some(symbol), ..self }
    }
}

struct Planner<'a> {
    tree: &'a Tree,
    nodes: &'a Nodes,
    grammar: Grammar,
    dialect: Dialect,
    layouts: Vec<Layout>,
    /// For each local, whether `name.key` would be read as its field.
    takes_fields: Vec<bool>,
}

pub fn lay_out(tree: &Tree, brackets: Brackets) -> Vec<Layout> {
    let (nodes, dialect) = (tree.as_written(), tree.dialect);
    let bare = |at| Layout { notation: notation_of(dialect, nodes, at), is_bracketed: false };
    let layouts = (0..nodes.len()).map(bare).collect();
    let mut takes_fields = locals_with_fields(tree);
    // A local named `a.b` would win over the field `b` of `a`.
    if (0..tree.locals.len() as u32).any(|local| tree.local_name(local).contains('.')) {
        takes_fields.fill(false);
    }
    let mut planner =
        Planner { tree, nodes, grammar: tree.grammar(), dialect, layouts, takes_fields };
    let mut all_around = vec![Surroundings::alone(Within::Nothing); nodes.len()];
    for at in (0..nodes.len()).rev() {
        let mut around = all_around[at];
        if brackets == Brackets::Fewest {
            planner.choose_not(at, around);
        }
        if planner.layouts[at].is_bracketed
            || !planner.fits(at, around)
            || (brackets == Brackets::All && planner.is_operator(at, around))
        {
            planner.layouts[at].is_bracketed = true;
            around = Surroundings::alone(Within::Brackets);
        }
        for (position, child) in nodes.children_backwards(at) {
            all_around[child] = planner.around_child(at, around, position);
            planner.adapt_child(at, position, child);
        }
    }
    planner.keep_not_from_calling();
    planner.layouts
}

/// For each local, whether it starts the dotted names in its scope that begin with its name.
pub fn locals_with_fields(tree: &Tree) -> Vec<bool> {
    let mut has_fields = vec![false; tree.locals.len()];
    if has_fields.is_empty() || !tree.dialect.table().has_data {
        return has_fields;
    }
    let is_plain = plain_lets(tree, tree.as_written());
    for local in tree.as_written().iter().flat_map(|node| bound_by(node.kind)) {
        has_fields[local as usize] = !is_plain[local as usize];
    }
    has_fields
}

fn notation_of(dialect: Dialect, nodes: &Nodes, at: usize) -> Notation {
    if let [.., Node { kind: Kind::Apply { op: Op::In, .. }, span, .. }, last] = nodes[..=at]
        // Only `a not in b` makes two nodes of one text.
        && (last.kind, last.span) == (Kind::operator(Op::Not, 1), span)
        && let Some(Notation::Infix(_, infix)) = notation::operator(dialect, Op::In, 2)
    {
        return Notation::NotIn(infix);
    }
    match nodes[at].kind {
        Kind::Apply { op, spelling: Spelling::Operator, count } => {
            notation::operator(dialect, op, count as usize).unwrap_or(Notation::Call)
        }
        Kind::Apply { .. } | Kind::Call { .. } => Notation::Call,
        Kind::Let(_) => Notation::Let,
        Kind::Lambda { .. } => Notation::Lambda,
        Kind::Assign(_) => {
            notation::infix(dialect, Meaning::Assign(None)).unwrap_or(Notation::Call)
        }
        _ => Notation::Atom,
    }
}

/// The binding of the frame that an infix operator opens.
fn frame(level: Level, associativity: Associativity) -> u8 {
    binding(level) + u8::from(associativity != Associativity::Right)
}

impl Planner<'_> {
    /// What a child's notation and brackets owe to its parent, apart from precedence.
    fn adapt_child(&mut self, parent: usize, position: usize, child: usize) {
        let (outer, layout) = (self.layouts[parent].notation, &mut self.layouts[child]);
        match (outer, position) {
            (Notation::Record, _) if position.is_multiple_of(2) => layout.notation = Notation::Key,
            (Notation::Field, 1) => layout.notation = Notation::Key,
            // `(a).b` is a field of `a`, but `a.b` is one name.
            (Notation::Field, _) => {
                layout.is_bracketed = match self.nodes[child].kind {
                    Kind::Local(local) => !self.takes_fields[local as usize],
                    _ => layout.notation == Notation::Atom,
                };
            }
            (Notation::Define, 1) => layout.notation = Notation::Parameters,
            (_, 0) if matches!(self.nodes[parent].kind, Kind::Apply { op, .. } if op.takes_function()) =>
            {
                layout.notation = Notation::Atom;
            }
            // `3!!` has a warning.
            (Notation::Postfix, _) if self.dialect.is_on(Switch::DenyWarnings) => {
                layout.is_bracketed = layout.notation == Notation::Postfix;
            }
            _ => {}
        }
    }

    fn fits(&self, at: usize, around: Surroundings) -> bool {
        let has_semicolons = self.dialect.separates_with_semicolons();
        match self.layouts[at].notation {
            Notation::Atom => !self.would_be_applied(at, around),
            Notation::Call => !self.is_ambiguous_not(at, around),
            Notation::Prefix(_, level) => binding(level).max(around.left) > around.right,
            Notation::Infix(_, infix) | Notation::NotIn(infix) => {
                let own = binding(infix.level);
                // The parser refuses `a + b ?? c` and `a ?? b + c`.
                let is_beside_default =
                    [around.left, around.right].contains(&binding(Level::Coalesce));
                let chains = infix.associativity == Associativity::None && around.right == own;
                around.left <= own
                    && frame(infix.level, infix.associativity) > around.right
                    && !chains
                    && !is_beside_default
            }
            Notation::Chain(level) => {
                let is_misread = match around.within {
                    Within::Arguments => true,
                    Within::Brackets => false,
                    Within::Nothing => {
                        has_semicolons && self.dialect.table().sequence != Sequence::None
                    }
                };
                around.left.max(around.right) < binding(level)
                    && !(level == Level::Comma && is_misread)
            }
            Notation::Let => {
                around.left <= binding(Level::Let) && around.right < binding(Level::Let)
            }
            _ => true,
        }
    }

    /// Whether brackets around the node would show how it groups. A sequence is left bare, since
    /// brackets can turn its `;` into a separator, and so is a run of `let`s.
    fn is_operator(&self, at: usize, around: Surroundings) -> bool {
        match self.layouts[at].notation {
            Notation::Chain(level) => level != Level::Sequence,
            Notation::Let => around.within != Within::Nothing,
            // `x in (-1)` is a search in a list of one.
            Notation::Prefix(..) if self.is_followed_by(at, Op::In) => false,
            Notation::Infix(..)
                if self
                    .layouts
                    .get(at + 1)
                    .is_some_and(|next| matches!(next.notation, Notation::NotIn(_))) =>
            {
                false
            }
            Notation::Postfix | Notation::Prefix(..) | Notation::Infix(..) | Notation::NotIn(_) => {
                true
            }
            _ => false,
        }
    }

    /// Whether the node is the last operand of this operation.
    fn is_followed_by(&self, at: usize, op: Op) -> bool {
        self.nodes.get(at + 1).is_some_and(|next| next.kind == Kind::operator(op, 2))
    }

    /// Whether a variable named like a function would take what follows as its argument.
    fn would_be_applied(&self, at: usize, around: Surroundings) -> bool {
        let Kind::Variable { name, .. } = self.nodes[at].kind else { return false };
        let name = self.tree.name(name);
        around.next.is_some_and(|next| self.dialect.table().application_symbols.contains(&next))
            && self.grammar.function(name).is_some_and(|found| self.grammar.can_apply(found, name))
    }

    fn is_ambiguous_not(&self, at: usize, around: Surroundings) -> bool {
        matches!(self.nodes[at].kind, Kind::Apply { op: Op::Not, .. })
            && self.dialect.prefix(Symbol::Not) == Some((Op::Not, Level::Not))
            && (binding(Level::Not) + 1..binding(Level::Postfix)).contains(&around.right)
    }

    /// `not a < b` saves the brackets of `!(a < b)`, and `not(a + b)` needs none around it.
    fn choose_not(&mut self, at: usize, around: Surroundings) {
        let (Notation::Prefix(symbol, level), Some((_, word_level))) =
            (self.layouts[at].notation, self.dialect.prefix(Symbol::Not))
        else {
            return;
        };
        let operand_fits = |level| {
            self.fits(at - 1, Surroundings { left: binding(level).max(around.left), ..around })
        };
        if symbol == Symbol::Not && !operand_fits(level) {
            self.layouts[at].notation = Notation::Call;
        } else if symbol == Symbol::Bang
            && around.left.max(around.right) < binding(word_level)
            && !operand_fits(level)
            && operand_fits(word_level)
        {
            self.layouts[at].notation = Notation::Prefix(Symbol::Not, word_level);
        }
    }

    /// `not (a + b) * c` would call `not` on the bracket alone.
    fn keep_not_from_calling(&mut self) {
        let mut opens_with_bracket = vec![false; self.nodes.len()];
        for at in 0..self.nodes.len() {
            let Layout { notation, is_bracketed } = self.layouts[at];
            let leads_with_child = match notation {
                Notation::Infix(_, infix) => !matches!(infix.meaning, Meaning::Assign(_)),
                Notation::Index
                | Notation::Field
                | Notation::Postfix
                | Notation::NotIn(_)
                | Notation::Chain(_) => true,
                _ => false,
            };
            opens_with_bracket[at] =
                is_bracketed || (leads_with_child && opens_with_bracket[self.nodes.child(at, 0)]);
            if matches!(notation, Notation::Prefix(Symbol::Not, _)) && opens_with_bracket[at - 1] {
                let other = notation_of(self.dialect, self.nodes, at);
                if other == notation && !self.layouts[at - 1].is_bracketed {
                    // The dialect has no `!`, so write the call `not(…)` around the whole operand.
                    self.layouts[at] = Layout { notation: Notation::Call, is_bracketed: false };
                    opens_with_bracket[at] = false;
                } else {
                    self.layouts[at - 1].is_bracketed = true;
                    self.layouts[at].notation = other;
                }
            }
        }
    }

    fn around_child(&self, parent: usize, around: Surroundings, position: usize) -> Surroundings {
        let is_last = position + 1 == self.nodes[parent].kind.child_count();
        match self.layouts[parent].notation {
            Notation::Call if self.packs_its_arguments(parent) => {
                Surroundings::alone(Within::Brackets)
            }
            Notation::Atom | Notation::Key | Notation::Call | Notation::List | Notation::Record => {
                Surroundings::alone(Within::Arguments)
            }
            Notation::Field => around.before(Symbol::Dot, Level::Postfix),
            Notation::NotIn(_) | Notation::Define => around,
            Notation::Lambda => Surroundings { left: binding(Level::Let), ..around },
            Notation::Parameters => Surroundings { left: binding(Level::Assignment), ..around },
            Notation::Postfix => around.before(Symbol::Bang, Level::Postfix),
            Notation::Index if position == 0 => around.before(Symbol::OpenSquare, Level::Postfix),
            Notation::Prefix(_, level) => {
                Surroundings { left: binding(level).max(around.left), ..around }
            }
            Notation::Infix(_, infix) if is_last => {
                Surroundings { left: frame(infix.level, infix.associativity), ..around }
            }
            Notation::Infix(symbol, infix) if position == 0 => around.before(symbol, infix.level),
            Notation::Chain(level) => {
                let around = if is_last { around } else { around.before(Symbol::Comma, level) };
                Surroundings {
                    left: if position == 0 { around.left } else { binding(level) },
                    ..around
                }
            }
            Notation::Let if is_last => Surroundings { left: binding(Level::Let), ..around },
            Notation::Index | Notation::Infix(..) | Notation::Let => {
                Surroundings::alone(Within::Brackets)
            }
        }
    }

    /// Whether the node is `f((a, b))`, for a function that reads `f(a, b)` so.
    fn packs_its_arguments(&self, at: usize) -> bool {
        let Kind::Apply { spelling: Spelling::Function(index), count: 1, .. } = self.nodes[at].kind
        else {
            return false;
        };
        let table = self.dialect.table();
        let entry = &table.functions[usize::from(index)];
        let takes_only_one = || {
            let mut overloads = table.functions.iter().filter(|other| other.name == entry.name);
            overloads.all(|other| other.arity() == Arity::exactly(1))
        };
        self.layouts[at - 1].notation == Notation::Chain(Level::Comma)
            && (entry.form == Form::Packing
                || (table.application == Application::TakingOnlyOne
                    && !entry.yields
                    && takes_only_one()))
    }
}
