//! A system other than Linux, of whose memory nothing is known.

use super::Usage;

pub(super) fn usage() -> Usage {
    Usage::default()
}

pub(super) fn free_bytes() -> Option<u64> {
    None
}
