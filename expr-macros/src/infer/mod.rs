//! The kinds of a formula's Rust values, from how it uses them: a list if it is indexed or walked,
//! a string beside another, optional under `??`, and otherwise a number.
//!
//! A pass goes through the tree as an evaluation would, with the `flow` of values in place of the
//! values. What it learns is kept in `places`, and passes follow each other until one learns nothing.

mod flow;
mod places;

use expr_core::ops::{Argument, Op, Rules, Truth, Typing};
use expr_core::tree::{Gate, Kind, RustType, Tree};
use expr_core::types::Types;
use expr_core::{Type, Value as Constant};

use flow::{Flow, Source, Value, either};
use places::{Hint, Optional, Use};
pub use places::{Place, Places};

/// Each pass carries a fact at least one step further, and real formulas need three or four.
const MOST_PASSES: usize = 32;

/// `paths` has, for each name of the tree, the place of each of its words, or none for a constant.
///
/// With `may_call_has`, the scope may have a function `has` that the formula was meant to call.
///
/// Gives the late calls that can only mean the built-in of their name. If there are any, the tree
/// must be inferred afresh once they do.
pub fn infer(
    tree: &Tree,
    paths: &[Vec<Place>],
    result: Option<&RustType>,
    may_call_has: bool,
    places: &mut Places,
) -> Vec<usize> {
    let (rules, parts) = (tree.dialect.rules(), vec![Vec::new(); tree.nodes.len()]);
    let flow = Flow { places, parts, built_in_calls: Vec::new() };
    let locals = vec![Value::new(); tree.locals.len()];
    let mut pass = Pass { tree, rules, paths, may_call_has, flow, locals, assigned: Vec::new() };
    for _ in 0..MOST_PASSES {
        let before = pass.flow.places.changes;
        let value = pass.run();
        pass.flow.read(&value);
        if let Some(result) = result {
            pass.flow.give(&value, result, rules.truth != Truth::Numeric);
        }
        if pass.flow.places.changes == before && !pass.flow.places.follow_hints() {
            break;
        }
    }
    pass.flow.built_in_calls
}

struct Pass<'a> {
    tree: &'a Tree,
    rules: Rules,
    paths: &'a [Vec<Place>],
    may_call_has: bool,
    flow: Flow<'a>,
    locals: Vec<Value>,
    assigned: Vec<Option<Value>>,
}

impl Pass<'_> {
    fn run(&mut self) -> Value {
        self.assigned = vec![None; self.tree.names.len()];
        let mut stack: Vec<Value> = Vec::new();
        for (at, node) in self.tree.nodes.iter().enumerate() {
            let operands = stack.split_off(stack.len() - node.kind.child_count());
            stack.push(self.node(at, &operands));
            if node.gate != Gate::None {
                self.pass_gate(at, &stack);
            }
        }
        stack.pop().unwrap_or_default()
    }

    fn pass_gate(&mut self, at: usize, stack: &[Value]) {
        let (nodes, value) = (&self.tree.nodes, &stack[stack.len() - 1]);
        let owner = nodes.gate_owner(at);
        match (nodes[at].gate, nodes[owner].kind, nodes[owner - 1].kind) {
            (Gate::Bind, Kind::Let(local), _) => self.locals[local as usize].clone_from(value),
            (Gate::Then | Gate::And | Gate::Or, ..) => self.condition(value),
            (Gate::Coalesce, ..) => self.may_be_null(at, value),
            (Gate::Walk, Kind::Apply { op, .. }, Kind::Lambda { first_local, count }) => {
                let is_fold = op == Op::Reduce;
                let item = self.flow.walk(&stack[stack.len() - 1 - usize::from(is_fold)]);
                let parameters = &mut self.locals[first_local as usize..][..count as usize];
                // What the lambda of a fold gave in the pass before is still in its first parameter.
                let so_far = is_fold.then(|| either([value, &parameters[0]]));
                let values = so_far.into_iter().chain([item, vec![Source::Number]]);
                parameters.iter_mut().zip(values).for_each(|(local, value)| *local = value);
            }
            _ => {}
        }
    }

    fn condition(&mut self, value: &Value) {
        match self.rules.truth {
            Truth::BoolsOnly => self.flow.use_as(value, Use::Bool),
            Truth::Truthy => self.flow.hint(value, Hint::Number),
            Truth::Coercing | Truth::Numeric => self.flow.use_as(value, Use::Number),
        }
    }

    /// The node is tested for null.
    fn may_be_null(&mut self, at: usize, value: &Value) {
        if let Kind::Variable { .. }
        | Kind::Local(_)
        | Kind::Apply { op: Op::Field | Op::Index, .. } = self.tree.nodes[at].kind
        {
            self.flow.mark_optional(value, Optional::Maybe);
        }
    }

    fn key(&self, at: usize) -> Option<String> {
        self.tree.literal(self.tree.nodes[at].kind)?.as_str().map(String::from)
    }

    fn node(&mut self, at: usize, operands: &[Value]) -> Value {
        let node = &self.tree.nodes[at];
        let value = match node.kind {
            Kind::Variable { name, .. } => {
                let path = &self.paths[name as usize];
                for &place in path.iter().filter(|_| node.is_optional) {
                    self.flow.places.mark_optional(place, Optional::Maybe);
                }
                match (&self.assigned[name as usize], path.last()) {
                    (Some(value), _) => value.clone(),
                    (None, Some(&place)) => vec![Source::Place(place)],
                    (None, None) => self.literal(at, Kind::Constant(name)),
                }
            }
            Kind::Local(local) => self.locals[local as usize].clone(),
            Kind::Assign(name) => {
                if let Some(&place) = self.paths[name as usize].last() {
                    self.flow.places.hint(place, Hint::Number);
                }
                self.assigned[name as usize].insert(operands[0].clone()).clone()
            }
            Kind::Let(_) | Kind::Lambda { .. } => operands[operands.len() - 1].clone(),
            Kind::Apply { op, .. } => self.apply(at, op, operands),
            Kind::Call { callee, count } => self.call(at, callee, count, operands),
            kind => self.literal(at, kind),
        };
        if node.is_optional && !matches!(node.kind, Kind::Apply { op: Op::Find, .. }) {
            self.flow.mark_optional(&value, Optional::Maybe);
        }
        value
    }

    fn literal(&mut self, at: usize, kind: Kind) -> Value {
        let source = |constant: &Constant| match constant.type_of() {
            Type::String => vec![Source::Text],
            Type::Empty => vec![Source::Null],
            Type::List | Type::Record => Value::new(),
            _ => vec![Source::Number],
        };
        match self.tree.literal(kind) {
            Some(Constant::List(items)) => self.flow.list(at, items.iter().map(source)),
            constant => constant.as_ref().map(source).unwrap_or_default(),
        }
    }

    fn call(&mut self, at: usize, callee: u32, count: u32, arguments: &[Value]) -> Value {
        let is_method = self.tree.callee_name(callee).starts_with('.');
        let (receiver, arguments) = arguments.split_at(is_method.into());
        receiver
            .iter()
            .flat_map(flow::places)
            .for_each(|place| self.flow.places.call_method_of(place));
        let Some(op) = self.tree.fallback(callee, count) else {
            for argument in arguments {
                self.flow.use_as(argument, Use::Number);
            }
            return vec![Source::Number];
        };
        if op == Op::Has && self.is_test_for_null(at, &arguments[0]) {
            self.flow.built_in_calls.push(at);
        } else if let (Typing::Statistic(_), [only]) = (op.row().typing, arguments)
            && !self.flow.is_evidently_no_number(only)
        {
            // The function of the scope may be the one in `expr::functions`, which takes a list.
            self.flow.hint(only, Hint::ListOrText);
            return vec![Source::Call(at)];
        }
        if arguments.iter().any(|argument| self.flow.is_evidently_no_number(argument)) {
            self.flow.built_in_calls.push(at);
        }
        for argument in arguments {
            self.flow.hint(argument, Hint::Number);
        }
        vec![Source::Call(at)]
    }

    /// Whether a late call of `has` is on a name or a field, and is no operand of arithmetic.
    fn is_test_for_null(&self, at: usize, argument: &Value) -> bool {
        let nodes = &self.tree.nodes;
        let parent = (at + 1..nodes.len()).find(|&parent| nodes.start(parent) <= nodes.start(at));
        let is_number = parent.is_some_and(|parent| match nodes[parent].kind {
            Kind::Apply { op, .. } => op.row().float.is_some(),
            kind => matches!(kind, Kind::Call { .. }),
        });
        let is_optional = |place| self.flow.places.may_be_optional(place);
        let is_path =
            !matches!(nodes[at - 1].kind, Kind::Apply { op, .. } if op.row().float.is_some());
        !is_number && is_path && flow::places(argument).any(is_optional)
    }

    /// The operations that pass values on, or whose operands tell of each other.
    fn apply(&mut self, at: usize, op: Op, operands: &[Value]) -> Value {
        let key = |position| self.key(self.tree.nodes.child(at, position));
        match (op, operands) {
            (Op::Last, [.., last]) => return last.clone(),
            (Op::If | Op::Ifs, [.., otherwise]) => {
                return self.flow.merge(operands.iter().skip(1).step_by(2).chain([otherwise]));
            }
            (Op::Coalesce, _) => return self.flow.merge(operands),
            (
                Op::And | Op::Or | Op::Not | Op::Truth | Op::Any | Op::All | Op::Count,
                [.., last],
            ) => {
                self.condition(last);
            }
            (Op::Has, [path]) => {
                self.may_be_null(at - 1, path);
                // So a call that was meant for the scope's `has` is an error, and not always true.
                if let Kind::Variable { name, .. } = self.tree.nodes[at - 1].kind
                    && self.may_call_has
                    && self.paths[name as usize].len() == 1
                {
                    self.flow.mark_optional(path, Optional::Yes);
                }
            }
            (Op::Equal | Op::NotEqual, [a, b]) => {
                for (position, value, other) in [(0, a, b), (1, b, a)] {
                    if other[..] == [Source::Null] {
                        self.may_be_null(self.tree.nodes.child(at, position), value);
                    }
                }
                self.compared(a, b);
            }
            (Op::List, _) => {
                for item in operands {
                    self.flow.hint(item, Hint::Number);
                }
                return self.flow.list(at, operands.iter().cloned());
            }
            (Op::Record, _) => {
                let keys = self.tree.nodes.children_backwards(at).filter(|child| child.0 % 2 == 0);
                let fields = keys.map(|(key, node)| (self.key(node), operands[key + 1].clone()));
                self.flow.parts[at] =
                    fields.filter_map(|(key, value)| Some((key?, value))).collect();
                return vec![Source::Record(at)];
            }
            (Op::Field | Op::Index | Op::TruncatingIndex, [base, index]) => {
                return match key(1) {
                    Some(key) => self.flow.field(base, &key),
                    None => self.index(at, base, index),
                };
            }
            (Op::In | Op::InList | Op::IndexIn, [item, within])
            | (Op::Contains | Op::ListContains | Op::IndexOf, [within, item]) => {
                self.search(op, item, within);
            }
            (Op::Length, [sequence]) => {
                self.flow.list_or_text(sequence);
            }
            _ => return self.apply_to_list(at, op, operands),
        }
        vec![Source::Number]
    }

    fn apply_to_list(&mut self, at: usize, op: Op, operands: &[Value]) -> Value {
        match (op, operands) {
            (Op::Map, [_, mapped]) => self.flow.list(at, [mapped.clone()]),
            (Op::Filter | Op::Find | Op::Sort | Op::SortBy, [list, rest @ ..]) => {
                if let (Op::Filter | Op::Find, [condition]) = (op, rest) {
                    self.condition(condition);
                }
                let item = self.flow.walk(list);
                match (op, rest) {
                    (Op::SortBy, [key]) => self.flow.read(key),
                    (Op::Sort, _) => self.flow.read(&item),
                    _ => {}
                }
                if op == Op::Find { item } else { self.flow.list(at, [item]) }
            }
            (Op::Reduce, [_, start, next]) => {
                let so_far = self.flow.merge([start, next]);
                if let Kind::Lambda { first_local, .. } = self.tree.nodes[at - 1].kind {
                    let parameter = &mut self.locals[first_local as usize];
                    self.flow.places.changes += usize::from(*parameter != so_far);
                    parameter.clone_from(&so_far);
                }
                so_far
            }
            (Op::Join, [list, separator]) | (Op::JoinWith, [separator, list]) => {
                let items = self.flow.walk(list);
                self.flow.hint(&items, Hint::Text);
                self.flow.use_as(separator, Use::Text);
                vec![Source::Text]
            }
            (_, [_, number]) if op.fold_over_lambda().is_some() => {
                self.flow.use_as(number, Use::Number);
                vec![Source::Number]
            }
            _ => self.by_row(at, op, operands),
        }
    }

    /// Any other operation takes what its row says.
    fn by_row(&mut self, at: usize, op: Op, operands: &[Value]) -> Value {
        match (op.row().typing, operands) {
            (Typing::AddOrJoin, _) => {
                let both = self.flow.merge(operands);
                self.flow.hint(&both, Hint::Number);
                return match self.flow.scalar(&both) {
                    Some(Use::Text) => vec![Source::Text],
                    Some(_) => vec![Source::Number],
                    None => both,
                };
            }
            (Typing::Order, _) => {
                let both = self.flow.alike(operands);
                self.flow.hint(&both, Hint::Number);
            }
            (Typing::Fold { .. } | Typing::Statistic(_), [only]) => {
                self.flow.hint(only, Hint::ListOrNumber);
                let items = self.flow.items(only);
                self.flow.use_as(&items, Use::Number);
            }
            (Typing::Helper(helper), _) => {
                for (operand, &parameter) in operands.iter().zip(helper.function.parameters()) {
                    let used =
                        if parameter == Argument::Position { Use::Number } else { Use::Text };
                    self.flow.use_as(operand, used);
                }
                return self.of_types(at, op, Types::of(helper.function.result()), operands);
            }
            (Typing::General { signatures, .. }, _) => {
                for (position, operand) in operands.iter().enumerate() {
                    let taken = signatures.iter().fold(Types::NONE, |all, (parameters, _)| {
                        all | parameters[position.min(parameters.len() - 1)]
                    });
                    match taken {
                        Types::STRING => self.flow.use_as(operand, Use::Text),
                        Types::NUMBER => self.flow.use_as(operand, Use::Number),
                        Types::LIST => drop(self.flow.walk(operand)),
                        _ => self.flow.hint(operand, Hint::Number),
                    }
                }
                let given = signatures.iter().fold(Types::NONE, |all, &(_, result)| all | result);
                return self.of_types(at, op, given, operands);
            }
            _ => operands.iter().for_each(|operand| self.flow.use_as(operand, Use::Number)),
        }
        vec![Source::Number]
    }

    fn of_types(&mut self, at: usize, op: Op, types: Types, operands: &[Value]) -> Value {
        match (types, op) {
            (Types::STRING, _) => vec![Source::Text],
            (_, Op::FloatList) => operands[0].clone(),
            (_, Op::Split | Op::Keys) => self.flow.list(at, [vec![Source::Text]]),
            (_, Op::Range) => self.flow.list(at, [vec![Source::Number]]),
            _ if types.has(Type::List) => self.flow.list(at, []),
            _ => vec![Source::Number],
        }
    }

    fn compared(&mut self, a: &Value, b: &Value) {
        // Where a number may be compared with a string, one side tells nothing of the other.
        if self.rules.compares_across_types {
            return;
        }
        let both = either([a, b]);
        if self.flow.scalar(&both) == Some(Use::Text) {
            flow::places(&both).for_each(|place| self.flow.places.compare_as(place, Use::Text));
            self.flow.is_no_number(&both);
        } else {
            self.flow.alike([a, b]);
        }
    }

    fn index(&mut self, at: usize, sequence: &Value, index: &Value) -> Value {
        self.flow.use_as(index, Use::Number);
        let known = self.tree.nodes.exact_whole(at - 1).and_then(|n| usize::try_from(n).ok());
        match known {
            _ if self.flow.scalar(sequence) == Some(Use::Text) => vec![Source::Text],
            Some(position) => self.flow.item(sequence, position),
            None => self.flow.walk(sequence),
        }
    }

    fn search(&mut self, op: Op, item: &Value, within: &Value) {
        if self.flow.scalar(within) == Some(Use::Text) {
            return self.flow.use_as(item, Use::Text);
        }
        let may_be_text = matches!(op, Op::In | Op::Contains)
            && !self.flow.is_list(within)
            && self.flow.scalar(item) != Some(Use::Number);
        if may_be_text {
            self.flow.list_or_text(within);
        } else {
            let candidates = self.flow.walk(within);
            self.compared(item, &candidates);
        }
    }
}
