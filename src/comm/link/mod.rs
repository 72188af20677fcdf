//! The only code that calls MPI. A build without the feature `mpi` has `no_link.rs` in its place.
//!
//! Every call is made by the thread that started MPI, which is all that `MPI_THREAD_FUNNELED`
//! allows. A [`Link`] is not `Sync`, so the compiler keeps it from the other threads.

mod exchange;
mod meeting;
mod runtime;

use std::cell::Cell;

use mpi::collective::SystemOperation;
use mpi::topology::{Color, SimpleCommunicator};
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};

use super::{Comm, Reduction};

pub(crate) use meeting::Meeting;
pub(super) use runtime::Runtime;

/// The MPI side of a group of several ranks.
pub(super) struct Link {
    /// Sparse exchanges take these in turn, so that a rank which is still listening in one
    /// exchange never picks up a parcel of the next.
    communicators: [SimpleCommunicator; 2],
    turn: Cell<usize>,
    /// Longer buffers go in pieces, because MPI counts are C ints.
    max_message_bytes: usize,
}

impl Comm {
    fn over(communicator: SimpleCommunicator, max_message_bytes: usize) -> Self {
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        let link = (size > 1).then(|| Link {
            communicators: [communicator.duplicate(), communicator],
            turn: Cell::new(0),
            max_message_bytes,
        });
        Self { rank, size, link }
    }

    /// The handle that parallel HDF5 needs, if there are several ranks.
    #[cfg(feature = "parallel-hdf5")]
    pub(crate) fn raw(&self) -> Option<mpi::ffi::MPI_Comm> {
        use mpi::raw::AsRaw;
        self.link.as_ref().map(|link| link.current().as_raw())
    }
}

impl Link {
    fn current(&self) -> &SimpleCommunicator {
        &self.communicators[self.turn.get()]
    }

    pub(super) fn split(&self, group: usize) -> Comm {
        let part = self.current().split_by_color(Color::with_value(group as i32));
        Comm::over(part.expect("every rank names a group"), self.max_message_bytes)
    }

    pub(super) fn node(&self) -> Comm {
        Comm::over(self.current().split_shared(0), self.max_message_bytes)
    }

    /// Fills `all` with every rank's `value`, in rank order.
    pub(super) fn gather(&self, value: u64, all: &mut [u64]) {
        self.current().all_gather_into(&value, all);
    }

    /// Fills `combined` with the ranks' `values`, combined place by place.
    pub(super) fn reduce(&self, values: &[u64], combined: &mut [u64], reduction: Reduction) {
        let operation = match reduction {
            Reduction::Sum => SystemOperation::sum(),
            Reduction::Max => SystemOperation::max(),
            Reduction::Min => SystemOperation::min(),
        };
        let piece = self.max_message_bytes;
        for (ours, all) in values.chunks(piece).zip(combined.chunks_mut(piece)) {
            self.current().all_reduce_into(ours, all, operation);
        }
    }

    /// Replaces every rank's `bytes` with those of `speaker`.
    pub(super) fn broadcast(&self, speaker: usize, bytes: &mut Vec<u8>) {
        let speaker = self.current().process_at_rank(speaker as i32);
        let mut length = bytes.len();
        speaker.broadcast_into(&mut length);
        bytes.resize(length, 0);
        for piece in bytes.chunks_mut(self.max_message_bytes) {
            speaker.broadcast_into(piece);
        }
    }

    /// Sends `bytes` once `receiver` is ready for them, so that they never queue up there.
    pub(super) fn send(&self, receiver: usize, bytes: &[u8]) {
        let receiver = self.current().process_at_rank(receiver as i32);
        receiver.synchronous_send(&bytes.len());
        for piece in bytes.chunks(self.max_message_bytes) {
            receiver.send(piece);
        }
    }

    /// The values that `sender` passes to its next [`Self::send`].
    pub(super) fn receive<T: bytemuck::Pod>(&self, sender: usize) -> Vec<T> {
        let sender = self.current().process_at_rank(sender as i32);
        let mut items = vec![T::zeroed(); sender.receive::<usize>().0 / size_of::<T>()];
        let bytes = bytemuck::cast_slice_mut::<T, u8>(&mut items);
        for piece in bytes.chunks_mut(self.max_message_bytes) {
            sender.receive_into(piece);
        }
        items
    }
}
