//! Lets one rank call the others to a meeting while they are busy with work of their own.

use mpi::request::Request;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use crate::comm::Comm;

pub(crate) struct Bell<'a> {
    comm: &'a Comm,
    /// `None` if there is nobody else to call.
    line: Option<SimpleCommunicator>,
    /// Every rank whose number is a multiple of this listens.
    spacing: usize,
    rings: Vec<Request<'static, u8>>,
}

impl<'a> Bell<'a> {
    pub(crate) fn new(comm: &'a Comm, spacing: usize) -> Self {
        let link = comm.link.as_ref().filter(|_| spacing < comm.size);
        Self { comm, line: link.map(|link| link.current().duplicate()), spacing, rings: Vec::new() }
    }

    /// Calls the listeners, if this rank is one of them. It does not wait.
    pub(crate) fn ring(&mut self) {
        let Some(line) = &self.line else { return };
        if self.rings.is_empty() && self.listens() {
            let listeners = (0..line.size()).step_by(self.spacing);
            let call =
                |rank| line.process_at_rank(rank).immediate_send(mpi::request::StaticScope, &0u8);
            self.rings = listeners.map(call).collect();
        }
    }

    pub(crate) fn is_ringing(&self) -> bool {
        // The first probe may only make MPI look at the network.
        let probe = |line: &SimpleCommunicator| {
            (0..2).any(|_| line.any_process().immediate_probe().is_some())
        };
        self.line.as_ref().is_some_and(probe)
    }

    /// Waits for all ranks, and silences the bell.
    pub(crate) fn meet(&mut self) {
        let ringers = self.comm.sum(u64::from(!self.rings.is_empty()));
        if let Some(line) = self.line.as_ref().filter(|_| self.listens()) {
            for _ in 0..ringers {
                line.any_process().receive::<u8>();
            }
        }
        self.rings.drain(..).for_each(Request::wait_without_status);
    }

    fn listens(&self) -> bool {
        self.comm.rank.is_multiple_of(self.spacing)
    }
}
