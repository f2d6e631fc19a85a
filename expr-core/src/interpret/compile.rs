//! Tree to instructions, in one pass.
//!
//! The operand at each depth of the stack has a register of its own. But a constant, a variable or
//! a local is not moved there until an instruction needs it there.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use smallvec::SmallVec;

use super::instruction::{Code, Instruction, Number, Operands, Pair, Register, Relation, Walk};
use super::paths::Paths;
use super::{Instructions, Program, walks};
use crate::Value;
use crate::check::Typed;
use crate::dialect::Switch;
use crate::ops::{
    Domain, Evaluation, FREE_BYTES, Function, Numbers, Op, Set, Truth, Typing, apply,
};
use crate::tree::{Gate, Kind, Node, Tree};
use crate::value::Spelling;

enum Operand {
    In(Register),
    Constant(Value),
    /// A whole constant as a float, and as an int.
    Whole(f64, i64),
}

struct Compiler<'a> {
    tree: &'a Tree,
    typed: Option<&'a Typed>,
    /// For folding constant lists, all within one budget.
    evaluation: Evaluation,
    code: Instructions,
    stack: SmallVec<[Operand; 8]>,
    /// The register for the bottom of the stack.
    bottom: Register,
    deepest: usize,
    locals: Vec<Register>,
    /// The instructions whose targets are still to come, each with the node that it waits for.
    jumps: Vec<(usize, usize)>,
    /// Of the first 64 names, those that are loaded on every way to here.
    loaded: u64,
    assigns: bool,
    at: usize,
}

pub fn compile(tree: &Tree, typed: Option<&Typed>) -> Program {
    let (paths, bottom) = Paths::new(tree);
    let mut compiler = Compiler {
        tree,
        typed,
        evaluation: Evaluation::new(tree.dialect.rules(), &tree.limits),
        code: SmallVec::new(),
        stack: SmallVec::new(),
        bottom,
        deepest: 0,
        locals: alloc::vec![0; tree.locals.len()],
        jumps: Vec::new(),
        loaded: 0,
        assigns: tree.nodes.iter().any(|node| matches!(node.kind, Kind::Assign(_))),
        at: 0,
    };
    // A late `has` may turn out to be the built-in, whose path may be missing.
    let with_has = tree.with_fallbacks(|at| {
        matches!(tree.nodes[at].kind, Kind::Call { callee, count } if tree.fallback(callee, count) == Some(Op::Has))
    });
    for (at, (node, marked)) in tree.nodes.iter().zip(with_has.nodes.iter()).enumerate() {
        compiler.at = at;
        compiler.node(node, node.is_optional || marked.is_optional);
        if node.gate != Gate::None {
            compiler.gate(node.gate);
        }
    }
    let result = compiler.register(0);
    let (rules, registers) = (compiler.evaluation.rules, bottom as usize + compiler.deepest);
    let adapts_variables = rules.coerces() || tree.dialect.is_on(Switch::IgnoreCase);
    Program { code: compiler.code, paths, registers, result, rules, adapts_variables }
}

impl Compiler<'_> {
    fn node(&mut self, node: &Node, is_optional: bool) {
        let first = self.stack.len() - node.kind.child_count().min(self.stack.len());
        let top = self.stack.len().saturating_sub(1);
        match node.kind {
            Kind::Float(x) => self.push(Operand::Constant(Value::Float(x))),
            Kind::Whole(n) => self.push(Operand::Whole(n as f64, n)),
            Kind::Variable { name, or_constant } => self.variable(name, or_constant, is_optional),
            Kind::Local(local) => self.push(Operand::In(self.locals[local as usize])),
            Kind::Let(_) | Kind::Apply { op: Op::Last, .. } => self.keep_last(first),
            Kind::Lambda { .. } => {}
            Kind::Assign(name) => {
                self.place(top);
                self.emit(top, Code::Assign(name));
            }
            // Their gates have taken all operands but the last.
            Kind::Apply { op: Op::And | Op::Or, .. } => {
                self.test(top, self.at - 1);
                self.land();
                self.coerce_bool(top);
            }
            Kind::Apply { op: op @ (Op::If | Op::Ifs | Op::Coalesce), .. } => {
                let int = self.typed.and_then(|typed| typed.int(self.at - 1));
                if let Some(n) = int.filter(|_| op == Op::Coalesce) {
                    self.stack[top] = Operand::Constant(Value::Int(n));
                }
                self.place(top);
                self.land();
            }
            Kind::Apply { op, .. } if op.row().lambda.is_some() => self.leave_walk(),
            Kind::Apply { op, .. } => self.operation(op, first, is_optional),
            Kind::Call { callee, count } => {
                let (fallback, operands) =
                    (self.tree.fallback(callee, count), self.operands(first));
                self.emit(first, Code::Call { callee, fallback, operands: Box::new(operands) });
            }
            kind => self.push(Operand::Constant(self.tree.literal(kind).unwrap_or_default())),
        }
    }

    fn variable(&mut self, name: Register, or_constant: bool, is_optional: bool) {
        let spelling = Spelling::new(self.tree.text(), self.tree.names[name as usize].text);
        let bit = 1_u64.checked_shl(name).unwrap_or(0);
        // An assignment could change the name's register while it waits as an operand.
        if or_constant || is_optional || self.assigns {
            return self
                .emit(self.stack.len(), Code::LoadOr { name, spelling, or_constant, is_optional });
        } else if self.loaded & bit == 0 {
            self.write(name, Code::Load(spelling));
            self.loaded |= if self.jumps.is_empty() { bit } else { 0 };
        }
        self.push(Operand::In(name));
    }

    fn operation(&mut self, op: Op, first: usize, is_optional: bool) {
        if let Some(constant) = self.folded(op, first) {
            self.stack.truncate(first);
            return self.push(constant);
        }
        if op == Op::Sum && first + 1 == self.stack.len() && self.is_declared_int(self.at) {
            self.place(first);
            return self.emit(first, Code::SumOfInts);
        }
        let code = self.short_cut(op, first, is_optional);
        let code =
            code.unwrap_or_else(|| Code::Apply { op, is_optional, operands: self.operands(first) });
        let (is_test, may_be_int) =
            (is_test(&code), matches!(code, Code::Field { .. } | Code::Length(_)));
        self.emit(first, code);
        if is_test {
            self.coerce_bool(first);
        } else if may_be_int && self.evaluation.rules.coerces() {
            self.emit(first, Code::Coerce);
        }
    }

    /// Whole constants, signed numbers, and lists and records of constants.
    fn folded(&mut self, op: Op, first: usize) -> Option<Operand> {
        let (node, operands) = (&self.tree.nodes[self.at], &self.stack[first..]);
        match (op, operands) {
            (_, [Operand::Whole(x, m), ..]) if node.is_whole => {
                let &Operand::Whole(y, n) = operands.last()? else { return None };
                let float = op.row().float?.function.call([*x, y]).ok()?;
                Some(Operand::Whole(float, node.kind.on_wholes(*m, n)?))
            }
            (Op::List | Op::Append | Op::Flatten | Op::Record | Op::Negate, _) => {
                let values = operands.iter().map(|operand| match operand {
                    Operand::In(_) => None,
                    Operand::Constant(value) => Some(value.clone()),
                    Operand::Whole(x, _) => Some(Value::Float(*x)),
                });
                let values: Vec<_> = values.collect::<Option<_>>()?;
                apply(op, &values, &mut self.evaluation).ok().map(Operand::Constant)
            }
            _ => None,
        }
    }

    fn short_cut(&mut self, op: Op, first: usize, is_optional: bool) -> Option<Code> {
        let (row, rules) = (op.row(), self.evaluation.rules);
        let is_plain = match row.typing {
            Typing::Fold { keeps_winner, .. } => !keeps_winner && op != Op::Average,
            typing => matches!(typing, Typing::Numbers | Typing::AddOrJoin),
        };
        let function = row.float.map(|kernel| kernel.function).filter(|_| is_plain);
        Some(match (op, &self.stack[first..], function) {
            (_, &[Operand::In(a)], Some(Function::Float1(function))) => {
                Code::Unary { op, a, function }
            }
            (_, &[Operand::In(a), Operand::In(b)], Some(Function::Float2(_))) => match op {
                Op::Add => Code::Add(Pair(a, b)),
                Op::Subtract => Code::Subtract(Pair(a, b)),
                Op::Multiply => Code::Multiply(Pair(a, b)),
                Op::Divide => Code::Divide(Pair(a, b)),
                _ => Code::Binary(op, Pair(a, b)),
            },
            (_, [_, _], Some(Function::Float2(_))) => {
                let (a, b) = self.register_and_number(op, first)?;
                match op {
                    Op::Add => Code::AddWith(Pair(a, b)),
                    Op::Subtract => Code::SubtractWith(Pair(a, b)),
                    Op::Multiply => Code::MultiplyWith(Pair(a, b)),
                    Op::Divide => Code::DivideWith(Pair(a, b)),
                    _ => Code::BinaryWith(op, Pair(a, b)),
                }
            }
            (Op::Truth | Op::Not, &[Operand::In(a)], _) => {
                Code::Test { a, is_negated: op == Op::Not, is_operation: true }
            }
            (Op::Field, &[Operand::In(record), Operand::Constant(Value::String(ref key))], _)
                if key.len() <= FREE_BYTES =>
            {
                Code::Field { record, key: Arc::clone(key), is_optional }
            }
            (
                Op::Equal | Op::NotEqual,
                &[Operand::In(a), Operand::Constant(Value::String(ref text))],
                _,
            ) => Code::EqualsText { op, a, text: Arc::clone(text) },
            (
                Op::In | Op::InList,
                &[Operand::In(a), Operand::Constant(ref list @ Value::List(_))],
                _,
            ) => self.in_set(op, a, 0, list)?,
            (
                Op::Contains | Op::ListContains,
                &[Operand::Constant(ref list @ Value::List(_)), Operand::In(a)],
                _,
            ) => self.in_set(op, a, 1, list)?,
            (Op::StartsWith | Op::EndsWith | Op::In | Op::Contains, ..) => {
                Code::Search { op, a: self.register(first), b: self.register(first + 1) }
            }
            (Op::Length, &[Operand::In(a)], _) => Code::Length(a),
            // There an int is not equal to any float.
            (Op::Equal | Op::NotEqual, ..) if rules.numbers == Numbers::Typed => return None,
            (_, &[Operand::In(a), Operand::In(b)], _) => {
                Code::Compare { op, relation: Relation::of(op)?, a, b }
            }
            _ => {
                let (relation, (a, b)) = (Relation::of(op)?, self.register_and_number(op, first)?);
                Code::CompareWith {
                    op,
                    relation: if b.is_left { relation.reversed() } else { relation },
                    a,
                    b,
                }
            }
        })
    }

    fn in_set(&self, op: Op, a: Register, position: u8, list: &Value) -> Option<Code> {
        let set = Set::new(list.as_list()?, self.evaluation.rules)?;
        Some(Code::InSet { op, a, position, list: Box::new((set, list.clone())) })
    }

    fn register_and_number(&self, op: Op, first: usize) -> Option<(Register, Number)> {
        let (a, constant, is_left) = match &self.stack[first..] {
            [Operand::In(a), constant] => (*a, constant, false),
            [constant, Operand::In(a)] => (*a, constant, true),
            _ => return None,
        };
        let (float, int, is_exact, is_int) = match *constant {
            Operand::Whole(x, n) => (x, n, op.row().reads_wholes_as_ints(true), false),
            Operand::Constant(Value::Int(n)) => (n as f64, n, true, true),
            Operand::Constant(Value::Float(x)) => (x, 0, false, false),
            _ => return None,
        };
        Some((a, Number { float, int, is_exact, is_int, is_left }))
    }

    /// Puts the operands from `first` on side by side.
    fn operands(&mut self, first: usize) -> Operands {
        let wholes = (0..).zip(&self.stack[first..]).filter_map(|(position, operand)| {
            if let Operand::Whole(_, n) = *operand { Some((position, n)) } else { None }
        });
        let operands =
            Operands { count: (self.stack.len() - first) as u32, wholes: wholes.collect() };
        (first..self.stack.len()).for_each(|depth| self.place(depth));
        operands
    }

    /// Leaves the last operand in place of those from `first` on, whose registers are then free.
    fn keep_last(&mut self, first: usize) {
        let last = match self.stack.pop() {
            Some(Operand::Whole(x, _)) => Operand::Constant(Value::Float(x)),
            Some(Operand::In(from)) if from > self.slot(first) => {
                return self.emit(first, Code::Copy(from));
            }
            last => last.unwrap_or(Operand::Constant(Value::Empty)),
        };
        self.stack.truncate(first);
        self.push(last);
    }

    fn gate(&mut self, gate: Gate) {
        let (top, owner) = (self.stack.len() - 1, self.tree.nodes.gate_owner(self.at));
        match gate {
            Gate::None => return,
            Gate::Walk => return self.enter_walk(owner),
            Gate::Bind => {
                if let Kind::Let(local) = self.tree.nodes[owner].kind {
                    self.locals[local as usize] = self.register(top);
                }
                return;
            }
            Gate::Then | Gate::And | Gate::Or => {
                self.test(top, self.at).jumps_if = Some(gate == Gate::Or);
            }
            Gate::Coalesce => {
                self.place(top);
                self.emit(top, Code::JumpUnlessNull);
            }
            Gate::Else => {
                self.place(top);
                self.emit(top, Code::Jump);
                // The jump of the condition, which leads to the next branch.
                if let Some((_, jump)) = self.jumps.pop() {
                    self.code[jump].target = self.code.len() as u32;
                }
            }
        }
        self.stack.pop();
        self.jumps.push((owner, self.code.len() - 1));
    }

    /// The instruction that leaves the node `at`, which is on top of the stack, as a bool.
    fn test(&mut self, top: usize, at: usize) -> &mut Instruction {
        if !self.code.last().is_some_and(|last| last.at as usize == at && is_test(&last.code)) {
            let a = self.register(top);
            self.emit(top, Code::Test { a, is_negated: false, is_operation: false });
        }
        let last = self.code.len() - 1;
        self.code[last].at = at as u32;
        &mut self.code[last]
    }

    /// Leads here the jumps that wait for this node.
    fn land(&mut self) {
        while let Some((_, jump)) = self.jumps.pop_if(|jump| jump.0 == self.at) {
            self.code[jump].target = self.code.len() as u32;
        }
    }

    fn coerce_bool(&mut self, depth: usize) {
        if self.evaluation.rules.truth == Truth::Numeric {
            self.emit(depth, Code::Coerce);
        }
    }

    fn enter_walk(&mut self, owner: usize) {
        let Kind::Apply { op, count, .. } = self.tree.nodes[owner].kind else { return };
        let list = self.stack.len() + 1 - count as usize;
        (list..self.stack.len()).for_each(|depth| self.place(depth));
        let (parameters, base) = (self.tree.nodes.parameters_after(self.at), self.slot(list));
        let has_index = parameters.len() >= count as usize;
        let offsets = &[walks::SO_FAR, walks::ITEM, walks::INDEX][usize::from(op != Op::Reduce)..];
        for (local, &offset) in parameters.zip(offsets) {
            self.locals[local as usize] = base + offset as Register;
        }
        let steps = self.tree.nodes[owner - 2].size;
        let is_int = self.is_declared_int(owner);
        self.write(base, Code::Enter(Walk { op, steps, is_int, has_index })).at = owner as u32;
        self.jumps.push((owner, self.code.len() - 1));
        (self.stack.len()..list + walks::REGISTERS)
            .for_each(|depth| self.push(Operand::In(self.slot(depth))));
    }

    fn leave_walk(&mut self) {
        let given = self.register(self.stack.len() - 1);
        let Some(&(_, enter)) = self.jumps.last() else { return };
        let Code::Enter(walk) = self.code[enter].code else { return };
        self.emit(self.stack.len() - 1 - walks::REGISTERS, Code::Next(walk, given));
        let next = self.code.len() - 1;
        self.code[next].target = enter as u32 + 1;
        self.land();
    }

    fn is_declared_int(&self, at: usize) -> bool {
        self.typed.is_some_and(|typed| typed.domain(at) == Some(Domain::Int))
    }

    fn slot(&self, depth: usize) -> Register {
        self.bottom + depth as Register
    }

    fn push(&mut self, operand: Operand) {
        self.stack.push(operand);
        self.deepest = self.deepest.max(self.stack.len());
    }

    fn write(&mut self, to: Register, code: Code) -> &mut Instruction {
        let index = self.code.len();
        if index == self.code.inline_size() {
            self.code.reserve(self.tree.nodes.len() - self.at);
        }
        self.code.push(Instruction { code, to, at: self.at as u32, target: 0, jumps_if: None });
        &mut self.code[index]
    }

    /// Writes an instruction whose result replaces the operands from `first` on.
    fn emit(&mut self, first: usize, code: Code) {
        self.write(self.slot(first), code);
        self.stack.truncate(first);
        self.push(Operand::In(self.slot(first)));
    }

    /// Moves an operand to its own register.
    fn place(&mut self, depth: usize) {
        let to = self.slot(depth);
        let code = match core::mem::replace(&mut self.stack[depth], Operand::In(to)) {
            Operand::In(from) if from == to => return,
            Operand::In(from) => Code::Copy(from),
            Operand::Constant(value) => Code::Constant(value),
            Operand::Whole(x, _) => Code::Constant(Value::Float(x)),
        };
        self.write(to, code);
    }

    /// A register that holds the operand.
    fn register(&mut self, depth: usize) -> Register {
        if let Operand::In(register) = self.stack[depth] {
            return register;
        }
        self.place(depth);
        self.slot(depth)
    }
}

/// Whether the instruction gives a bool, and can jump on it.
fn is_test(code: &Code) -> bool {
    matches!(
        code,
        Code::Compare { .. }
            | Code::CompareWith { .. }
            | Code::EqualsText { .. }
            | Code::InSet { .. }
            | Code::Search { .. }
            | Code::Test { .. }
    )
}
