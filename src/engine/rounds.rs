//! Drives a rank's batches through a pass in step.
//!
//! One exchange carries a step of all of them, in one message per peer, which spreads its latency.
//! The rank pushes its own entries while the messages are under way. The thread that calls in is
//! the only one that calls MPI.

use std::sync::atomic::Ordering;
use std::time::Instant;

use super::batch::Batch;
use super::mail::Section;
use super::slices::each;
use super::task::Task;
use crate::comm::{Comm, Mailbox};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pass {
    Forward,
    Backward,
}

/// What this rank has sent to others.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traffic {
    pub(crate) exchanges: u64,
    /// Messages that are not empty.
    pub(crate) parcels: u64,
    pub(crate) bytes: u64,
    /// The time in exchanges, less the work that they overlap.
    pub(crate) seconds: f64,
    /// Whether anything went to each rank.
    pub(crate) peers: Vec<bool>,
    /// If it is wanted, for each exchange: the arcs visited and the rows moved since the one
    /// before, and its bytes and messages.
    pub(crate) trace: Option<Vec<[u64; 4]>>,
}

/// A batch in a pass.
struct Member<'a, 'b> {
    batch: &'b mut (dyn Batch + 'a),
    has_step: bool,
}

pub(super) fn run<'a: 'b, 'b>(
    comm: &Comm,
    task: &Task,
    pass: Pass,
    batches: impl Iterator<Item = &'b mut (dyn Batch + 'a)>,
    mailbox: &mut Mailbox,
    traffic: &mut Traffic,
) {
    let mut members: Vec<_> = batches.map(|batch| Member { batch, has_step: true }).collect();
    let in_parallel = members.len() > 1;
    if comm.size() == 1 {
        return each(in_parallel, members.iter_mut(), &|Member { batch, .. }| {
            while batch.send() && !task.cancelled.load(Ordering::Relaxed) {
                batch.work_locally();
                batch.receive(&[], batch.flags());
            }
        });
    }

    traffic.peers.resize(comm.size(), false);
    let workers = task.slices.count();
    let mut flags = vec![0; members.len()];
    let mut senders = vec![false; comm.size()];
    let mut traced_work = work_of(&members);
    each(in_parallel, members.iter_mut(), &|member| member.has_step = member.batch.send());
    while members.iter().any(|member| member.has_step) {
        for (number, member) in members.iter_mut().enumerate().filter(|(_, at)| at.has_step) {
            flags[number] = member.batch.flags();
            for worker in 0..workers {
                let mail = member.batch.mail(worker).expect("a partitioned batch has mail");
                mail.post(number * workers + worker, &mut mailbox.outgoing, &mut senders);
            }
        }
        let (bytes, parcels) = traffic.count(mailbox);

        let started = Instant::now();
        let mut overlapped = 0.0;
        let work_locally = || {
            let started = Instant::now();
            let busy = members.iter_mut().filter(|member| member.has_step);
            each(in_parallel, busy, &|member| member.batch.work_locally());
            overlapped = started.elapsed().as_secs_f64();
        };
        match pass {
            Pass::Forward => comm.exchange_while(mailbox, &mut flags, work_locally),
            Pass::Backward => comm.exchange_expected_while(mailbox, &senders, work_locally),
        }
        traffic.seconds += started.elapsed().as_secs_f64() - overlapped;
        senders.fill(false);

        let messages = &mailbox.incoming;
        for (peer, message) in messages.iter().enumerate() {
            for section in Section::all_in(peer, message.bytes()) {
                let mail = members[section.worker / workers].batch.mail(section.worker % workers);
                section.deliver_to(mail.expect("a partitioned batch has mail"));
            }
        }
        let busy = members.iter_mut().zip(&flags).filter(|(member, _)| member.has_step);
        each(in_parallel, busy, &|(member, &flags)| {
            member.batch.receive(messages, flags);
            member.has_step = member.batch.send();
        });
        if let Some(trace) = &mut traffic.trace {
            let [visits, moves] = std::mem::replace(&mut traced_work, work_of(&members));
            trace.push([traced_work[0] - visits, traced_work[1] - moves, bytes, parcels]);
        }
    }
}

/// The arcs visited and the rows moved so far.
fn work_of(members: &[Member]) -> [u64; 2] {
    let counters = members.iter().map(|member| member.batch.counters());
    counters.fold([0; 2], |[visits, moves], at| [visits + at.arc_visits, moves + at.row_moves])
}

impl Traffic {
    /// Adds an exchange, and returns its bytes and messages.
    pub(super) fn count(&mut self, mailbox: &Mailbox) -> (u64, u64) {
        let (mut bytes, mut parcels) = (0, 0);
        for (peer, message) in mailbox.outgoing.iter().enumerate() {
            self.peers[peer] |= !message.is_empty();
            parcels += u64::from(!message.is_empty());
            bytes += message.len() as u64;
        }
        self.exchanges += 1;
        self.parcels += parcels;
        self.bytes += bytes;
        (bytes, parcels)
    }
}
