//! Gives each value a slot, which is free again after the last step that reads it.

use alloc::vec;
use alloc::vec::Vec;

use super::{Place, Plan};

/// Renumbers the slots, and sends the one that holds the `result` to the output.
///
/// It goes backwards: a value takes a slot at its last reader, and gives it back at its writer.
pub fn assign(plan: &mut Plan, result: Place) {
    let mut slots = Slots { assigned: vec![None; plan.steps.len()], free: Vec::new(), count: 0 };
    if let Place::Slot(value) = result {
        slots.assigned[value as usize] = Some(Place::Output);
    }
    for step in plan.steps.iter_mut().rev() {
        let operands = plan.operands[step.operand_range()].iter_mut().map(|term| &mut term.values);
        for place in step.result.iter_mut().chain(&mut step.mask).chain(operands) {
            *place = slots.place_of(*place);
        }
        // Only now, so that no operand of this step has got the slot that it writes.
        if let Some(Place::Slot(slot)) = step.result {
            slots.free.push(slot);
        }
    }
    plan.slots = slots.count as usize;
}

struct Slots {
    assigned: Vec<Option<Place>>,
    free: Vec<u32>,
    count: u32,
}

impl Slots {
    fn place_of(&mut self, place: Place) -> Place {
        let Place::Slot(value) = place else {
            return place;
        };
        *self.assigned[value as usize].get_or_insert_with(|| {
            Place::Slot(self.free.pop().unwrap_or_else(|| {
                self.count += 1;
                self.count - 1
            }))
        })
    }
}
