//! Arithmetic over a block of rows, several operations to a pass, with the bits of scalar code.
//!
//! A pass costs its loads and stores; arithmetic between them is nearly free. So every operand is
//! a [`Term`], which takes in a multiplication and an addition of constants, and one loop serves
//! `a + b`, `a - b` and `2*a + 3*b + 1` alike.

use core::hint::select_unpredictable as select;

use expr_core::math::{
    abs, add, bool_to_float, ceil, degrees, divide, equal, floor, fract, is_finite, is_nan, less,
    less_or_equal, max, min, multiply, radians, round, sign, sqrt, subtract, trunc, truth,
};
use expr_core::ops::Op;

use super::simd::{InstructionSet, Kernel, Target};

/// `values * scale + offset`, rounded after each operation.
#[derive(Clone, Copy, Debug)]
pub struct Term<V> {
    /// The rows, or where to find them.
    pub values: V,
    /// 1 changes nothing.
    pub scale: f64,
    /// -0 changes nothing, whereas +0 would turn -0 into +0.
    pub offset: f64,
}

impl<V> Term<V> {
    pub const fn plain(values: V) -> Self {
        Self { values, scale: 1.0, offset: -0.0 }
    }

    pub fn has_offset(&self) -> bool {
        self.offset.to_bits() != (-0.0_f64).to_bits()
    }

    pub fn is_plain(&self) -> bool {
        self.scale == 1.0 && !self.has_offset()
    }
}

macro_rules! shapes {
    (
        operations { $($op:ident = |$($operand:ident),+| $result:expr;)* }
        fused { $($shape:ident = |$($term:ident),+| $value:expr;)* }
    ) => {
        /// What a pass computes from its terms.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Shape { $($op,)* $($shape,)* }

        impl Shape {
            /// The pass for an operation on floats, if it is cheap enough to have one.
            pub fn of(op: Op) -> Option<Self> {
                match op {
                    $(Op::$op => Some(Self::$op),)*
                    _ => None,
                }
            }
        }

        impl Kernel for Pass<'_> {
            type Output = ();

            #[inline(always)]
            fn run<T: Target>(self, out: &mut [f64]) {
                match self.shape {
                    $(Shape::$op => fill!(self.terms, out, |$($operand),+| $result),)*
                    $(Shape::$shape => fill!(self.terms, out, |$($term),+| $value),)*
                }
            }
        }
    };
}

/// Each name stands for its term outside the loop, and for the term's row inside.
macro_rules! fill {
    ($terms:expr, $out:ident, |$($term:ident),+| $value:expr) => {{
        let [$($term,)+ ..] = $terms;
        $(let $term = (&$term.values[..$out.len()], $term.scale, $term.offset);)+
        let mut row = 0;
        while row < $out.len() {
            $(let $term = $term.0[row] * $term.1 + $term.2;)+
            $out[row] = $value;
            row += 1;
        }
    }};
}

/// Gives the table of shapes to a macro, which chooses what the functions in it mean: here those of
/// `math`, and for generated loops those that build a graph.
macro_rules! with_shapes {
    ($receiver:ident) => {
        $receiver! {
            operations {
                Add = |a, b| add(a, b);
                Subtract = |a, b| subtract(a, b);
                Multiply = |a, b| multiply(a, b);
                Divide = |a, b| divide(a, b);
                Sqrt = |a| sqrt(a);
                Abs = |a| abs(a);
                Sign = |a| sign(a);
                Floor = |a| floor(a);
                Ceil = |a| ceil(a);
                Trunc = |a| trunc(a);
                Fract = |a| fract(a);
                Round = |a| round(a);
                Degrees = |a| degrees(a);
                Radians = |a| radians(a);
                Min = |a, b| min(a, b);
                Max = |a, b| max(a, b);
                Truth = |a| bool_to_float(truth(a));
                IsNan = |a| bool_to_float(is_nan(a));
                IsFinite = |a| bool_to_float(is_finite(a));
            }
            fused {
                Copy = |a| a;
                AddAdd = |a, b, c| add(add(a, b), c);
                AddMultiply = |a, b, c| multiply(add(a, b), c);
                AddDivide = |a, b, c| divide(add(a, b), c);
                MultiplyAdd = |a, b, c| add(multiply(a, b), c);
                MultiplyMultiply = |a, b, c| multiply(multiply(a, b), c);
                MultiplyDivide = |a, b, c| divide(multiply(a, b), c);
                DivideAdd = |a, b, c| add(divide(a, b), c);
                OverSum = |a, b, c| divide(a, add(b, c));
                OverProduct = |a, b, c| divide(a, multiply(b, c));
                AbsOfSum = |a, b| abs(add(a, b));
                RootOfSum = |a, b| sqrt(add(a, b));
                RootOfMultiplyAdd = |a, b, c| sqrt(add(multiply(a, b), c));
                RootOfProducts = |a, b, c, d| sqrt(add(multiply(a, b), multiply(c, d)));
                AddAddAdd = |a, b, c, d| add(add(add(a, b), c), d);
                MultiplyAddAdd = |a, b, c, d| add(add(multiply(a, b), c), d);
                MultiplyAddMultiply = |a, b, c, d| multiply(add(multiply(a, b), c), d);
                MultiplyMultiplyAdd = |a, b, c, d| add(multiply(multiply(a, b), c), d);
                SumOfProducts = |a, b, c, d| add(multiply(a, b), multiply(c, d));
                ProductOfSums = |a, b, c, d| multiply(add(a, b), add(c, d));
                QuotientOfSums = |a, b, c, d| divide(add(a, b), add(c, d));
                IfLess = |a, b, c, d| select(less(a, b), c, d);
                IfLessOrEqual = |a, b, c, d| select(less_or_equal(a, b), c, d);
                IfEqual = |a, b, c, d| select(equal(a, b), c, d);
            }
        }
    };
}

#[cfg(feature = "jit")]
pub(super) use with_shapes;

with_shapes!(shapes);

impl Shape {
    /// Computes every row of `out`. Terms past those of the shape are ignored.
    #[inline]
    pub fn apply(self, set: InstructionSet, terms: &[Term<&[f64]>; 4], out: &mut [f64]) {
        set.run(Pass { shape: self, terms }, out);
    }

    /// The one pass for `self(…) next term`.
    pub fn then(self, next: Self) -> Option<Self> {
        Some(match (self, next) {
            (Self::Add, Self::Add) => Self::AddAdd,
            (Self::Add, Self::Multiply) => Self::AddMultiply,
            (Self::Add, Self::Divide) => Self::AddDivide,
            (Self::Multiply, Self::Add) => Self::MultiplyAdd,
            (Self::Multiply, Self::Multiply) => Self::MultiplyMultiply,
            (Self::Multiply, Self::Divide) => Self::MultiplyDivide,
            (Self::Divide, Self::Add) => Self::DivideAdd,
            (Self::AddAdd, Self::Add) => Self::AddAddAdd,
            (Self::MultiplyAdd, Self::Add) => Self::MultiplyAddAdd,
            (Self::MultiplyAdd, Self::Multiply) => Self::MultiplyAddMultiply,
            (Self::MultiplyMultiply, Self::Add) => Self::MultiplyMultiplyAdd,
            _ => return None,
        })
    }

    /// The one pass for `self(inner(…))`.
    pub fn around(self, inner: Self) -> Option<Self> {
        Some(match (self, inner) {
            (Self::Abs, Self::Add) => Self::AbsOfSum,
            (Self::Sqrt, Self::Add) => Self::RootOfSum,
            (Self::Sqrt, Self::MultiplyAdd) => Self::RootOfMultiplyAdd,
            (Self::Sqrt, Self::SumOfProducts) => Self::RootOfProducts,
            _ => return None,
        })
    }

    /// The one pass for `term self right(a, b)`, where the operands cannot swap.
    pub fn before(self, right: Self) -> Option<Self> {
        Some(match (self, right) {
            (Self::Divide, Self::Add) => Self::OverSum,
            (Self::Divide, Self::Multiply) => Self::OverProduct,
            _ => return None,
        })
    }

    /// The one pass for `left(a, b) self right(c, d)`.
    pub fn between(self, left: Self, right: Self) -> Option<Self> {
        Some(match (left, self, right) {
            (Self::Multiply, Self::Add, Self::Multiply) => Self::SumOfProducts,
            (Self::Add, Self::Multiply, Self::Add) => Self::ProductOfSums,
            (Self::Add, Self::Divide, Self::Add) => Self::QuotientOfSums,
            _ => return None,
        })
    }
}

struct Pass<'a> {
    shape: Shape,
    terms: &'a [Term<&'a [f64]>; 4],
}
