//! Output that appears under its name only when it is complete.
//!
//! A file is written beside its destination under a hidden name, synced, and renamed. A failure
//! or a kill at any moment leaves what was there before.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::comm::Comm;
use crate::error::{Error, Result};

const DRAFT_SUFFIX: &str = ".partial";

/// A file being written. Dropping it removes it.
pub(crate) struct StagedFile {
    draft: NamedTempFile,
    /// The path as the user gave it.
    name: PathBuf,
    /// The same, with links followed.
    destination: PathBuf,
}

impl StagedFile {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&destination).ok();
        let names_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
        let is_other = existing.as_ref().is_some_and(|file| !file.is_file());
        let Some(file_name) = destination.file_name().filter(|_| !names_folder && !is_other) else {
            return Err(Error::output(path, "it is not a regular file; give a file's name"));
        };
        if existing.is_some() {
            File::options().append(true).open(path).map_err(|error| failure(path, error))?;
        }
        let permissions = existing.map_or(Permissions::from_mode(0o666), |file| file.permissions());
        let draft = tempfile::Builder::new()
            .prefix(&draft_prefix(file_name))
            .suffix(DRAFT_SUFFIX)
            .permissions(permissions)
            .tempfile_in(folder_of(&destination))
            .map_err(|error| failure(path, error))?;
        Ok(Self { draft, name: path.to_owned(), destination })
    }

    /// Where the content goes until [`Self::commit`].
    pub(crate) fn draft_path(&self) -> &Path {
        self.draft.path()
    }

    pub(crate) fn commit(self) -> Result<()> {
        let publish = || {
            self.draft.as_file().sync_all()?;
            self.draft.persist(&self.destination)?;
            // Some file systems cannot sync a folder; the rename is atomic there all the same.
            let _ = File::open(folder_of(&self.destination)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        publish().map_err(|error| failure(&self.name, error))
    }
}

/// Fails now if `path` could not be written later, or if that would replace one of `inputs`.
pub(crate) fn check_writable(comm: &Comm, path: &Path, inputs: &[&Path]) -> Result<()> {
    comm.on_root(|| {
        let destination = fs::canonicalize(path).ok();
        let is_input = |input: &&Path| fs::canonicalize(input).ok() == destination;
        if destination.is_some() && inputs.iter().any(is_input) {
            return Err(Error::output(path, "this run reads that file; choose another name"));
        }
        if is_stream(path) { Ok(()) } else { StagedFile::create(path).map(drop) }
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
        let absolute = |path: &Path| std::path::absolute(path).ok();
        if !is_stream(path)
            && outputs[..place].iter().any(|other| absolute(other) == absolute(path))
        {
            return Err(Error::usage(format!(
                "{} is named for two outputs; give each its own file",
                path.display()
            )));
        }
        check_writable(comm, path, inputs)?;
    }
    Ok(())
}

/// Removes the drafts of `path` that killed runs have left behind.
pub(crate) fn remove_drafts(path: &Path) {
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let prefix = draft_prefix(destination.file_name().unwrap_or_default());
    for entry in fs::read_dir(folder_of(&destination)).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let random =
            name.to_str().and_then(|name| name.strip_prefix(&prefix)?.strip_suffix(DRAFT_SUFFIX));
        if random.is_some_and(|random| !random.contains('.')) {
            // One that stays only wastes space.
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn draft_prefix(file_name: &OsStr) -> String {
    format!(".{}.", file_name.to_string_lossy())
}

/// Writes every rank's pieces of text to `path`, in rank order.
pub(crate) fn write_text(
    comm: &Comm,
    path: &Path,
    pieces: impl IntoIterator<Item = Vec<u8>>,
) -> Result<()> {
    let open = || {
        let staged = (!is_stream(path)).then(|| StagedFile::create(path)).transpose()?;
        let stream = if is_stdout(path) { Path::new("/dev/stdout") } else { path };
        let target = staged.as_ref().map_or(stream, StagedFile::draft_path);
        let file = File::options().append(true).open(target).map_err(|e| failure(path, e))?;
        Ok((BufWriter::new(file), staged))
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
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let status = rustix::fs::statvfs(folder_of(&destination)).ok()?;
    (status.f_blocks > 0).then(|| status.f_bavail.saturating_mul(status.f_frsize))
}

pub(crate) fn is_stdout(path: &Path) -> bool {
    path == Path::new("-") || path == Path::new("/dev/stdout")
}

/// Whether `path` is a pipe or a device, such as `/dev/stdout`, which is written in place.
fn is_stream(path: &Path) -> bool {
    let is_standard = is_stdout(path) || path == Path::new("/dev/stderr");
    is_standard || fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn failure(path: &Path, error: io::Error) -> Error {
    use io::ErrorKind::*;
    let problem = match error.kind() {
        NotFound => "its folder does not exist; create it first".to_owned(),
        PermissionDenied | ReadOnlyFilesystem => "permission denied; choose another place".into(),
        StorageFull | QuotaExceeded => "the disk is full; free some space".into(),
        _ => error.to_string(),
    };
    Error::output(path, problem)
}
