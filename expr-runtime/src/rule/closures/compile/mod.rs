//! Typed tree to closures. `None` anywhere leaves the whole rule to the interpreter.

mod blocks;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::check::{Inputs, Typed};
use expr_core::dialect::Switch;
use expr_core::ops::{self, Domain, Evaluation, ITEM_BYTES, Op, Output, Set, Typing};
use expr_core::tree::{Callee, Kind, Tree};
use expr_core::types::Types;
use expr_core::value::{Schema, View};
use expr_core::{Dialect, Type, Value};

use super::conditions::{self, Condition, Test};
use super::numbers::{self, Number, Scalar};
use super::paths::{Field, Path};
use super::texts::{self, Text};
use super::values::{Any, Context, Function, MOST_OPERANDS, Operation};
use super::walks::{Lambda, List, Walk, Walker};
use super::{Closures, Root};

/// Compiling, running and dropping are all recursive, so this keeps them within a small stack.
const DEEPEST: usize = 24;

/// A compiled node. Its parent turns it into the form that it needs.
enum Node {
    Condition(Condition),
    Any(Any),
}

impl From<Condition> for Node {
    fn from(condition: Condition) -> Self {
        Self::Condition(condition)
    }
}

impl From<Any> for Node {
    fn from(any: Any) -> Self {
        Self::Any(any)
    }
}

struct Local {
    /// In the tree. The data has none.
    id: Option<u32>,
    schema: Schema,
    /// Whether its frame has it as the record.
    is_record: bool,
}

struct Compiler<'a> {
    tree: &'a Tree,
    inputs: &'a Inputs<'a>,
    typed: &'a Typed,
    context: Context,
    /// For folding constant lists, all within one budget.
    folding: Evaluation,
    /// One for each frame, the innermost last.
    locals: Vec<Local>,
    /// The fuel that the innermost lambda, or else the rule, takes each time that it runs.
    cost: usize,
    depth: usize,
}

pub fn compile(
    tree: &Tree,
    inputs: &Inputs<'_>,
    typed: &Typed,
    schema: Schema,
) -> Option<Closures> {
    let (rules, limits) = (tree.dialect.rules(), &tree.limits);
    let is_supported =
        rules == Dialect::STANDARD.rules() && !tree.dialect.is_on(Switch::IgnoreCase);
    if !is_supported || !matches!(schema, Schema::Struct { .. }) {
        return None;
    }
    let mut compiler = Compiler {
        tree,
        inputs,
        typed,
        context: Context { rules, nesting: limits.nesting },
        folding: Evaluation::new(rules, limits),
        locals: alloc::vec![Local { id: None, schema, is_record: true }],
        cost: 0,
        depth: 0,
    };
    let at = tree.nodes.root();
    let root = match typed.shape(at).types {
        Types::BOOL => Root::Bool(compiler.condition(at)?.finish()),
        Types::FLOAT => Root::Float(compiler.float(at)?),
        Types::INT => Root::Int(compiler.int(at)?),
        _ => Root::Any(compiler.any(at)?, compiler.context),
    };
    // The cap keeps three times the fuel within a 32-bit `usize`.
    let fuel = limits.steps.min(limits.built_bytes).min(limits.scanned_bytes).min(1 << 30);
    Some(Closures { root, fuel: fuel.checked_sub(compiler.cost)? as i64 })
}

/// The forms that a parent can ask for.
impl Compiler<'_> {
    /// The types of a node that is not null.
    fn types(&self, at: usize) -> Types {
        self.typed.shape(at).types.without(Types::EMPTY)
    }

    fn children(&self, at: usize) -> Vec<usize> {
        let mut children: Vec<_> =
            self.tree.nodes.children_backwards(at).map(|child| child.1).collect();
        children.reverse();
        children
    }

    fn any(&mut self, at: usize) -> Option<Any> {
        Some(match self.node(at)? {
            Node::Condition(condition) => Any::Bool(condition.finish()),
            Node::Any(any) => any,
        })
    }

    /// The node as a condition.
    fn condition(&mut self, at: usize) -> Option<Condition> {
        let (rules, is_bool) = (self.context.rules, self.types(at) == Types::BOOL);
        let any = match self.node(at)? {
            Node::Condition(condition) => return Some(condition),
            Node::Any(Any::Constant(Value::Bool(holds))) => {
                return Some(Condition::Constant(holds));
            }
            Node::Any(any) => any,
        };
        Some(match field_of(&any).filter(|_| is_bool) {
            Some(field) => Condition::Test(Test::Bool(field)),
            None => Condition::new(move |frame| {
                frame.or_give_up(rules.holds(&any.get(frame).view()).ok())
            }),
        })
    }

    /// The node as arithmetic on floats reads it.
    fn float(&mut self, at: usize) -> Option<Number<f64>> {
        if self.types(at) == Types::INT {
            return Some(self.int(at)?.widened());
        }
        Some(match self.any(at)? {
            Any::Float(number) => number,
            any => number(any, self.types(at) == Types::FLOAT),
        })
    }

    fn int(&mut self, at: usize) -> Option<Number<i64>> {
        if let Some(n) = self.typed.int(at) {
            self.cost += self.tree.nodes[at].size as usize;
            return Some(Number::Constant(n));
        }
        Some(match self.any(at)? {
            Any::Int(number) => number,
            any => number(any, true),
        })
    }

    /// A node that is a string or null.
    fn text(&mut self, at: usize) -> Option<Text> {
        let any = self.any(at)?;
        let text = match &any {
            Any::Constant(Value::String(text)) => {
                self.cost += text.len();
                Some(Text::Constant(Arc::clone(text)))
            }
            Any::Coalesce(operands) => match &operands[..] {
                [first, Any::Constant(Value::String(text))] => {
                    text_field(first).map(|field| Text::FieldOr(field, Arc::clone(text)))
                }
                _ => None,
            },
            _ => text_field(&any).map(Text::Field),
        };
        Some(text.unwrap_or_else(|| Text::Other(Box::new(any))))
    }

    fn list(&mut self, at: usize) -> Option<List> {
        let any = self.any(at)?;
        Some(field_of(&any).map_or_else(|| List::Other(Box::new(any)), List::Field))
    }
}

fn field_of(any: &Any) -> Option<Field> {
    if let Any::Path(path) = any { path.field() } else { None }
}

/// A field whose getter gives no string only where the path gives null.
fn text_field(any: &Any) -> Option<Field> {
    let Any::Path(path) = any else { return None };
    path.field().filter(|_| {
        path.always_arrives() && matches!(path.schema.present(), Schema::Of(Type::String))
    })
}

/// `has_type` says whether the node is declared to be a `T`, if it is not null.
fn number<T: Scalar>(any: Any, has_type: bool) -> Number<T> {
    let constant =
        |any: &Any| if let Any::Constant(value) = any { T::of(value.view()) } else { None };
    if let Some(value) = constant(&any) {
        return Number::Constant(value);
    } else if let Some(field) = field_of(&any).filter(|_| has_type) {
        return Number::Field(field);
    } else if let Any::Coalesce(operands) = &any
        && let ([first, second], true) = (&operands[..], has_type)
        && let (Some(field), Some(default)) = (field_of(first), constant(second))
    {
        // A `u64` may be there and yet be no int.
        let may_be_wide = T::of(View::Float(0.0)).is_none();
        return Number::new(move |frame| {
            let absent =
                || frame.or_give_up((!may_be_wide || field.is_null(frame)).then_some(default));
            T::read(field, frame.record).unwrap_or_else(absent)
        });
    }
    Number::new(move |frame| frame.or_give_up(T::of(any.get(frame).view())))
}

/// The kinds of node.
impl Compiler<'_> {
    fn node(&mut self, at: usize) -> Option<Node> {
        self.cost += 1;
        self.depth += 1;
        let node = if self.depth > DEEPEST { None } else { self.node_by_kind(at) };
        self.depth -= 1;
        node
    }

    fn node_by_kind(&mut self, at: usize) -> Option<Node> {
        let (tree, kind) = (self.tree, self.tree.nodes[at].kind);
        if let Some(path) = self.path(at) {
            self.cost += tree.nodes[at].size as usize;
            return Some(Any::Path(path).into());
        } else if let Some(value) = self.constant(at) {
            self.cost += tree.nodes[at].size as usize;
            return Some(Any::Constant(value).into());
        }
        let children = self.children(at);
        match kind {
            Kind::Let(local) => self.binding(local, children[0], children[1]),
            Kind::Apply { op: op @ (Op::And | Op::Or), .. } => {
                let conditions =
                    children.iter().map(|&child| self.condition(child)).collect::<Option<_>>()?;
                Some(
                    if op == Op::And {
                        Condition::All(conditions)
                    } else {
                        Condition::Any(conditions)
                    }
                    .into(),
                )
            }
            Kind::Apply { op: op @ (Op::Truth | Op::Not), .. } => {
                Some(self.condition(children[0])?.negated_if(op == Op::Not).into())
            }
            Kind::Apply { op: Op::If | Op::Ifs, .. } => self.choice(&children),
            Kind::Apply { op: Op::Coalesce, .. } => {
                let operands = children.iter().map(|&child| {
                    let any = self.any(child)?;
                    Some(self.typed.int(child).map_or(any, |n| Any::Constant(Value::Int(n))))
                });
                Some(Any::Coalesce(operands.collect::<Option<_>>()?).into())
            }
            Kind::Apply { op, .. } if op.row().lambda.is_some() => self.walk(at, op, &children),
            Kind::Apply { op, .. }
                if op.row().is_pure && !matches!(op.row().typing, Typing::Control) =>
            {
                self.operation(at, op, &children)
            }
            Kind::Call { callee, .. } => match &tree.callees[callee as usize] {
                Callee::Host(host) if host.is_pure => {
                    self.general(at, Function::Host(Arc::clone(host)), &children)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The node, if it is a variable or a local, or a field of one.
    fn path(&self, at: usize) -> Option<Path> {
        let (tree, mut start) = (self.tree, at);
        while matches!(tree.nodes[start].kind, Kind::Apply { op: Op::Field, .. }) {
            start -= 2;
        }
        let id = match tree.nodes[start].kind {
            Kind::Local(local) => Some(local),
            Kind::Variable { .. } => None,
            _ => return None,
        };
        let index = self.locals.iter().rposition(|local| local.id == id)?;
        let is_near = self.locals.iter().rposition(|local| local.is_record) == Some(index);
        let mut path =
            Path::new((self.locals.len() - 1 - index) as u32, is_near, self.locals[index].schema);
        if let Kind::Variable { name, or_constant } = tree.nodes[start].kind {
            let (spelling, is_optional) = (tree.name(name), tree.nodes[start].is_optional);
            let length = match self.inputs.index_of(name) {
                Some(_) => spelling.len(),
                None => self.inputs.prefix_of(name).filter(|_| !or_constant)?.1,
            };
            path.push(&spelling[..length], is_optional);
            spelling[length..].split('.').skip(1).for_each(|key| path.push(key, is_optional));
        }
        for field in (start + 2..=at).step_by(2) {
            path.push(tree.text_literal(field - 1)?, tree.nodes[field].is_optional);
        }
        Some(path)
    }

    /// The value of a literal, a named or whole constant, or a list or record of literals. The
    /// interpreter folds the same lists, so no evaluation pays for them.
    fn constant(&mut self, at: usize) -> Option<Value> {
        let (tree, mut stack) = (self.tree, Vec::new());
        if let Kind::Variable { name, or_constant: true } = tree.nodes[at].kind {
            return tree
                .literal(Kind::Constant(name))
                .filter(|_| self.inputs.prefix_of(name).is_none());
        }
        let nodes = &tree.nodes[tree.nodes.start(at)..=at];
        let is_constant = |node: &expr_core::tree::Node| match node.kind {
            Kind::Apply { op, .. } => {
                node.is_whole || matches!(op, Op::List | Op::Record | Op::Negate)
            }
            kind => tree.literal(kind).is_some(),
        };
        if !nodes.iter().rev().all(is_constant) {
            return None;
        }
        for node in nodes {
            let operands = stack.split_off(stack.len() - node.kind.child_count());
            stack.push(match node.kind {
                Kind::Apply { op, .. } => ops::apply(op, &operands, &mut self.folding).ok()?,
                kind => tree.literal(kind)?,
            });
        }
        stack.pop()
    }

    fn binding(&mut self, local: u32, value: usize, body: usize) -> Option<Node> {
        let (schema, value) = (self.schema(value), self.any(value)?);
        self.locals.push(Local { id: Some(local), schema, is_record: false });
        let body = self.any(body);
        self.locals.pop();
        Some(Any::Let(Box::new([value, body?])).into())
    }

    /// Conditions and their branches by turns, and then the branch for when none holds.
    fn choice(&mut self, children: &[usize]) -> Option<Node> {
        fn choose<T: Scalar>(
            condition: Condition,
            then: Number<T>,
            otherwise: Number<T>,
        ) -> Number<T> {
            let condition = condition.finish();
            Number::new(
                move |frame| {
                    if condition.run(frame) { then.get(frame) } else { otherwise.get(frame) }
                },
            )
        }

        let (&last, pairs) = children.split_last()?;
        let pairs = pairs.chunks_exact(2).rev();
        let branches = pairs.clone().map(|pair| pair[1]).chain([last]);
        let types = branches.fold(Types::NONE, |all, branch| all | self.typed.shape(branch).types);
        self.depth += pairs.len() - 1;
        let mut rest = match types {
            Types::BOOL => self.condition(last)?.into(),
            Types::FLOAT => Any::Float(self.float(last)?).into(),
            Types::INT => Any::Int(self.int(last)?).into(),
            _ => Node::Any(self.any(last)?),
        };
        for pair in pairs.clone() {
            let condition = self.condition(pair[0])?;
            rest = match (rest, types) {
                (Node::Condition(rest), _) => {
                    Condition::If(Box::new([condition, self.condition(pair[1])?, rest])).into()
                }
                (Node::Any(Any::Float(rest)), Types::FLOAT) => {
                    Any::Float(choose(condition, self.float(pair[1])?, rest)).into()
                }
                (Node::Any(Any::Int(rest)), Types::INT) => {
                    Any::Int(choose(condition, self.int(pair[1])?, rest)).into()
                }
                (Node::Any(rest), _) => {
                    Any::If(condition.finish(), Box::new([self.any(pair[1])?, rest])).into()
                }
            };
        }
        self.depth -= pairs.len() - 1;
        Some(rest)
    }

    fn operation(&mut self, at: usize, op: Op, children: &[usize]) -> Option<Node> {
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

    fn arithmetic(&mut self, op: Op, is_int: bool, children: &[usize]) -> Option<Any> {
        let (a, b) = (children[0], children.get(1).copied());
        if is_int {
            let (a, b) = (self.int(a)?, if let Some(b) = b { Some(self.int(b)?) } else { None });
            return numbers::on_ints(op, a, b).map(Any::Int);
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
                    let set = Set::new(members, self.context.rules);
                    match types {
                        _ if self.types(item) == Types::STRING => {
                            texts::in_set(self.text(item)?, types != Types::STRING, set)
                        }
                        Types::INT => {
                            let item = self.int(item)?;
                            Condition::new(move |frame| set.has_int(item.get(frame)))
                        }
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

    fn general(&mut self, at: usize, function: Function, children: &[usize]) -> Option<Node> {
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

    /// The Rust type behind a node, as far as it is evident.
    fn schema(&self, at: usize) -> Schema {
        let (nodes, mut source, mut is_item) = (&self.tree.nodes, at, false);
        if let Kind::Apply { op: Op::Index | Op::Find, .. } = nodes[at].kind {
            (source, is_item) = (nodes.child(at, 0), true);
        }
        while let Kind::Apply { op: Op::Filter, .. } = nodes[source].kind {
            source = nodes.child(source, 0);
        }
        match self.path(source).map(|path| path.schema) {
            Some(schema) if !is_item => schema,
            Some(Schema::List(item)) => Schema::Optional(item),
            _ => Schema::Of(Type::Any),
        }
    }

    fn walk(&mut self, at: usize, op: Op, children: &[usize]) -> Option<Node> {
        let (source, body) = (children[0], at - 2);
        let parameters = self.tree.nodes.parameters_after(children[children.len() - 2]);
        let schema = if let Schema::List(item) = self.schema(source).present() {
            item()
        } else {
            Schema::Of(Type::Any)
        };
        let over_structs = matches!(schema, Schema::Struct { .. });
        let list = self.list(source)?;
        let start = if op == Op::Reduce { Some(self.any(children[1])?) } else { None };
        // The outer lambda counts the nodes of this one too, and the result may be kept.
        let outer_cost =
            self.cost + self.tree.nodes[at - 1].size as usize + size_of::<Output<'_>>();

        let (frames, item) = (self.locals.len(), parameters.start + u32::from(op == Op::Reduce));
        self.locals.push(Local { id: Some(item), schema, is_record: over_structs });
        if op == Op::Reduce {
            self.locals.push(Local {
                id: Some(parameters.start),
                schema: Schema::Of(Type::Any),
                is_record: false,
            });
        }
        self.cost = if matches!(op, Op::Map | Op::Filter) { ITEM_BYTES } else { 0 };
        let walker = |compiler: &Self| Walker { over_structs, cost: compiler.cost };
        let node = match (op, self.typed.shape(body).types) {
            (Op::Any | Op::All, _) => {
                let test = self.condition(body)?.negated_if(op == Op::All).finish();
                let mask = over_structs.then(|| self.mask(body)).flatten();
                let mask = if op == Op::All { mask.map(super::columns::not) } else { mask };
                walker(self).any(list, test, mask).negated_if(op == Op::All).into()
            }
            (Op::Count, _) => {
                let (test, mask) = (
                    self.condition(body)?.finish(),
                    over_structs.then(|| self.mask(body)).flatten(),
                );
                Any::Int(walker(self).count(list, test, mask)).into()
            }
            (Op::SumOver, Types::FLOAT) => {
                let (term, column) =
                    (self.float(body)?, over_structs.then(|| self.float_column(body)).flatten());
                Any::Float(walker(self).sum(list, term, column)).into()
            }
            (Op::SumOver, _) if self.typed.domain(at) == Some(Domain::Int) => {
                let (term, column) =
                    (self.int(body)?, over_structs.then(|| self.int_column(body)).flatten());
                Any::Int(walker(self).sum(list, term, column)).into()
            }
            _ => {
                let lambda = self.lambda(op, body, start)?;
                let list = match list {
                    List::Field(_) => {
                        self.locals.truncate(frames);
                        Any::Path(self.path(source)?)
                    }
                    List::Other(any) => *any,
                };
                Any::Walk(Box::new(Walk {
                    walker: walker(self),
                    list,
                    lambda,
                    context: self.context,
                }))
                .into()
            }
        };
        self.locals.truncate(frames);
        self.cost = outer_cost;
        Some(node)
    }

    fn lambda(&mut self, op: Op, body: usize, start: Option<Any>) -> Option<Lambda> {
        // These have nowhere to keep a string or a list that the lambda builds.
        let is_lent =
            Types::NUMBER.or(Types::BOOL).contains(self.types(body)) || self.path(body).is_some();
        Some(match op {
            Op::Find => Lambda::Find(self.condition(body)?.finish()),
            Op::Filter => Lambda::Filter(self.condition(body)?.finish()),
            Op::Map if is_lent => Lambda::Map(self.any(body)?),
            Op::Reduce if is_lent => Lambda::Reduce(start?, self.any(body)?),
            _ => Lambda::Total(op.fold_over_lambda()?, self.any(body)?),
        })
    }
}
