//! The only code that calls MPI.
//!
//! A function anywhere in the crate that takes a [`Comm`] is collective: every rank calls it, and
//! every rank gets `Ok` or the same `Err`. A step that can fail on one rank alone goes through
//! [`Comm::agree`] before its `?`. A panic aborts the job.

mod bell;
mod collectives;
mod exchange;
mod launcher;
mod mailbox;
mod route;

use std::cell::Cell;

use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::Communicator;

pub(crate) use bell::Bell;
pub(crate) use launcher::{Session, launched_rank};
pub(crate) use mailbox::{Buffer, Mailbox, take};

/// The rank that reads text, writes results and speaks to the user.
pub(crate) const ROOT: usize = 0;

/// A group of ranks. A group of one never calls MPI.
pub(crate) struct Comm {
    rank: usize,
    size: usize,
    link: Option<Link>,
}

/// The MPI side of a group of several ranks.
struct Link {
    /// Sparse exchanges take these in turn, so that a rank which is still listening in one
    /// exchange never picks up a parcel of the next.
    communicators: [SimpleCommunicator; 2],
    turn: Cell<usize>,
    /// Longer buffers go in pieces, because MPI counts are C ints.
    max_message_bytes: usize,
}

impl Link {
    fn current(&self) -> &SimpleCommunicator {
        &self.communicators[self.turn.get()]
    }
}

impl Comm {
    /// A group that holds only the caller. Any thread may make one.
    pub(crate) fn solo() -> Self {
        Self { rank: ROOT, size: 1, link: None }
    }

    fn over(communicator: SimpleCommunicator, max_message_bytes: usize) -> Self {
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        let link = (size > 1).then(|| Link {
            communicators: [communicator.duplicate(), communicator],
            turn: Cell::new(0),
            max_message_bytes,
        });
        Self { rank, size, link }
    }

    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn is_root(&self) -> bool {
        self.rank == ROOT
    }

    /// The ranks that name the same `group` as this one, in their present order.
    pub(crate) fn split(&self, group: usize) -> Self {
        self.subgroup(|all| {
            all.split_by_color(Color::with_value(group as i32)).expect("every rank names a group")
        })
    }

    /// The ranks that share this one's memory.
    pub(crate) fn node(&self) -> Self {
        self.subgroup(|all| all.split_shared(0))
    }

    fn subgroup(&self, pick: impl FnOnce(&SimpleCommunicator) -> SimpleCommunicator) -> Self {
        match &self.link {
            Some(link) => Self::over(pick(link.current()), link.max_message_bytes),
            None => Self::solo(),
        }
    }

    /// The handle that parallel HDF5 needs, if there are several ranks.
    #[cfg(feature = "parallel-hdf5")]
    pub(crate) fn raw(&self) -> Option<mpi::ffi::MPI_Comm> {
        use mpi::raw::AsRaw;
        self.link.as_ref().map(|link| link.current().as_raw())
    }
}
