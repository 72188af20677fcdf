//! Runs the program in a scratch folder.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use super::launch::launcher;

/// A scratch folder, which is the working directory of the commands that it runs.
pub struct Folder(tempfile::TempDir);

/// What a finished command printed.
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// A whole number in `stats.json`.
    pub fn stat(&self, key: &str) -> u64 {
        self.json("stats.json")[key].as_u64().expect(key)
    }

    pub fn hdf5(&self, name: &str) -> hdf5::File {
        let mut options = hdf5::File::with_options();
        options.fapl().file_locking(false);
        options.open(self.path(name)).unwrap()
    }

    /// A whole dataset of an HDF5 file, flattened.
    pub fn dataset<T: hdf5::H5Type>(&self, file: &str, name: &str) -> Vec<T> {
        self.hdf5(file).dataset(name).unwrap().read_raw().unwrap()
    }

    /// `mrbc ARGUMENTS` under `mpirun -n RANKS`, or with no launcher if `ranks` is 0.
    /// The arguments are split at spaces.
    pub fn command(&self, ranks: usize, arguments: &str) -> Command {
        let mut command = launcher(ranks, self.0.path());
        command.arg(env!("CARGO_BIN_EXE_mrbc")).args(arguments.split_whitespace());
        command
    }

    /// As [`Self::command`], but each rank is a shell `script`, in which `$0` is the program.
    pub fn shell(&self, ranks: usize, script: &str) -> Command {
        let mut command = launcher(ranks, self.0.path());
        command.args(["sh", "-c", script, env!("CARGO_BIN_EXE_mrbc")]);
        command
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, ranks: usize, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(ranks, arguments)).succeeded()
    }

    /// Runs a command that must exit with `status` and one error message, which is returned.
    #[track_caller]
    pub fn fail(&self, ranks: usize, arguments: &str, status: i32) -> String {
        Outcome::of(&mut self.command(ranks, arguments)).failed(status)
    }

    /// As [`Self::fail`], where the message must contain `clue`.
    #[track_caller]
    pub fn refuse(&self, ranks: usize, arguments: &str, status: i32, clue: &str) {
        let message = self.fail(ranks, arguments, status);
        assert!(message.contains(clue), "{arguments}: {clue:?} is not in: {message}");
    }

    /// The scores that `mrbc bc ARGUMENTS` writes.
    #[track_caller]
    pub fn scores(&self, ranks: usize, arguments: &str) -> Vec<f64> {
        self.run(ranks, &format!("bc {arguments} -o scores.csv"));
        self.written_scores()
    }

    /// The last column of `scores.csv`.
    pub fn written_scores(&self) -> Vec<f64> {
        let score = |line: &str| line.rsplit(',').next().unwrap().parse().unwrap();
        self.read("scores.csv").lines().skip(1).map(score).collect()
    }

    /// The column of `scores.csv` under `heading`.
    pub fn written_column(&self, heading: &str) -> Vec<f64> {
        let text = self.read("scores.csv");
        let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let column = rows.next().unwrap().iter().position(|&name| name == heading).expect(heading);
        rows.map(|row| row[column].parse().unwrap()).collect()
    }

    /// Writes `sources.txt` for the vertices of a [`super::TestGraph`].
    pub fn write_sources(&self, vertices: &[usize]) {
        let lines = vertices.iter().map(|vertex| format!("{}\n", vertex + 1));
        self.write("sources.txt", lines.collect::<String>());
    }

    /// The names of the files here, in order.
    pub fn listing(&self) -> Vec<String> {
        let files =
            fs::read_dir(self.0.path()).unwrap().flatten().filter(|entry| entry.path().is_file());
        let mut names: Vec<_> =
            files.map(|entry| entry.file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: status.code(), stdout: text(&stdout), stderr: text(&stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn failed(self, status: i32) -> String {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        let errors: Vec<_> = self.stderr.lines().filter(|line| line.contains("error: ")).collect();
        assert_eq!(errors.len(), 1, "{}", self.stderr);
        errors[0].to_owned()
    }
}
