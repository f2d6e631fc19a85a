//! Gives each value a slot, which is free again after the last operation that reads it.

use alloc::vec::Vec;

#[cfg(feature = "jit")]
use super::Task;
use super::{Buffer, Plan};

/// Renumbers the slots. `outputs` has an entry for each, with the output that takes its place.
///
/// It goes backwards: a value takes a slot at its last reader, and gives it back at its writer.
pub fn assign(plan: &mut Plan, outputs: Vec<Option<Buffer>>) {
    let mut slots = Slots { assigned: outputs, free: Vec::new(), count: 0 };
    for op in plan.ops.iter_mut().rev() {
        let operands = &mut plan.operands[op.operand_range()];
        let read = operands.iter_mut().map(|term| &mut term.values);
        for buffer in op.result.iter_mut().chain(&mut op.mask).chain(read) {
            *buffer = slots.buffer_of(*buffer);
        }
        // Only now, so that no operand of this operation has got a slot that it writes.
        let writes = match op.task {
            #[cfg(feature = "jit")]
            Task::Fused { writes, .. } => writes as usize,
            _ => 0,
        };
        for buffer in operands.iter().rev().take(writes).map(|term| term.values).chain(op.result) {
            if let Buffer::Slot(slot) = buffer {
                slots.free.push(slot);
            }
        }
    }
    plan.slots = slots.count as usize;
}

struct Slots {
    assigned: Vec<Option<Buffer>>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn buffer_of(&mut self, buffer: Buffer) -> Buffer {
        let Buffer::Slot(value) = buffer else {
            return buffer;
        };
        *self.assigned[value as usize].get_or_insert_with(|| {
            Buffer::Slot(self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            }))
        })
    }
}
