//! In debug builds, checks that no move reads a slot which some path has not stored. The handlers
//! rely on that, since their frame is uninitialised. In other builds all of this does nothing.

use alloc::vec::Vec;

/// The slots that every path to the next move has stored.
#[derive(Default)]
pub(super) struct StoredSlots {
    /// By slot.
    is_stored: Vec<bool>,
    /// For each open conditional, the slots that its two arms were the first to store.
    open: Vec<[Vec<u32>; 2]>,
}

impl StoredSlots {
    #[inline]
    pub fn insert(&mut self, slot: u32) {
        if cfg!(debug_assertions) {
            self.is_stored.resize(self.is_stored.len().max(slot as usize + 1), false);
            if !core::mem::replace(&mut self.is_stored[slot as usize], true)
                && let Some([current, _]) = self.open.last_mut()
            {
                current.push(slot);
            }
        }
    }

    #[inline]
    pub fn assert_contains(&self, slot: u32) {
        debug_assert_eq!(
            self.is_stored.get(slot as usize),
            Some(&true),
            "slot {slot} may be unset"
        );
    }

    #[inline]
    pub fn begin_arm(&mut self) {
        if cfg!(debug_assertions) {
            self.open.push(Default::default());
        }
    }

    /// Forgets the stores of the first arm, as the second begins.
    #[inline]
    pub fn switch_arm(&mut self) {
        if cfg!(debug_assertions)
            && let Some(arms) = self.open.last_mut()
        {
            for &slot in &arms[0] {
                self.is_stored[slot as usize] = false;
            }
            arms.swap(0, 1);
        }
    }

    /// Keeps the slots that both arms have stored.
    #[inline]
    pub fn join_arms(&mut self) {
        if cfg!(debug_assertions)
            && let Some([second, mut first]) = self.open.pop()
        {
            first.retain(|&slot| self.is_stored[slot as usize]);
            for slot in second {
                self.is_stored[slot as usize] = false;
            }
            for slot in first {
                self.insert(slot);
            }
        }
    }

    pub fn is_outside_arms(&self) -> bool {
        self.open.is_empty()
    }
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use super::StoredSlots;

    #[test]
    #[should_panic(expected = "slot 3 may be unset")]
    fn a_slot_counts_only_if_both_arms_store_it() {
        let mut stored = StoredSlots::default();
        stored.begin_arm();
        stored.insert(2);
        stored.insert(3);
        stored.switch_arm();
        stored.insert(2);
        stored.join_arms();
        stored.assert_contains(2);
        stored.assert_contains(3);
    }
}
