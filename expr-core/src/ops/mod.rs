//! The operations: one row each in `table`, and the rules that read a row.

mod apply;
mod collections;
mod evaluation;
mod helper;
mod kernel;
mod rules;
mod search;
mod set;
mod table;
mod typing;

pub use apply::*;
pub use collections::type_name;
pub use evaluation::{Evaluation, FREE_BYTES, Failure, ITEM_BYTES, Output, shallow_bytes};
pub(crate) use helper::helper;
pub use helper::{Argument, Helper, Statistic, TextFunction};
pub use kernel::{Function, Kernel, MOST_OPERANDS, Word, int_to_word, word_to_int};
pub use rules::{Numbers, Rules, Truth};
pub use search::{check_searchable, holds_part, search_for_text, sorted_by};
pub use set::Set;
pub use table::{FLAT, Op};
pub use typing::{Domain, Mismatch, Resolved, Typing, resolve};

use crate::math::Expansion;
use crate::types::Arity;

/// All that is known of an operation.
#[derive(Debug)]
#[allow(clippy::struct_excessive_bools, reason = "they are independent columns of a table")]
pub struct Row {
    pub arity: Arity,
    pub typing: Typing,
    /// What computes it on floats.
    pub float: Option<Kernel>,
    /// What computes it when every operand is an int.
    pub int: Option<Kernel>,
    /// What the optimiser puts in its place, in either domain.
    pub expansion: Option<&'static Expansion>,
    /// If its last operand is a lambda, how many parameters that has, apart from an index.
    pub lambda: Option<u8>,
    /// Whether equal operands always give equal results.
    pub is_pure: bool,
    /// Whether its result is the same with every maths library, so that a macro may fold it.
    pub is_portable: bool,
    /// Whether finite operands always give a finite result, so that `strict` has nothing to check.
    pub stays_finite: bool,
    /// Whether its last operand is a divisor, for the wording of a `strict` fault.
    pub divides: bool,
    /// Its derivative in the standard dialect, over the operands `a b c`, their derivatives
    /// `da db dc` and its own value `f`. Any further ones are for dialects that lack a function.
    pub derivative: &'static [&'static str],
    /// If the standard dialect lacks it, a formula over `a b c` that gives the same bits there
    /// wherever the operation gives a value.
    pub standard: Option<&'static str>,
}

impl Op {
    /// The operation whose float kernel is this function of `math`, for an [`Expansion`].
    pub fn with_kernel(name: &str) -> Self {
        let has_it = |op: &&Self| op.row().float.is_some_and(|kernel| kernel.name == name);
        *Self::ALL.iter().find(has_it).expect("a test expands every row")
    }

    /// The feature of the crate that it needs, if that is off.
    pub fn missing_feature(self) -> Option<&'static str> {
        (!cfg!(feature = "regex") && matches!(self, Self::Matches | Self::RegexReplace))
            .then_some("regex")
    }

    /// Whether its first operand is the name of a function.
    pub fn takes_function(self) -> bool {
        matches!(self, Self::Define | Self::MapWith | Self::FilterWith | Self::ReduceWith)
    }

    /// For `sum(xs, f)` and its like, the fold that takes the values of the lambda.
    pub fn fold_over_lambda(self) -> Option<Self> {
        Some(match self {
            Self::SumOver => Self::Sum,
            Self::MinOver => Self::Min,
            Self::MaxOver => Self::Max,
            Self::AverageOver => Self::Average,
            _ => return None,
        })
    }
}

impl Row {
    /// The kernel for a domain that [`resolve`] chose.
    #[inline]
    pub fn kernel(&self, domain: Domain) -> Option<&Kernel> {
        match domain {
            Domain::Float => self.float.as_ref(),
            Domain::Int => self.int.as_ref(),
            Domain::General => None,
        }
    }

    /// Whether, on floats alone, it computes in floats and gives a float.
    #[inline]
    pub fn keeps_floats(&self) -> bool {
        matches!(self.typing, Typing::Numbers | Typing::AddOrJoin | Typing::Fold { .. })
            && self
                .float
                .as_ref()
                .is_some_and(|kernel| kernel.function.result() == crate::Type::Float)
    }

    /// Whether a whole constant among the operands is read as an exact int.
    #[inline]
    pub fn reads_wholes_as_ints(&self, has_int_operand: bool) -> bool {
        matches!(self.typing, Typing::ToInt) || (has_int_operand && self.int.is_some())
    }
}
