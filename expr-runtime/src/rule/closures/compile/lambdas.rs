//! The operations that take a lambda.

use alloc::boxed::Box;

use expr_core::Type;
use expr_core::ops::{Domain, ITEM_BYTES, Op, Output};
use expr_core::tree::Kind;
use expr_core::types::Types;
use expr_core::value::Schema;

use super::super::values::Any;
use super::super::walks::{Lambda, List, Walk, Walker};
use super::{Compiler, Local, Node};

impl Compiler<'_> {
    /// The Rust type behind a node, as far as it is evident.
    pub(super) fn schema(&self, at: usize) -> Schema {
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

    pub(super) fn walk(&mut self, at: usize, op: Op, children: &[usize]) -> Option<Node> {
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
                let mask = if op == Op::All { mask.map(super::super::columns::not) } else { mask };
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
