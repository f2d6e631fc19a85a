//! The assembler for x86-64 with AVX2. `tests` holds each encoding against a disassembler.
//!
//! The function follows the System V convention on every system, and its type in `code` says so.
//!
//! | Register | Holds |
//! |---|---|
//! | `rdi` | The table of streams |
//! | `rsi` | The constants |
//! | `rdx` | The spilled values |
//! | `rcx` | The number of rows; within a loop, the last row at which a turn may start |
//! | `rax` | The current row |
//! | `r8` to `r11` | The first streams. If there are more than four, `r11` takes the rest in turn |
//! | `ymm0` to `ymm15` | Values |

use alloc::vec::Vec;

use super::assembler::{Address, Assembler, Instruction, Operand, Register, VECTOR_BYTES};
use super::graph::{Binary, Precision, Unary};

const RDX: u8 = 2;
const RSI: u8 = 6;
const RDI: u8 = 7;
const R8: u8 = 8;
const R11: u8 = 11;

const NOP: u8 = 0x90;
const CMP_RAX_RCX: [u8; 3] = [0x48, 0x39, 0xC8];
const ADD_RAX: [u8; 3] = [0x48, 0x83, 0xC0];
const ADD_RCX: [u8; 3] = [0x48, 0x83, 0xC1];
const SUB_RCX: [u8; 3] = [0x48, 0x83, 0xE9];
const JG: [u8; 2] = [0x0F, 0x8F];
const JLE: [u8; 2] = [0x0F, 0x8E];

/// The fields of a VEX prefix and the opcode that follows it.
#[derive(Clone, Copy)]
struct Opcode {
    /// 1 for `0F`, 3 for `0F 3A`.
    map: u8,
    /// 0 for none, 1 for `66`, 2 for `F3`, 3 for `F2`.
    prefix: u8,
    is_256_bits: bool,
    byte: u8,
}

/// An operation on four `f64`s.
const fn packed(byte: u8) -> Opcode {
    Opcode { map: 1, prefix: 1, is_256_bits: true, byte }
}

const VROUNDPD: Opcode = Opcode { map: 3, ..packed(0x09) };
const VBLENDVPD: Opcode = Opcode { map: 3, ..packed(0x4B) };
const VCVTPS2PD: Opcode = Opcode { prefix: 0, ..packed(0x5A) };
const VCMPPD: Opcode = packed(0xC2);
const LOAD: u8 = 0x10;
const STORE: u8 = 0x11;

/// The operand that the `ModRM` byte names.
#[derive(Clone, Copy)]
enum RegisterOrMemory {
    Register(Register),
    /// `[base + rax * scale + offset]`, where a scale of 0 leaves `rax` out.
    Memory {
        base: u8,
        scale: u32,
        offset: u32,
    },
}

pub(super) struct Avx2<'a> {
    code: &'a mut Vec<u8>,
    streams: &'a [Precision],
    /// The stream in `r11`, if it takes several.
    in_r11: Option<u32>,
}

impl<'a> Assembler<'a> for Avx2<'a> {
    const REGISTERS: usize = 16;
    const LANES: u32 = 4;
    const READS_MEMORY: bool = true;

    fn begin(code: &'a mut Vec<u8>, streams: &'a [Precision]) -> Self {
        let mut assembler = Self { code, streams, in_r11: None };
        for index in 0..assembler.resident_streams() {
            assembler.load_pointer(R8 + index as u8, index);
        }
        assembler.code.extend([0x31, 0xC0]); // xor eax, eax
        assembler
    }

    fn instruction(&mut self, instruction: Instruction) {
        use RegisterOrMemory::Register as In;
        match instruction {
            Instruction::Load(to, address) => self.transfer(LOAD, to, address),
            Instruction::Store(address, from) => self.transfer(STORE, from, address),
            Instruction::Unary(op, to, from) => {
                // The 8 in a rounding mode keeps it from raising the inexact flag.
                let (opcode, mode): (_, Option<u8>) = match op {
                    Unary::Sqrt => (packed(0x51), None),
                    Unary::Floor => (VROUNDPD, Some(8 | 1)),
                    Unary::Ceil => (VROUNDPD, Some(8 | 2)),
                    Unary::Trunc => (VROUNDPD, Some(8 | 3)),
                    Unary::Widen => (VCVTPS2PD, None),
                    Unary::Narrow => (packed(0x5A), None),
                };
                self.vex(opcode, to, 0, In(from));
                self.code.extend(mode);
            }
            Instruction::Binary(op, to, a, b) => {
                let (opcode, predicate): (_, Option<u8>) = match op {
                    Binary::Add => (packed(0x58), None),
                    Binary::Subtract => (packed(0x5C), None),
                    Binary::Multiply => (packed(0x59), None),
                    Binary::Divide => (packed(0x5E), None),
                    Binary::Min => (packed(0x5D), None),
                    Binary::Max => (packed(0x5F), None),
                    Binary::And => (packed(0x54), None),
                    Binary::AndNot => (packed(0x55), None),
                    Binary::Or => (packed(0x56), None),
                    Binary::Xor => (packed(0x57), None),
                    Binary::Equal => (VCMPPD, Some(0)),
                    Binary::Less => (VCMPPD, Some(1)),
                    Binary::LessOrEqual => (VCMPPD, Some(2)),
                    Binary::NotEqual => (VCMPPD, Some(4)),
                };
                let b = match b {
                    Operand::Register(b) => In(b),
                    Operand::Memory(address) => self.locate(address).0,
                };
                self.vex(opcode, to, a, b);
                self.code.extend(predicate);
            }
            Instruction::Select(to, [mask, if_set, if_clear]) => {
                self.vex(VBLENDVPD, to, if_clear, In(if_set));
                self.code.push(mask << 4);
            }
        }
    }

    fn repeat(&mut self, rows: u32, body: &[Instruction]) {
        let rows = i8::try_from(rows).expect("a turn is a few vectors") as u8;
        self.code.extend(SUB_RCX.into_iter().chain([rows]).chain(CMP_RAX_RCX).chain(JG));
        self.code.extend([0; 4]);
        let after_first_jump = self.code.len();
        if rows > 1 {
            // A short loop is slower where it straddles two of the processor's fetch windows.
            self.code.resize(after_first_jump.next_multiple_of(32), NOP);
        }

        let top = self.code.len();
        self.in_r11 = None;
        for &instruction in body {
            self.instruction(instruction);
        }
        self.code.extend(ADD_RAX.into_iter().chain([rows]).chain(CMP_RAX_RCX).chain(JLE));
        let end = self.code.len() + 4;
        self.code.extend((-((end - top) as i32)).to_le_bytes());

        let forward = ((end - after_first_jump) as i32).to_le_bytes();
        self.code[after_first_jump - 4..after_first_jump].copy_from_slice(&forward);
        self.code.extend(ADD_RCX.into_iter().chain([rows]));
    }

    fn finish(self) {
        // `vzeroupper`, without which the caller's SSE instructions would be slow; then `ret`.
        self.code.extend([0xC5, 0xF8, 0x77, 0xC3]);
    }
}

impl Avx2<'_> {
    /// How many streams have a register to themselves.
    fn resident_streams(&self) -> u32 {
        if self.streams.len() <= 4 { self.streams.len() as u32 } else { 3 }
    }

    /// `mov register, [rdi + 8 * index]`, for `r8` and up.
    fn load_pointer(&mut self, register: u8, index: u32) {
        self.code.extend([0x4C, 0x8B]);
        self.operands(
            register,
            RegisterOrMemory::Memory { base: RDI, scale: 0, offset: 8 * index },
        );
    }

    /// The operand for an address, and how many bytes are there.
    fn locate(&mut self, address: Address) -> (RegisterOrMemory, u32) {
        let (base, scale, offset, bytes) = match address {
            Address::Constant(index) => (RSI, 0, index * VECTOR_BYTES, VECTOR_BYTES),
            Address::Spill(index) => (RDX, 0, index * VECTOR_BYTES, VECTOR_BYTES),
            Address::Stream { index, ahead, rows } => {
                let is_resident = index < self.resident_streams();
                if !is_resident && self.in_r11.replace(index) != Some(index) {
                    self.load_pointer(R11, index);
                }
                let size = self.streams[index as usize].bytes();
                (if is_resident { R8 + index as u8 } else { R11 }, size, ahead * size, rows * size)
            }
        };
        (RegisterOrMemory::Memory { base, scale, offset }, bytes)
    }

    /// A load or a store of exactly the bytes at the address.
    fn transfer(&mut self, byte: u8, register: Register, address: Address) {
        let (memory, bytes) = self.locate(address);
        let prefix = match bytes {
            4 => 2, // vmovss
            8 => 3, // vmovsd
            _ => 0, // vmovups
        };
        self.vex(Opcode { map: 1, prefix, is_256_bits: bytes == 32, byte }, register, 0, memory);
    }

    /// An instruction on `first`, `second` and `third`. One that has no `second` takes 0.
    fn vex(&mut self, opcode: Opcode, first: Register, second: Register, third: RegisterOrMemory) {
        let (RegisterOrMemory::Register(base) | RegisterOrMemory::Memory { base, .. }) = third;
        // The prefix holds the registers' high bits, and all of `second`, inverted.
        let (not_r, not_b) = (u8::from(first < 8) << 7, u8::from(base < 8) << 5);
        let last = (!second & 15) << 3 | u8::from(opcode.is_256_bits) << 2 | opcode.prefix;
        if opcode.map == 1 && base < 8 {
            self.code.extend([0xC5, not_r | last, opcode.byte]);
        } else {
            self.code.extend([0xC4, not_r | 1 << 6 | not_b | opcode.map, last, opcode.byte]);
        }
        self.operands(first, third);
    }

    /// The `ModRM` byte and what follows it. No base is `rsp`, `rbp`, `r12` or `r13`, whose codes
    /// have other meanings here.
    fn operands(&mut self, register: u8, other: RegisterOrMemory) {
        let register = (register & 7) << 3;
        match other {
            RegisterOrMemory::Register(other) => self.code.push(0xC0 | register | other & 7),
            RegisterOrMemory::Memory { base, scale, offset } => {
                let (mode, offset_bytes) = match offset {
                    0 => (0x00, 0),
                    1..=127 => (0x40, 1),
                    _ => (0x80, 4),
                };
                match scale.checked_ilog2() {
                    None => self.code.push(mode | register | base & 7),
                    Some(shift) => {
                        self.code.extend([mode | register | 4, (shift as u8) << 6 | base & 7]);
                    }
                }
                self.code.extend(&offset.to_le_bytes()[..offset_bytes]);
            }
        }
    }
}
