//! Reads the derivative templates of the operation table as edges.
//!
//! A template is linear in `da` and `db`. Its other parts become instructions, so `cos(a) * da` is
//! an instruction for the cosine, and an edge with that weight.

use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

use super::graph::{Node, Weight};
use super::linearize::Linearizer;
use crate::algebra::templates::{self, FIXED, OPERANDS, SLOPES, STRICT};
use crate::ir::Operand;
use crate::maps::IdMap;
use crate::ops::{Domain, Op};
use crate::tree::{Kind, Tree};

/// The templates that have been parsed, by operation.
#[derive(Default)]
pub struct Rules(IdMap<Rc<Tree>>);

/// What a part of a template stands for.
#[derive(Clone, Copy)]
enum Part {
    Value(Operand),
    Slope(Node),
}

impl Part {
    /// The only value that a template has in place of a slope is 0.
    fn slope(self) -> Node {
        if let Self::Slope(node) = self { node } else { None }
    }
}

impl Linearizer<'_> {
    /// The node of `result`, which the operation gives for these operands of the original.
    pub fn differentiate(&mut self, mut op: Op, operands: &[Operand], result: Operand) -> Node {
        /// As many as `derivative` looks through.
        const MOST_FACTORS: usize = 12;
        let mut duals: Vec<_> = operands.iter().map(|&operand| self.dual(operand)).collect();
        match (op, operands) {
            (Op::Multiply, [a, b]) if a == b => op = Op::Square,
            (Op::Power | Op::GeneralPower, &[_, Operand::Float(1.0..)]) => {}
            (Op::Power | Op::GeneralPower | Op::Sqrt | Op::Cbrt, _) => {
                duals[0].node = self.slope_under_root(operands[0], &mut { MOST_FACTORS });
            }
            _ => {}
        }
        let parse = || Rc::new(templates::parse(op.row().derivative[0]));
        let template = Rc::clone(self.rules.0.get_or_insert_with(op as usize, parse));
        let (mut stack, mut locals) = (Vec::new(), vec![Part::Slope(None); template.locals.len()]);
        for (at, node) in template.nodes.iter().enumerate() {
            let parts = stack.split_off(stack.len() - node.kind.child_count());
            let part = match node.kind {
                Kind::Variable { name, .. } => {
                    let name = template.name(name);
                    let among =
                        |names: [&str; 3]| Some(duals[names.iter().position(|&own| own == name)?]);
                    match (among(OPERANDS), among(SLOPES)) {
                        (Some(operand), _) => Part::Value(operand.value),
                        (_, Some(operand)) => Part::Slope(operand.node),
                        // `slope_under_root` does the work of `fixed`, and a weight never faults.
                        _ if [FIXED, STRICT].contains(&name) => Part::Value(Operand::Bool(false)),
                        _ => Part::Value(result),
                    }
                }
                Kind::Whole(n) => Part::Value(Operand::Float(n as f64)),
                Kind::Float(x) => Part::Value(Operand::Float(x)),
                Kind::Local(local) => locals[local as usize],
                Kind::Apply { op, .. } => self.operation(op, &parts),
                Kind::Let(_) => parts[1],
                _ => unreachable!("a test takes the gradient of every operation"),
            };
            if let Some(local) = template.nodes.local_bound_to(at) {
                locals[local as usize] = part;
            }
            stack.push(part);
        }
        stack[0].slope()
    }

    fn operation(&mut self, op: Op, parts: &[Part]) -> Part {
        use Part::{Slope, Value};
        let (builder, graph) = (&mut self.builder, &mut self.graph);
        let values =
            parts.iter().map(|part| if let Value(value) = *part { Some(value) } else { None });
        if let Some(values) = values.collect::<Option<Vec<_>>>() {
            return Value(match (op, &values[..]) {
                (Op::And, &[a, b]) => builder.and(a, b),
                (Op::Or, &[a, b]) => builder.select(a, Operand::Bool(true), b),
                (Op::If, &[condition, a, b]) => builder.select(condition, a, b),
                _ => builder.kernel(op, Domain::Float, &values),
            });
        }
        Slope(match (op, parts) {
            (Op::Add, &[a, b]) => graph.pair((a.slope(), Weight::One), (b.slope(), Weight::One)),
            (Op::Subtract, &[a, b]) => {
                graph.pair((a.slope(), Weight::One), (b.slope(), Weight::MinusOne))
            }
            (Op::Multiply, &[Slope(node), Value(factor)] | &[Value(factor), Slope(node)]) => {
                graph.scaled(node, Weight::Times(factor))
            }
            (Op::Divide, &[Slope(node), Value(divisor)]) => {
                graph.scaled(node, Weight::Over(divisor))
            }
            (Op::Negate, &[Slope(node)]) => graph.scaled(node, Weight::MinusOne),
            (_, &[Slope(node)]) => graph.scaled(node, Weight::Linear(op)),
            (Op::If, &[Value(condition), a, b]) => graph.choice(condition, a.slope(), b.slope()),
            _ => unreachable!("a template is linear in the derivatives of its operands"),
        })
    }

    /// The node of a product whose root is taken. A root has an infinite slope at 0, but where `t`
    /// is 0, `sqrt(k * t)` is 0 for every `k`. So no change in `k` passes there.
    fn slope_under_root(&mut self, product: Operand, visits_left: &mut usize) -> Node {
        let whole = self.dual(product);
        let definition =
            self.definition(product).filter(|_| *visits_left > 0 && whole.node.is_some());
        *visits_left = visits_left.saturating_sub(1);
        let (op, first, second) = match definition {
            Some((op @ (Op::Multiply | Op::Divide), &[first, second])) => (op, first, second),
            Some((Op::Negate, &[operand])) => {
                let node = self.slope_under_root(operand, visits_left);
                return self.graph.scaled(node, Weight::MinusOne);
            }
            _ => return whole.node,
        };
        let (a, b) = (self.dual(first), self.dual(second));
        if self.graph.may_share_a_variable(a.node, b.node) {
            return whole.node;
        }
        let da = self.slope_under_root(first, visits_left);
        let (by_a, by_b) = if op == Op::Multiply {
            let db = self.slope_under_root(second, visits_left);
            (self.times_unless_zero(da, b.value), self.times_unless_zero(db, a.value))
        } else {
            let change = self.times_unless_zero(b.node, whole.value);
            (da, self.graph.scaled(change, Weight::MinusOne))
        };
        let total = self.graph.pair((by_a, Weight::One), (by_b, Weight::One));
        self.graph.scaled(total, if op == Op::Divide { Weight::Over(b.value) } else { Weight::One })
    }

    fn times_unless_zero(&mut self, node: Node, factor: Operand) -> Node {
        let is_zero = self.builder.kernel(Op::Equal, Domain::Float, &[factor, Operand::Float(0.0)]);
        let product = self.graph.scaled(node, Weight::Times(factor));
        self.graph.choice(is_zero, None, product)
    }
}
