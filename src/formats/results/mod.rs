//! Result files. `docs/reference.md` describes them for users.

mod distance_type;
mod pairs;
mod paths;
mod scores;
mod text;

use serde_json::Value;

use super::hdf5::Writer;
use crate::error::Result;
use crate::graph::Graph;

pub(crate) use distance_type::DistanceType;
pub(crate) use pairs::PairsFile;
pub(crate) use paths::{PathsFile, PathsLayout};
pub(crate) use scores::{Column, ScoreFile, Scored};
pub(crate) use text::text_delimiter;

const FORMAT_VERSION: u64 = 1;

/// Records which graph and which `options` gave a result.
fn record_provenance(writer: &Writer, graph: &Graph, options: &Value) -> Result<()> {
    let fingerprint = graph.fingerprint(writer.comm());
    writer.text_attribute("graph_fingerprint", &format!("{fingerprint:016x}"))?;
    writer.text_attribute("options", &options.to_string())
}
