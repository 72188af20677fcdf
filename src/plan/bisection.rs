//! Orders points so that every aligned run of 8, 16, 32 or 64 of them is a tight cluster.
//!
//! It cuts them in two across their principal axis, and then each part likewise. Every kernel adds
//! in the same order, so all give the same clusters.

use std::array::from_fn;

use crate::lanes::{Kernel, WIDEST, WIDTHS};

/// The members that stand for a larger group while its axis is sought.
const SAMPLE: usize = 128;

/// A group with fewer members is cut sooner than another thread could take it.
const SHARED_MEMBERS: usize = 512;

/// Sorts `members`, each of which is room for a place on an axis and the index of a point.
pub(super) fn bisect<const D: usize>(
    points: &[[f32; D]],
    members: &mut [(f32, u32)],
    kernel: Kernel,
) {
    const NARROWEST: usize = WIDTHS[1];
    let count = members.len();
    if count <= NARROWEST {
        return;
    }
    kernel.with_instructions(
        #[inline(always)]
        || project(points, members),
    );

    // Cut near the mean, at a whole number of batches, and not so near an end that it takes long.
    let unit = (count.next_power_of_two() / 2).min(WIDEST);
    let units = count.div_ceil(unit);
    let below = members.iter().filter(|(place, _)| *place < 0.0).count();
    let margin = units.div_ceil(8);
    let cut = unit * ((below + unit / 2) / unit).clamp(margin, units - margin);
    members.select_nth_unstable_by(cut, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let (left, right) = members.split_at_mut(cut);
    if count < SHARED_MEMBERS {
        bisect(points, left, kernel);
        bisect(points, right, kernel);
    } else {
        rayon::join(|| bisect(points, left, kernel), || bisect(points, right, kernel));
    }
}

/// Gives each of `members` its place on their principal axis, from their mean.
#[inline(always)]
fn project<const D: usize>(points: &[[f32; D]], members: &mut [(f32, u32)]) {
    let mut sample = Vec::with_capacity(members.len().min(SAMPLE));
    for &(_, index) in members.iter().step_by(members.len().div_ceil(SAMPLE)) {
        sample.push(points[index as usize]);
    }
    let (share, mut centre) = (1.0 / sample.len() as f32, [0.0; D]);
    for point in &sample {
        add_multiple(&mut centre, share, point);
    }
    for point in &mut sample {
        add_multiple(point, -1.0, &centre);
    }
    let axis = principal_axis(&sample);
    let middle = dot(&centre, &axis);
    for (place, index) in members {
        *place = dot(&points[*index as usize], &axis) - middle;
    }
}

/// The direction in which some `offsets` vary most, by a few steps of power iteration.
#[inline(always)]
fn principal_axis<const D: usize>(offsets: &[[f32; D]]) -> [f32; D] {
    let (mut farthest, mut greatest) = (&offsets[0], 0.0);
    for offset in offsets {
        let square = dot(offset, offset);
        if square >= greatest {
            (farthest, greatest) = (offset, square);
        }
    }
    let mut axis = *farthest;
    for _ in 0..3 {
        let scale = 1.0 / dot(&axis, &axis).sqrt().max(f32::EPSILON);
        let mut next = [0.0; D];
        for offset in offsets {
            add_multiple(&mut next, dot(offset, &axis) * scale, offset);
        }
        axis = next;
    }
    axis
}

#[inline(always)]
fn add_multiple<const D: usize>(sum: &mut [f32; D], factor: f32, other: &[f32; D]) {
    for (sum, x) in sum.iter_mut().zip(other) {
        *sum += x * factor;
    }
}

/// Eight partial sums let the compiler use vector instructions, so `D` is a multiple of 8.
#[inline(always)]
fn dot<const D: usize>(a: &[f32; D], b: &[f32; D]) -> f32 {
    let mut sums = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let [a, b, c, d]: [f32; 4] = from_fn(|lane| sums[lane] + sums[lane + 4]);
    (a + c) + (b + d)
}
