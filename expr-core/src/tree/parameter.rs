//! The parameters of a definition, whose types are spelt as in Rust.

use alloc::string::String;

use super::RustType;
use crate::Type;
use crate::ops::Op;
use crate::types::Input;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub rust_type: RustType,
    /// The type as the file has it, for `include_formulas!`.
    pub written: String,
}

impl Parameter {
    pub fn input(&self) -> Input {
        Input::Of(match self.rust_type.referent().0 {
            RustType::Float(_) => Type::Float,
            RustType::Int(_) => Type::Int,
            RustType::Bool => Type::Bool,
            RustType::Str | RustType::String => Type::String,
            RustType::List(item) | RustType::Array(item, _)
                if matches!(**item, RustType::Float(_)) =>
            {
                return Input::Floats;
            }
            RustType::List(_) | RustType::Array(..) | RustType::Tuple(_) => Type::List,
            _ => Type::Any,
        })
    }

    /// What gives an argument this type. Any other is taken as it comes.
    pub fn conversion(&self) -> Option<Op> {
        Some(match self.input() {
            Input::Of(Type::Float) => Op::Float,
            Input::Of(Type::Int) => Op::ExactInt,
            Input::Of(Type::Bool) => Op::Truth,
            Input::Of(Type::String) => Op::SameString,
            Input::Floats => Op::FloatList,
            Input::Of(_) => return None,
        })
    }
}
