//! Lets one replica call the others to a meeting while they are busy with work of their own.
//!
//! The first ranks of the replicas form a tree. Each calls its neighbours in the tree once: when it
//! runs out of work, or when it hears a call. So a meeting of R replicas takes 2 (R − 1) messages.
//! A rank listens only between batches, so the tree is wide, to keep it shallow.

use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, Destination, Source};

use crate::comm::Comm;

const CHILDREN: usize = 32;

pub(crate) struct Meeting {
    /// `None` if there is nobody else to call.
    line: Option<SimpleCommunicator>,
    neighbours: Vec<i32>,
}

impl Meeting {
    /// Each replica is `replica_ranks` consecutive ranks of `comm`.
    pub(crate) fn new(comm: &Comm, replica_ranks: usize) -> Self {
        let (replica, replicas) = (comm.rank / replica_ranks, comm.size / replica_ranks);
        let parent = replica.checked_sub(1).map(|before| before / CHILDREN);
        let children = replica * CHILDREN + 1..replicas.min((replica + 1) * CHILDREN + 1);
        let is_first = comm.rank.is_multiple_of(replica_ranks);
        let neighbours = parent.into_iter().chain(children).filter(|_| is_first);
        let link = comm.link.as_ref().filter(|_| replicas > 1);
        Self {
            line: link.map(|link| link.current().duplicate()),
            neighbours: neighbours.map(|replica| (replica * replica_ranks) as i32).collect(),
        }
    }

    pub(crate) fn is_called(&self) -> bool {
        // The first probe may only make MPI look at the network.
        let probe = |line: &SimpleCommunicator| {
            (0..2).any(|_| line.any_process().immediate_probe().is_some())
        };
        self.line.as_ref().is_some_and(probe)
    }

    /// Calls the neighbours, and waits until each of them has called too.
    pub(crate) fn attend(&self) {
        let Some(line) = &self.line else { return };
        mpi::request::scope(|scope| {
            let call = |&rank| line.process_at_rank(rank).immediate_send(scope, &0u8);
            let calls: Vec<_> = self.neighbours.iter().map(call).collect();
            for &rank in &self.neighbours {
                line.process_at_rank(rank).receive::<u8>();
            }
            for call in calls {
                call.wait_without_status();
            }
        });
    }
}
