//! Outputs that are written in place: stdout, other open descriptors, pipes and devices.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{BorrowedFd, RawFd};
use std::path::Path;

/// An output whose reader may leave early, as `head` does. What follows is then dropped quietly.
pub(crate) struct Stream {
    /// `None` once the reader has left.
    file: Option<File>,
}

impl Stream {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = match descriptor(path) {
            Some(descriptor) => duplicate(descriptor)?,
            None => File::options().append(true).open(path)?,
        };
        Ok(Self { file: Some(file) })
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.file.as_mut().map(|file| file.write(bytes)) {
            Some(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => self.file = None,
            Some(outcome) => return outcome,
            None => {}
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) fn is_stream(path: &Path) -> bool {
    descriptor(path).is_some()
        || fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    descriptor(path) == Some(libc::STDOUT_FILENO)
}

/// The open descriptor that `path` is a name for.
fn descriptor(path: &Path) -> Option<RawFd> {
    match path.to_str()? {
        "-" | "/dev/stdout" => Some(libc::STDOUT_FILENO),
        "/dev/stderr" => Some(libc::STDERR_FILENO),
        name => {
            let number = name.strip_prefix("/dev/fd/").or(name.strip_prefix("/proc/self/fd/"))?;
            number.parse().ok().filter(|_| path.symlink_metadata().is_ok())
        }
    }
}

/// A duplicate shares its position with the shell that opened the file. Opening the name afresh
/// would not, and whatever the shell wrote next would overwrite our output.
#[allow(unsafe_code)]
fn duplicate(descriptor: RawFd) -> io::Result<File> {
    // SAFETY: `descriptor` returns only open descriptors, and this one is borrowed for one call.
    Ok(unsafe { BorrowedFd::borrow_raw(descriptor) }.try_clone_to_owned()?.into())
}
