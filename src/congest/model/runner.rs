//! Runs one program at every vertex in synchronous rounds, and counts what they send.
//!
//! A round is one sparse exchange. Blocks are contiguous and read in rank order, so an inbox is in
//! the order of its senders, and every count and sum is the same on any number of ranks.

use std::time::Instant;

use bytemuck::{Pod, Zeroable};

use super::message::Packet;
use super::{Inbox, Network, Outbox};
use crate::comm::{Buffer, Comm, Mailbox};
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Graph;

/// The rounds of a phase count from 1.
pub(crate) type Round = u64;

/// One vertex's part in an algorithm.
pub(crate) trait Program {
    /// The start of a round. Only a running vertex gets this turn.
    fn send(&mut self, round: Round, outbox: &mut Outbox);

    /// The end of the same round.
    fn receive(&mut self, round: Round, inbox: &Inbox);

    /// Whether the vertex takes part in `round`. A phase ends when no vertex does.
    fn is_running(&self, round: Round) -> bool;
}

/// The cost of one algorithm among those that make up a run.
pub(crate) struct Phase {
    pub(crate) name: &'static str,
    pub(crate) rounds: u64,
    pub(crate) messages: u64,
}

/// What the simulation cost this rank. The model knows nothing of it.
#[derive(Default)]
pub(crate) struct Traffic {
    pub(crate) bytes_sent: u64,
    pub(crate) seconds: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Parcel {
    receiver: u64,
    packet: Packet,
}

/// The clock and the meter of a run. Its methods are collective.
pub(crate) struct Runner<'a> {
    pub(crate) comm: &'a Comm,
    pub(crate) graph: &'a Graph,
    pub(crate) phases: Vec<Phase>,
    pub(crate) traffic: Traffic,
}

/// Mailbox flags.
const RUNNING: u8 = 1;
const CONGESTED: u8 = 2;

impl<'a> Runner<'a> {
    pub(crate) fn new(comm: &'a Comm, graph: &'a Graph) -> Self {
        Self { comm, graph, phases: Vec::new(), traffic: Traffic::default() }
    }

    /// Runs the `programs` of this rank's vertices to their end, and returns the last round.
    pub(crate) fn run(
        &mut self,
        name: &'static str,
        network: &Network,
        programs: &mut [impl Program],
    ) -> Result<Round> {
        let mut mailbox = Mailbox::new(self.comm.size());
        let mut inboxes = vec![Inbox::default(); programs.len()];
        let (mut round, mut messages) = (1, 0);
        loop {
            let sent = self.collect(round, network, programs, &mut mailbox);
            self.exchange(&mut mailbox);
            messages += if mailbox.flags & CONGESTED > 0 { self.comm.agree(sent) } else { sent }?;
            if mailbox.flags & RUNNING == 0 {
                break;
            }
            for parcel in mailbox.incoming.iter().flat_map(|buffer| buffer.values::<Parcel>()) {
                let position = (parcel.receiver - self.graph.vertices.start) as usize;
                inboxes[position].0.push(parcel.packet);
            }
            for (program, inbox) in programs.iter_mut().zip(&mut inboxes) {
                program.receive(round, inbox);
                inbox.0.clear();
            }
            round += 1;
        }
        let phase = Phase { name, rounds: round - 1, messages: self.comm.sum(messages) };
        log::debug!("{name}: {} rounds, {} messages", phase.rounds, phase.messages);
        self.phases.push(phase);
        Ok(round - 1)
    }

    /// Lets the last phase go on in silence to the round in which the vertices reset their clocks.
    /// There is no barrier: each vertex names that round from what it knows, and all must agree.
    pub(crate) fn wait_until(&mut self, rounds: impl Iterator<Item = Round> + Clone) {
        let earliest = self.comm.min(rounds.clone().min().unwrap_or(Round::MAX));
        let latest = self.comm.max(rounds.max().unwrap_or(0));
        let phase = self.phases.last_mut().expect("a phase has run");
        assert!(earliest >= latest.max(phase.rounds), "{} ends out of step", phase.name);
        phase.rounds = latest;
    }

    /// Puts what this rank's vertices send in `round` into `mailbox`, and counts the messages.
    fn collect(
        &self,
        round: Round,
        network: &Network,
        programs: &mut [impl Program],
        mailbox: &mut Mailbox,
    ) -> Result<u64> {
        let (mut outbox, mut messages) = (Outbox::default(), 0);
        // For each port of the sender, a bit for each kind of value that its message holds.
        let mut kinds = Vec::new();
        mailbox.flags = 0;
        let senders = self.graph.vertices.clone().zip(&network.far_ends).zip(programs);
        for ((sender, far_ends), program) in senders {
            if !program.is_running(round) {
                continue;
            }
            mailbox.flags |= RUNNING;
            program.send(round, &mut outbox);
            kinds.clear();
            kinds.resize(far_ends.len(), 0_u8);
            for mut packet in outbox.0.drain(..) {
                let held = &mut kinds[packet.port as usize];
                if *held & 1 << packet.kind > 0 {
                    mailbox.flags |= CONGESTED;
                    return Err(self.congestion(round, sender));
                }
                messages += u64::from(*held == 0);
                *held |= 1 << packet.kind;

                let far_end = far_ends[packet.port as usize];
                packet.port = far_end.port;
                mailbox.outgoing[far_end.rank].push(Parcel { receiver: far_end.vertex, packet });
            }
        }
        Ok(messages)
    }

    fn exchange(&mut self, mailbox: &mut Mailbox) {
        let bytes: usize = mailbox.outgoing.iter().map(Buffer::len).sum();
        self.traffic.bytes_sent += (bytes - mailbox.outgoing[self.comm.rank()].len()) as u64;
        let started = Instant::now();
        self.comm.exchange(mailbox);
        self.traffic.seconds += started.elapsed().as_secs_f64();
    }

    fn congestion(&self, round: Round, sender: u64) -> Error {
        let sender = self.graph.label(sender).printable();
        let problem =
            format!("congestion in round {round}: vertex {sender} sends two messages on one edge");
        Error::new(ErrorKind::Verification, problem)
    }
}
