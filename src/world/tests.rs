//! The threads that a [`World`] runs its work on.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use super::*;

fn with_threads(threads: usize) -> World {
    World::alone(&Resources { threads: NonZeroUsize::new(threads), ..Resources::default() })
}

/// The number of threads that take part in the world's pool.
fn working_threads(world: &World) -> usize {
    world.install(|_| Ok(rayon::broadcast(|_| ()).len())).unwrap()
}

#[test]
fn the_caller_works_in_the_pool_and_then_leaves_it() {
    let caller = thread::current().id();
    for threads in [3, 1, 5] {
        let world = with_threads(threads);
        let ids = world.install(|_| Ok(rayon::broadcast(|_| thread::current().id()))).unwrap();
        assert_eq!((ids.len(), ids[0]), (threads, caller));
        assert_eq!(world.install(|world| Ok(working_threads(world))).unwrap(), threads);
        assert_eq!(rayon::current_thread_index(), None);
    }
}

#[test]
fn worlds_keep_their_thread_counts_inside_another_pool() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let counts = pool.broadcast(|caller| working_threads(&with_threads(3 + caller.index())));
    assert_eq!(counts, [3, 4]);
}

#[test]
fn a_panic_on_a_worker_reaches_the_caller_and_leaves_the_world_usable() {
    let world = with_threads(2);
    let fail = || world.install(|_| Ok(rayon::broadcast(|worker| assert_eq!(worker.index(), 0))));
    assert!(panic::catch_unwind(AssertUnwindSafe(fail)).is_err());
    assert_eq!(working_threads(&world), 2);
}
