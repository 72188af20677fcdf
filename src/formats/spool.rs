//! Writes a large output on a thread of its own, so that the run computes meanwhile.
//!
//! The caller's bytes are copied into a few buffers that go round between the two threads. The
//! system is asked to pass them on to the disk at once. Left alone it would keep them in memory,
//! and the whole of the disk's work would follow the run's.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};

use super::stream::Stream;

const PARCEL_BYTES: usize = 1 << 20;
/// The buffers take at most this many bytes, and at most this share of the memory budget.
const MOST_BYTES: u64 = 16 << 20;
const BUDGET_DIVISOR: u64 = 32;

/// Bytes that follow each other go to the disk after so many. Scattered ones wait for far more,
/// since their neighbours may yet come and make longer writes.
const FLUSH_BYTES: u64 = 4 << 20;
const SCATTERED_FLUSH_BYTES: u64 = 256 << 20;

#[derive(Default)]
struct Parcel {
    bytes: Vec<u8>,
    /// The position in the file and the length of each part of the bytes.
    extents: Vec<(u64, usize)>,
}

/// Dropping it waits for the thread, so nothing is written afterwards.
pub(super) struct Spool {
    filling: Parcel,
    /// The parcels that may still be allocated.
    unmade: u64,
    full: Option<Sender<Parcel>>,
    emptied: Receiver<Parcel>,
    thread: Option<JoinHandle<io::Result<()>>>,
}

impl Spool {
    /// Writes into an existing file.
    pub(super) fn to_file(path: &Path, memory_bytes: u64) -> io::Result<Self> {
        let file = File::options().write(true).open(path)?;
        let (mut end, mut streak, mut unflushed) = (0, 0, 0);
        Self::start(memory_bytes, move |position, bytes| {
            file.write_all_at(bytes, position)?;
            let length = bytes.len() as u64;
            streak = length + if position == end { streak } else { 0 };
            end = position + length;
            unflushed += length;
            if streak >= FLUSH_BYTES || unflushed >= SCATTERED_FLUSH_BYTES {
                start_flush(&file);
                (streak, unflushed) = (0, 0);
            }
            Ok(())
        })
    }

    /// Writes to a pipe or the like, which takes the bytes in the order in which they come.
    pub(super) fn to_stream(path: &Path, memory_bytes: u64) -> io::Result<Self> {
        let mut stream = Stream::open(path)?;
        Self::start(memory_bytes, move |_, bytes| stream.write_all(bytes))
    }

    fn start(
        memory_bytes: u64,
        mut write: impl FnMut(u64, &[u8]) -> io::Result<()> + Send + 'static,
    ) -> io::Result<Self> {
        let (full, waiting) = channel::<Parcel>();
        let (give_back, emptied) = channel();
        let thread = thread::Builder::new().stack_size(256 << 10).spawn(move || {
            for mut parcel in waiting {
                let mut start = 0;
                for (position, length) in parcel.extents.drain(..) {
                    write(position, &parcel.bytes[start..][..length])?;
                    start += length;
                }
                parcel.bytes.clear();
                // The other end outlives this thread.
                let _ = give_back.send(parcel);
            }
            Ok(())
        })?;
        let unmade = (memory_bytes / BUDGET_DIVISOR).min(MOST_BYTES) / PARCEL_BYTES as u64;
        Ok(Self {
            filling: Parcel::default(),
            unmade,
            full: Some(full),
            emptied,
            thread: Some(thread),
        })
    }

    /// Queues `bytes` for a `position` in the file. An error is that of an earlier write.
    pub(super) fn write_at(&mut self, mut position: u64, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            let Parcel { bytes: held, extents } = &mut self.filling;
            let part;
            (part, bytes) = bytes.split_at(bytes.len().min(PARCEL_BYTES - held.len()));
            held.reserve_exact(PARCEL_BYTES - held.len());
            held.extend_from_slice(part);
            match extents.last_mut() {
                Some((start, length)) if *start + *length as u64 == position => {
                    *length += part.len();
                }
                _ => extents.push((position, part.len())),
            }
            position += part.len() as u64;
            if held.len() == PARCEL_BYTES {
                self.send();
                self.filling = self.empty_parcel()?;
            }
        }
        Ok(())
    }

    /// Waits until everything has been written.
    pub(super) fn finish(mut self) -> io::Result<()> {
        self.send();
        self.join()
    }

    fn send(&mut self) {
        if let Some(full) = &self.full {
            // If the thread has ended, joining it gives the reason.
            let _ = full.send(std::mem::take(&mut self.filling));
        }
    }

    fn empty_parcel(&mut self) -> io::Result<Parcel> {
        if let Ok(parcel) = self.emptied.try_recv() {
            return Ok(parcel);
        }
        if self.unmade > 0 {
            self.unmade -= 1;
            return Ok(Parcel::default());
        }
        self.emptied.recv().or_else(|_| self.join().map(|()| Parcel::default()))
    }

    fn join(&mut self) -> io::Result<()> {
        self.full = None;
        let outcome = self.thread.take().and_then(|thread| thread.join().ok());
        outcome.unwrap_or_else(|| Err(io::Error::other("an earlier write failed")))
    }
}

impl Drop for Spool {
    fn drop(&mut self) {
        // Only a run that has already failed drops a spool that is not finished.
        let _ = self.join();
    }
}

/// Starts writing the file's changed pages, and frees those that are on the disk already. It is
/// only advice: the sync that ends every output is what makes it safe.
fn start_flush(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::DontNeed);
}
