//! Operators and functions: a closure of their own where the types allow, and else the general one.

use alloc::boxed::Box;
use alloc::vec::Vec;

use expr_core::ops::{Domain, Helper, ITEM_BYTES, Op, Output, Set, TextFunction, Typing};
use expr_core::tree::Kind;
use expr_core::types::Types;
use expr_core::value::Schema;
use expr_core::{Type, Value};

use super::super::conditions::{self, Condition, Test};
use super::super::numbers::{self, Number};
use super::super::paths::Path;
use super::super::texts::{self};
use super::super::values::{Any, Function, MOST_OPERANDS, Operation};
use super::super::walks::Walker;
use super::{Compiler, Node, field_of, number};

impl Compiler<'_> {
    pub(super) fn operation(&mut self, at: usize, op: Op, children: &[usize]) -> Option<Node> {
        let (row, domain) = (op.row(), self.typed.domain(at));
        let is_numeric = match row.typing {
            Typing::Fold { start, .. } => {
                start == Op::Plus && op != Op::Average && children.len() == 2
            }
            Typing::Numbers | Typing::AddOrJoin => true,
            _ => false,
        };
        let kernel = domain.and_then(|domain| row.kernel(domain)).map(|kernel| kernel.function);
        if is_numeric
            && kernel.is_some_and(|kernel| {
                numbers::is_arithmetic(kernel) && kernel.arity() == children.len()
            })
        {
            return self.arithmetic(op, domain == Some(Domain::Int), children).map(Node::from);
        }
        let is_text = |child: usize| self.types(child) == Types::STRING;
        if let Typing::Helper(Helper { function: TextFunction::Build1(function), .. }) = row.typing
            && is_text(children[0])
        {
            self.cost += size_of::<Output<'_>>();
            return Some(Any::Text(texts::map(self.text(children[0])?, function)).into());
        }
        let is_null = |child: usize| self.typed.shape(child).types == Types::EMPTY;
        let is_number_list = |child: usize| {
            domain == Some(Domain::Int) || self.typed.shape(child).items == Types::FLOAT
        };
        let is_comparison = matches!(row.typing, Typing::Equality | Typing::Order);
        let condition = match (op, children) {
            (_, &[a, b]) if is_comparison && domain == Some(Domain::Int) => {
                conditions::compare_ints(op, self.int(a)?, self.int(b)?)?
            }
            (_, &[a, b]) if is_comparison && domain == Some(Domain::Float) => {
                conditions::compare_floats(op, self.float(a)?, self.float(b)?)?
            }
            (Op::Equal | Op::NotEqual, &[a, b]) if is_text(a) && is_text(b) => {
                // Only a string that is never null is compared with a constant at no fixed charge.
                let is_free = self.tree.text_literal(b).is_some()
                    && self.typed.shape(a).types == Types::STRING;
                self.cost += if is_free { 0 } else { ITEM_BYTES };
                texts::equal(self.text(a)?, self.text(b)?).negated_if(op == Op::NotEqual)
            }
            (Op::Equal | Op::NotEqual, &[a, b])
                if is_null(b) && self.tree.nodes[b].size == 1 && self.path(b).is_none() =>
            {
                self.cost += 1 + ITEM_BYTES;
                self.is_null(a)?.negated_if(op == Op::NotEqual)
            }
            (Op::Has, &[a]) => self.is_null(a)?.negated_if(true),
            (Op::StartsWith | Op::EndsWith | Op::Contains, &[whole, part])
            | (Op::In, &[part, whole])
                if is_text(whole) && is_text(part) =>
            {
                texts::search(op, self.text(whole)?, self.text(part)?)
            }
            (Op::In, &[item, list]) | (Op::Contains, &[list, item])
                if self.types(list) == Types::LIST =>
            {
                return self.membership(at, op, item, list);
            }
            (Op::Add, &[a, b]) if is_text(a) && is_text(b) => return self.join(at),
            (Op::Matches, &[text, pattern]) if is_text(text) => {
                let (text, context) = (self.text(text)?, self.context);
                self.tree
                    .pattern(pattern)
                    .cloned()
                    .map(|pattern| texts::matches(text, pattern, context))?
            }
            (Op::Length, &[list]) if self.types(list) == Types::LIST => {
                let list = self.list(list)?;
                let length = Number::new(move |frame| {
                    list.with(frame, |list| list.item_count()?.try_into().ok())
                });
                return Some(Any::Int(length).into());
            }
            (Op::Sum, &[list]) if self.types(list) == Types::LIST && is_number_list(list) => {
                let (list, walker) =
                    (self.list(list)?, Walker { over_structs: false, cost: ITEM_BYTES });
                let item = Any::Path(Path::new(0, false, Schema::Of(Type::Any)));
                return Some(Node::Any(match domain {
                    Some(Domain::Int) => Any::Int(walker.sum(list, number(item, true), None)),
                    _ => Any::Float(walker.sum(list, number(item, true), None)),
                }));
            }
            (Op::Matches | Op::RegexReplace, _) => {
                // A pattern that comes as data is compiled within the interpreter's budget.
                let pattern = self.tree.pattern(children[1]).cloned();
                return pattern
                    .is_some()
                    .then(|| self.general(at, Function::BuiltIn(op, pattern), children))?;
            }
            _ => return self.general(at, Function::BuiltIn(op, None), children),
        };
        Some(condition.into())
    }

    /// A chain of `+` on strings.
    fn join(&mut self, mut at: usize) -> Option<Node> {
        let (nodes, mut parts) = (&self.tree.nodes, Vec::new());
        while matches!(nodes[at].kind, Kind::Apply { op: Op::Add, .. }) {
            self.cost += 1 + size_of::<Output<'_>>();
            parts.push(at - 1);
            at = nodes.child(at, 0);
        }
        parts.push(at);
        parts.reverse();
        let are_texts = parts.iter().all(|&part| self.types(part) == Types::STRING);
        Some(Any::Text(texts::join(self.each(are_texts.then_some(&parts)?, Self::text)?)).into())
    }

    fn arithmetic(&mut self, op: Op, is_int: bool, children: &[usize]) -> Option<Any> {
        let (a, b) = (children[0], children.get(1).copied());
        if is_int {
            let (a, b) = (self.int(a)?, if let Some(b) = b { Some(self.int(b)?) } else { None });
            return numbers::on_ints(op, a, b).map(Any::Int);
        }
        if let (Op::Add, Some(b)) = (op, b)
            && let Some(((x, factor), term)) =
                self.scaling(a).zip(Some(b)).or_else(|| self.scaling(b).zip(Some(a)))
        {
            self.cost += 2;
            return Some(Any::Float(numbers::multiply_and_add(
                self.float(x)?,
                factor,
                self.float(term)?,
            )));
        }
        Some(Any::Float(match b {
            Some(b) if op == Op::Divide && self.types(a) | self.types(b) == Types::INT => {
                numbers::ratio(self.int(a)?, self.int(b)?)
            }
            Some(b) if op == Op::Multiply && self.types(a) == Types::INT => {
                numbers::scaled(self.int(a)?, self.float(b)?)
            }
            Some(b) if op == Op::Multiply && self.types(b) == Types::INT => {
                numbers::scaled(self.int(b)?, self.float(a)?)
            }
            Some(b) => numbers::on_floats(op, self.float(a)?, Some(self.float(b)?))?,
            None => numbers::on_floats(op, self.float(a)?, None)?,
        }))
    }

    /// The other operand and the literal, if the node is a product of floats that has one.
    fn scaling(&self, at: usize) -> Option<(usize, f64)> {
        let nodes = &self.tree.nodes;
        let Kind::Apply { op: Op::Multiply, .. } = nodes[at].kind else { return None };
        let (a, b) = (nodes.child(at, 0), at - 1);
        let literal = |at: usize| self.tree.literal(nodes[at].kind)?.as_float();
        let scaling = Some(a).zip(literal(b)).or(Some(b).zip(literal(a)));
        scaling.filter(|_| self.typed.domain(at) == Some(Domain::Float) && !nodes[at].is_whole)
    }

    fn is_null(&mut self, at: usize) -> Option<Condition> {
        let any = self.any(at)?;
        Some(
            match field_of(&any)
                .filter(|_| matches!(&any, Any::Path(path) if path.always_arrives()))
            {
                Some(field) => Condition::new(move |frame| field.is_null(frame)),
                None => Condition::new(move |frame| any.get(frame).view().is_null()),
            },
        )
    }

    fn membership(&mut self, at: usize, op: Op, item: usize, list: usize) -> Option<Node> {
        let (types, items) = (self.typed.shape(item).types, self.typed.shape(list).items);
        let is_written = matches!(self.tree.nodes[list].kind, Kind::Apply { op: Op::List, .. });
        let is_alike =
            self.types(item) == items || Types::NUMBER.contains(self.types(item) | items);
        let constant = if is_written && is_alike { self.constant(list) } else { None };
        let condition =
            match (constant.as_ref().and_then(Value::as_list), types.without(Types::EMPTY)) {
                (Some(members), Types::STRING | Types::INT | Types::FLOAT) => {
                    self.cost += self.tree.nodes[list].size as usize;
                    let set = Set::new(members, self.context.rules)?;
                    match types {
                        _ if self.types(item) == Types::STRING => {
                            texts::in_set(self.text(item)?, types != Types::STRING, set)
                        }
                        Types::INT => match self.int(item)? {
                            Number::Field(field) => {
                                Condition::Test(Test::IntIn(field, Box::new(set)))
                            }
                            item => Condition::new(move |frame| set.has_int(item.get(frame))),
                        },
                        _ => {
                            let item = self.any(item)?;
                            Condition::new(move |frame| {
                                frame.or_give_up(set.contains(&item.get(frame).view()))
                            })
                        }
                    }
                }
                (None, _) if types == Types::STRING && items == Types::STRING => {
                    texts::in_list(self.text(item)?, self.list(list)?)
                }
                _ => return self.general(at, Function::BuiltIn(op, None), &self.children(at)),
            };
        Some(condition.into())
    }

    pub(super) fn general(
        &mut self,
        at: usize,
        function: Function,
        children: &[usize],
    ) -> Option<Node> {
        if children.len() > MOST_OPERANDS {
            return None;
        }
        // The interpreter charges a loop for keeping the result.
        self.cost += size_of::<Output<'_>>();
        let operand = |&child: &usize| Some((self.any(child)?, self.tree.nodes.exact_whole(child)));
        let operands = children.iter().map(operand).collect::<Option<_>>()?;
        let (is_optional, context) = (self.tree.nodes[at].is_optional, self.context);
        Some(
            Any::Operation(Box::new(Operation { function, operands, is_optional, context })).into(),
        )
    }
}
