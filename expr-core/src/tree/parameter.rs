//! The parameters of a definition, whose types are spelt as in Rust.

use alloc::string::String;

use crate::Type;
use crate::ops::Op;
use crate::types::Input;

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub rust_type: ParameterType,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterType {
    F64,
    F32,
    /// An integer type that fits `i64`, by name.
    Int(&'static str),
    Bool,
    Str,
    Floats,
}

impl ParameterType {
    /// The type with this spelling, which has no spaces.
    pub fn named(spelling: &str) -> Option<Self> {
        const INTS: [&str; 8] = ["i8", "i16", "i32", "i64", "isize", "u8", "u16", "u32"];
        Some(match spelling {
            "f64" => Self::F64,
            "f32" => Self::F32,
            "bool" => Self::Bool,
            "&str" => Self::Str,
            "&[f64]" => Self::Floats,
            _ => Self::Int(INTS.into_iter().find(|&name| name == spelling)?),
        })
    }

    pub fn input(self) -> Input {
        Input::Of(match self {
            Self::F64 | Self::F32 => Type::Float,
            Self::Int(_) => Type::Int,
            Self::Bool => Type::Bool,
            Self::Str => Type::String,
            Self::Floats => return Input::Floats,
        })
    }

    /// What gives an argument this type.
    pub fn conversion(self) -> Op {
        match self {
            Self::F64 | Self::F32 => Op::Float,
            Self::Int(_) => Op::ExactInt,
            Self::Bool => Op::Truth,
            Self::Str => Op::SameString,
            Self::Floats => Op::FloatList,
        }
    }
}
