//! Output that appears under its name only when it is complete.
//!
//! A file is written beside its destination as a [`Draft`], synced, and renamed. A failure or a
//! kill at any moment leaves what was there before.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::draft::{self, Draft, folder_of};
use super::stream::{Stream, is_stream};
use crate::comm::Comm;
use crate::error::{Error, Result};

pub(crate) use super::stream::is_stdout;

/// A file being written. Dropping it removes it.
pub(crate) struct StagedFile {
    draft: Draft,
    /// The path as the user gave it.
    name: PathBuf,
    /// The same, with links followed.
    destination: PathBuf,
}

impl StagedFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let destination = destination_of(path);
        let existing = fs::metadata(&destination).ok();
        let names_folder =
            path.as_os_str().as_encoded_bytes().ends_with(b"/") || path.file_name().is_none();
        if names_folder || is_stream(path) || existing.as_ref().is_some_and(|file| file.is_dir()) {
            return Err(Error::output(path, "it is not a regular file; give a file's name"));
        }
        if existing.is_some() {
            File::options().append(true).open(path).map_err(|error| failure(path, error))?;
        }
        let permissions = existing.map_or(Permissions::from_mode(0o666), |file| file.permissions());
        let draft =
            Draft::beside(&destination, permissions).map_err(|error| failure(path, error))?;
        Ok(Self { draft, name: path.to_owned(), destination })
    }

    /// Where the content goes until [`Self::commit`].
    pub(crate) fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    pub(crate) fn commit(self) -> Result<()> {
        self.draft.publish(&self.destination).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::output(
                &self.name,
                "something removed its unfinished .partial file during the run; run it again",
            ),
            _ => failure(&self.name, error),
        })
    }
}

/// Keeps other runs off `path` for as long as the result is held, or fails if one has it already.
/// It is for a file that a run writes again and again, and reads back later.
pub(crate) fn claim(comm: &Comm, path: &Path) -> Result<Option<StagedFile>> {
    let claim = || {
        let ours = StagedFile::create(path)?;
        let live = draft::sweep(&ours.destination);
        if live.iter().any(|draft| draft.file_name() != ours.draft_path().file_name()) {
            let problem = "another run is using it; wait for that one, or name another file";
            return Err(Error::output(path, problem));
        }
        Ok(ours)
    };
    comm.agree(comm.is_root().then(claim).transpose())
}

/// Fails now if `path` could not be written later, or if that would replace one of `inputs`.
/// It also removes the drafts of `path` that killed runs have left.
pub(crate) fn check_writable(comm: &Comm, path: &Path, inputs: &[&Path]) -> Result<()> {
    comm.on_root(|| {
        let destination = fs::canonicalize(path).ok();
        let is_input = |input: &&Path| fs::canonicalize(input).ok() == destination;
        if destination.is_some() && inputs.iter().any(is_input) {
            return Err(Error::output(path, "this run reads that file; choose another name"));
        }
        if is_stream(path) {
            return Ok(());
        }
        if !draft::sweep(&destination_of(path)).is_empty() {
            log::warn!("another run is writing {} too", path.display());
        }
        StagedFile::create(path).map(drop)
    })
}

/// Checks each of the `outputs` that is given, and that no two of them are the same file.
pub(crate) fn check_all_writable(
    comm: &Comm,
    outputs: &[&Option<PathBuf>],
    inputs: &[&Path],
) -> Result<()> {
    let outputs: Vec<&PathBuf> = outputs.iter().copied().flatten().collect();
    for (place, path) in outputs.iter().enumerate() {
        comm.on_root(|| {
            let is_same = |other: &&PathBuf| destination_of(other) == destination_of(path);
            if !is_stream(path) && outputs[..place].iter().any(is_same) {
                return Err(Error::usage(format!(
                    "{} is named for two outputs; give each its own file",
                    path.display()
                )));
            }
            Ok(())
        })?;
        check_writable(comm, path, inputs)?;
    }
    Ok(())
}

/// Writes every rank's pieces of text to `path`, in rank order.
pub(crate) fn write_text(
    comm: &Comm,
    path: &Path,
    pieces: impl IntoIterator<Item = Vec<u8>>,
) -> Result<()> {
    let open = || {
        let staged = (!is_stream(path)).then(|| StagedFile::create(path)).transpose()?;
        let stream = Stream::open(staged.as_ref().map_or(path, StagedFile::draft_path));
        Ok((BufWriter::new(stream.map_err(|error| failure(path, error))?), staged))
    };
    let mut output = comm.agree(comm.is_root().then(open).transpose())?;
    comm.funnel(pieces, |piece| match &mut output {
        Some((file, _)) => file.write_all(piece).map_err(|error| failure(path, error)),
        None => Ok(()),
    })?;
    comm.agree(output.map_or(Ok(()), |(mut file, staged)| {
        file.flush().map_err(|error| failure(path, error))?;
        staged.map_or(Ok(()), StagedFile::commit)
    }))
}

/// The bytes that can still be written beside `path`, if the file system says.
pub(crate) fn free_bytes(path: &Path) -> Option<u64> {
    let status = rustix::fs::statvfs(folder_of(&destination_of(path))).ok()?;
    (status.f_blocks > 0).then(|| status.f_bavail.saturating_mul(status.f_frsize))
}

/// `path` with its links followed, whether or not the file exists yet.
fn destination_of(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

pub(super) fn failure(path: &Path, error: io::Error) -> Error {
    use io::ErrorKind::*;
    let problem = match error.kind() {
        NotFound => "its folder does not exist; create it first".to_owned(),
        PermissionDenied | ReadOnlyFilesystem => "permission denied; choose another place".into(),
        StorageFull | QuotaExceeded => "the disk is full; free some space".into(),
        _ => error.to_string(),
    };
    Error::output(if is_stdout(path) { Path::new("stdout") } else { path }, problem)
}
