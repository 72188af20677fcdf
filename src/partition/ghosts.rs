//! Numbers a rank's ghosts, and tells their owners where to send entries.

use bytemuck::{Pod, Zeroable};

use super::Subscriber;
use super::owners::Place;
use crate::comm::Comm;
use crate::graph::KeySorter;

/// How a rank's rows are tied to those of other ranks. All of it is empty on one rank.
#[derive(Default)]
pub(super) struct Links {
    /// Where the subscribers of each own row start, and then where the last row's end.
    pub(super) subscriber_offsets: Vec<usize>,
    pub(super) subscribers: Vec<Subscriber>,
    /// The first ghost row of each owner, and then the number of rows.
    pub(super) first_ghosts: Vec<u32>,
    /// The row that each ghost has on its owner.
    pub(super) home_rows: Vec<u32>,
}

/// The rows of the partition, in order.
pub(super) struct Rows {
    pub(super) vertices: Vec<u64>,
    /// Which of the shuffle's rows has the arcs of each.
    pub(super) received: Vec<u32>,
}

/// What an owner tells a subscriber about one ghost.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Answer {
    vertex: u64,
    home_row: u32,
    received: u32,
}

/// Adds a ghost to the own `rows` for each of the shuffle's `tails` that lives elsewhere.
/// `row_at` gives the row of each position in this rank's block.
///
/// Owners answer in the order of their rows, which puts the ghosts in that order without a sort.
pub(super) fn subscribe(
    comm: &Comm,
    mut rows: Rows,
    tails: Vec<Place>,
    row_at: &[u32],
) -> (Rows, Links) {
    let own_count = rows.vertices.len();
    let first_ghosts = first_ghosts(comm, own_count, &tails);
    let (subscriber_offsets, mut subscribers) = gather_requests(comm, tails, row_at, own_count);

    let row_count = first_ghosts[comm.size()] as usize;
    rows.vertices.reserve_exact(row_count - own_count);
    rows.vertices.resize(row_count, 0);
    rows.received.resize(row_count, 0);
    let (own_vertices, ghost_vertices) = rows.vertices.split_at_mut(own_count);
    let mut home_rows = vec![0; row_count - own_count];

    let mut home_row = 0;
    let answers = subscribers.iter().enumerate().map(|(index, request)| {
        while subscriber_offsets[home_row + 1] <= index {
            home_row += 1;
        }
        let vertex = own_vertices[home_row];
        (request.rank as usize, Answer { vertex, home_row: home_row as u32, received: request.row })
    });
    let mut next_ghost = first_ghosts.clone();
    comm.route(answers, |owner, answer| {
        let row = next_ghost[owner] as usize;
        next_ghost[owner] += 1;
        rows.received[row] = answer.received;
        ghost_vertices[row - own_count] = answer.vertex;
        home_rows[row - own_count] = answer.home_row;
    });

    // An owner that knows its first ghost on a subscriber can count the others as that rank did.
    let owners = (0..comm.size()).filter(|&owner| first_ghosts[owner] < first_ghosts[owner + 1]);
    let mut next_row = vec![0; comm.size()];
    comm.route(owners.map(|owner| (owner, first_ghosts[owner])), |rank, row| next_row[rank] = row);
    for subscriber in &mut subscribers {
        subscriber.row = next_row[subscriber.rank as usize];
        next_row[subscriber.rank as usize] += 1;
    }
    (rows, Links { subscriber_offsets, subscribers, first_ghosts, home_rows })
}

fn first_ghosts(comm: &Comm, own_count: usize, tails: &[Place]) -> Vec<u32> {
    let mut firsts = vec![0; comm.size() + 1];
    for tail in tails {
        firsts[tail.rank as usize + 1] += 1;
    }
    firsts[comm.rank() + 1] = 0;
    firsts[0] = own_count as u32;
    for owner in 0..comm.size() {
        firsts[owner + 1] += firsts[owner];
    }
    firsts
}

/// The subscribers of each own row, each with the number that its shuffle gave to the ghost.
fn gather_requests(
    comm: &Comm,
    tails: Vec<Place>,
    row_at: &[u32],
    own_count: usize,
) -> (Vec<usize>, Vec<Subscriber>) {
    let requests = (0u32..)
        .zip(tails)
        .filter(|(_, tail)| tail.rank as usize != comm.rank())
        .map(|(received, tail)| (tail.rank as usize, [tail.position, received]));
    let mut by_rank = vec![Vec::new(); comm.size()];
    comm.route(requests, |rank, [position, received]| {
        by_rank[rank].push((row_at[position as usize], received));
    });

    let home_rows = by_rank.iter().flatten().map(|&(home_row, _)| home_row as usize);
    let mut sorter = KeySorter::new(own_count, home_rows);
    for (rank, requests) in (0..).zip(by_rank) {
        for (home_row, received) in requests {
            sorter.place(home_row as usize, Subscriber { rank, row: received });
        }
    }
    sorter.finish()
}
