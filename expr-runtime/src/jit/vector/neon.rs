//! The assembler for 64-bit Arm. `tests` holds each encoding against that of LLVM's assembler.
//!
//! | Register | Holds |
//! |---|---|
//! | `x0` | The table of streams |
//! | `x1` | The constants |
//! | `x2` | The spilled values |
//! | `x3` | The rows that are left |
//! | `x4` | The current row |
//! | `x5` to `x15` | The current row's address in the first streams |
//! | `x16` | The same for each of the other streams in turn |
//! | `v0` to `v7`, `v16` to `v30` | Values. A function would have to save `v8` to `v15` |
//! | `v31` | The mask inside a `Min` or a `Max` |

use alloc::vec::Vec;

use super::assembler::{Address, Assembler, Instruction, Operand, Register, VECTOR_BYTES};
use super::graph::{Binary, Precision, Unary};

const TABLE: u32 = 0;
const CONSTANTS: u32 = 1;
const SPILLS: u32 = 2;
const ROWS_LEFT: u32 = 3;
const ROW: u32 = 4;
const FIRST_STREAM: u32 = 5;
const OTHER_STREAM: u32 = 16;
const RESIDENT_STREAMS: u32 = OTHER_STREAM - FIRST_STREAM;
const MASK: u32 = 31;

const ADD_IMMEDIATE: u32 = 0x9100_0000;
const ADD_SHIFTED: u32 = 0x8B00_0000;
const SUBS_IMMEDIATE: u32 = 0xF100_0000;
const MOVZ: u32 = 0xD280_0000;
const LDR_X: u32 = 0xF940_0000;
const B_HS: u32 = 0x5400_0002;
const B_LO: u32 = 0x5400_0003;
const RET: u32 = 0xD65F_03C0;

/// Turns a store of a vector register into a load.
const LOAD_BIT: u32 = 1 << 22;
const FCMEQ: u32 = 0x4E60_E400;
const FCMGE: u32 = 0x6E60_E400;
const FCMGT: u32 = 0x6EE0_E400;
const NOT: u32 = 0x6E20_5800;
const ORR: u32 = 0x4EA0_1C00;
const BSL: u32 = 0x6E60_1C00;
const BIT: u32 = 0x6EA0_1C00;
const BIF: u32 = 0x6EE0_1C00;

pub(super) struct Neon<'a> {
    code: &'a mut Vec<u8>,
    streams: &'a [Precision],
    /// The stream in `x16`.
    other_stream: Option<u32>,
}

/// The processor's number for a register.
fn vector(register: Register) -> u32 {
    u32::from(if register < 8 { register } else { register + 8 })
}

impl<'a> Assembler<'a> for Neon<'a> {
    const REGISTERS: usize = 23;
    const LANES: u32 = 2;
    const READS_MEMORY: bool = false;

    fn begin(code: &'a mut Vec<u8>, streams: &'a [Precision]) -> Self {
        let mut assembler = Self { code, streams, other_stream: None };
        for index in 0..RESIDENT_STREAMS.min(streams.len() as u32) {
            assembler.with_immediate(LDR_X, FIRST_STREAM + index, TABLE, index);
        }
        assembler.word(MOVZ | ROW);
        assembler
    }

    fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Load(to, address) => self.transfer(LOAD_BIT, vector(to), address),
            Instruction::Store(address, from) => self.transfer(0, vector(from), address),
            Instruction::Unary(op, to, from) => {
                let opcode = match op {
                    Unary::Sqrt => 0x6EE1_F800,
                    Unary::Floor => 0x4E61_9800,
                    Unary::Ceil => 0x4EE1_8800,
                    Unary::Trunc => 0x4EE1_9800,
                    Unary::Widen => 0x0E61_7800,
                    Unary::Narrow => 0x0E61_6800,
                };
                self.on_registers(opcode, vector(to), vector(from), 0);
            }
            Instruction::Binary(op, to, a, b) => {
                let Operand::Register(b) = b else { unreachable!("`READS_MEMORY` is false") };
                self.binary(op, vector(to), vector(a), vector(b));
            }
            Instruction::Select(to, operands) => self.select(vector(to), operands.map(vector)),
        }
    }

    fn repeat(&mut self, rows: u32, body: &[Instruction]) {
        self.with_immediate(SUBS_IMMEDIATE, ROWS_LEFT, ROWS_LEFT, rows);
        let first_jump = self.code.len();
        self.word(0);

        self.other_stream = None;
        for &instruction in body {
            self.instruction(instruction);
        }
        for (register, precision) in (FIRST_STREAM..OTHER_STREAM).zip(self.streams) {
            self.with_immediate(ADD_IMMEDIATE, register, register, rows * precision.bytes());
        }
        self.with_immediate(ADD_IMMEDIATE, ROW, ROW, rows);
        self.with_immediate(SUBS_IMMEDIATE, ROWS_LEFT, ROWS_LEFT, rows);
        self.word(branch(B_HS, self.code.len(), first_jump + 4));

        let forward = branch(B_LO, first_jump, self.code.len());
        self.code[first_jump..][..4].copy_from_slice(&forward.to_le_bytes());
        self.with_immediate(ADD_IMMEDIATE, ROWS_LEFT, ROWS_LEFT, rows);
    }

    fn finish(mut self) {
        self.word(RET);
    }
}

fn branch(opcode: u32, from: usize, to: usize) -> u32 {
    let distance = (to as i32 - from as i32) / 4;
    assert!(distance.abs() < 1 << 18, "a loop is far shorter than a branch can reach");
    opcode | (distance as u32 & 0x7_FFFF) << 5
}

impl Neon<'_> {
    fn binary(&mut self, op: Binary, to: u32, a: u32, b: u32) {
        match op {
            Binary::Add => self.on_registers(0x4E60_D400, to, a, b),
            Binary::Subtract => self.on_registers(0x4EE0_D400, to, a, b),
            Binary::Multiply => self.on_registers(0x6E60_DC00, to, a, b),
            Binary::Divide => self.on_registers(0x6E60_FC00, to, a, b),
            Binary::And => self.on_registers(0x4E20_1C00, to, a, b),
            Binary::AndNot => self.on_registers(0x4E60_1C00, to, b, a),
            Binary::Or => self.on_registers(ORR, to, a, b),
            Binary::Xor => self.on_registers(0x6E20_1C00, to, a, b),
            Binary::Less => self.on_registers(FCMGT, to, b, a),
            Binary::LessOrEqual => self.on_registers(FCMGE, to, b, a),
            Binary::Equal => self.on_registers(FCMEQ, to, a, b),
            Binary::NotEqual => {
                self.on_registers(FCMEQ, to, a, b);
                self.on_registers(NOT, to, to, 0);
            }
            // `fmin` and `fmax` order the two zeros, where these go by position.
            Binary::Min | Binary::Max => {
                let (greater, lesser) = if op == Binary::Min { (b, a) } else { (a, b) };
                self.on_registers(FCMGT, MASK, greater, lesser);
                self.select(to, [MASK, a, b]);
            }
        }
    }

    /// Each of the three instructions for this overwrites one of the operands.
    fn select(&mut self, to: u32, [mask, if_set, if_clear]: [u32; 3]) {
        if to == if_clear {
            self.on_registers(BIT, to, if_set, mask);
        } else if to == if_set {
            self.on_registers(BIF, to, if_clear, mask);
        } else {
            if to != mask {
                self.on_registers(ORR, to, mask, mask);
            }
            self.on_registers(BSL, to, if_set, if_clear);
        }
    }

    /// A load or a store of exactly the bytes at the address.
    fn transfer(&mut self, load_bit: u32, register: u32, address: Address) {
        let (base, offset, bytes) = match address {
            Address::Constant(index) => (CONSTANTS, index * VECTOR_BYTES, 16),
            Address::Spill(index) => (SPILLS, index * VECTOR_BYTES, 16),
            Address::Stream { index, ahead, rows } => {
                let size = self.streams[index as usize].bytes();
                if index >= RESIDENT_STREAMS && self.other_stream.replace(index) != Some(index) {
                    self.with_immediate(LDR_X, OTHER_STREAM, TABLE, index);
                    let add = ADD_SHIFTED | size.ilog2() << 10;
                    self.on_registers(add, OTHER_STREAM, OTHER_STREAM, ROW);
                }
                (OTHER_STREAM.min(FIRST_STREAM + index), ahead * size, rows * size)
            }
        };
        let store = match bytes {
            4 => 0xBD00_0000,
            8 => 0xFD00_0000,
            _ => 0x3D80_0000,
        };
        self.with_immediate(store | load_bit, register, base, offset / bytes);
    }

    fn with_immediate(&mut self, opcode: u32, first: u32, second: u32, immediate: u32) {
        assert!(immediate < 1 << 12, "a loop has few enough constants and spills to reach them");
        self.word(opcode | immediate << 10 | second << 5 | first);
    }

    fn on_registers(&mut self, opcode: u32, first: u32, second: u32, third: u32) {
        self.word(opcode | third << 16 | second << 5 | first);
    }

    fn word(&mut self, word: u32) {
        self.code.extend(word.to_le_bytes());
    }
}
