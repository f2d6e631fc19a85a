//! The optimiser, which works as instructions are added: constant folding, shared
//! subexpressions, whole powers and division by a power of two. Each keeps every bit, and
//! whatever can fault or is impure stays in its branch.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::blocks::Block;
use super::{Action, Instruction, Operand, Output, Program, Repr};
use crate::host::Host;
use crate::math::Expansion;
use crate::ops::{Domain, MOST_OPERANDS, Op, Word, word_to_int};
use crate::span::Span;
use crate::{Type, math};

/// Which operations on constants are computed now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    /// All: the program runs on this machine.
    All,
    /// Those that do not depend on the maths library.
    Portable,
    /// Those that can be computed for `f32` through `f64`.
    F32,
}

#[derive(Debug)]
pub struct Builder {
    pub(super) program: Program,
    pub folding: Folding,
    /// What new instructions point at.
    pub span: Span,
    /// Instructions by hash, each as its index plus one. A collision only loses a sharing.
    pub(super) shared: Vec<u32>,
    pub(super) blocks: Vec<Block>,
    /// The slots of `shared` filled inside open blocks, to be cleared when they close.
    pub(super) filled_in_blocks: Vec<u32>,
}

impl Repr {
    #[inline]
    pub fn of(value_type: Type) -> Self {
        match value_type {
            Type::Int => Self::Int,
            Type::Bool => Self::Bool,
            Type::String => Self::Str,
            _ => Self::Float,
        }
    }
}

impl Builder {
    /// `size` is about how many nodes will be lowered.
    #[inline]
    pub fn new(inputs: Vec<Repr>, folding: Folding, size: usize) -> Self {
        let program = Program {
            instructions: Vec::with_capacity(size / 2 + 2),
            operands: Vec::with_capacity(size + 4),
            output: Output::Tuple(Vec::new()),
            inputs,
            texts: Vec::new(),
            hosts: Vec::new(),
        };
        // Not `vec!`, whose `calloc` is slower for small sizes.
        let shared = core::iter::repeat_n(0, (2 * size + 8).next_power_of_two()).collect();
        Self {
            program,
            folding,
            span: Span::default(),
            shared,
            blocks: Vec::new(),
            filled_in_blocks: Vec::new(),
        }
    }

    #[inline]
    pub fn finish(mut self, output: Output) -> Program {
        self.program.output = output;
        self.program.prune();
        // Only the caller knows how many floats it will pass.
        debug_assert_eq!(self.program.verify(usize::MAX), Ok(()));
        self.program
    }

    /// What has been added so far.
    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn instruction_count(&self) -> usize {
        self.program.instructions.len()
    }

    #[inline]
    pub fn repr(&self, operand: Operand) -> Repr {
        self.program.repr(operand)
    }

    #[inline]
    pub fn float(&self, x: f64) -> Operand {
        Operand::Float(if self.folding == Folding::F32 { f64::from(x as f32) } else { x })
    }

    pub fn text(&mut self, text: Arc<str>) -> u32 {
        self.program.texts.push(text);
        self.program.texts.len() as u32 - 1
    }

    pub fn text_of(&self, index: u32) -> &Arc<str> {
        &self.program.texts[index as usize]
    }

    #[inline]
    pub fn constant(&self, word: Word, value_type: Type) -> Operand {
        match value_type {
            Type::Int => Operand::Int(word_to_int(word)),
            Type::Bool => Operand::Bool(word != 0.0),
            _ => self.float(word),
        }
    }

    /// The operands already have the domain's type.
    #[inline]
    pub fn kernel(&mut self, op: Op, domain: Domain, operands: &[Operand]) -> Operand {
        if let Some(expansion) = op.row().expansion {
            return self.expand(expansion, domain, operands);
        }
        let Some(kernel) = op.row().kernel(domain) else {
            unreachable!("`resolve` only chooses a domain that has a kernel");
        };
        let result = kernel.function.result();
        if let Some(words) = constant_words(operands)
            && self.may_fold(op, result)
            && let Ok(word) = kernel.function.call(words)
        {
            return self.constant(word, result);
        }
        let op = match (op, domain, operands) {
            (Op::Plus | Op::Float, _, &[x])
            | (Op::Int | Op::ExactInt | Op::Position, Domain::Int, &[x])
            | (Op::Multiply, _, &[x, Operand::Float(1.0)] | &[Operand::Float(1.0), x]) => return x,
            (Op::Square, _, &[x]) => return self.multiply(x, x),
            (Op::Power, _, &[base, Operand::Float(exponent)]) => return self.power(base, exponent),
            (Op::Divide | Op::Quotient, _, &[x, Operand::Float(divisor)]) => {
                match self.exact_reciprocal(divisor) {
                    Some(factor) => return self.multiply(x, factor),
                    None => Op::Divide,
                }
            }
            (Op::Truth, _, &[Operand::Value(index)]) => match self.widened_bool(index) {
                Some(flag) => return flag,
                None => op,
            },
            (Op::AddNumbers, ..) => Op::Add,
            (Op::Quotient, Domain::Float, _) => Op::Divide,
            _ => op,
        };
        let action = Action::Kernel(op, domain);
        if op.row().is_pure {
            self.share(action, Repr::of(result), operands)
        } else {
            self.push(action, Repr::of(result), operands)
        }
    }

    fn expand(&mut self, expansion: &Expansion, domain: Domain, operands: &[Operand]) -> Operand {
        match *expansion {
            Expansion::Operand(position) => operands[position],
            Expansion::Number(x) if domain == Domain::Int => Operand::Int(x as i64),
            Expansion::Number(x) => self.float(x),
            Expansion::Call(name, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|part| self.expand(part, domain, operands)).collect();
                let result = self.kernel(Op::with_kernel(name), domain, &parts);
                if domain == Domain::Int { result } else { self.widen(result) }
            }
        }
    }

    #[inline]
    fn may_fold(&self, op: Op, result: Type) -> bool {
        let row = op.row();
        row.is_pure
            && match self.folding {
                Folding::All => true,
                Folding::Portable => row.is_portable,
                // For these, rounding to `f64` first never changes the rounding to `f32`.
                Folding::F32 if result == Type::Float => {
                    matches!(
                        op,
                        Op::Add
                            | Op::AddNumbers
                            | Op::Subtract
                            | Op::Multiply
                            | Op::Divide
                            | Op::Quotient
                            | Op::Negate
                            | Op::Sqrt
                    )
                }
                Folding::F32 => op != Op::IsNormal,
            }
    }

    fn multiply(&mut self, a: Operand, b: Operand) -> Operand {
        self.kernel(Op::Multiply, Domain::Float, &[a, b])
    }

    fn power(&mut self, base: Operand, exponent: f64) -> Operand {
        const ONE: Operand = Operand::Float(1.0);
        let Some(whole) = math::small_whole_exponent(exponent) else {
            return self.kernel(Op::GeneralPower, Domain::Float, &[base, Operand::Float(exponent)]);
        };
        let product =
            math::square_and_multiply(base, whole.unsigned_abs(), |a, b| self.multiply(a, b))
                .unwrap_or(ONE);
        if whole < 0 { self.kernel(Op::Divide, Domain::Float, &[ONE, product]) } else { product }
    }

    #[inline]
    fn exact_reciprocal(&self, divisor: f64) -> Option<Operand> {
        let is_power_of_two = divisor.is_normal() && divisor.to_bits() << 12 == 0;
        is_power_of_two
            .then(|| self.float(1.0 / divisor))
            .filter(|&factor| factor == Operand::Float(1.0 / divisor))
    }

    /// The bool that the instruction turns into 1 or 0.
    fn widened_bool(&self, index: u32) -> Option<Operand> {
        match self.program.definition(Operand::Value(index))? {
            (Action::Widen, &[flag]) if self.repr(flag) == Repr::Bool => Some(flag),
            _ => None,
        }
    }

    /// Any number or bool as a float.
    #[inline]
    pub fn widen(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Int(n) if self.folding == Folding::F32 => Operand::Float(f64::from(n as f32)),
            Operand::Int(n) => Operand::Float(math::widen(n)),
            Operand::Bool(flag) => Operand::Float(math::bool_to_float(flag)),
            _ if self.repr(operand) == Repr::Float => operand,
            _ => self.share(Action::Widen, Repr::Float, &[operand]),
        }
    }

    pub fn not(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Bool(flag) => Operand::Bool(!flag),
            _ => self.share(Action::Not, Repr::Bool, &[operand]),
        }
    }

    /// Both are computed already.
    pub fn and(&mut self, a: Operand, b: Operand) -> Operand {
        self.select(a, b, Operand::Bool(false))
    }

    pub fn select(&mut self, condition: Operand, a: Operand, b: Operand) -> Operand {
        match (condition, a, b) {
            (Operand::Bool(holds), ..) => {
                if holds {
                    a
                } else {
                    b
                }
            }
            (_, Operand::Bool(true), Operand::Bool(false)) => condition,
            _ if a.is_same(b) => a,
            _ => self.share(Action::Select, self.common_repr(&[a, b]), &[condition, a, b]),
        }
    }

    /// `operands` is the index, then items that are all held alike.
    pub fn pick(&mut self, operands: &[Operand]) -> Operand {
        self.share(Action::Pick, self.common_repr(&operands[1..]), operands)
    }

    pub fn common_repr(&self, operands: &[Operand]) -> Repr {
        let mut reprs = operands.iter().map(|&operand| self.repr(operand));
        reprs
            .clone()
            .find(|&repr| repr == Repr::String)
            .or_else(|| reprs.next())
            .unwrap_or(Repr::Float)
    }

    pub fn check_finite(&mut self, result: Operand, operands: &[Operand], divides: bool) {
        let is_settled = matches!(result, Operand::Float(x) if x.is_finite())
            || operands.iter().any(|&operand| {
                operand == result || matches!(operand, Operand::Float(x) if !x.is_finite())
            });
        if !is_settled {
            let mut all = [result; MOST_OPERANDS + 1];
            all[1..=operands.len()].copy_from_slice(operands);
            self.share(Action::CheckFinite { divides }, Repr::Unit, &all[..=operands.len()]);
        }
    }

    pub fn call_host(&mut self, host: &Arc<Host>, arguments: &[Operand]) -> Operand {
        let words: Option<Vec<Word>> = arguments.iter().map(|argument| argument.word()).collect();
        if let Some(words) = words.filter(|_| host.is_pure)
            && let Ok(word) = host.body.call_words(&words)
        {
            return self.constant(word, host.signature.result);
        }
        let hosts = &mut self.program.hosts;
        let index = hosts.iter().position(|known| Arc::ptr_eq(known, host)).unwrap_or_else(|| {
            hosts.push(Arc::clone(host));
            hosts.len() - 1
        });
        let (action, repr) = (Action::Host(index as u32), Repr::of(host.signature.result));
        if host.is_pure {
            self.share(action, repr, arguments)
        } else {
            self.push(action, repr, arguments)
        }
    }

    /// Adds an instruction, unless the same one has already run on every path to here.
    #[inline]
    pub fn share(&mut self, action: Action, repr: Repr, operands: &[Operand]) -> Operand {
        const PROBES: usize = 8;
        let seed = if let Action::Kernel(op, _) = action { op as u64 } else { 0 };
        let hash = operands.iter().fold(seed, |hash, &operand| {
            let (tag, bits) = operand.key();
            (hash.rotate_left(23) ^ bits ^ u64::from(tag) << 29).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        let home = (hash >> (64 - self.shared.len().trailing_zeros())) as usize;
        let mask = self.shared.len() - 1;
        for slot in (home..home + PROBES).map(|slot| slot & mask) {
            let Some(index) = self.shared[slot].checked_sub(1) else {
                self.shared[slot] = self.program.instructions.len() as u32 + 1;
                if !self.blocks.is_empty() {
                    self.filled_in_blocks.push(slot as u32);
                }
                break;
            };
            let known = &self.program.instructions[index as usize];
            let known_operands = self.program.operands(known).iter().copied().map(Operand::key);
            if known.action == action
                && known_operands.eq(operands.iter().copied().map(Operand::key))
            {
                return Operand::Value(index);
            }
        }
        self.push(action, repr, operands)
    }

    #[inline]
    pub fn push(&mut self, action: Action, repr: Repr, operands: &[Operand]) -> Operand {
        let (first_operand, operand_count) =
            (self.program.operands.len() as u32, operands.len() as u32);
        self.program.operands.extend_from_slice(operands);
        self.program.instructions.push(Instruction {
            action,
            repr,
            span: self.span,
            uses: 0,
            first_operand,
            operand_count,
        });
        Operand::Value(self.program.instructions.len() as u32 - 1)
    }
}

#[inline]
fn constant_words(operands: &[Operand]) -> Option<[Word; 3]> {
    let mut words = [0.0; 3];
    for (word, operand) in words.iter_mut().zip(operands) {
        *word = operand.word()?;
    }
    Some(words)
}
