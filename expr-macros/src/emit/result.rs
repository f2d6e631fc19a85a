//! The result: its type, and the conversions to the type that the user named.

use expr_core::Error;
use expr_core::ir::{Operand, Output, Program, Repr};
use expr_core::math::exact_int;
use proc_macro2::Delimiter::Parenthesis;
use proc_macro2::TokenStream;

use super::Emitter;
use super::plan::Plan;
use super::tokens::Write;
use super::values::Precedence;
use crate::diagnose::unsupported;
use crate::expand::Function;
use crate::signature::Shape;

pub fn shape(function: &Function, program: &Program, plan: &Plan) -> Result<Shape, Error> {
    let blame = |error| function.tree.blame(function.tree.nodes.root(), error);
    let natural = plan.shape(program, &program.output, function.width()).ok_or_else(|| {
        blame(
            unsupported("a macro cannot give a slice")
                .with_hint("take an item of it, or its `sum`"),
        )
    })?;
    match function.result {
        None => Ok(natural),
        Some(wanted) if converts(&program.output, &natural, wanted) => Ok(wanted.clone()),
        Some(wanted) => {
            Err(blame(unsupported(format!("the formula gives `{natural}`, not `{wanted}`"))))
        }
    }
}

fn converts(output: &Output, natural: &Shape, wanted: &Shape) -> bool {
    match (output, natural, wanted) {
        (Output::Tuple(items), Shape::Tuple(natural), Shape::Tuple(wanted)) => {
            let mut triples = items.iter().zip(natural).zip(wanted);
            items.len() == wanted.len()
                && triples.all(|((item, from), to)| converts(item, from, to))
        }
        (Output::Scalar(Operand::Float(x)), _, Shape::Int(_)) => exact_int(*x).is_ok(),
        (_, Shape::Float(_) | Shape::Int(_) | Shape::Bool, Shape::Float(_))
        | (_, Shape::Int(_), Shape::Int(_))
        | (_, Shape::Literal, Shape::String) => true,
        _ => natural == wanted,
    }
}

impl Emitter<'_> {
    /// `shape` is what [`shape`] gave for the output.
    pub(super) fn result(&self, out: &mut TokenStream, output: &Output, shape: &Shape) {
        match output {
            Output::Scalar(operand) => self.converted(out, *operand, shape),
            Output::Tuple(items) => {
                let shapes = if let Shape::Tuple(shapes) = shape { shapes.as_slice() } else { &[] };
                out.group(Parenthesis, |inside| {
                    for (item, shape) in items.iter().zip(shapes) {
                        self.result(inside, item, shape);
                        inside.symbol(",");
                    }
                });
            }
        }
    }

    fn converted(&self, out: &mut TokenStream, operand: Operand, shape: &Shape) {
        match (shape, operand) {
            (Shape::Float(width), _) if *width != self.width => {
                out.group(Parenthesis, |inside| {
                    self.converted(inside, operand, &Shape::Float(self.width));
                });
                out.word("as").word(width.name());
            }
            (Shape::Float(_), _) if self.program.repr(operand) != Repr::Float => {
                self.widened(out, operand);
            }
            (Shape::Int(_), Operand::Float(x)) => {
                self.converted(out, Operand::Int(x as i64), shape);
            }
            (Shape::Int(int), _) if *shape != Shape::I64 => {
                let nodes = &self.function.tree.nodes;
                self.unwrapped(out, nodes[nodes.root()].span, |call| {
                    self.facade
                        .write_private(call, "narrow")
                        .symbol("::")
                        .symbol("<")
                        .word(int)
                        .symbol(">");
                    call.group(Parenthesis, |inside| {
                        self.operand(inside, operand, Precedence::Any);
                    });
                });
            }
            (Shape::String, _) => self.choice(out, operand, Repr::String),
            _ => self.operand(out, operand, Precedence::Any),
        }
    }
}
