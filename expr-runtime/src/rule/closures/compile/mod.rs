//! Typed tree to closures. `None` anywhere leaves the whole rule to the interpreter.

mod blocks;
mod lambdas;
mod operations;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::check::{Inputs, Typed};
use expr_core::dialect::Switch;
use expr_core::ops::{self, Evaluation, FREE_BYTES, Op, Typing};
use expr_core::tree::{Callee, Kind, Tree};
use expr_core::types::Types;
use expr_core::value::{Schema, View};
use expr_core::{Dialect, Type, Value};

use super::conditions::{Condition, Table, Test};
use super::numbers::{Number, Scalar};
use super::paths::{Field, Path};
use super::texts::Text;
use super::values::{Any, Context, Function};
use super::walks::List;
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
        Some(match (text, any) {
            (Some(text), _) => text,
            (_, Any::Text(build)) => Text::Built(build),
            (_, any) => Text::Other(Box::new(any)),
        })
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
                let conditions = self.each(&children, Self::condition)?;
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
            Kind::Apply { op: Op::If | Op::Ifs, .. } => self.choice(at),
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
                _ if spelling.len() > FREE_BYTES => return None,
                Some(_) => spelling.len(),
                None => self.inputs.prefix_of(name).filter(|_| !or_constant)?.1,
            };
            path.push(&spelling[..length], is_optional);
            spelling[length..].split('.').skip(1).for_each(|key| path.push(key, is_optional));
        }
        for field in (start + 2..=at).step_by(2) {
            path.push(
                tree.text_literal(field - 1).filter(|key| key.len() <= FREE_BYTES)?,
                tree.nodes[field].is_optional,
            );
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

    /// A conditional, and those in its last branch, as one table.
    fn choice(&mut self, at: usize) -> Option<Node> {
        fn choose<T: Scalar>(table: Table, branches: Vec<Number<T>>) -> Number<T> {
            Number::new(move |frame| branches[table.outcome(frame)].get(frame))
        }

        let (mut conditions, mut branches, mut rest) = (Vec::new(), Vec::new(), at);
        while let Kind::Apply { op: Op::If | Op::Ifs, .. } = self.tree.nodes[rest].kind {
            for pair in self.children(rest).chunks_exact(2) {
                conditions.push(self.condition(pair[0])?);
                branches.push(pair[1]);
            }
            self.cost += 1;
            rest -= 1;
        }
        branches.push(rest);
        let types =
            branches.iter().fold(Types::NONE, |all, &branch| all | self.typed.shape(branch).types);
        Some(match types {
            Types::BOOL => Condition::If(conditions, self.each(&branches, Self::condition)?).into(),
            Types::FLOAT => {
                Any::Float(choose(Table::first_of(conditions), self.each(&branches, Self::float)?))
                    .into()
            }
            Types::INT => {
                Any::Int(choose(Table::first_of(conditions), self.each(&branches, Self::int)?))
                    .into()
            }
            _ => Any::If(Table::first_of(conditions), self.each(&branches, Self::any)?).into(),
        })
    }

    fn each<T>(
        &mut self,
        nodes: &[usize],
        compile: fn(&mut Self, usize) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut compiled = Vec::with_capacity(nodes.len());
        for &at in nodes {
            compiled.push(compile(self, at)?);
        }
        Some(compiled)
    }
}
