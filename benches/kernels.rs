//! The kernels at each width and instruction set on one thread, beside what memory alone allows.

use std::hint::black_box;
use std::num::NonZeroUsize;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use mrbc::{Graph, Options, Resources, Schedule, Simd, Sources, World, betweenness};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

#[global_allocator]
static ALLOCATOR: mrbc::HugePageAllocator = mrbc::HugePageAllocator;

const SOURCES: u64 = 128;

/// A graph whose arcs favour its first vertices, as a social network's favour its hubs.
fn skewed_graph(world: &World, vertices: u64, degree: u64) -> Graph {
    let mut random = Pcg64::seed_from_u64(1);
    let mut vertex = || (random.random::<f64>().powi(3) * vertices as f64) as u64;
    Graph::from_arcs(world, vertices, (0..vertices * degree).map(|_| (vertex(), vertex()))).unwrap()
}

fn kernels(criterion: &mut Criterion) {
    let mut resources = Resources::default();
    resources.threads = NonZeroUsize::new(1);
    let world = World::join(&resources).unwrap();
    let graph = skewed_graph(&world, 10_000, 12);
    let mut options = Options::default();
    options.sources = Sources::Sample { count: SOURCES, seed: 1 };

    let mut group = criterion.benchmark_group("arcs × sources");
    group.throughput(Throughput::Elements(graph.arc_count() * SOURCES));
    let mut measure = |name: &str, width: usize, options: &Options| {
        let mut options = options.clone();
        options.batch = NonZeroUsize::new(width);
        group.bench_function(BenchmarkId::new(name, width), |bencher| {
            bencher.iter(|| betweenness(&world, &graph, &options).unwrap());
        });
    };
    measure("scalar", 1, &options);
    for simd in Simd::available() {
        options.simd = Some(simd);
        [8, 16, 32, 64].into_iter().for_each(|width| measure(simd.name(), width, &options));
    }
    options.schedule = Schedule::Pipelined;
    measure("pipelined", 4, &options);
}

/// Adds to rows of 16 lanes with no mask and no graph: the most that a kernel could hope for.
fn memory(criterion: &mut Criterion) {
    #[derive(Clone, Copy)]
    #[repr(align(128))]
    struct Row([f64; 16]);
    const UPDATES: usize = 1 << 20;

    let mut group = criterion.benchmark_group("row updates");
    group.throughput(Throughput::Bytes((UPDATES * size_of::<Row>()) as u64));
    for mebibytes in [10, 256] {
        let mut rows = vec![Row([1.0; 16]); (mebibytes << 20) / size_of::<Row>()];
        let mut random = Pcg64::seed_from_u64(1);
        let scattered = (0..UPDATES).map(|_| random.random_range(0..rows.len())).collect();
        let in_order = (0..UPDATES).map(|update| update % rows.len()).collect();
        for (name, places) in [("in order", in_order), ("scattered", scattered)] {
            let places: Vec<usize> = places;
            group.bench_function(BenchmarkId::new(name, format!("{mebibytes} MiB")), |bencher| {
                bencher.iter(|| {
                    places
                        .iter()
                        .for_each(|&place| rows[place].0.iter_mut().for_each(|lane| *lane += 1.0));
                    black_box(&mut rows);
                });
            });
        }
    }
}

fn quick() -> Criterion {
    let times = Criterion::default().warm_up_time(Duration::from_millis(300));
    times.measurement_time(Duration::from_secs(1)).sample_size(10)
}

criterion_group!(name = benches; config = quick(); targets = kernels, memory);
criterion_main!(benches);
