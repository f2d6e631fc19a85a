//! A formula of any dialect in the standard one.
//!
//! Each term has the value of the node that it came from. To keep the text plain, its type may
//! differ in two ways: a bool may stand for the 1 or 0 of tinyexpr++, and a whole constant for an
//! int of evalexpr. [`Converter::with_source_type`] converts it wherever that would matter.

use alloc::format;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

use super::reread::reread;
use super::terms::{EXACT, Id, Terms, is_lazy, shape_of};
use super::{nodes_to_rewrite, unsupported};
use crate::check::shape::Shape;
use crate::check::{Input, Inputs};
use crate::dialect::{Numbers, Rules, Switch, Truth};
use crate::ops::{Op, Typing};
use crate::tree::{Callee, FunctionBinding, Grammar, Kind, Tree};
use crate::types::Types;
use crate::{Dialect, Error, Type, Value};

/// `variables` gives the types of any of the variables.
pub fn to_standard(tree: &Tree, variables: &[(&str, Type)]) -> Result<Tree, Error> {
    let (names, types): (Vec<_>, Vec<_>) =
        variables.iter().map(|&(name, value_type)| (name, Input::Of(value_type))).unzip();
    let inputs = Inputs::typed(tree, &names, &types)?;
    let is_standard = tree.dialect.name() == Dialect::STANDARD.name();
    // A definition keeps the rules of the dialect that it was read in, so it cannot come along.
    let nodes = if is_standard { nodes_to_rewrite(tree) } else { &tree.nodes };
    let terms = Terms::new(tree, standard_grammar(tree, is_standard));
    let mut converter = Converter { terms, source: tree, rules: tree.dialect.rules() };

    let (mut stack, mut shapes) = (Vec::new(), Vec::new());
    let mut locals = vec![(0, Shape::UNKNOWN); tree.locals.len()];
    for (at, node) in nodes.iter().enumerate() {
        let first = stack.len() - node.kind.child_count();
        let (operands, operand_shapes) = (stack.split_off(first), shapes.split_off(first));
        converter.terms.span = node.span;
        let blame = |error: Error| error.at(node.span).in_text(tree.source());
        let (mut id, shape) = match node.kind {
            kind if is_standard => (converter.terms.copy(kind, &operands), Shape::UNKNOWN),
            Kind::Local(local) => locals[local as usize],
            Kind::Variable { name, .. } => {
                let declared = inputs.index_of(name).map(|index| variables[index as usize].1);
                converter.variable(node.kind, name, declared, !variables.is_empty())
            }
            kind => (
                converter.node(kind, operands, &operand_shapes).map_err(blame)?,
                shape_of(tree, kind, &operand_shapes),
            ),
        };
        if !is_standard && let Some(local) = nodes.local_bound_to(at) {
            id = converter.with_source_type(id);
            let read = converter.terms.leaf(Kind::Local(local), converter.terms[id].shape);
            locals[local as usize] = (read, shape);
        }
        for local in nodes.parameters_after(at) {
            let shape = Shape::UNKNOWN.coerced(converter.rules);
            locals[local as usize] = (converter.terms.leaf(Kind::Local(local), shape), shape);
        }
        stack.push(id);
        shapes.push(shape);
    }
    let root = converter.with_source_type(stack[0]);
    reread(converter.terms, root, None)
}

fn standard_grammar(tree: &Tree, keeps_definitions: bool) -> Grammar {
    let kept = [Switch::Strict, Switch::IgnoreCase, Switch::LateFunctions];
    let keep = |dialect: Dialect, switch| dialect.set(switch, tree.dialect.is_on(switch));
    let mut grammar =
        Grammar { dialect: kept.into_iter().fold(Dialect::STANDARD, keep), ..tree.grammar() };
    if !keeps_definitions && let Some(registry) = &mut grammar.registry {
        let functions = &mut Arc::make_mut(registry).functions;
        functions.retain(|binding| !matches!(binding, FunctionBinding::Defined(_)));
    }
    grammar
}

struct Converter<'a> {
    terms: Terms,
    source: &'a Tree,
    /// Those of the source.
    rules: Rules,
}

impl Converter<'_> {
    fn variable(
        &mut self,
        kind: Kind,
        name: u32,
        declared: Option<Type>,
        is_typed: bool,
    ) -> (Id, Shape) {
        let constant = match kind {
            Kind::Variable { or_constant: true, .. } => &self.source.names[name as usize].constant,
            _ => &None,
        };
        let is_int =
            matches!(constant, Some(Value::Int(_))) && self.rules.numbers == Numbers::FloatsOnly;
        let known = constant.as_ref().filter(|_| is_typed || is_int).map(Value::type_of);
        let shape = match declared.or(known) {
            None | Some(Type::Any) => Shape::UNKNOWN.coerced(self.rules),
            Some(value_type) => Shape { is_precise: false, ..Shape::of(Types::of(value_type)) },
        };
        let id = self.terms.leaf(kind, shape);
        (self.coerced(id), shape.coerced(self.rules))
    }

    fn node(&mut self, kind: Kind, mut operands: Vec<Id>, shapes: &[Shape]) -> Result<Id, Error> {
        let id = match kind {
            Kind::Assign(_) => {
                let error = unsupported("the standard dialect has no assignment");
                return Err(error.with_hint("write `let name = value; formula`"));
            }
            Kind::Empty => return Err(unsupported("the standard dialect has no empty value")),
            Kind::Int(n) => self.terms.whole(n),
            Kind::Apply { op, spelling, count } => {
                self.prepare_operands(op, kind, &mut operands, shapes)?;
                let respelt = |op| Kind::Apply { op, spelling, count };
                let id = self.operation(op, respelt, &operands, shapes)?;
                id.ok_or_else(|| unsupported("the standard dialect has no equivalent of this"))?
            }
            Kind::Call { callee, count }
                if self
                    .source
                    .fallback(callee, count)
                    .is_some_and(|op| self.terms.tree.fallback(callee, count) != Some(op)) =>
            {
                let error = unsupported(
                    "this calls the scope's function or else a built-in, which the standard dialect cannot say",
                );
                return Err(error
                    .with_hint("read the formula without `late_functions` to take the built-in"));
            }
            Kind::Call { callee, .. } => {
                let signature = match &self.source.callees[callee as usize] {
                    Callee::Host(host) => Some(&host.signature),
                    Callee::Defined(_) | Callee::Late(_) => None,
                };
                for (position, operand) in operands.iter_mut().enumerate() {
                    match signature.map(|signature| signature.parameter(position)) {
                        Some(Type::Float) => {}
                        Some(Type::Bool) => {
                            *operand = self.condition(*operand, shapes[position])?;
                        }
                        _ => *operand = self.with_source_type(*operand),
                    }
                }
                let id = self.terms.push(kind, &operands);
                if self.terms.types(id) == Types::ANY {
                    self.terms.set_shape(id, Shape::UNKNOWN.coerced(self.rules));
                }
                id
            }
            _ => {
                for operand in &mut operands {
                    *operand = self.with_source_type(*operand);
                }
                self.terms.copy(kind, &operands)
            }
        };
        Ok(self.coerced(id))
    }

    /// Turns an int into a float if the source has no ints, and a whole constant into an int if
    /// it would otherwise be a different number.
    fn coerced(&mut self, id: Id) -> Id {
        let (term, types) = (&self.terms[id], self.terms.types(id));
        match (self.rules.numbers, term.exact, &term.value) {
            (Numbers::FloatsOnly, ..) if types.has(Type::Int) && Types::NUMBER.contains(types) => {
                self.terms.apply(Op::Float, &[id])
            }
            (Numbers::Typed, Some(n), Some(Value::Float(x)))
                if (n as f64).to_bits() != x.to_bits() =>
            {
                self.with_source_type(id)
            }
            _ => id,
        }
    }

    /// The term with just the type that it had in the source.
    fn with_source_type(&mut self, id: Id) -> Id {
        let types = self.terms.types(id);
        if self.rules.numbers == Numbers::Typed && self.terms[id].is_whole {
            self.terms.apply(Op::Int, &[id])
        } else if self.rules.truth == Truth::Numeric && types == Types::BOOL {
            self.terms.apply(Op::Float, &[id])
        } else {
            id
        }
    }

    fn prepare_operands(
        &mut self,
        op: Op,
        kind: Kind,
        operands: &mut [Id],
        shapes: &[Shape],
    ) -> Result<(), Error> {
        let (row, count) = (op.row(), operands.len());
        let is_small = |id: &Id| self.terms[*id].exact.is_some_and(|n| (n as f64).abs() < EXACT);
        let reads_numbers = row.float.is_some() || row.int.is_some();
        let compares = matches!(row.typing, Typing::Order | Typing::Equality);
        // With no int among them, whole constants would be read as floats.
        let needs_an_int = row.int.is_some()
            && operands.iter().all(|&operand| self.terms[operand].is_whole)
            && !kind.keeps_wholes()
            && !(compares && operands.iter().all(is_small));
        for (position, operand) in operands.iter_mut().enumerate() {
            let is_condition = match op {
                Op::If | Op::Ifs => position % 2 == 0 && position + 1 < count,
                _ => matches!(op, Op::And | Op::Or | Op::Not | Op::Truth),
            };
            let is_position = matches!(op, Op::Substring | Op::SubstringFrom);
            if is_condition {
                *operand = self.condition(*operand, shapes[position])?;
            } else if is_lazy(kind, position)
                || !(reads_numbers || is_position)
                || (needs_an_int && position == 0)
            {
                *operand = self.with_source_type(*operand);
            }
        }
        Ok(())
    }

    /// In expr-eval a string or a list can be a condition too.
    fn condition(&mut self, id: Id, shape: Shape) -> Result<Id, Error> {
        if self.rules.truth != Truth::Truthy || !shape.types.meets(Types::STRING | Types::LIST) {
            return Ok(id);
        }
        let test = (shape.types == Types::STRING).then(|| self.terms.fill_once("a != ''", &[id]));
        test.flatten().ok_or_else(|| self.terms.blame(id, self.depends_on_types()))
    }

    /// Gives `None` where there is no equivalent, whatever the types.
    fn operation(
        &mut self,
        op: Op,
        respelt: impl Fn(Op) -> Kind,
        operands: &[Id],
        shapes: &[Shape],
    ) -> Result<Option<Id>, Error> {
        if let (Typing::Fold { empty: Some(x), .. }, []) = (op.row().typing, shapes) {
            return Ok(Some(self.terms.float(x)));
        }
        let all_within = |types: Types| shapes.iter().all(|shape| types.contains(shape.types));
        let any_may_be_list =
            |shapes: &[Shape]| shapes.iter().any(|shape| shape.types.has(Type::List));
        // Each dialect writes floats and lists in its own way.
        let same_as_text = Types::STRING | Types::BOOL | Types::INT;
        let (is_sound, standard) = match (op, shapes) {
            // The standard dialect's condition is no string or list.
            (Op::Filter, [_, test]) => (!test.types.meets(Types::STRING | Types::LIST), op),
            (Op::Last, _) => return Ok(self.sequence(operands)),
            (Op::Equal | Op::NotEqual, [a, b]) if self.rules.compares_across_types => {
                if !a.types.meets(b.types) && operands.iter().all(|&id| self.terms[id].is_pure) {
                    return Ok(Some(self.terms.constant(Value::Bool(op == Op::NotEqual))));
                }
                (compare_alike(a.types, b.types), op)
            }
            (Op::Quotient, [a, b]) if a.types == Types::FLOAT || b.types == Types::FLOAT => {
                (true, Op::Divide)
            }
            (Op::Quotient, _) => (all_within(Types::INT), op),
            (Op::MinKeepingType | Op::MaxKeepingType, _) => {
                let is_min = op == Op::MinKeepingType;
                if let ([a, b], &[first, second]) = (shapes, operands)
                    && a.types | b.types == Types::NUMBER
                    && !a.types.meets(b.types)
                {
                    let (int, float) =
                        if a.types == Types::INT { (first, second) } else { (second, first) };
                    let operands = [self.with_source_type(int), float];
                    let keeps_order =
                        int == first || self.terms[int].is_pure || self.terms[float].is_pure;
                    let template = if is_min { "a < b ? a : b" } else { "a > b ? a : b" };
                    return Ok(self.terms.fill_once(template, &operands).filter(|_| keeps_order));
                }
                (
                    all_within(Types::INT) || all_within(Types::FLOAT),
                    if is_min { Op::Min } else { Op::Max },
                )
            }
            (Op::MinOrInfinity | Op::MaxOrInfinity, _) => {
                // They differ on an empty list.
                let has_items = !self.terms.operands(operands[0]).is_empty()
                    && self.terms.op(operands[0]) == Some(Op::List);
                let standard = if op == Op::MinOrInfinity { Op::Min } else { Op::Max };
                (shapes.len() > 1 || !any_may_be_list(shapes) || has_items, standard)
            }
            (Op::Append, _) => (!any_may_be_list(&shapes[..1]), Op::List),
            (Op::Flatten, _) => (!any_may_be_list(shapes), Op::List),
            (Op::InList | Op::IndexIn, [item, list]) | (Op::ListContains, [list, item]) => {
                let is_text = op == Op::IndexIn && list.types == Types::STRING;
                (is_text || compare_alike(item.types, list.items), op)
            }
            (Op::NotOrNan, _) if self.terms.types(operands[0]) == Types::BOOL => (true, Op::Not),
            (Op::LengthOfAny, _) => (all_within(Types::STRING | Types::LIST), Op::Length),
            (Op::ConcatOrMerge, _) => (all_within(same_as_text), Op::Concat),
            (Op::Str, _) => (all_within(same_as_text), op),
            (Op::JoinWith, [_, list]) => (same_as_text.contains(list.items), op),
            // The logarithms alone could be faults.
            (Op::LogRatio, _) if self.rules.strict => return Ok(None),
            _ => (true, op),
        };
        if !is_sound {
            Err(self.depends_on_types())
        } else if self.terms.can_spell(standard, operands.len()) {
            Ok(Some(self.terms.push(respelt(standard), operands)))
        } else {
            let id = self.terms.equivalent(standard, operands);
            // A formula over literals is longer than its value.
            Ok(id.map(|id| match self.terms[id].value.clone() {
                Some(value) if !matches!(standard, Op::AddNumbers) => self.terms.constant(value),
                _ => id,
            }))
        }
    }

    fn sequence(&mut self, operands: &[Id]) -> Option<Id> {
        let (&last, others) = operands.split_last()?;
        Some(others.iter().rfold(last, |body, &dropped| {
            let local = self.terms.tree.add_local("_");
            self.terms.push(Kind::Let(local), &[dropped, body])
        }))
    }

    fn depends_on_types(&self) -> Error {
        let dialect = self.source.dialect.name();
        let reason = format!(
            "what this means in {dialect} depends on its types, so it cannot be converted without them"
        );
        unsupported(reason)
            .with_hint("if variables decide the types here, give them to `to_standard_typed`")
    }
}

/// Whether `==` on values of these types never compares different types, not even in lists.
fn compare_alike(a: Types, b: Types) -> bool {
    b == Types::NONE || (a == b && a.members().count() == 1 && a != Types::LIST)
}
