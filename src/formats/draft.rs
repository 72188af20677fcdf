//! The hidden file in which an output is written before it gets its name.
//!
//! A run holds a lock on each of its drafts, and the system releases that however the run ends. So
//! a later run can tell the remains of a killed run from the work of a live one.

use std::ffi::CString;
use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

const SUFFIX: &str = ".partial";

/// The paths of this process's drafts, ready for [`discard_all`].
static OURS: Mutex<Vec<CString>> = Mutex::new(Vec::new());

/// A draft of this process. Dropping it removes the file.
pub(super) struct Draft {
    file: NamedTempFile,
    _entry: Entry,
}

/// Keeps a path in [`OURS`].
struct Entry(CString);

impl Drop for Entry {
    fn drop(&mut self) {
        ours().retain(|path| *path != self.0);
    }
}

fn ours() -> MutexGuard<'static, Vec<CString>> {
    OURS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Draft {
    pub(super) fn beside(destination: &Path, permissions: Permissions) -> io::Result<Self> {
        loop {
            let file = tempfile::Builder::new()
                .prefix(&prefix(destination))
                .suffix(SUFFIX)
                .permissions(permissions.clone())
                .tempfile_in(folder_of(destination))?;
            let entry = Entry(CString::new(file.path().as_os_str().as_bytes())?);
            ours().push(entry.0.clone());
            // Another run may have taken the new file for a dead one before it was locked.
            if lock(file.as_file()) != Lock::HeldByAnother && file.as_file().metadata()?.nlink() > 0
            {
                return Ok(Self { file, _entry: entry });
            }
        }
    }

    pub(super) fn path(&self) -> &Path {
        self.file.path()
    }

    /// Syncs the content, and renames the file.
    pub(super) fn publish(self, destination: &Path) -> io::Result<()> {
        self.file.as_file().sync_all()?;
        self.file.persist(destination)?;
        // Some file systems cannot sync a folder; the rename is atomic there all the same.
        let _ = File::open(folder_of(destination)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Removes the drafts of `destination` that dead runs have left, and returns those of live runs.
pub(super) fn sweep(destination: &Path) -> Vec<PathBuf> {
    let prefix = prefix(destination);
    let mut live = Vec::new();
    for entry in fs::read_dir(folder_of(destination)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random =
            name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(SUFFIX));
        let is_draft = random.is_some_and(|random| !random.contains('.'))
            && entry.file_type().is_ok_and(|kind| kind.is_file());
        let path = entry.path();
        let Some(Ok(file)) = is_draft.then(|| File::options().write(true).open(&path)) else {
            continue;
        };
        match lock(&file) {
            // One that cannot be removed only wastes space.
            Lock::Taken => drop(fs::remove_file(&path)),
            Lock::HeldByAnother => live.push(path),
            Lock::Unsupported => log::warn!(
                "{} is left alone, as this file system cannot tell whether a run is using it; \
                 remove it if none is",
                path.display()
            ),
        }
    }
    live
}

/// Removes this process's drafts, just before it ends without unwinding.
/// It neither waits nor allocates, so a signal handler or the allocator may call it.
pub(crate) fn discard_all() {
    // If the list is being changed, the next run removes the drafts instead.
    if let Ok(paths) = OURS.try_lock() {
        for path in paths.iter() {
            let _ = rustix::fs::unlink(path.as_c_str());
        }
    }
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn prefix(destination: &Path) -> String {
    format!(".{}.", destination.file_name().unwrap_or_default().to_string_lossy())
}

#[derive(PartialEq)]
enum Lock {
    Taken,
    HeldByAnother,
    Unsupported,
}

/// Tries to lock one byte far beyond the content, until `file` is closed.
///
/// `File::try_lock` would cover the whole file, and so would get in the way of HDF5 and MPI-IO.
#[allow(unsafe_code)]
fn lock(file: &File) -> Lock {
    use std::os::fd::AsRawFd;

    // SAFETY: `flock` is a struct of integers, for which zero is a value.
    let mut range: libc::flock = unsafe { std::mem::zeroed() };
    range.l_type = libc::F_WRLCK as _;
    range.l_start = libc::off_t::MAX / 2;
    range.l_len = 1;
    // SAFETY: the descriptor is open, and the call only reads `range`.
    if unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &range) } == 0 {
        return Lock::Taken;
    }
    match io::Error::last_os_error().raw_os_error() {
        Some(libc::EAGAIN | libc::EACCES) => Lock::HeldByAnother,
        _ => Lock::Unsupported,
    }
}
