//! Drives a rank's batches through their rounds in step, one thread a batch.
//!
//! One exchange carries a round of all of them, which spreads its latency. The thread that calls
//! in is the only one that calls MPI.

use std::time::Instant;

use rayon::prelude::*;

use crate::comm::{Comm, Mailbox};

/// One pass of one batch, cut at its exchanges.
pub(super) trait Stepper: Send {
    /// Handles the mail and prepares the next, and says whether another exchange is needed.
    /// The answer is the same on every rank, and once it is no it stays no.
    fn step(&mut self) -> bool;

    fn mailbox(&mut self) -> &mut Mailbox;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Forward,
    Backward,
}

/// What this rank has sent to others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) exchanges: u64,
    /// Non-empty buffers.
    pub(crate) parcels: u64,
    pub(crate) bytes: u64,
    pub(crate) seconds: f64,
    /// Whether anything went to each rank.
    pub(crate) peers: Vec<bool>,
}

pub(super) fn run(
    comm: &Comm,
    pass: Pass,
    batches: &mut [&mut dyn Stepper],
    traffic: &mut Traffic,
) {
    if comm.size() == 1 {
        return batches.par_iter_mut().for_each(|batch| while batch.step() {});
    }
    traffic.peers.resize(comm.size(), false);
    while batches.par_iter_mut().map(|batch| batch.step()).reduce(|| false, |a, b| a | b) {
        let mut mailboxes: Vec<_> = batches.iter_mut().map(|batch| batch.mailbox()).collect();
        let parcels = mailboxes.iter().flat_map(|mailbox| mailbox.outgoing.iter().enumerate());
        for (peer, parcel) in parcels.filter(|(_, parcel)| !parcel.is_empty()) {
            traffic.peers[peer] = true;
            traffic.parcels += 1;
            traffic.bytes += parcel.len() as u64;
        }
        let started = Instant::now();
        match pass {
            Pass::Forward => comm.exchange(&mut mailboxes),
            Pass::Backward => comm.exchange_expected(&mut mailboxes),
        }
        traffic.exchanges += 1;
        traffic.seconds += started.elapsed().as_secs_f64();
    }
}
