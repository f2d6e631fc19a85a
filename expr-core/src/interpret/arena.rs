//! Room for what an evaluation builds, where it does not move, so that views can borrow it.

use alloc::boxed::Box;
use core::cell::OnceCell;

use crate::ops::Output;
use crate::value::View;

/// It allocates only for more than a few values.
#[derive(Debug, Default)]
pub struct Arena<'a>(OnceCell<Chunk<'a, [Place<'a>; 4]>>);

type Place<'a> = OnceCell<Output<'a>>;
type Next<'a> = OnceCell<Box<Chunk<'a, Box<[Place<'a>]>>>>;

/// Each is twice as long as the one before, so the chain stays short enough to drop by recursion.
#[derive(Debug, Default)]
struct Chunk<'a, Places> {
    places: Places,
    next: Next<'a>,
}

/// What fills an arena.
#[derive(Debug)]
pub struct Keeper<'a> {
    arena: &'a Arena<'a>,
    /// The chunk being filled, and how many of its places are taken.
    chunk: Option<(&'a [Place<'a>], &'a Next<'a>, usize)>,
}

impl<'a> Keeper<'a> {
    #[inline]
    pub fn new(arena: &'a Arena<'a>) -> Self {
        Self { arena, chunk: None }
    }

    /// A view of the output that lasts as long as the arena.
    #[inline]
    pub fn keep(&mut self, output: Output<'a>) -> View<'a> {
        if let Output::View(view) = output {
            view
        } else {
            self.free_place().get_or_init(|| output).view()
        }
    }

    fn free_place(&mut self) -> &'a Place<'a> {
        let (places, next, taken) = self.chunk.get_or_insert_with(|| {
            let first = self.arena.0.get_or_init(Chunk::default);
            (&first.places, &first.next, 0)
        });
        if *taken == places.len() {
            let fresh = core::iter::repeat_with(OnceCell::new).take(2 * places.len()).collect();
            let chunk =
                next.get_or_init(|| Box::new(Chunk { places: fresh, next: OnceCell::new() }));
            (*places, *next, *taken) = (&chunk.places, &chunk.next, 0);
        }
        *taken += 1;
        &places[*taken - 1]
    }
}
