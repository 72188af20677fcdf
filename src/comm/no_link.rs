//! Stands in for `link` in a build without the feature `mpi`, where every group has one rank.

use super::{Comm, Mailbox, Reduction};
use crate::error::{Error, Result};

/// Has no values, so none of its methods can be called.
pub(super) enum Link {}

impl Link {
    pub(super) fn split(&self, _group: usize) -> Comm {
        match *self {}
    }

    pub(super) fn node(&self) -> Comm {
        match *self {}
    }

    pub(super) fn gather(&self, _value: u64, _all: &mut [u64]) {}

    pub(super) fn reduce(&self, _values: &[u64], _combined: &mut [u64], _reduction: Reduction) {}

    pub(super) fn broadcast(&self, _speaker: usize, _bytes: &mut Vec<u8>) {}

    pub(super) fn send(&self, _receiver: usize, _bytes: &[u8]) {}

    pub(super) fn receive<T>(&self, _sender: usize) -> Vec<T> {
        match *self {}
    }

    pub(super) fn exchange(&self, _: &mut Mailbox, _flags: &mut [u8], _work: impl FnOnce()) {}

    pub(super) fn exchange_expected(
        &self,
        _: &mut Mailbox,
        _senders: &[bool],
        _work: impl FnOnce(),
    ) {
    }
}

/// Has no values, because [`Self::start`] always fails.
pub(super) enum Runtime {}

impl Runtime {
    pub(super) fn start() -> Result<(Self, Comm)> {
        Err(Error::resources(
            "this build of mrbc has no MPI; rebuild it with the Cargo feature mpi, or set \
             MRBC_MPI=off to let each process run alone",
        ))
    }

    pub(super) fn allows_threads(&self) -> bool {
        match *self {}
    }

    pub(super) fn is_open_mpi() -> bool {
        false
    }
}

/// A meeting of one replica: nobody calls it, and attending takes no time.
pub(crate) struct Meeting;

impl Meeting {
    pub(crate) fn new(_comm: &Comm, _replica_ranks: usize) -> Self {
        Self
    }

    pub(crate) fn is_called(&self) -> bool {
        false
    }

    pub(crate) fn attend(&self) {}
}
