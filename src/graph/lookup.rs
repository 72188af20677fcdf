//! Labels of vertices in other ranks' blocks, and vertices of labels.

use rustc_hash::FxHashMap;

use super::{Graph, Label, Labels};
use crate::comm::Comm;

/// The labels of some vertices, wherever they live.
pub(crate) struct LabelTable {
    vertices: Vec<u64>,
    labels: Labels,
}

impl LabelTable {
    /// The label of one of the vertices that the table was made for.
    pub(crate) fn get(&self, vertex: u64) -> Label {
        self.labels.get(self.vertices.partition_point(|&known| known < vertex), vertex)
    }
}

/// Takes each (rank, name) to that rank, and returns what came, one sender after another.
pub(crate) fn route_names<'a>(
    comm: &Comm,
    names: impl Iterator<Item = (usize, &'a str)>,
) -> Vec<String> {
    // No name holds a NUL, so that can end each.
    let bytes =
        names.flat_map(|(rank, name)| name.bytes().chain([0]).map(move |byte| (rank, byte)));
    let text = comm.route_in_rank_order(bytes);
    String::from_utf8_lossy(&text).split_terminator('\0').map(str::to_owned).collect()
}

impl Graph {
    /// Fetches the labels of the `vertices` that this rank asks for.
    pub(crate) fn labels_of(
        &self,
        comm: &Comm,
        vertices: impl IntoIterator<Item = u64>,
    ) -> LabelTable {
        let mut wanted = Vec::new();
        if !matches!(self.labels, Labels::Counted { .. }) {
            wanted.extend(vertices);
            wanted.sort_unstable();
            wanted.dedup();
        }
        let mut asked = Vec::new();
        let questions = wanted.iter().map(|&vertex| (self.blocks.owner(vertex), vertex));
        comm.route(questions, |asker, vertex| {
            asked.push((asker, (vertex - self.vertices.start) as usize));
        });

        // Blocks ascend with rank, so the answers in rank order match the sorted questions.
        let labels = match &self.labels {
            Labels::Counted { first } => Labels::Counted { first: *first },
            Labels::Ids(ids) => {
                let answers = asked.iter().map(|&(asker, position)| (asker, ids[position]));
                Labels::Ids(comm.route_in_rank_order(answers))
            }
            Labels::Names(names) => {
                let answers = asked.iter().map(|&(asker, position)| (asker, &names[position][..]));
                Labels::Names(route_names(comm, answers))
            }
        };
        LabelTable { vertices: wanted, labels }
    }

    /// The vertex of each of `labels`, which every rank gives alike.
    pub(crate) fn find(&self, comm: &Comm, labels: &[Label]) -> Vec<Option<u64>> {
        // The rank that has a label gives its vertex plus one, and the others 0, so a sum finds it.
        let ours: Vec<u64> = match &self.labels {
            Labels::Counted { first } => {
                let vertex = |label: &Label| u64::try_from(label.id()?.checked_sub(*first)?).ok();
                let ours = labels
                    .iter()
                    .map(|label| vertex(label).filter(|vertex| self.vertices.contains(vertex)));
                ours.map(|vertex| vertex.map_or(0, |vertex| vertex + 1)).collect()
            }
            _ => {
                let mut found: FxHashMap<&Label, u64> =
                    labels.iter().map(|label| (label, 0)).collect();
                for vertex in self.vertices.clone() {
                    if let Some(slot) = found.get_mut(&self.label(vertex)) {
                        *slot = vertex + 1;
                    }
                }
                labels.iter().map(|label| found[label]).collect()
            }
        };
        comm.sum_each(&ours).into_iter().map(|successor| successor.checked_sub(1)).collect()
    }
}
