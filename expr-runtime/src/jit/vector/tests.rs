//! The encodings and the use of registers. `tests/batch.rs` checks what the loops compute.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use iced_x86::{Decoder, Formatter, InstructionInfoFactory, IntelFormatter, OpAccess};

use super::assembler::Instruction::{Load, Select, Store};
use super::assembler::{Address, Assembler, Instruction, Operand};
use super::avx2::Avx2;
use super::generate::generate;
use super::graph::Precision::{F32, F64};
use super::graph::{Binary, Body, Graph, Precision, Unary};
use super::math;
use super::neon::Neon;

const UNARY: [(Unary, &str); 6] = [
    (Unary::Sqrt, "vsqrtpd ymm{d},ymm{a}"),
    (Unary::Floor, "vroundpd ymm{d},ymm{a},9"),
    (Unary::Ceil, "vroundpd ymm{d},ymm{a},10"),
    (Unary::Trunc, "vroundpd ymm{d},ymm{a},11"),
    (Unary::Widen, "vcvtps2pd ymm{d},xmm{a}"),
    (Unary::Narrow, "vcvtpd2ps xmm{d},ymm{a}"),
];

const BINARY: [(Binary, &str); 14] = [
    (Binary::Add, "vaddpd"),
    (Binary::Subtract, "vsubpd"),
    (Binary::Multiply, "vmulpd"),
    (Binary::Divide, "vdivpd"),
    (Binary::And, "vandpd"),
    (Binary::AndNot, "vandnpd"),
    (Binary::Or, "vorpd"),
    (Binary::Xor, "vxorpd"),
    (Binary::Less, "vcmpltpd"),
    (Binary::LessOrEqual, "vcmplepd"),
    (Binary::Equal, "vcmpeqpd"),
    (Binary::NotEqual, "vcmpneqpd"),
    (Binary::Min, "vminpd"),
    (Binary::Max, "vmaxpd"),
];

fn stream(index: u32, ahead: u32, rows: u32) -> Address {
    Address::Stream { index, ahead, rows }
}

/// Without the padding. A jump shows the index of the line that it lands on.
fn disassemble(code: &[u8]) -> Vec<String> {
    let mut formatter = IntelFormatter::new();
    let options = formatter.options_mut();
    options.set_number_base(iced_x86::NumberBase::Decimal);
    options.set_branch_leading_zeros(false);
    let mut instructions: Vec<_> = Decoder::new(64, code, 0).into_iter().collect();
    instructions.retain(|instruction| instruction.mnemonic() != iced_x86::Mnemonic::Nop);
    let line = |&(mut instruction): &iced_x86::Instruction| {
        if instruction.is_jcc_near() {
            let target = instruction.near_branch64();
            let index = instructions.iter().position(|other| other.ip() == target);
            instruction.set_near_branch64(index.expect("a jump lands on an instruction") as u64);
        }
        let mut line = String::new();
        formatter.format(&instruction, &mut line);
        line
    };
    instructions.iter().map(line).collect()
}

/// What one instruction becomes, after the start of the function.
fn avx2(streams: &[Precision], instruction: Instruction) -> String {
    let mut code = Vec::new();
    Avx2::begin(&mut code, streams).instruction(instruction);
    let lines = disassemble(&code);
    lines
        .into_iter()
        .skip_while(|line| line != "xor eax,eax")
        .skip(1)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn avx2_operations_disassemble_as_meant_on_every_register() {
    for (d, a, b) in
        (0..16 * 16).map(|n| ((n / 16) as u8, n as u8 % 16, (n / 16 + n * 3) as u8 % 16))
    {
        for (op, text) in UNARY {
            let text = text.replace("{d}", &format!("{d}")).replace("{a}", &format!("{a}"));
            assert_eq!(avx2(&[], Instruction::Unary(op, d, a)), text);
        }
        for (op, name) in BINARY {
            let on = |operand| avx2(&[F64], Instruction::Binary(op, d, a, operand));
            assert_eq!(on(Operand::Register(b)), format!("{name} ymm{d},ymm{a},ymm{b}"));
            let memory = Operand::Memory(stream(0, 4, 4));
            assert_eq!(on(memory), format!("{name} ymm{d},ymm{a},[r8+rax*8+32]"));
        }
        let mask = 15 - a;
        assert_eq!(
            avx2(&[], Select(d, [mask, a, b])),
            format!("vblendvpd ymm{d},ymm{b},ymm{a},ymm{mask}")
        );
    }
}

#[test]
fn avx2_moves_disassemble_as_meant_at_every_kind_of_address() {
    let few = [F64, F32, F64, F64];
    for (address, name, width, memory) in [
        (Address::Constant(0), "vmovups", 'y', "[rsi]"),
        (Address::Constant(3), "vmovups", 'y', "[rsi+96]"),
        (Address::Constant(4), "vmovups", 'y', "[rsi+128]"),
        (Address::Spill(1000), "vmovups", 'y', "[rdx+32000]"),
        (stream(0, 0, 4), "vmovups", 'y', "[r8+rax*8]"),
        (stream(1, 4, 4), "vmovups", 'x', "[r9+rax*4+16]"),
        (stream(1, 0, 1), "vmovss", 'x', "[r9+rax*4]"),
        (stream(2, 0, 1), "vmovsd", 'x', "[r10+rax*8]"),
        (stream(3, 4, 4), "vmovups", 'y', "[r11+rax*8+32]"),
    ] {
        for n in 0..16 {
            assert_eq!(avx2(&few, Load(n, address)), format!("{name} {width}mm{n},{memory}"));
            assert_eq!(avx2(&few, Store(address, n)), format!("{name} {memory},{width}mm{n}"));
        }
    }
    for (index, offset) in [(3, 24), (20, 160)] {
        let text = format!("mov r11,[rdi+{offset}]; vmovups ymm0,[r11+rax*8]");
        assert_eq!(avx2(&[F64; 21], Load(0, stream(index, 0, 4))), text);
    }
}

fn body(inputs: usize, result: for<'g> fn(&[super::Value<'g>]) -> super::Value<'g>) -> Body {
    let graph = Graph::default();
    let values: Vec<_> = (0..inputs).map(|_| graph.load(graph.stream(F64))).collect();
    graph.store(graph.stream(F64), result(&values));
    graph.finish().0
}

#[test]
fn an_avx2_loop_is_what_one_would_write_by_hand() {
    let body =
        body(2, |x| math::add(math::multiply(x[0], x[0].graph.constant(3.0)), math::negate(x[1])));
    let mut code = Vec::new();
    assert_eq!(generate::<Avx2<'_>>(&body, &mut code), 0);
    let expected = "\
        mov r8,[rdi]; mov r9,[rdi+8]; mov r10,[rdi+16]; xor eax,eax; vmovups ymm15,[rsi]; \
        sub rcx,8; cmp rax,rcx; jg 17; \
        vmulpd ymm0,ymm15,[r8+rax*8]; vmulpd ymm1,ymm15,[r8+rax*8+32]; \
        vsubpd ymm0,ymm0,[r9+rax*8]; vsubpd ymm1,ymm1,[r9+rax*8+32]; \
        vmovups [r10+rax*8],ymm0; vmovups [r10+rax*8+32],ymm1; \
        add rax,8; cmp rax,rcx; jle 8; add rcx,8; \
        sub rcx,1; cmp rax,rcx; jg 29; \
        vmovsd xmm0,[r8+rax*8]; vmulpd ymm0,ymm0,ymm15; vmovsd xmm1,[r9+rax*8]; \
        vsubpd ymm0,ymm0,ymm1; vmovsd [r10+rax*8],xmm0; \
        add rax,1; cmp rax,rcx; jle 21; add rcx,1; vzeroupper; ret";
    assert_eq!(disassemble(&code).join("; "), expected);
}

/// What System V lets a function change is what the compiler saves around it on Windows too.
#[test]
fn an_avx2_loop_that_spills_leaves_the_stack_and_the_callers_registers_alone() {
    use iced_x86::Register::{R8, R9, R10, R11, RAX, RCX, RSP};
    let body = body(40, |x| {
        let roots: Vec<_> = x.iter().map(|&x| math::sqrt(x)).collect();
        roots.into_iter().reduce(math::add).unwrap()
    });
    let mut code = Vec::new();
    assert!(generate::<Avx2<'_>>(&body, &mut code) >= 40 - 16);
    assert_eq!(code.pop(), Some(0xC3));
    let mut factory = InstructionInfoFactory::new();
    for instruction in Decoder::new(64, &code, 0) {
        for used in factory.info(&instruction).used_registers() {
            let register = used.register().full_register();
            let may_change = register.is_zmm() || [RAX, RCX, R8, R9, R10, R11].contains(&register);
            assert!(register != RSP && (may_change || used.access() == OpAccess::Read), "{used:?}");
        }
    }
}

fn words(code: &[u8]) -> Vec<u32> {
    code.chunks(4).map(|word| u32::from_le_bytes(word.try_into().unwrap())).collect()
}

/// The words are what `llvm-mc -triple=aarch64` makes of the comments.
#[test]
fn neon_instructions_have_the_encodings_of_llvm() {
    let mut code = Vec::new();
    let mut neon = Neon::begin(&mut code, &[F64, F32]);
    let moves = [
        Load(0, Address::Constant(2)),
        Store(Address::Spill(3), 22),
        Load(8, stream(0, 2, 2)),
        Load(7, stream(0, 0, 1)),
        Load(1, stream(1, 2, 2)),
        Store(stream(1, 0, 1), 2),
    ];
    let unary = UNARY.map(|(op, _)| Instruction::Unary(op, 1, 9));
    let binary = BINARY.map(|(op, _)| {
        Instruction::Binary(op, if op == Binary::Max { 9 } else { 1 }, 9, Operand::Register(3))
    });
    for instruction in moves.into_iter().chain(unary).chain(binary).chain([Select(3, [1, 9, 3])]) {
        neon.instruction(instruction);
    }
    neon.repeat(2, &[]);
    neon.finish();
    let expected = [
        0xF940_0005, // ldr x5, [x0]
        0xF940_0406, // ldr x6, [x0, #8]
        0xD280_0004, // mov x4, #0x0
        0x3DC0_1020, // ldr q0, [x1, #64]
        0x3D80_185E, // str q30, [x2, #96]
        0x3DC0_04B0, // ldr q16, [x5, #16]
        0xFD40_00A7, // ldr d7, [x5]
        0xFD40_04C1, // ldr d1, [x6, #8]
        0xBD00_00C2, // str s2, [x6]
        0x6EE1_FA21, // fsqrt v1.2d, v17.2d
        0x4E61_9A21, // frintm v1.2d, v17.2d
        0x4EE1_8A21, // frintp v1.2d, v17.2d
        0x4EE1_9A21, // frintz v1.2d, v17.2d
        0x0E61_7A21, // fcvtl v1.2d, v17.2s
        0x0E61_6A21, // fcvtn v1.2s, v17.2d
        0x4E63_D621, // fadd v1.2d, v17.2d, v3.2d
        0x4EE3_D621, // fsub v1.2d, v17.2d, v3.2d
        0x6E63_DE21, // fmul v1.2d, v17.2d, v3.2d
        0x6E63_FE21, // fdiv v1.2d, v17.2d, v3.2d
        0x4E23_1E21, // and v1.16b, v17.16b, v3.16b
        0x4E71_1C61, // bic v1.16b, v3.16b, v17.16b
        0x4EA3_1E21, // orr v1.16b, v17.16b, v3.16b
        0x6E23_1E21, // eor v1.16b, v17.16b, v3.16b
        0x6EF1_E461, // fcmgt v1.2d, v3.2d, v17.2d
        0x6E71_E461, // fcmge v1.2d, v3.2d, v17.2d
        0x4E63_E621, // fcmeq v1.2d, v17.2d, v3.2d
        0x4E63_E621, // fcmeq v1.2d, v17.2d, v3.2d
        0x6E20_5821, // mvn v1.16b, v1.16b
        0x6EF1_E47F, // fcmgt v31.2d, v3.2d, v17.2d
        0x4EBF_1FE1, // mov v1.16b, v31.16b
        0x6E63_1E21, // bsl v1.16b, v17.16b, v3.16b
        0x6EE3_E63F, // fcmgt v31.2d, v17.2d, v3.2d
        0x6EFF_1C71, // bif v17.16b, v3.16b, v31.16b
        0x6EA1_1E23, // bit v3.16b, v17.16b, v1.16b
        0xF100_0863, // subs x3, x3, #0x2
        0x5400_00C3, // b.lo past the loop
        0x9100_40A5, // add x5, x5, #0x10
        0x9100_20C6, // add x6, x6, #0x8
        0x9100_0884, // add x4, x4, #0x2
        0xF100_0863, // subs x3, x3, #0x2
        0x54FF_FF82, // b.hs to its top
        0x9100_0863, // add x3, x3, #0x2
        0xD65F_03C0, // ret
    ];
    assert_eq!(words(&code), expected);

    code.clear();
    Neon::begin(&mut code, &[F64; 12]).instruction(Load(0, stream(11, 0, 2)));
    let expected = [
        0xF940_2C10, // ldr x16, [x0, #88]
        0x8B04_0E10, // add x16, x16, x4, lsl #3
        0x3DC0_0200, // ldr q0, [x16]
    ];
    assert!(words(&code).ends_with(&expected));
}
