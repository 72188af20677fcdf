//! The algorithms. Each says in which round τ(s, v) vertex v sends its entry for source s.
//!
//! | graph | schedule | τ(s, v) | program |
//! | --- | --- | --- | --- |
//! | unweighted | `packed` | d + 1 | [`wavefront`] |
//! | unweighted | `pipelined` | d + position in L_v | [`relax`] on [`positions`] |
//! | weighted DAG | `packed` | level(v) + 1 | [`relax`] on [`levels`] |
//! | weighted DAG | `pipelined` | id(s) + level(v) | [`relax`] on [`levels`] |
//! | other weighted | either | when its last predecessor has sent | [`weighted`] |

pub(super) mod detection;
mod frontier;
pub(super) mod gates;
pub(super) mod levels;
pub(super) mod positions;
pub(super) mod relax;
pub(super) mod wavefront;
pub(super) mod weighted;
