//! Every row type that this CPU can run, against lane-by-lane arithmetic.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

struct CheckOperations;

impl ForLanes for CheckOperations {
    type Output = ();

    fn run<C: Counts>(self) {
        let mut random = Pcg64::seed_from_u64(1);
        for _ in 0..200 {
            let mut row = || (0..C::LANES).map(|_| random.random_range(1..9).into()).collect();
            let (a, b): (Vec<f64>, Vec<f64>) = (row(), row());
            let mask = (random.random::<u64>() >> (64 - C::LANES)).max(1);
            C::with_instructions(|| check::<C::Lengths>(&a, &b, mask));
        }
    }
}

fn check<L: Lengths>(a: &[f64], b: &[f64], mask: u64) {
    let load = |values| bytemuck::pod_read_unaligned::<L>(bytemuck::cast_slice(values));
    let (x, y, within) = (load(a), load(b), |lane: usize| mask >> lane & 1 == 1);
    let expect = |row: L, value: &dyn Fn(usize) -> f64| {
        assert_eq!(row.values(), (0..L::LANES).map(value).collect::<Vec<_>>());
    };
    expect(L::splat(a[0]), &|_| a[0]);
    expect(x.add(y), &|i| a[i] + b[i]);
    expect(x.mul(y), &|i| a[i] * b[i]);
    expect(x.div(y), &|i| a[i] / b[i]);
    expect(x.min(y), &|i| a[i].min(b[i]));
    expect(x.replace(mask, y), &|i| if within(i) { b[i] } else { a[i] });
    expect(x.add_in(mask, y), &|i| if within(i) { a[i] + b[i] } else { a[i] });
    expect(x.longest_tie(), &|i| ties::longest_tie(a[i]));
    assert_eq!(x.total(), a.iter().sum::<f64>());
    assert!(lanes_in(x.at_most(y)).eq((0..L::LANES).filter(|&i| a[i] <= b[i])));
    assert_eq!(x.replace(mask, L::splat(1e280)).near_overflow(), mask);

    if L::LANES >= 16 {
        let singles = |values: &[f64]| values.iter().map(|&value| value as f32).collect::<Vec<_>>();
        let mut sums = singles(a);
        L::add_singles_in(&mut sums, mask, &singles(b));
        assert_eq!(sums, singles(x.add_in(mask, y).values()));
    }

    let mut buffer = Buffer::default();
    x.write(mask, &mut buffer);
    assert!(buffer.values::<f64>().eq(lanes_in(mask).map(|i| a[i])));
    let read = L::read(mask, &mut buffer.bytes_with_slack());
    expect(y.replace(mask, read), &|i| if within(i) { a[i] } else { b[i] });
}

#[test]
fn every_kernel_and_width_computes_lane_by_lane() {
    for simd in Simd::available() {
        for width in WIDTHS {
            Kernel::select(Some(simd)).unwrap().dispatch(width, CheckOperations);
        }
        println!("checked the {} kernel", simd.name());
    }
}

fn check_sieve<M: Mask>(kernel: Kernel, with_positions: bool) {
    let mut random = Pcg64::seed_from_u64(1);
    let mask = |random: &mut Pcg64| {
        M::from_bits((0..3).fold(u64::MAX, |bits, _| bits & random.random::<u64>()))
    };
    let open: Vec<M> = (0..52).map(|_| mask(&mut random)).collect();
    for length in 0..70 {
        let (span, room) = (3..3 + length, 3 + length + SIEVE_WIDTH);
        let mut tails: Vec<u32> = (0..room as u32).collect();
        let mut heads: Vec<u32> = (0..room).map(|_| random.random_range(0..52)).collect();
        let mut lanes: Vec<M> = (0..room).map(|_| mask(&mut random)).collect();
        let mut positions: Vec<usize> = (0..room).filter(|_| with_positions).collect();
        // What lies beyond the span must not be looked up.
        heads[span.end..].fill(u32::MAX);
        let crossed = |at: usize| lanes[at].bits() & open[heads[at] as usize].bits();
        let kept = span.clone().filter(|&at| crossed(at) != 0);
        let expected: Vec<_> = kept.map(|at| (at as u32, heads[at], crossed(at))).collect();

        let (tails, heads, lanes) = (&mut tails[..], &mut heads[..], &mut lanes[..]);
        let mut arcs = ArcColumns { tails, heads, lanes, positions: &mut positions };
        let sifted = span.start..kernel.sift(arcs.reborrow(), span, &open);
        let found =
            sifted.clone().map(|at| (arcs.tails[at], arcs.heads[at], arcs.lanes[at].bits()));
        assert_eq!(found.collect::<Vec<_>>(), expected);
        if with_positions {
            assert!(sifted.into_iter().all(|at| arcs.positions[at] == arcs.tails[at] as usize));
        }
    }
}

#[test]
fn every_kernel_keeps_just_the_arcs_that_are_crossed() {
    for simd in Simd::available() {
        for with_positions in [false, true] {
            let kernel = Kernel::select(Some(simd)).unwrap();
            check_sieve::<u8>(kernel, with_positions);
            check_sieve::<u16>(kernel, with_positions);
            check_sieve::<u32>(kernel, with_positions);
            check_sieve::<u64>(kernel, with_positions);
        }
    }
}
