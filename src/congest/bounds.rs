//! The bounds of Table 1, with m counting arcs.
//!
//! Where the paper gives only an order of growth, or nothing, the constant is that of the programs
//! here, and is marked as such. docs/congest.md derives each.

use super::{Algorithm, Solution, Variant};
use crate::graph::Graph;

pub(crate) struct Bounds {
    pub(crate) rounds: Bound,
    pub(crate) messages: Bound,
}

pub(crate) struct Bound {
    pub(crate) value: u64,
    pub(crate) formula: &'static str,
    /// Whether Table 1 states this very formula.
    pub(crate) is_stated: bool,
}

fn stated(formula: &'static str, value: u64) -> Bound {
    Bound { value, formula, is_stated: true }
}

fn derived(formula: &'static str, value: u64) -> Bound {
    Bound { value, formula, is_stated: false }
}

impl Bounds {
    pub(crate) fn of(variant: Variant, graph: &Graph, solution: &Solution) -> Self {
        let (n, m) = (graph.vertex_count(), graph.arc_count());
        // Where D can be infinite it stands inside a minimum, and n in its place gives the same
        // value.
        let d = solution.diameter.unwrap_or(n);
        let l = solution.longest_path.unwrap_or(0);
        let (apsp, bc) = match (variant.algorithm, variant.knows_n) {
            (Algorithm::DirectedApsp { finalizer: true }, _) => (
                [stated("min(2n, n + 5D)", (2 * n).min(n + 5 * d)), stated("mn + 4m", m * (n + 4))],
                [
                    stated("min(4n, 2n + 7D)", (4 * n).min(2 * n + 7 * d)),
                    stated("2mn + 4m", m * (2 * n + 4)),
                ],
            ),
            (Algorithm::DirectedApsp { finalizer: false }, true) => (
                [stated("2n", 2 * n), stated("mn", m * n)],
                [stated("4n", 4 * n), stated("2mn", 2 * m * n)],
            ),
            (Algorithm::DirectedApsp { finalizer: false }, false) => (
                [stated("2n", 2 * n), stated("mn + 4m", m * (n + 4))],
                [stated("4n", 4 * n), stated("2mn + 4m", m * (2 * n + 4))],
            ),
            (Algorithm::DagApsp, true) => (
                [stated("n + 2L", n + 2 * l), stated("mn + m", m * (n + 1))],
                [stated("2n + 3L", 2 * n + 3 * l), stated("2mn + m", m * (2 * n + 1))],
            ),
            (Algorithm::DagApsp, false) => (
                [derived("5n + 2L", 5 * n + 2 * l), derived("4mn + m", m * (4 * n + 1))],
                [derived("6n + 3L", 6 * n + 3 * l), derived("5mn + m", m * (5 * n + 1))],
            ),
            (Algorithm::Pebble, _) => (
                [derived("3n + 3D", 3 * n + 3 * d), derived("mn + 4m", m * (n + 4))],
                [derived("6n + 4D", 6 * n + 4 * d), derived("2mn + 4m", m * (2 * n + 4))],
            ),
            (Algorithm::LenzenPeleg { stops_early }, knows_n) => {
                return Self::lenzen_peleg(n, m, d, stops_early, knows_n);
            }
        };
        let [rounds, messages] = if variant.betweenness { bc } else { apsp };
        Self { rounds, messages }
    }

    fn lenzen_peleg(n: u64, m: u64, d: u64, stops_early: bool, knows_n: bool) -> Self {
        if stops_early {
            let rounds = derived("min(2n, n + 2D + 1)", (2 * n).min(n + 2 * d + 1));
            return Self { messages: derived("m min(2n, n + 2D + 1)", m * rounds.value), rounds };
        }
        let messages =
            if knows_n { stated("2mn", 2 * m * n) } else { derived("2mn + 4m", m * (2 * n + 4)) };
        Self { rounds: stated("2n", 2 * n), messages }
    }
}
