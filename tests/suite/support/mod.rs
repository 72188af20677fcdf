//! What the tests share: a way to run the program, graphs to give it, and the right answers.

pub mod graphs;
pub mod launch;
pub mod program;
pub mod reference;
pub mod stored;

pub use graphs::TestGraph;
pub use program::Folder;

/// Asserts that two lists of scores agree to 1e-9, relative to the larger of each score and 1.
#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], context: &str) {
    assert_eq!(found.len(), expected.len(), "{context}: lengths differ");
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        let close = found == expected || (found - expected).abs() <= 1e-9 * expected.abs().max(1.0);
        assert!(close, "{context}: value {index} is {found}, not {expected}");
    }
}

/// The whole number that follows `lead` in a refusal, such as the MiB after `--memory `.
#[track_caller]
pub fn advised(message: &str, lead: &str) -> usize {
    let (_, rest) = message.split_once(lead).expect(message);
    rest.split([' ', 'M']).next().unwrap().parse().expect(message)
}

/// A file of the reference data beside the project.
///
/// A test that calls this is marked `#[ignore = "needs ../shared"]`, so that it is reported as
/// skipped. `make test` includes those tests where the folder exists.
pub fn shared(name: &str) -> std::path::PathBuf {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    assert!(path.exists(), "../shared/{name} is absent");
    path
}
