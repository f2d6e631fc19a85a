//! Checks the invariants of the IR. The scalar engine and the JIT load operands without bounds
//! checks on the strength of them, so debug builds verify every program that is built.

use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::{Action, Instruction, Operand, Output, Program, Repr, RustOp};
use crate::ops::Domain;

type Verdict = Result<(), &'static str>;

fn ensure(holds: bool, fault: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(fault) }
}

impl Program {
    /// The first broken invariant of a program that is given this many inputs.
    pub fn verify(&self, input_count: usize) -> Result<(), String> {
        let count = self.instructions.len();
        let mut verifier = Verifier {
            program: self,
            input_count,
            at: 0,
            open: Vec::new(),
            block_of: vec![0; count],
            is_open: vec![true],
            just_closed: None,
            uses: vec![0; count],
        };
        verifier.program().map_err(|fault| format!("instruction {}: {fault}", verifier.at))
    }
}

/// A branch or the body of a loop, known by its number. The whole program is block 0.
struct Block {
    number: usize,
    opened_at: usize,
    /// For an else branch, the number of the branch before it.
    sibling: Option<usize>,
}

struct Verifier<'a> {
    program: &'a Program,
    input_count: usize,
    at: usize,
    open: Vec<Block>,
    /// By instruction.
    block_of: Vec<usize>,
    /// By block.
    is_open: Vec<bool>,
    /// The two branches of the conditional whose `Phi`s may stand here.
    just_closed: Option<[usize; 2]>,
    uses: Vec<u32>,
}

impl Verifier<'_> {
    fn program(&mut self) -> Verdict {
        let program = self.program;
        for instruction in &program.instructions {
            let range = instruction.first_operand as usize + instruction.operand_count as usize;
            ensure(range <= program.operands.len(), "its operands are out of range")?;
            let operands = program.operands(instruction);
            let branches = self.just_closed.take().filter(|_| instruction.action == Action::Phi);
            for (position, &operand) in operands.iter().enumerate() {
                self.operand(operand, branches.and_then(|pair| pair.get(position).copied()))?;
            }
            self.reprs(instruction, operands)?;
            self.structure(instruction.action, branches)?;
            self.block_of[self.at] = self.open.last().map_or(0, |block| block.number);
            self.at += 1;
        }
        ensure(self.open.is_empty(), "a block is not closed")?;
        self.output(&program.output)?;
        let counted = program.instructions.iter().map(|instruction| instruction.uses);
        ensure(counted.eq(self.uses.iter().copied()), "a count of uses is wrong")
    }

    fn output(&mut self, output: &Output) -> Verdict {
        match output {
            Output::Scalar(operand) => self.operand(*operand, None),
            Output::Tuple(items) => items.iter().try_for_each(|item| self.output(item)),
        }
    }

    /// An operand of a `Phi` may also be from the `branch` that it stands for.
    fn operand(&mut self, operand: Operand, branch: Option<usize>) -> Verdict {
        match operand {
            Operand::Input(index) => ensure((index as usize) < self.input_count, "no such input"),
            Operand::Text(index) => {
                ensure((index as usize) < self.program.texts.len(), "no such text")
            }
            Operand::Value(index) => {
                let index = index as usize;
                ensure(index < self.at, "an operand is not defined earlier")?;
                self.uses[index] += 1;
                let block = self.block_of[index];
                ensure(self.is_open[block] || branch == Some(block), "an operand is out of scope")?;
                ensure(
                    self.program.instructions[index].repr != Repr::Unit,
                    "an operand has no value",
                )
            }
            _ => Ok(()),
        }
    }

    fn reprs(&self, instruction: &Instruction, operands: &[Operand]) -> Verdict {
        let repr = instruction.repr;
        let reprs: Vec<Repr> = operands.iter().map(|&operand| self.program.repr(operand)).collect();
        let are = |reprs: &[Repr], wanted| reprs.iter().all(|&repr| repr == wanted);
        // Strings and references are converted as they are chosen.
        let are_choices = |choices: &[Repr]| !repr.is_number() || are(choices, repr);
        let fits = match (instruction.action, &reprs[..]) {
            (Action::Kernel(_, domain), _) => instruction.kernel().is_some_and(|kernel| {
                reprs.len() == kernel.function.arity()
                    && are(&reprs, if domain == Domain::Int { Repr::Int } else { Repr::Float })
                    && repr == Repr::of(kernel.function.result())
            }),
            (Action::Widen, [Repr::Int | Repr::Bool]) => repr == Repr::Float,
            (Action::Not, [Repr::Bool]) => repr == Repr::Bool,
            (Action::Select, [Repr::Bool, choices @ ..]) | (Action::Phi, choices) => {
                choices.len() == 2 && are_choices(choices)
            }
            (Action::Pick, [Repr::Int, choices @ ..]) => {
                !choices.is_empty() && are_choices(choices)
            }
            (Action::CheckFinite { .. }, [_, ..]) => are(&reprs, Repr::Float) && repr == Repr::Unit,
            (Action::Host(index), _) => {
                self.program.hosts.get(index as usize).is_some_and(|host| {
                    let signature = &host.signature;
                    let parameters = (0..reprs.len()).map(|at| Repr::of(signature.parameter(at)));
                    parameters.eq(reprs.iter().copied()) && repr == Repr::of(signature.result)
                })
            }
            (Action::If { .. }, [Repr::Bool]) | (Action::Else | Action::End, []) => {
                repr == Repr::Unit
            }
            // rustc checks these.
            (Action::Rust(_), _) => true,
            _ => false,
        };
        ensure(fits, "its operands or its value are held in the wrong way")
    }

    fn structure(&mut self, action: Action, branches: Option<[usize; 2]>) -> Verdict {
        match action {
            Action::If { .. } | Action::Rust(RustOp::Loop(_)) => self.open(self.at, None),
            Action::Phi => {
                ensure(branches.is_some(), "a `Phi` does not follow an `End`")?;
                self.just_closed = branches;
            }
            Action::Else | Action::End | Action::Rust(RustOp::EndLoop) => {
                let block = self.open.pop().ok_or("no block is open")?;
                self.is_open[block.number] = false;
                match (self.program.instructions[block.opened_at].action, action, block.sibling) {
                    (Action::If { else_at, .. }, Action::Else, None)
                        if else_at as usize == self.at =>
                    {
                        self.open(block.opened_at, Some(block.number));
                    }
                    (Action::If { end_at, .. }, Action::End, Some(first))
                        if end_at as usize == self.at =>
                    {
                        self.just_closed = Some([first, block.number]);
                    }
                    (Action::Rust(_), Action::Rust(_), _) => {}
                    _ => return Err("it does not close the block that is open"),
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, opened_at: usize, sibling: Option<usize>) {
        self.open.push(Block { number: self.is_open.len(), opened_at, sibling });
        self.is_open.push(true);
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Builder, Folding};
    use super::*;
    use crate::ops::Op;

    /// `x < y ? sin(x) : cos(y)`: the test, `If`, `sin`, `Else`, `cos`, `End` and the `Phi`.
    fn conditional() -> Program {
        let (x, y) = (Operand::Input(0), Operand::Input(1));
        let mut builder = Builder::new(Vec::new(), Folding::All, 8);
        let condition = builder.kernel(Op::Less, Domain::Float, &[x, y]);
        let mut branch = builder.begin_if(condition);
        let if_true = builder.kernel(Op::Sin, Domain::Float, &[x]);
        builder.begin_else(&mut branch);
        let if_false = builder.kernel(Op::Cos, Domain::Float, &[y]);
        builder.end_if(&mut branch);
        let result = builder.merge(&branch, if_true, if_false);
        builder.finish(Output::Scalar(result))
    }

    fn set_operand(program: &mut Program, at: usize, operand: Operand) {
        program.operands[program.instructions[at].first_operand as usize] = operand;
    }

    #[test]
    fn each_broken_invariant_is_caught() {
        type Damage = fn(&mut Program);
        let damages: [(Damage, &str); 11] = [
            (|p| set_operand(p, 2, Operand::Input(2)), "2: no such input"),
            (|p| set_operand(p, 2, Operand::Value(4)), "2: an operand is not defined earlier"),
            (|p| set_operand(p, 4, Operand::Value(2)), "4: an operand is out of scope"),
            (|p| set_operand(p, 6, Operand::Value(4)), "6: an operand is out of scope"),
            (|p| p.output = Output::Scalar(Operand::Value(2)), "7: an operand is out of scope"),
            (|p| set_operand(p, 2, Operand::Int(1)), "2: its operands or its value"),
            (|p| set_operand(p, 1, Operand::Input(0)), "1: its operands or its value"),
            (|p| p.instructions[1].action = Action::If { else_at: 3, end_at: 6 }, "5: it does not"),
            (|p| p.instructions.truncate(5), "5: a block is not closed"),
            (|p| p.instructions[0].action = Action::Phi, "0: its operands or its value"),
            (|p| p.instructions[2].uses = 2, "7: a count of uses"),
        ];
        assert_eq!(conditional().verify(2), Ok(()));
        for (damage, wanted) in damages {
            let mut program = conditional();
            damage(&mut program);
            let fault = program.verify(2).unwrap_err();
            assert!(fault.contains(wanted), "{fault}, not {wanted}");
        }
    }
}
