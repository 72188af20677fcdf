//! The sparse all-to-all exchange that carries a round.
//!
//! A rank sends only to ranks that it has something for, and nobody announces sizes. The cost is
//! one message per peer and one reduction of a few bytes, in O(log ranks) steps. The method is the
//! NBX protocol of Hoefler, Siebert and Lumsdaine, with a reduction in place of its barrier.

use mpi::collective::SystemOperation;
use mpi::point_to_point::{Message, Status};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};

use super::Link;
use crate::comm::{Buffer, Mailbox};

impl Link {
    pub(in crate::comm) fn exchange(
        &self,
        Mailbox { outgoing, incoming, .. }: &mut Mailbox,
        flags: &mut [u8],
        work: impl FnOnce(),
    ) {
        let communicator = self.current();
        let our_flags = flags.to_vec();
        mpi::request::scope(|scope| {
            let send = |(peer, part)| {
                communicator.process_at_rank(peer).immediate_synchronous_send(scope, part)
            };
            let sends: Vec<_> = self.parts(outgoing).map(send).collect();
            work();
            // A synchronous send ends when it has been received. So once every rank has joined
            // the reduction, no message is still under way.
            for mut send in sends {
                while let Err(unfinished) = send.test() {
                    send = unfinished;
                    receive_waiting(communicator, incoming);
                }
            }
            let or = SystemOperation::bitwise_or();
            let mut reduction =
                communicator.immediate_all_reduce_into(scope, &our_flags[..], flags, or);
            while let Err(unfinished) = reduction.test() {
                reduction = unfinished;
                receive_waiting(communicator, incoming);
            }
        });
        self.turn.set(1 - self.turn.get());
    }

    pub(in crate::comm) fn exchange_expected(
        &self,
        Mailbox { outgoing, incoming, .. }: &mut Mailbox,
        senders: &[bool],
        work: impl FnOnce(),
    ) {
        let communicator = self.current();
        mpi::request::scope(|scope| {
            let send =
                |(peer, part)| communicator.process_at_rank(peer).immediate_send(scope, part);
            let sends: Vec<_> = self.parts(outgoing).map(send).collect();
            work();
            // The rank just below this one is the first to serve it.
            for sender in self.peers_in_turn().rev().filter(|&peer| senders[peer]) {
                let peer = communicator.process_at_rank(sender as i32);
                while receive(peer.matched_probe(), &mut incoming[sender]) == self.max_message_bytes
                {
                }
            }
            for send in sends {
                send.wait_without_status();
            }
        });
    }

    /// The other ranks, from the next one round, so that no rank is served first by all.
    fn peers_in_turn(&self) -> impl DoubleEndedIterator<Item = usize> {
        let (rank, size) = (self.current().rank() as usize, self.current().size() as usize);
        (rank + 1..size).chain(0..rank)
    }

    /// Every message to send, as (peer, bytes). A buffer's last part is shorter than the limit,
    /// even if that leaves it empty.
    fn parts<'a>(&self, outgoing: &'a [Buffer]) -> impl Iterator<Item = (i32, &'a [u8])> {
        self.peers_in_turn().flat_map(move |peer| {
            let whole = outgoing[peer].bytes().chunks_exact(self.max_message_bytes);
            let last = (!outgoing[peer].is_empty()).then(|| whole.remainder());
            whole.chain(last).map(move |part| (peer as i32, part))
        })
    }
}

/// Takes in whatever has arrived. MPI keeps the messages of one sender in order.
fn receive_waiting(communicator: &SimpleCommunicator, incoming: &mut [Buffer]) {
    while let Some((message, status)) = communicator.any_process().immediate_matched_probe() {
        receive((message, status), &mut incoming[status.source_rank() as usize]);
    }
}

/// Appends a message to `buffer`, and returns its length.
fn receive((message, status): (Message, Status), buffer: &mut Buffer) -> usize {
    let bytes = status.count(u8::equivalent_datatype()) as usize;
    message.matched_receive_into(buffer.append(bytes));
    bytes
}
