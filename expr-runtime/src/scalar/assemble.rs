//! Packs moves into steps, and measures the inputs and the frame that the steps will touch.

use alloc::sync::Arc;
use alloc::vec::Vec;

use expr_core::ops::Word;

use super::call::Call;
use super::frame::SpareFrame;
use super::handlers::{self, DISCARD, FIRST_SLOT, Field, Handler, Step};
use super::machine::Machine;
use super::moves::{Binary, Location, Move, Source, Unary};
use super::verify::StoredSlots;

/// The most steps that run without a pause, and so the deepest that handlers nest.
const STEPS_BETWEEN_PAUSES: u32 = 96;

const UNUSED: Field = Field { index: 0 };
const END: Step = Step { handler: None, fields: [UNUSED; 2], slots: [DISCARD; 2] };

/// A jump that has yet to land. Until then it leads to the next step.
pub(super) struct Jump {
    from: usize,
    depth: u32,
}

pub(super) struct Assembler {
    machine: Machine,
    /// The rank of the move in the last step, if that has room for a second.
    unpaired: Option<u8>,
    /// The most steps since a pause, over all paths to here.
    depth: u32,
    /// The unconditional jumps, each with the step that it lands on.
    jumps: Vec<(usize, usize)>,
    pub stored: StoredSlots,
}

impl Assembler {
    pub fn new(input_count: usize, expected_steps: usize) -> Self {
        let machine = Machine {
            steps: Vec::with_capacity(expected_steps),
            calls: Vec::new(),
            input_count,
            cell_count: FIRST_SLOT as usize,
            first_input: 0,
            has_pauses: false,
            stored_results: Vec::new(),
            result_count: 0,
            spare_frame: SpareFrame::default(),
        };
        Self {
            machine,
            unpaired: None,
            depth: 0,
            jumps: Vec::new(),
            stored: StoredSlots::default(),
        }
    }

    /// Loads the accumulator, having saved it if a slot is given.
    #[inline]
    pub fn switch(&mut self, save_to: Option<u32>, location: Location) {
        let (source, field) = self.locate(location);
        match (location, save_to) {
            (Location::Input(index), None) if self.machine.steps.is_empty() => {
                self.machine.first_input = index as usize;
            }
            _ => self.push_move(Move::Switch(source), field, save_to.unwrap_or(DISCARD)),
        }
    }

    #[inline]
    pub fn store(&mut self, slot: u32) {
        self.push_move(Move::Unary(Unary::Store), UNUSED, slot);
    }

    #[inline]
    pub fn unary(&mut self, unary: Unary, function: fn(Word) -> Word) {
        self.push_move(Move::Unary(unary), Field { unary: function }, DISCARD);
    }

    #[inline]
    pub fn binary(&mut self, binary: Binary, location: Location) {
        assert!(!matches!(binary, Binary::Call | Binary::CallReversed), "a call needs a function");
        // `x + -c` has the bits of `x - c`, and can share a step.
        let (binary, location) = match (binary, location) {
            (Binary::Subtract, Location::Constant(c)) => (Binary::Add, Location::Constant(-c)),
            other => other,
        };
        let (source, field) = self.locate(location);
        self.push_move(Move::Binary(binary, source), field, DISCARD);
    }

    pub fn binary_call(
        &mut self,
        binary: Binary,
        location: Location,
        function: fn(Word, Word) -> Word,
    ) {
        let (source, field) = self.locate(location);
        let handler = handlers::UNPAIRED[Move::Binary(binary, source).code()];
        self.push_step(handler, [field, Field { binary: function }]);
    }

    pub fn select(&mut self, if_true: Location, if_false: Location) {
        let (first, second) = (self.locate(if_true), self.locate(if_false));
        let handler = handlers::SELECTS[first.0 as usize][second.0 as usize];
        self.push_step(handler, [first.1, second.1]);
    }

    pub fn call(&mut self, call: Call) {
        for &location in call.operands.iter().flatten() {
            self.locate(location);
        }
        let handler =
            if call.task.is_check() { handlers::call_unless_finite } else { handlers::call };
        let call = Arc::new(call);
        self.push_step(handler, [Field { call: Arc::as_ptr(&call) }, UNUSED]);
        self.machine.calls.push(call);
    }

    pub fn jump_unless(&mut self, comparison: Binary, location: Location) -> Jump {
        let (source, field) = self.locate(location);
        let rank = Move::Binary(comparison, source).code() - Move::COMPARISONS.start;
        self.push_jump(handlers::JUMPS_UNLESS[rank], field)
    }

    pub fn jump(&mut self) -> Jump {
        self.push_jump(handlers::jump, UNUSED)
    }

    /// Makes a jump lead to what is assembled next.
    pub fn land(&mut self, jump: &Jump) {
        let distance = self.machine.steps.len() - jump.from;
        self.machine.steps[jump.from].fields[1] = Field { index: distance };
        self.depth = self.depth.max(jump.depth);
        self.unpaired = None;
    }

    /// Like [`land`](Self::land), for the result of [`jump`](Self::jump).
    pub fn land_unconditional(&mut self, jump: &Jump) {
        self.land(jump);
        self.jumps.push((jump.from, self.machine.steps.len()));
    }

    /// `stored` are the results but the last, which is in the accumulator.
    pub fn finish(mut self, stored: Vec<Location>, result_count: usize) -> Machine {
        for &location in &stored {
            self.locate(location);
        }
        (self.machine.stored_results, self.machine.result_count) = (stored, result_count);
        if self.machine.steps.is_empty() {
            // A run starts by calling a handler.
            self.store(DISCARD);
        }
        let steps = &mut self.machine.steps;
        steps.push(END);
        // A jump to the last step may as well end the run. Going backwards handles chains of jumps.
        for &(from, to) in self.jumps.iter().rev() {
            if steps[to].handler.is_none() {
                steps[from] = END;
            }
        }
        debug_assert!(self.stored.is_outside_arms(), "a jump has not landed");
        self.machine.spare_frame = SpareFrame::new(self.machine.cell_count);
        self.machine
    }

    #[inline]
    fn locate(&mut self, location: Location) -> (Source, Field) {
        match location {
            Location::Input(index) => {
                assert!((index as usize) < self.machine.input_count, "an input is not declared");
                (Source::Input, Field { index: index as usize })
            }
            Location::Constant(word) => (Source::Constant, Field { word }),
            Location::Slot(slot) => {
                self.reserve(slot);
                self.stored.assert_contains(slot);
                (Source::Slot, Field { index: slot as usize })
            }
        }
    }

    #[inline]
    fn reserve(&mut self, slot: u32) {
        assert!(slot >= DISCARD, "the control cell is not a slot");
        self.machine.cell_count = self.machine.cell_count.max(slot as usize + 1);
    }

    #[inline]
    fn push_move(&mut self, action: Move, field: Field, slot: u32) {
        self.reserve(slot);
        self.stored.insert(slot);
        let rank = action.paired_rank();
        if let (Some(first), Some(second)) = (self.unpaired.take(), rank)
            && let Some(step) = self.machine.steps.last_mut()
        {
            step.handler = Some(handlers::PAIRS[usize::from(first)][usize::from(second)]);
            (step.fields[1], step.slots[1]) = (field, slot);
        } else {
            self.push_step(handlers::UNPAIRED[action.code()], [field, UNUSED]).slots[0] = slot;
            self.unpaired = rank;
        }
    }

    fn push_jump(&mut self, handler: Handler, field: Field) -> Jump {
        self.push_step(handler, [field, Field { index: 1 }]);
        Jump { from: self.machine.steps.len() - 1, depth: self.depth }
    }

    #[inline]
    fn push_step(&mut self, handler: Handler, fields: [Field; 2]) -> &mut Step {
        if self.depth == STEPS_BETWEEN_PAUSES {
            self.machine.steps.push(Step { handler: Some(handlers::pause), ..END });
            self.machine.has_pauses = true;
            self.depth = 0;
        }
        self.depth += 1;
        self.unpaired = None;
        let steps = &mut self.machine.steps;
        let index = steps.len();
        steps.push(Step { handler: Some(handler), fields, ..END });
        &mut steps[index]
    }
}
