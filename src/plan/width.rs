//! Chooses the batch width from the lane fill that the survey predicts.
//!
//! The choice rests on counts, never on a clock, so the same command always gives the same scores.

use super::memory::BatchShape;

/// The cost of one source, for each vertex of a graph of this mean `degree`, in about nanoseconds.
pub(super) fn cost_a_source(batch: BatchShape, degree: f64, rows: f64) -> f64 {
    let lanes = batch.width as f64;
    let _ = rows;
    let entry = 12.0 + 0.6 * lanes;
    let arc = 1.0 + 0.35 * (1.5 + 0.25 * lanes);
    batch.entries_a_vertex * (entry + degree * arc) / lanes
}
