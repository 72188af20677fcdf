//! The sparse all-to-all exchange that carries a round.
//!
//! A rank sends only to ranks that it has something for, and nobody announces sizes. The cost is
//! one message a peer and one reduction of a byte a mailbox, in O(log ranks) steps. The method is
//! the NBX protocol of Hoefler, Siebert and Lumsdaine, with a reduction in place of its barrier.

use std::mem;

use mpi::collective::SystemOperation;
use mpi::point_to_point::{Message, Status};
use mpi::request::Request;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};

use super::Link;
use crate::comm::{Buffer, Mailbox};

impl Link {
    pub(in crate::comm) fn exchange(&self, mailboxes: &mut [&mut Mailbox]) {
        let communicator = self.current();
        let our_flags: Vec<u8> = mailboxes.iter().map(|mailbox| mailbox.flags).collect();
        let mut all_flags = our_flags.clone();
        let (outgoing, mut incoming) = sides(mailboxes);

        mpi::request::scope(|scope| {
            let sends: Vec<_> = self
                .pieces(&outgoing)
                .map(|(peer, tag, piece)| {
                    let peer = communicator.process_at_rank(peer);
                    peer.immediate_synchronous_send_with_tag(scope, piece, tag)
                })
                .collect();
            // A synchronous send ends when it has been received. So once every rank has joined
            // the reduction, no parcel is still under way.
            for mut send in sends {
                while let Err(unfinished) = send.test() {
                    send = unfinished;
                    receive_waiting(communicator, &mut incoming);
                }
            }
            let mut reduction = communicator.immediate_all_reduce_into(
                scope,
                &our_flags[..],
                &mut all_flags[..],
                SystemOperation::bitwise_or(),
            );
            while let Err(unfinished) = reduction.test() {
                reduction = unfinished;
                receive_waiting(communicator, &mut incoming);
            }
        });

        for (mailbox, flags) in mailboxes.iter_mut().zip(all_flags) {
            mailbox.flags = flags;
        }
        self.turn.set(1 - self.turn.get());
    }

    pub(in crate::comm) fn exchange_expected(&self, mailboxes: &mut [&mut Mailbox]) {
        let communicator = self.current();
        let senders: Vec<_> =
            mailboxes.iter_mut().map(|mailbox| mem::take(&mut mailbox.expected)).collect();
        let (outgoing, incoming) = sides(mailboxes);
        mpi::request::scope(|scope| {
            let sends: Vec<_> = self
                .pieces(&outgoing)
                .map(|(peer, tag, piece)| {
                    communicator.process_at_rank(peer).immediate_send_with_tag(scope, piece, tag)
                })
                .collect();
            for ((tag, senders), buffers) in (0..).zip(senders).zip(incoming) {
                for sender in senders {
                    let (peer, buffer) =
                        (communicator.process_at_rank(sender as i32), &mut buffers[sender]);
                    buffer.clear();
                    while receive(peer.matched_probe_with_tag(tag), buffer)
                        == self.max_message_bytes
                    {}
                }
            }
            sends.into_iter().for_each(Request::wait_without_status);
        });
    }

    /// Every message to send, as (peer, tag, bytes). The tag is the mailbox's position.
    /// A buffer's last piece is shorter than the limit, even if that leaves it empty.
    fn pieces<'a>(&self, outgoing: &[&'a [Buffer]]) -> impl Iterator<Item = (i32, i32, &'a [u8])> {
        (0..).zip(outgoing).flat_map(move |(tag, &buffers)| {
            (0..).zip(buffers).flat_map(move |(peer, buffer)| {
                let whole = buffer.bytes().chunks_exact(self.max_message_bytes);
                let last = (!buffer.is_empty()).then(|| whole.remainder());
                whole.chain(last).map(move |piece| (peer, tag, piece))
            })
        })
    }
}

fn sides<'a>(mailboxes: &'a mut [&mut Mailbox]) -> (Vec<&'a [Buffer]>, Vec<&'a mut [Buffer]>) {
    mailboxes.iter_mut().map(|mailbox| (&mailbox.outgoing[..], &mut mailbox.incoming[..])).unzip()
}

/// Takes in whatever has arrived. MPI keeps the pieces of one sender and tag in order.
fn receive_waiting(communicator: &SimpleCommunicator, incoming: &mut [&mut [Buffer]]) {
    while let Some((message, status)) = communicator.any_process().immediate_matched_probe() {
        let buffer = &mut incoming[status.tag() as usize][status.source_rank() as usize];
        receive((message, status), buffer);
    }
}

/// Appends a message to `buffer`, and returns its length.
fn receive((message, status): (Message, Status), buffer: &mut Buffer) -> usize {
    let bytes = status.count(u8::equivalent_datatype()) as usize;
    message.matched_receive_into(buffer.append(bytes));
    bytes
}
