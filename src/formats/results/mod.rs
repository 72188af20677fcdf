//! Result files. `docs/reference.md` describes them for users.

mod paths;
mod scores;

use serde_json::Value;

use super::hdf5::Writer;
use crate::error::Result;
use crate::graph::Graph;

pub(crate) use paths::{PathsFile, PathsLayout};
pub(crate) use scores::{ScoreFile, Scored};

const FORMAT_VERSION: u64 = 1;

/// Records which graph and which `options` gave a result.
fn record_provenance(writer: &Writer, graph: &Graph, options: &Value) -> Result<()> {
    let fingerprint = graph.fingerprint(writer.comm());
    writer.text_attribute("graph_fingerprint", &format!("{fingerprint:016x}"))?;
    writer.text_attribute("options", &options.to_string())
}
