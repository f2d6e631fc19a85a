//! The quick loop for formulas of float arithmetic alone. It allocates nothing.

use super::values::Machine;
use crate::dialect::Switch;
use crate::ops::{Function, Op, Typing};
use crate::tree::{Kind, Tree};
use crate::{Error, Scope, Value, math};

/// The most names, and the deepest stack.
const ROOM: usize = 16;

/// Whether `evaluate` can run the tree: nothing in it is lazy, impure or other than a float.
#[inline]
pub fn is_plain_arithmetic(tree: &Tree) -> bool {
    let mut depth = 0;
    tree.names.len() <= ROOM
        && tree.nodes.iter().all(|node| {
            depth = depth + 1 - node.kind.child_count();
            depth < ROOM
                && match node.kind {
                    Kind::Float(_) | Kind::Whole(_) => true,
                    Kind::Variable { name, or_constant } => {
                        or_constant == tree.names[name as usize].constant.is_some()
                    }
                    Kind::Apply { op, count, .. } => is_plain(op, count),
                    _ => false,
                }
        })
}

#[inline]
fn is_plain(op: Op, count: u32) -> bool {
    let row = op.row();
    let function = row.float.map(|kernel| kernel.function);
    row.is_pure
        && op != Op::Average
        && match function {
            Some(Function::Float1(_)) => matches!(row.typing, Typing::Numbers),
            Some(Function::Float2(_)) => count == 2,
            _ => false,
        }
}

#[inline]
pub fn evaluate<S: Scope + ?Sized>(tree: &Tree, scope: &S) -> Result<Value, Error> {
    let mut variables = [0.0; ROOM];
    for (index, name) in tree.names.iter().enumerate() {
        variables[index % ROOM] = match (scope.get(tree.spelling(name.text)), &name.constant) {
            (Some(Value::Float(x)), _) => x,
            (None, &Some(Value::Float(x))) if !tree.dialect.is_on(Switch::IgnoreCase) => x,
            (answer, _) => return hand_over(tree, &scope, &variables[..index], answer),
        };
    }
    let result = if tree.dialect.is_on(Switch::Strict) {
        run::<true>(tree, &variables)
    } else {
        run::<false>(tree, &variables)
    };
    match result {
        Some(x) => Ok(Value::Float(x)),
        None => hand_over(tree, &scope, &variables[..tree.names.len()], None),
    }
}

/// `answer` is what the scope gave for the name after the `known` ones.
#[cold]
fn hand_over(
    tree: &Tree,
    scope: &dyn Scope,
    known: &[f64],
    answer: Option<Value>,
) -> Result<Value, Error> {
    Machine::new(tree, scope).knowing(known, answer).run()
}

/// Under `strict`, gives up at the first number that is not finite.
fn run<const STRICT: bool>(tree: &Tree, variables: &[f64; ROOM]) -> Option<f64> {
    let mut stack = [0.0; ROOM];
    let (mut top, mut depth) = (0.0, 0_usize);
    for node in tree.nodes.iter() {
        let mut push = |x: f64| {
            stack[depth % ROOM] = top;
            depth += 1;
            x
        };
        top = match node.kind {
            Kind::Float(x) => push(x),
            Kind::Whole(n) => push(n as f64),
            Kind::Variable { name, .. } => push(variables[name as usize % ROOM]),
            Kind::Apply { op, count: 2, .. } => {
                depth -= 1;
                let left = stack[depth % ROOM];
                match op {
                    Op::Add => math::add(left, top),
                    Op::Subtract => math::subtract(left, top),
                    Op::Multiply => math::multiply(left, top),
                    Op::Divide => math::divide(left, top),
                    _ => op.row().float?.function.call([left, top, 0.0]).ok()?,
                }
            }
            Kind::Apply { op, .. } => op.row().float?.function.call([top, 0.0, 0.0]).ok()?,
            _ => return None,
        };
        if STRICT && !top.is_finite() {
            return None;
        }
    }
    Some(top)
}
