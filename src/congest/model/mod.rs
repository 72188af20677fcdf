//! The CONGEST model: what a vertex knows, what a link carries, and the clock.
//!
//! Nothing here knows of any algorithm, and no algorithm knows of ranks.

mod message;
mod network;
mod runner;

pub(super) use message::{Inbox, Kind, Outbox, Value};
pub(super) use network::{Id, Network, Port, Vertex};
pub(crate) use runner::{Phase, Traffic};
pub(super) use runner::{Program, Round, Runner};
