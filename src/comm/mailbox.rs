//! Reusable buffers for the exchanges of a run.

use bytemuck::Pod;

/// Bytes for or from one peer. Its memory outlives `clear`, so a round allocates nothing.
#[derive(Clone, Default)]
pub(crate) struct Buffer {
    storage: Vec<u8>,
    length: usize,
}

impl Buffer {
    /// Readable bytes kept beyond the end, so that vector code may load a whole row there.
    const SLACK_BYTES: usize = 512;

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub(crate) fn clear(&mut self) {
        self.length = 0;
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage[..self.length]
    }

    /// The bytes, followed by some arbitrary ones.
    pub(crate) fn bytes_with_slack(&self) -> &[u8] {
        &self.storage
    }

    /// At least `room` bytes past the end, to be filled and then kept with [`Self::advance`].
    #[inline(always)]
    pub(crate) fn spare(&mut self, room: usize) -> &mut [u8] {
        let needed = self.length + room + Self::SLACK_BYTES;
        if self.storage.len() < needed {
            self.grow(needed);
        }
        &mut self.storage[self.length..]
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, bytes: usize) {
        self.length += bytes;
    }

    /// Lengthens the buffer, and returns the new part, whose content is arbitrary.
    #[inline(always)]
    pub(crate) fn append(&mut self, bytes: usize) -> &mut [u8] {
        self.spare(bytes);
        self.advance(bytes);
        &mut self.storage[self.length - bytes..self.length]
    }

    #[inline(always)]
    pub(crate) fn push<T: Pod>(&mut self, value: T) {
        self.append(size_of::<T>()).copy_from_slice(bytemuck::bytes_of(&value));
    }

    pub(crate) fn extend<T: Pod>(&mut self, values: &[T]) {
        self.append(size_of_val(values)).copy_from_slice(bytemuck::cast_slice(values));
    }

    /// The content as a run of values of one type.
    pub(crate) fn values<T: Pod>(&self) -> impl Iterator<Item = T> {
        self.bytes().chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        self.storage.resize(needed + needed / 8, 0);
    }
}

/// One rank's side of an exchange: a buffer for and from each rank.
pub(crate) struct Mailbox {
    pub(crate) outgoing: Vec<Buffer>,
    pub(crate) incoming: Vec<Buffer>,
    /// Bits that a sparse exchange replaces with their OR over all ranks.
    pub(crate) flags: u8,
}

impl Mailbox {
    pub(crate) fn new(ranks: usize) -> Self {
        Self {
            outgoing: vec![Buffer::default(); ranks],
            incoming: vec![Buffer::default(); ranks],
            flags: 0,
        }
    }
}

/// Takes a value that [`Buffer::push`] wrote from the front of `bytes`.
#[inline(always)]
pub(crate) fn take<T: Pod>(bytes: &mut &[u8]) -> T {
    let value;
    (value, *bytes) = bytes.split_at(size_of::<T>());
    bytemuck::pod_read_unaligned(value)
}
