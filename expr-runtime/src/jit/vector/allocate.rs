//! Gives each value of a loop a register, in one pass.
//!
//! When none is free, the value whose next use is furthest away gives up its own. A constant or a
//! row of a column is then simply read again, and anything else is spilled to scratch memory.

use alloc::vec;
use alloc::vec::Vec;

use super::assembler::{Address, Assembler, Instruction, Operand, Register};
use super::graph::{Body, Id, Node, Precision};

/// The position of the next use of a value that has none.
const NEVER: u32 = u32::MAX;

/// What one turn of a loop covers: `vectors` registers' worth of `rows` rows each.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub vectors: u32,
    pub rows: u32,
}

#[derive(Default)]
pub(super) struct Allocation {
    pub instructions: Vec<Instruction>,
    /// How many of the first registers the instructions write.
    pub registers: usize,
    /// How many vectors of scratch memory they use.
    pub spills: u32,
}

/// `pinned` are constants that the caller has loaded: the first into the last register, and so on.
pub(super) fn allocate<'a, A: Assembler<'a>>(
    body: &Body,
    turn: Turn,
    pinned: &[u32],
) -> Allocation {
    let mut nodes = interleave(&body.nodes, turn.vectors);
    let mut values = vec![Tracked { register: None, memory: None, next_use: NEVER }; nodes.len()];
    // For each operand of each node, where its value is used after that.
    let mut later_uses = vec![[NEVER; 3]; nodes.len()];
    for (at, node) in nodes.iter_mut().enumerate().rev() {
        for (later, id) in later_uses[at].iter_mut().zip(node.operands_mut()) {
            *later = values[*id as usize].next_use;
        }
        node.operands_mut().for_each(|id| values[*id as usize].next_use = at as u32);
    }

    let mut allocator = Allocator {
        values,
        holders: vec![None; A::REGISTERS - pinned.len()],
        allocation: Allocation::default(),
    };
    for (at, (node, later_uses)) in (0..).zip(nodes.into_iter().zip(later_uses)) {
        let stream = |index| Address::Stream {
            index,
            ahead: at % turn.vectors * turn.rows,
            rows: turn.rows,
        };
        match node {
            Node::Constant(index) => {
                let pin = pinned.iter().position(|&pinned| pinned == index);
                let value = &mut allocator.values[at as usize];
                value.register = pin.map(|pin| (A::REGISTERS - 1 - pin) as Register);
                value.memory = Some(Address::Constant(index));
            }
            Node::Load(index) => allocator.values[at as usize].memory = Some(stream(index)),
            Node::Store(index, id) => {
                let [register] = allocator.read([id], later_uses);
                allocator.emit(Instruction::Store(stream(index), register));
            }
            Node::Unary(op, id) => {
                let [register] = allocator.read([id], later_uses);
                allocator.define(at, |to| Instruction::Unary(op, to, register));
            }
            Node::Select(ids) => {
                let registers = allocator.read(ids, later_uses);
                allocator.define(at, |to| Instruction::Select(to, registers));
            }
            Node::Binary(op, a, b) => {
                let in_place = |id: Id, later_use| {
                    let address = allocator.values[id as usize].read_in_place(later_use)?;
                    let is_whole = !matches!(address, Address::Stream { index, rows, .. }
                        if rows < A::LANES || body.streams[index as usize] == Precision::F32);
                    (A::READS_MEMORY && is_whole && a != b).then_some(address)
                };
                let [after_a, after_b, _] = later_uses;
                let (left, right) = match (in_place(a, after_a), in_place(b, after_b)) {
                    (_, Some(address)) => allocator.read_with([a, b], [after_a, after_b], address),
                    (Some(address), _) if op.commutes() => {
                        allocator.read_with([b, a], [after_b, after_a], address)
                    }
                    _ => {
                        let [left, right] = allocator.read([a, b], later_uses);
                        (left, Operand::Register(right))
                    }
                };
                allocator.define(at, |to| Instruction::Binary(op, to, left, right));
            }
        }
    }
    allocator.allocation
}

/// Repeats each node for each vector of a turn, so that their chains of operations overlap.
/// All the copies share the first copy of a constant.
fn interleave(nodes: &[Node], vectors: u32) -> Vec<Node> {
    let copy = |mut node: Node, vector| {
        for id in node.operands_mut() {
            let is_shared = matches!(nodes[*id as usize], Node::Constant(_));
            *id = *id * vectors + if is_shared { 0 } else { vector };
        }
        node
    };
    nodes.iter().flat_map(|&node| (0..vectors).map(move |vector| copy(node, vector))).collect()
}

#[derive(Clone, Copy)]
struct Tracked {
    register: Option<Register>,
    memory: Option<Address>,
    next_use: u32,
}

impl Tracked {
    /// Its address, unless it has a register or is worth one.
    fn read_in_place(self, later_use: u32) -> Option<Address> {
        let address = self.memory.filter(|_| self.register.is_none())?;
        (later_use == NEVER || matches!(address, Address::Constant(_))).then_some(address)
    }
}

struct Allocator {
    /// By node.
    values: Vec<Tracked>,
    /// By register, without those of the pinned constants.
    holders: Vec<Option<Id>>,
    allocation: Allocation,
}

impl Allocator {
    /// Brings operands into registers. Those that are not used again may then be overwritten.
    fn read<const N: usize>(&mut self, ids: [Id; N], later_uses: [u32; 3]) -> [Register; N] {
        let registers = ids.map(|id| self.load(id));
        for (id, later_use) in ids.into_iter().zip(later_uses) {
            self.used(id, later_use);
        }
        registers
    }

    /// Like `read`, but leaves the second operand at its address.
    fn read_with(
        &mut self,
        ids: [Id; 2],
        later: [u32; 2],
        address: Address,
    ) -> (Register, Operand) {
        let register = self.load(ids[0]);
        self.used(ids[0], later[0]);
        self.used(ids[1], later[1]);
        (register, Operand::Memory(address))
    }

    fn load(&mut self, id: Id) -> Register {
        let Tracked { register, memory, .. } = self.values[id as usize];
        register.unwrap_or_else(|| {
            let address = memory.expect("a value that is in use has a register or an address");
            self.define(id, |to| Instruction::Load(to, address))
        })
    }

    fn used(&mut self, id: Id, next_use: u32) {
        let value = &mut self.values[id as usize];
        value.next_use = next_use;
        // A pinned register has no holder.
        if next_use == NEVER
            && let Some(holder) = value.register.and_then(|at| self.holders.get_mut(at as usize))
        {
            *holder = None;
        }
    }

    fn define(&mut self, id: Id, instruction: impl FnOnce(Register) -> Instruction) -> Register {
        let register =
            self.holders.iter().position(Option::is_none).unwrap_or_else(|| self.evict());
        self.allocation.registers = self.allocation.registers.max(register + 1);
        self.holders[register] = Some(id);
        self.values[id as usize].register = Some(register as Register);
        self.emit(instruction(register as Register));
        register as Register
    }

    /// This never takes one operand's register to load another, since its use is the nearest.
    fn evict(&mut self) -> usize {
        let held = self.holders.iter().enumerate().filter_map(|(at, id)| Some((at, (*id)?)));
        let (register, id) = held
            .max_by_key(|&(_, id)| self.values[id as usize].next_use)
            .expect("some registers are not pinned");
        self.values[id as usize].register = None;
        if self.values[id as usize].memory.is_none() {
            let spill = Address::Spill(self.allocation.spills);
            self.allocation.spills += 1;
            self.values[id as usize].memory = Some(spill);
            self.emit(Instruction::Store(spill, register as Register));
        }
        register
    }

    fn emit(&mut self, instruction: Instruction) {
        self.allocation.instructions.push(instruction);
    }
}
