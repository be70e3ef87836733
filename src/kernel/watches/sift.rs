//! Takes watches out of a list for propagation to visit, and puts them back.

use super::{Watch, Watches};
use crate::formula::Lit;

impl Watches {
    /// Takes the long watches of `lit` that `stays` refuses out of the list and into `room`.
    #[inline(always)]
    pub(in crate::kernel) fn sift<'a>(
        &mut self,
        lit: Lit,
        room: &'a mut Vec<Watch>,
        stays: impl Fn(Watch) -> bool,
    ) -> (Keeper<'_>, &'a [Watch]) {
        let slots = self.slots(lit);
        if room.len() < slots.len() {
            room.resize(2 * slots.len(), Watch::default());
        }
        let (room, mut end, mut taken) = (room.as_mut_slice(), slots.start, 0);
        for index in slots {
            let watch = *self.slot(index);
            *self.slot(end) = watch;
            // SAFETY: `taken` counts some of the slots before this one, and `room` has a place for
            // every slot.
            unsafe { *room.get_unchecked_mut(taken) = watch };
            let stays = usize::from(stays(watch));
            (end, taken) = (end + stays, taken + 1 - stays);
        }
        (Keeper { watches: self, lit, end }, &room[..taken])
    }
}

/// Puts the watches that [`Watches::sift`] took out of a list back, there or elsewhere. The list is
/// whole again once this is dropped.
pub(in crate::kernel) struct Keeper<'a> {
    watches: &'a mut Watches,
    lit: Lit,
    /// The list's next free slot.
    end: usize,
}

impl Keeper<'_> {
    /// To be called at most once for each watch taken out, so that there is room.
    #[inline(always)]
    pub(in crate::kernel) fn keep(&mut self, watch: Watch) {
        debug_assert!(self.end < self.watches.slots(self.lit).end);
        *self.watches.slot(self.end) = watch;
        self.end += 1;
    }

    /// Lists `watch` under another literal.
    #[inline(always)]
    pub(in crate::kernel) fn hand_over(&mut self, lit: Lit, watch: Watch) {
        debug_assert_ne!(lit, self.lit);
        self.watches.push(lit, watch);
    }

    #[inline(always)]
    pub(in crate::kernel) fn prefetch(&self, lit: Lit) {
        self.watches.prefetch(lit);
    }
}

impl Drop for Keeper<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        self.watches.truncate(self.lit, self.end);
    }
}
