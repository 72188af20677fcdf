//! How ranks talk to each other. Only the submodule `link` calls MPI.
//!
//! A function anywhere in the crate that takes a [`Comm`] is collective: every rank calls it, and
//! every rank gets `Ok` or the same `Err`. A step that can fail on one rank alone goes through
//! [`Comm::agree`] before its `?`. A panic ends the whole job.

mod collectives;
mod exchange;
mod launcher;
#[cfg_attr(not(feature = "mpi"), path = "no_link.rs")]
mod link;
mod mailbox;
mod route;
mod slurm;

use link::Link;

pub(crate) use launcher::{Session, launched_rank};
pub(crate) use link::Meeting;
pub(crate) use mailbox::{Buffer, Mailbox, take};

/// The rank that reads text, writes results and speaks to the user.
pub(crate) const ROOT: usize = 0;

/// A group of ranks. A group of one never calls MPI.
pub(crate) struct Comm {
    rank: usize,
    size: usize,
    /// `None` in a group of one.
    link: Option<Link>,
}

/// How a reduction combines the ranks' values.
#[derive(Clone, Copy)]
enum Reduction {
    Sum,
    Max,
    Min,
}

impl Comm {
    /// A group that holds only the caller. Any thread may make one.
    pub(crate) fn solo() -> Self {
        Self { rank: ROOT, size: 1, link: None }
    }

    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    pub(crate) fn is_root(&self) -> bool {
        self.rank == ROOT
    }

    /// The ranks that name the same `group` as this one, in their present order.
    pub(crate) fn split(&self, group: usize) -> Self {
        self.link.as_ref().map_or_else(Self::solo, |link| link.split(group))
    }

    /// The ranks that share this one's memory.
    pub(crate) fn node(&self) -> Self {
        self.link.as_ref().map_or_else(Self::solo, Link::node)
    }
}
