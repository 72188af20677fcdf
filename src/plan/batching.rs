//! Orders the sources so that those of a batch share entries.
//!
//! A source's *profile* is its distances to the landmarks. Splitting the profiles in two again and
//! again gives an order in which every aligned run of 8, 16, 32 or 64 sources is a tight cluster,
//! so one order serves every batch width.

use super::bisection::bisect;
use super::choice::has_hubs;
use super::memory::{Footprint, Shape};
use super::survey::{Survey, UNREACHED, pick_landmarks};
use crate::comm::Comm;
use crate::engine::{Algorithm, Source};
use crate::graph::Graph;
use crate::lanes::{BIT_WIDTHS, Kernel, WIDEST, WIDTHS};
use crate::partition::Partition;
use crate::technique::Technique;

/// Where a landmark out of reach stands in a profile: a little outside the usual distances.
const UNREACHED_COORDINATE: f32 = 3.0;

/// Arranges any sources of one run.
pub(super) struct Batcher {
    /// Empty if the sources keep their order.
    landmarks: Vec<u64>,
    is_directed: bool,
    /// Whether the sources of a batch may start in different rounds.
    staggers: bool,
    kernel: Kernel,
}

/// Some sources in the order to run them, and how well that order packs.
pub(super) struct Arrangement {
    sources: Vec<Source>,
    /// For each source, its mean distance to the landmarks. A batch delays the sources that are
    /// nearer, so that their searches reach most vertices in the same round.
    leads: Vec<u16>,
    /// The entries that a typical vertex sends in a batch of each of [`WIDTHS`], and the most hops
    /// to a landmark. `None` without a survey.
    findings: Option<([f64; WIDTHS.len()], u16)>,
}

impl Batcher {
    pub(super) fn new(comm: &Comm, graph: &Graph, run: &Footprint, kernel: Kernel) -> Self {
        let options = run.options;
        let is_one_batch = run.sources <= options.batch.map_or(1, usize::from).min(WIDEST);
        // Near hubs, any sources share most of a flood's rounds.
        let gathers_floods = run.algorithm == Algorithm::Flood
            && run.goal.needs_totals_only()
            && run.sources > 2 * BIT_WIDTHS[0]
            && !has_hubs(comm, graph);
        let surveys = (run.algorithm.is_packed() || gathers_floods)
            && !run.goal.keeps_order()
            && !is_one_batch
            && graph.arc_count() > 0
            && options.techniques.has(Technique::Clustering);
        let landmarks = if surveys { run.landmarks() } else { 0 };
        // Late starts add rounds, so a run that fixes its batches or is only one keeps τ = d + 1.
        let staggers = run.algorithm == Algorithm::BreadthFirst
            && options.reduce
            && options.batch.is_none()
            && run.sources > WIDEST
            && run.goal.reach().is_infinite()
            && options.techniques.has(Technique::Staggering);
        Self {
            landmarks: pick_landmarks(comm, graph, landmarks),
            is_directed: graph.directed,
            staggers,
            kernel,
        }
    }

    /// The root of the `group`, which gets the survey, arranges the sources for every rank.
    pub(super) fn arrange(
        &self,
        group: &Comm,
        partition: &Partition,
        sources: Vec<Source>,
    ) -> Arrangement {
        if self.landmarks.is_empty() || sources.is_empty() {
            return Arrangement { sources, leads: Vec::new(), findings: None };
        }
        let survey = Survey::take(group, partition, self.is_directed, &self.landmarks, &sources);
        let (order, leads) = cluster(&survey, self.staggers, self.kernel);
        let entries_at = |width| entries_per_vertex(&survey, &order, &leads, width);
        let entries = group.is_root().then(|| WIDTHS.map(entries_at));
        let order = group.concatenate(&order);
        Arrangement {
            sources: order.iter().map(|&place| sources[place as usize]).collect(),
            leads: group.concatenate(&leads),
            findings: Some((group.concatenate(entries.as_slice())[0], survey.depth)),
        }
    }
}

impl Arrangement {
    pub(super) fn len(&self) -> usize {
        self.sources.len()
    }

    /// What to expect of one batch of `width` sources.
    pub(super) fn shape_at(&self, width: usize, run: &Footprint) -> Shape {
        let guess = run.guess_shape(width);
        let Some((entries, depth)) = self.findings else { return guess };
        let rounds = f64::from(depth.max(1));
        let entries = entries[WIDTHS.partition_point(|&lanes| lanes < width).min(WIDTHS.len() - 1)];
        if depth == UNREACHED {
            // The survey gave up, so the graph may be as deep as it is large.
            let entries_per_vertex = width as f64;
            return Shape {
                entries_per_vertex,
                usual_rounds: rounds,
                most_rounds: f64::MAX,
                ..guess
            };
        }
        Shape {
            // In a DAG each vertex sends once.
            entries_per_vertex: if let Algorithm::Dag(_) = run.algorithm { 1.0 } else { entries },
            usual_rounds: rounds,
            most_rounds: if run.is_weighted { guess.most_rounds } else { 4.0 * rounds },
            ..guess
        }
    }

    /// The sources, each with its delay in a batch of `width`.
    pub(super) fn into_batches(mut self, width: usize) -> Vec<Source> {
        for (batch, leads) in self.sources.chunks_mut(width).zip(self.leads.chunks(width)) {
            let longest = leads.iter().copied().max().unwrap_or(0);
            for (source, lead) in batch.iter_mut().zip(leads) {
                source.delay = (longest - lead).into();
            }
        }
        self.sources
    }
}

/// The surveyed sources in their new order, and the lead of each.
fn cluster(survey: &Survey, staggers: bool, kernel: Kernel) -> (Vec<u32>, Vec<u16>) {
    let source_count = survey.distances.len() / survey.landmarks;
    let leads: Vec<u16> = (0..source_count)
        .map(|source| if staggers { typical_distance(survey.of(source)) } else { 0 })
        .collect();
    let mut points = Vec::with_capacity(survey.distances.len());
    let far = if staggers { UNREACHED_COORDINATE } else { -UNREACHED_COORDINATE };
    for (source, &lead) in leads.iter().enumerate() {
        let coordinate =
            |&hops: &u16| if hops == UNREACHED { far } else { f32::from(hops) - f32::from(lead) };
        points.extend(survey.of(source).iter().map(coordinate));
    }
    let mut members: Vec<(f32, u32)> =
        (0..source_count as u32).map(|source| (0.0, source)).collect();
    match survey.landmarks {
        8 => bisect::<8>(points.as_chunks().0, &mut members, kernel),
        16 => bisect::<16>(points.as_chunks().0, &mut members, kernel),
        _ => bisect::<32>(points.as_chunks().0, &mut members, kernel),
    }
    members.into_iter().map(|(_, source)| (source, leads[source as usize])).unzip()
}

fn typical_distance(distances: &[u16]) -> u16 {
    let reached = distances.iter().filter(|&&hops| hops != UNREACHED);
    let (count, total) =
        reached.fold((0, 0), |(count, total), &hops| (count + 1, total + u32::from(hops)));
    (total + count / 2).checked_div(count).unwrap_or(0) as u16
}

/// The mean number of different rounds in which a landmark hears from a batch.
fn entries_per_vertex(survey: &Survey, order: &[u32], leads: &[u16], width: usize) -> f64 {
    // Every width is judged on the same sources, so that they compare fairly.
    const SAMPLED_STRETCHES: usize = 24;
    let spacing = (order.len() / WIDEST / SAMPLED_STRETCHES).max(1);
    let stretches = order.chunks(WIDEST).zip(leads.chunks(WIDEST)).step_by(spacing);
    let (mut entries, mut cells, mut rounds) = (0, 0, vec![[0u64; 4]; survey.landmarks]);
    for (sources, leads) in
        stretches.flat_map(|(order, leads)| order.chunks(width).zip(leads.chunks(width)))
    {
        // Rounds that are 256 apart are too rare in one batch to matter.
        rounds.fill([0; 4]);
        for (&source, &lead) in sources.iter().zip(leads) {
            for (rounds, &hops) in rounds.iter_mut().zip(survey.of(source as usize)) {
                let round = usize::from(hops.wrapping_sub(lead) as u8);
                rounds[round / 64] |= u64::from(hops != UNREACHED) << (round % 64);
            }
        }
        entries += rounds.as_flattened().iter().map(|word| word.count_ones()).sum::<u32>();
        cells += survey.landmarks;
    }
    f64::from(entries) / cells as f64
}
