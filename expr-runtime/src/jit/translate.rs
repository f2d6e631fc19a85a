//! The IR as a Cranelift function, in one pass.
//!
//! A float is an `F64`, an int an `I64`, and a bool an `I8` of 1 or 0. Inputs and float constants
//! are loaded afresh at each use: the load becomes part of the instruction that uses it, and the
//! register allocator has less to keep alive.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::mem::offset_of;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, Function, InstBuilder, MemFlagsData, Signature, StackSlot,
    StackSlotData, StackSlotKind, Type, Value,
};
use cranelift_codegen::isa::TargetIsa;
use expr_core::ir::{Action, Instruction, Operand, Program, Repr};
use expr_core::ops::{Domain, Op, Word};

use super::calls::{self, Exchange};
use super::inline;
use crate::fallible::{Callee, FallibleCall};
use crate::results::in_order_of_definition;

const WORD: usize = size_of::<Word>();
const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What the function points into, and must outlive it.
#[derive(Default)]
pub struct Tables {
    pub constants: Vec<Word>,
    /// The code holds their addresses, so each has an allocation of its own.
    pub fallible_calls: Vec<Arc<FallibleCall>>,
}

/// Fills an empty function. Its signature is described at `code::Native`.
pub fn translate(
    program: &Program,
    results: &[Operand],
    isa: &dyn TargetIsa,
    function: &mut Function,
) -> Tables {
    let pointer = isa.pointer_type();
    let parameters = [pointer; 3];
    function.signature = signature(isa, parameters, F64);
    let entry = function.dfg.make_block();
    let [constants, inputs, exchange] =
        parameters.map(|held_as| function.dfg.append_block_param(entry, held_as));
    let mut cursor = FuncCursor::new(function);
    cursor.insert_block(entry);

    let mut translator = Translator {
        program,
        isa,
        cursor,
        constants,
        inputs,
        exchange,
        tables: Tables::default(),
        values: Vec::with_capacity(program.instructions.len()),
        open: Vec::new(),
        scratch: None,
        stopped: None,
    };
    // Each result but the last is stored as soon as it is known, to free its register.
    let (last, others) = results.split_last().unwrap_or((&Operand::Float(0.0), &[]));
    let mut stores = in_order_of_definition(others).into_iter().peekable();
    for (at, instruction) in (0..).zip(&program.instructions) {
        // The `End` before a `Phi` has given it its value.
        if instruction.action != Action::Phi {
            translator.instruction(instruction);
        }
        while let Some((_, index)) = stores.next_if(|&(defined_at, _)| defined_at == at) {
            translator.store_result(index, others[index]);
        }
    }
    stores.for_each(|(_, index)| translator.store_result(index, others[index]));
    translator.finish(*last)
}

struct Translator<'a> {
    program: &'a Program,
    isa: &'a dyn TargetIsa,
    cursor: FuncCursor<'a>,
    constants: Value,
    inputs: Value,
    exchange: Value,
    tables: Tables,
    /// By instruction.
    values: Vec<Option<Value>>,
    open: Vec<Conditional>,
    /// Where words are laid out in a row. It grows to fit the longest.
    scratch: Option<StackSlot>,
    /// The block that returns after a call has failed.
    stopped: Option<Block>,
}

#[derive(Clone, Copy)]
struct Conditional {
    otherwise: Block,
    after: Block,
    end_at: u32,
}

impl Translator<'_> {
    fn instruction(&mut self, instruction: &Instruction) {
        let operands = self.program.operands(instruction);
        let value = match instruction.action {
            Action::Kernel(op, domain) => Some(self.kernel(instruction, op, domain)),
            Action::Widen => {
                let value = self.value(operands[0]);
                Some(self.widen(value))
            }
            Action::Not => {
                let flag = self.value(operands[0]);
                Some(self.cursor.ins().bxor_imm_u(flag, 1))
            }
            Action::Select => {
                let [condition, a, b] = [0, 1, 2].map(|index| self.value(operands[index]));
                Some(self.cursor.ins().select(condition, a, b))
            }
            Action::Pick => Some(self.pick(operands[0], &operands[1..], instruction.repr)),
            Action::CheckFinite { divides } => {
                let result = self.value(operands[0]);
                let is_finite = inline::is_finite(&mut self.cursor, result);
                self.fallible_call_if(
                    is_finite,
                    false,
                    instruction,
                    Callee::CheckFinite { divides },
                );
                None
            }
            Action::Host(index) => {
                let host = self.program.hosts[index as usize].clone();
                Some(self.fallible_value(instruction, Callee::Host(host)))
            }
            Action::If { end_at, .. } => {
                let condition = self.value(operands[0]);
                let [then, otherwise, after] = [(); 3].map(|()| self.cursor.func.dfg.make_block());
                self.cursor.ins().brif(condition, then, &[], otherwise, &[]);
                self.cursor.insert_block(then);
                self.open.push(Conditional { otherwise, after, end_at });
                None
            }
            Action::Else => {
                let conditional = self.leave_branch(0);
                self.cursor.insert_block(conditional.otherwise);
                None
            }
            Action::End => return self.end_conditional(),
            _ => {
                unreachable!("the program is numeric, and phis are skipped")
            }
        };
        self.values.push(value);
    }

    fn store_result(&mut self, index: usize, result: Operand) {
        let (pointer, field) = (self.isa.pointer_type(), offset_of!(Exchange<'_>, results) as i32);
        let results = self.cursor.ins().load(pointer, TRUSTED, self.exchange, field);
        let value = self.value(result);
        self.cursor.ins().store(TRUSTED, value, results, (index * WORD) as i32);
    }

    fn finish(mut self, result: Operand) -> Tables {
        let result = self.value(result);
        self.cursor.ins().return_(&[result]);
        if let Some(stopped) = self.stopped {
            self.start_cold_block(stopped);
            let nan = self.cursor.ins().f64const(f64::NAN);
            self.cursor.ins().return_(&[nan]);
        }
        self.tables
    }

    /// Jumps past the innermost conditional, with this side of each of its phis.
    fn leave_branch(&mut self, side: usize) -> Conditional {
        let (program, conditional) = (self.program, self.open[self.open.len() - 1]);
        let sides = program.phis(conditional.end_at).map(|(_, phi)| program.operands(phi)[side]);
        let arguments: Vec<BlockArg> = sides.map(|operand| self.value(operand).into()).collect();
        self.cursor.ins().jump(conditional.after, &arguments);
        conditional
    }

    fn end_conditional(&mut self) {
        let Conditional { after, end_at, .. } = self.leave_branch(1);
        self.open.pop();
        self.cursor.insert_block(after);
        self.values.push(None);
        for (_, phi) in self.program.phis(end_at) {
            self.values
                .push(Some(self.cursor.func.dfg.append_block_param(after, held_as(phi.repr))));
        }
    }

    fn kernel(&mut self, instruction: &Instruction, op: Op, domain: Domain) -> Value {
        let Some(kernel) = instruction.kernel() else { unreachable!("the action has a kernel") };
        let operands = self.program.operands(instruction);
        let mut values = [self.inputs; 3];
        let values = &mut values[..operands.len()];
        for (value, &operand) in values.iter_mut().zip(operands) {
            *value = self.value(operand);
        }

        if domain == Domain::Float {
            if let Some(result) =
                inline::on_floats(&mut self.cursor, op, values, self.isa.has_round())
            {
                return result;
            }
            if let Some(function) = calls::direct(op) {
                return self.call(function, values, F64);
            }
        } else if let Some(result) = inline::on_ints(&mut self.cursor, op, values) {
            return result;
        } else if let Some((result, faults)) = inline::on_ints_checked(&mut self.cursor, op, values)
        {
            self.fallible_call_if(faults, true, instruction, Callee::Kernel(kernel.function));
            return result;
        }

        if kernel.function.can_fault() {
            return self.fallible_value(instruction, Callee::Kernel(kernel.function));
        }
        let mut arguments = [self.cursor.ins().f64const(0.0); 4];
        arguments[0] = self.address(&raw const kernel.function);
        for (argument, &value) in arguments[1..].iter_mut().zip(&*values) {
            *argument = self.word_of(value);
        }
        let word = self.call(calls::kernel as *const (), &arguments, F64);
        self.value_of(word, instruction.repr)
    }

    /// The load stays in bounds because a `BoundedIndex` has passed the index.
    fn pick(&mut self, index: Operand, items: &[Operand], repr: Repr) -> Value {
        let row = if items.iter().all(|item| item.word().is_some()) {
            let start = self.tables.constants.len() * WORD;
            self.tables.constants.extend(items.iter().filter_map(|item| item.word()));
            let start = self.cursor.ins().iconst(self.isa.pointer_type(), start as i64);
            self.cursor.ins().iadd(self.constants, start)
        } else {
            self.lay_out(items)
        };
        // Every target of Cranelift's has 64-bit pointers.
        let index = self.value(index);
        let offset = self.cursor.ins().ishl_imm_u(index, i64::from(WORD.ilog2()));
        let address = self.cursor.ins().iadd(row, offset);
        let word = self.cursor.ins().load(F64, TRUSTED, address, 0);
        self.value_of(word, repr)
    }

    /// Goes on only if the call succeeds. Gives the address of its result.
    fn fallible_call(&mut self, instruction: &Instruction, callee: Callee, next: Block) -> Value {
        let operands = self.program.operands(instruction);
        let call = Arc::new(FallibleCall { callee, span: instruction.span });
        let words = self.lay_out(operands);
        let count = self.cursor.ins().iconst(self.isa.pointer_type(), operands.len() as i64);
        let arguments = [self.address(Arc::as_ptr(&call)), words, count, self.exchange];
        self.tables.fallible_calls.push(call);
        let succeeded = self.call(calls::fallible_call as *const (), &arguments, I32);
        let stopped = *self.stopped.get_or_insert_with(|| self.cursor.func.dfg.make_block());
        self.cursor.ins().brif(succeeded, next, &[], stopped, &[]);
        self.cursor.insert_block(next);
        words
    }

    fn fallible_value(&mut self, instruction: &Instruction, callee: Callee) -> Value {
        let next = self.cursor.func.dfg.make_block();
        let words = self.fallible_call(instruction, callee, next);
        let word = self.cursor.ins().load(F64, TRUSTED, words, 0);
        self.value_of(word, instruction.repr)
    }

    /// When `flag` equals `suspect`, calls the operation's own function, which reports the fault.
    fn fallible_call_if(
        &mut self,
        flag: Value,
        suspect: bool,
        instruction: &Instruction,
        callee: Callee,
    ) {
        let [slow, next] = [(); 2].map(|()| self.cursor.func.dfg.make_block());
        let (if_true, if_false) = if suspect { (slow, next) } else { (next, slow) };
        self.cursor.ins().brif(flag, if_true, &[], if_false, &[]);
        self.start_cold_block(slow);
        self.fallible_call(instruction, callee, next);
    }

    fn start_cold_block(&mut self, block: Block) {
        self.cursor.insert_block(block);
        self.cursor.func.layout.set_cold(block);
    }

    /// Stores the operands as words in the scratch slot, and gives its address.
    fn lay_out(&mut self, operands: &[Operand]) -> Value {
        let empty =
            StackSlotData::new(StackSlotKind::ExplicitSlot, WORD as u32, WORD.ilog2() as u8);
        let slot =
            *self.scratch.get_or_insert_with(|| self.cursor.func.create_sized_stack_slot(empty));
        let size = &mut self.cursor.func.sized_stack_slots[slot].size;
        *size = (*size).max((operands.len() * WORD) as u32);
        let row = self.cursor.ins().stack_addr(self.isa.pointer_type(), slot, 0);
        for (index, &operand) in operands.iter().enumerate() {
            let value = self.value(operand);
            let word = self.word_of(value);
            self.cursor.ins().store(TRUSTED, word, row, (index * WORD) as i32);
        }
        row
    }

    fn call(&mut self, function: *const (), arguments: &[Value], result: Type) -> Value {
        let parameters = arguments.iter().map(|&value| self.cursor.func.dfg.value_type(value));
        let signature = signature(self.isa, parameters, result);
        let signature = self.cursor.func.import_signature(signature);
        let callee = self.address(function);
        let call = self.cursor.ins().call_indirect(signature, callee, arguments);
        self.cursor.func.dfg.first_result(call)
    }

    fn address<T>(&mut self, target: *const T) -> Value {
        self.cursor.ins().iconst(self.isa.pointer_type(), target.expose_provenance() as i64)
    }

    fn value(&mut self, operand: Operand) -> Value {
        let (base, index) = match operand {
            Operand::Float(x) => {
                self.tables.constants.push(x);
                (self.constants, self.tables.constants.len() - 1)
            }
            Operand::Input(index) => (self.inputs, index as usize),
            Operand::Int(n) => return self.cursor.ins().iconst(I64, n),
            Operand::Bool(flag) => return self.cursor.ins().iconst(I8, i64::from(flag)),
            Operand::Value(index) if let Some(value) = self.values[index as usize] => return value,
            Operand::Value(_) | Operand::Text(_) | Operand::Absent(_) => {
                unreachable!("every operand is a number or a bool")
            }
        };
        let offset = i32::try_from(index * WORD).expect("2 GiB of inputs could not be declared");
        self.cursor.ins().load(F64, TRUSTED, base, offset)
    }

    fn widen(&mut self, value: Value) -> Value {
        let is_bool = self.cursor.func.dfg.value_type(value) == I8;
        let int = if is_bool { self.cursor.ins().uextend(I64, value) } else { value };
        self.cursor.ins().fcvt_from_sint(F64, int)
    }

    fn word_of(&mut self, value: Value) -> Value {
        match self.cursor.func.dfg.value_type(value) {
            I8 => self.widen(value),
            I64 => self.cursor.ins().bitcast(F64, MemFlagsData::new(), value),
            _ => value,
        }
    }

    fn value_of(&mut self, word: Value, repr: Repr) -> Value {
        match repr {
            Repr::Bool => {
                let zero = self.cursor.ins().f64const(0.0);
                self.cursor.ins().fcmp(FloatCC::GreaterThan, word, zero)
            }
            Repr::Int => self.cursor.ins().bitcast(I64, MemFlagsData::new(), word),
            _ => word,
        }
    }
}

fn held_as(repr: Repr) -> Type {
    match repr {
        Repr::Bool => I8,
        Repr::Int => I64,
        _ => F64,
    }
}

/// A function with the platform's C convention.
fn signature(
    isa: &dyn TargetIsa,
    parameters: impl IntoIterator<Item = Type>,
    result: Type,
) -> Signature {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend(parameters.into_iter().map(AbiParam::new));
    signature.returns.push(AbiParam::new(result));
    signature
}
