//! The exchanges that carry a round. What a rank sends to itself never reaches MPI.

use std::mem;

use super::{Buffer, Comm, Mailbox};

impl Comm {
    /// Empties each mailbox's outgoing buffers into the incoming buffers of the mailbox at the
    /// same position on the other ranks, and ORs its flags over all ranks.
    pub(crate) fn exchange(&self, mailboxes: &mut [&mut Mailbox]) {
        for mailbox in mailboxes.iter_mut() {
            mailbox.incoming.iter_mut().for_each(Buffer::clear);
            mem::swap(&mut mailbox.outgoing[self.rank], &mut mailbox.incoming[self.rank]);
        }
        if let Some(link) = &self.link {
            link.exchange(mailboxes);
        }
        clear_outgoing(mailboxes);
    }

    /// An exchange in which each mailbox knows whom it will hear from. It needs no handshake, and
    /// waits only for those ranks.
    pub(crate) fn exchange_expected(&self, mailboxes: &mut [&mut Mailbox]) {
        if let Some(link) = &self.link {
            link.exchange_expected(mailboxes);
        }
        clear_outgoing(mailboxes);
    }
}

fn clear_outgoing(mailboxes: &mut [&mut Mailbox]) {
    for mailbox in mailboxes {
        mailbox.outgoing.iter_mut().for_each(Buffer::clear);
    }
}
