//! The one error type. It can travel between ranks, so that all of them fail alike.

use std::alloc::{self, Layout};
use std::fmt::Display;
use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The message names the file, the place and the cure.
///
/// Every rank of a job gets the same error from the same call.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a list cannot be read as what it should be.
    Input,
    /// The graph does not suit the request.
    Graph,
    /// A file cannot be written.
    Output,
    /// The options contradict each other.
    Usage,
    /// The machine or the launcher cannot serve the run.
    Resources,
    /// A result failed its check.
    Verification,
    /// The run was asked to stop, and has saved a checkpoint.
    Stopped,
    /// The run was [cancelled](crate::Monitor::cancel).
    Cancelled,
}

/// An [`Error`] as it is sent between ranks. A separate type keeps serde out of the public API.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentError(#[serde(with = "SentKind")] ErrorKind, String);

#[derive(Serialize, Deserialize)]
#[serde(remote = "ErrorKind")]
enum SentKind {
    Input,
    Graph,
    Output,
    Usage,
    Resources,
    Verification,
    Stopped,
    Cancelled,
}

impl From<Error> for SentError {
    fn from(error: Error) -> Self {
        Self(error.kind, error.message)
    }
}

impl From<SentError> for Error {
    fn from(SentError(kind, message): SentError) -> Self {
        Self { kind, message }
    }
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        Self { kind, message }
    }

    /// A fault in the file at `path` as a whole.
    pub(crate) fn input(path: &Path, problem: impl Display) -> Self {
        Self::new(ErrorKind::Input, format!("{}: {problem}", path.display()))
    }

    /// A fault at one place in a file, such as `line 7` or `/indices_1[12]`.
    pub(crate) fn input_at(path: &Path, place: impl Display, problem: impl Display) -> Self {
        let path = path.display();
        Self::new(ErrorKind::Input, format!("{path}, {place}: {problem}"))
    }

    /// Names the file that a fault in the graph itself came from.
    pub(crate) fn about(self, graph_file: &Path) -> Self {
        if self.kind == ErrorKind::Graph { Self::input(graph_file, self) } else { self }
    }

    pub(crate) fn output(path: &Path, problem: impl Display) -> Self {
        let path = path.display();
        Self::new(ErrorKind::Output, format!("cannot write {path}: {problem}"))
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the run was cancelled")
    }

    pub(crate) fn usage(problem: impl Display) -> Self {
        Self::new(ErrorKind::Usage, problem)
    }

    pub(crate) fn resources(problem: impl Display) -> Self {
        Self::new(ErrorKind::Resources, problem)
    }
}

/// How the program ends when memory runs out. It is given the bytes that were refused.
pub(crate) static OUT_OF_MEMORY_HANDLER: OnceLock<fn(usize)> = OnceLock::new();

/// Ends the process as a failed allocation does, for memory that is mapped without the allocator.
pub(crate) fn out_of_memory(bytes: usize) -> ! {
    if let Some(handler) = OUT_OF_MEMORY_HANDLER.get() {
        handler(bytes);
    }
    alloc::handle_alloc_error(Layout::array::<u8>(bytes).unwrap_or(Layout::new::<u8>()))
}
