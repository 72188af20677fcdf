//! The exchanges that carry a round. What a rank sends to itself never reaches MPI.

use std::mem;

use super::{Buffer, Comm, Mailbox};

impl Comm {
    /// Empties the outgoing buffers into the other ranks' incoming ones, and ORs the mailbox's
    /// flags over all ranks.
    pub(crate) fn exchange(&self, mailbox: &mut Mailbox) {
        let mut flags = [mailbox.flags];
        self.exchange_while(mailbox, &mut flags, || {});
        mailbox.flags = flags[0];
    }

    /// The same with any number of `flags`, doing some `work` while the messages are under way.
    pub(crate) fn exchange_while(
        &self,
        mailbox: &mut Mailbox,
        flags: &mut [u8],
        work: impl FnOnce(),
    ) {
        clear(&mut mailbox.incoming);
        mem::swap(&mut mailbox.outgoing[self.rank], &mut mailbox.incoming[self.rank]);
        match &self.link {
            Some(link) => link.exchange(mailbox, flags, work),
            None => work(),
        }
        clear(&mut mailbox.outgoing);
    }

    /// An exchange in which each rank knows its `senders`. It needs no handshake, and waits only
    /// for those ranks.
    pub(crate) fn exchange_expected_while(
        &self,
        mailbox: &mut Mailbox,
        senders: &[bool],
        work: impl FnOnce(),
    ) {
        clear(&mut mailbox.incoming);
        match &self.link {
            Some(link) => link.exchange_expected(mailbox, senders, work),
            None => work(),
        }
        clear(&mut mailbox.outgoing);
    }

    /// ORs each of `flags` over all ranks.
    pub(crate) fn combine_flags(&self, flags: &mut [u8]) {
        if self.size > 1 {
            self.exchange_while(&mut Mailbox::new(self.size), flags, || {});
        }
    }
}

fn clear(buffers: &mut [Buffer]) {
    for buffer in buffers {
        buffer.clear();
    }
}
