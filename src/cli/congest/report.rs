//! The cost of a run beside its bounds, for people and for scripts.

use crate::cli::stats::Stats;
use crate::congest::{Bound, Bounds, Solution};
use crate::graph::Graph;
use crate::world::World;

pub(super) fn text(graph: &Graph, solution: &Solution, bounds: &Bounds) -> String {
    let extent = match (solution.longest_path, solution.diameter) {
        (Some(longest), _) => format!("L = {longest}"),
        (None, Some(diameter)) => format!("D = {diameter}"),
        (None, None) => "D is infinite".to_owned(),
    };
    let (n, m) = (graph.vertex_count(), graph.arc_count());
    let line = |name: &str, rounds: &dyn ToString, messages: &dyn ToString| {
        format!("{name:<18}{:>8}{:>14}\n", rounds.to_string(), messages.to_string())
    };
    let mut text = format!("n = {n}, m = {m} arcs, {extent}\n\n");
    text += &line("phase", &"rounds", &"messages");
    for phase in &solution.phases {
        text += &line(phase.name, &phase.rounds, &phase.messages);
    }
    text += &line("total", &solution.rounds(), &solution.messages());
    text += &line("bound", &bounds.rounds.value, &bounds.messages.value);
    text += "\n";
    text += &verdict("rounds", solution.rounds(), &bounds.rounds);
    text + &verdict("messages", solution.messages(), &bounds.messages)
}

fn verdict(what: &str, measured: u64, bound: &Bound) -> String {
    let relation = if measured <= bound.value { "are within" } else { "EXCEED" };
    let origin = if bound.is_stated { "Table 1" } else { "derived; Table 1 gives no constant" };
    format!("{what} {relation} {} ({origin})\n", bound.formula)
}

pub(super) fn stats(world: &World, graph: &Graph, solution: &Solution, bounds: &Bounds) -> Stats {
    let accumulation = solution.phases.last().filter(|_| solution.scores.is_some());
    let backward_rounds = accumulation.map_or(0, |phase| phase.rounds);
    let mut stats = Stats {
        sources: graph.vertex_count(),
        threads: 1,
        schedule: "pipelined",
        simd: "portable",
        batches: 1,
        forward_rounds: solution.rounds() - backward_rounds,
        backward_rounds,
        messages: solution.messages(),
        bytes_sent: world.comm.sum(solution.traffic.bytes_sent),
        ..Stats::new(world, graph)
    };
    stats.add("rounds", solution.rounds());
    stats.add("round_bound", bounds.rounds.value);
    stats.add("message_bound", bounds.messages.value);
    stats.add("round_formula", bounds.rounds.formula);
    stats.add("message_formula", bounds.messages.formula);
    stats.add("diameter", solution.diameter);
    stats.add("longest_path", solution.longest_path);
    stats
}
