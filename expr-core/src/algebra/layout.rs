//! Which nodes need brackets.
//!
//! This predicts the parser, which keeps a frame for each unfinished operator and finishes the
//! frames that bind tighter than the next operator. A node can stand bare when its own operator
//! leaves the frame on its left open, and the operator on its right finishes the node's frame.

use alloc::vec;
use alloc::vec::Vec;

use super::notation::{self, Notation};
use crate::Dialect;
use crate::dialect::{Application, Associativity, Form, Level, Meaning, Sequence, Symbol};
use crate::ops::Op;
use crate::syntax::binding;
use crate::tree::{Grammar, Kind, Nodes, Spelling, Tree};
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
struct Place {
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

impl Place {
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
}

pub fn lay_out(tree: &Tree, brackets: Brackets) -> Vec<Layout> {
    let (nodes, dialect) = (tree.as_written(), tree.dialect);
    let bare = |at| Layout { notation: notation_of(dialect, nodes, at), is_bracketed: false };
    let layouts = (0..nodes.len()).map(bare).collect();
    let mut planner = Planner { tree, nodes, grammar: tree.grammar(), dialect, layouts };
    let mut places = vec![Place::alone(Within::Nothing); nodes.len()];
    for at in (0..nodes.len()).rev() {
        let mut place = places[at];
        if brackets == Brackets::Fewest {
            planner.choose_not(at, place);
        }
        if !planner.fits(at, place) || (brackets == Brackets::All && planner.is_operator(at, place))
        {
            planner.layouts[at].is_bracketed = true;
            place = Place::alone(Within::Brackets);
        }
        for (position, child) in nodes.children_backwards(at) {
            places[child] = planner.place_of(at, place, position);
        }
    }
    planner.keep_not_from_calling();
    planner.layouts
}

fn notation_of(dialect: Dialect, nodes: &Nodes, at: usize) -> Notation {
    match nodes[at].kind {
        Kind::Apply { op, spelling: Spelling::Operator, count } => {
            notation::operator(dialect, op, count as usize).unwrap_or(Notation::Call)
        }
        Kind::Apply { .. } | Kind::Call { .. } => Notation::Call,
        Kind::Let(_) => Notation::Let,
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
    fn fits(&self, at: usize, place: Place) -> bool {
        let has_semicolons = self.dialect.separates_with_semicolons();
        match self.layouts[at].notation {
            Notation::Atom => !self.would_be_applied(at, place),
            Notation::Call => !self.is_ambiguous_not(at, place),
            Notation::List | Notation::Index | Notation::Postfix => true,
            Notation::Prefix(_, level) => binding(level).max(place.left) > place.right,
            Notation::Infix(_, infix) => {
                let own = binding(infix.level);
                let chains = infix.associativity == Associativity::None && place.right == own;
                place.left <= own
                    && frame(infix.level, infix.associativity) > place.right
                    && !chains
            }
            Notation::Chain(level) => {
                let is_misread = match place.within {
                    Within::Arguments => true,
                    Within::Brackets => false,
                    Within::Nothing => {
                        has_semicolons && self.dialect.table().sequence != Sequence::None
                    }
                };
                place.left.max(place.right) < binding(level)
                    && !(level == Level::Comma && is_misread)
            }
            Notation::Let => place.left <= binding(Level::Let) && place.right < binding(Level::Let),
        }
    }

    /// Whether brackets around the node would show how it groups. A sequence is left bare, since
    /// brackets can turn its `;` into a separator, and so is a run of `let`s.
    fn is_operator(&self, at: usize, place: Place) -> bool {
        match self.layouts[at].notation {
            Notation::Atom | Notation::Call | Notation::List | Notation::Index => false,
            Notation::Chain(level) => level == Level::Comma,
            Notation::Let => place.within != Within::Nothing,
            Notation::Postfix | Notation::Prefix(..) | Notation::Infix(..) => true,
        }
    }

    /// Whether a variable named like a function would take what follows as its argument.
    fn would_be_applied(&self, at: usize, place: Place) -> bool {
        let Kind::Variable { name, .. } = self.nodes[at].kind else { return false };
        let name = self.tree.name(name);
        place.next.is_some_and(|next| self.dialect.table().application_symbols.contains(&next))
            && self.grammar.function(name).is_some_and(|found| self.grammar.can_apply(found, name))
    }

    fn is_ambiguous_not(&self, at: usize, place: Place) -> bool {
        matches!(self.nodes[at].kind, Kind::Apply { op: Op::Not, .. })
            && self.dialect.prefix(Symbol::Not) == Some((Op::Not, Level::Not))
            && (binding(Level::Not) + 1..binding(Level::Postfix)).contains(&place.right)
    }

    /// `not a < b` saves the brackets of `!(a < b)`, and `not(a + b)` needs none around it.
    fn choose_not(&mut self, at: usize, place: Place) {
        let (Notation::Prefix(symbol, level), Some((_, word_level))) =
            (self.layouts[at].notation, self.dialect.prefix(Symbol::Not))
        else {
            return;
        };
        let operand_fits =
            |level| self.fits(at - 1, Place { left: binding(level).max(place.left), ..place });
        if symbol == Symbol::Not && !operand_fits(level) {
            self.layouts[at].notation = Notation::Call;
        } else if symbol == Symbol::Bang
            && place.left.max(place.right) < binding(word_level)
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
                Notation::Index | Notation::Postfix | Notation::Chain(_) => true,
                _ => false,
            };
            opens_with_bracket[at] =
                is_bracketed || (leads_with_child && opens_with_bracket[self.nodes.child(at, 0)]);
            if matches!(notation, Notation::Prefix(Symbol::Not, _)) && opens_with_bracket[at - 1] {
                let other = notation_of(self.dialect, self.nodes, at);
                if other == notation && !self.layouts[at - 1].is_bracketed {
                    // With no `!` to turn to, it is that call, around the whole operand.
                    self.layouts[at] = Layout { notation: Notation::Call, is_bracketed: false };
                    opens_with_bracket[at] = false;
                } else {
                    self.layouts[at - 1].is_bracketed = true;
                    self.layouts[at].notation = other;
                }
            }
        }
    }

    fn place_of(&self, parent: usize, place: Place, position: usize) -> Place {
        let is_last = position + 1 == self.nodes[parent].kind.child_count();
        match self.layouts[parent].notation {
            Notation::Call if self.packs_its_arguments(parent) => Place::alone(Within::Brackets),
            Notation::Atom | Notation::Call | Notation::List => Place::alone(Within::Arguments),
            Notation::Postfix => place.before(Symbol::Bang, Level::Postfix),
            Notation::Index if position == 0 => place.before(Symbol::OpenSquare, Level::Postfix),
            Notation::Prefix(_, level) => Place { left: binding(level).max(place.left), ..place },
            Notation::Infix(_, infix) if is_last => {
                Place { left: frame(infix.level, infix.associativity), ..place }
            }
            Notation::Infix(symbol, infix) if position == 0 => place.before(symbol, infix.level),
            Notation::Chain(level) => {
                let place = if is_last { place } else { place.before(Symbol::Comma, level) };
                Place { left: if position == 0 { place.left } else { binding(level) }, ..place }
            }
            Notation::Let if is_last => Place { left: binding(Level::Let), ..place },
            Notation::Index | Notation::Infix(..) | Notation::Let => Place::alone(Within::Brackets),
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
                || (table.application == Application::TakingOnlyOne && takes_only_one()))
    }
}
