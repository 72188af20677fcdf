//! What crosses a link.
//!
//! A message is everything that goes over one link in one direction in one round. The paper lets a
//! vertex "combine a constant number of values into a single O(B)-bit message". Here that means at
//! most one value of each [`Kind`], and a value of more than four words does not compile.

use bytemuck::{Pod, Zeroable};

use super::Port;

const VALUE_BYTES: usize = 32;

/// The places in a message.
pub(crate) enum Kind {
    /// Anything about one source, or one vertex's id. These are what the schedules keep apart.
    Source,
    /// The building of a tree.
    Tree,
    Census,
    Finalizer,
    Pebble,
}

/// Something that a vertex can send. Within a phase, each kind has one type.
pub(crate) trait Value: Pod {
    const KIND: Kind;
}

/// A value at one end of a link.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Packet {
    pub(super) port: Port,
    pub(super) kind: u32,
    bytes: [u8; VALUE_BYTES],
}

/// What one vertex sends in one round.
#[derive(Default)]
pub(crate) struct Outbox(pub(super) Vec<Packet>);

impl Outbox {
    pub(crate) fn send<V: Value>(&mut self, ports: impl IntoIterator<Item = Port>, value: V) {
        const { assert!(size_of::<V>() <= VALUE_BYTES) };
        let mut bytes = [0; VALUE_BYTES];
        bytes[..size_of::<V>()].copy_from_slice(bytemuck::bytes_of(&value));
        self.0.extend(ports.into_iter().map(|port| Packet { port, kind: V::KIND as u32, bytes }));
    }
}

/// What one vertex receives in one round.
#[derive(Clone, Default)]
pub(crate) struct Inbox(pub(super) Vec<Packet>);

impl Inbox {
    /// The values of one kind with the ports that they came in at, in ascending order of port.
    pub(crate) fn values<V: Value>(&self) -> impl Iterator<Item = (Port, V)> {
        let packets = self.0.iter().filter(|packet| packet.kind == V::KIND as u32);
        packets.map(|packet| {
            (packet.port, bytemuck::pod_read_unaligned(&packet.bytes[..size_of::<V>()]))
        })
    }
}
