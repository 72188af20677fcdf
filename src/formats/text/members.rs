//! Tells the graph in an archive from its READMEs and metadata.

use std::path::Path;

use super::detect::{self, extension};
use super::table::is_comment;
use crate::error::{Error, Result};
use crate::graph::Label;

/// A file in an archive.
pub(super) struct Member {
    /// Its path within the archive.
    pub(super) name: String,
    likelihood: Likelihood,
}

/// How likely a file is to be a graph.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord)]
enum Likelihood {
    None,
    /// Prose, or a table whose name says that it describes vertices.
    Slight,
    High,
}

/// The starts of the names of notes, hidden files and KONECT's metadata.
const NOTE_PREFIXES: &str =
    ". readme read_me license licence copying citation changelog manifest meta. ent. rel.";

const NOTE_EXTENSIONS: &str = "md rst html htm pdf doc docx tex bib png jpg jpeg gif svg py r m sh \
                               ipynb yml yaml log properties v clu vec nam";

/// Words in the names of tables that go with a graph, as in Network Repository's archives.
const SIDE_WORDS: &str = "node nodes vertex vertices label labels attr attrs attribute attributes \
                          feat features featnames target targets types idx indicator names coord \
                          coords xyz co meta metadata cmty communities circles trips flow";

impl Member {
    /// `start` is the start of its content.
    pub(super) fn new(name: &str, start: &[u8]) -> Self {
        let name = name.trim_start_matches("./").trim_start_matches('/');
        let name = Label::Name(name.replace('\\', "/")).printable();
        let (path, text) = (Path::new(&name), String::from_utf8_lossy(start).replace('\0', ""));
        let (file, extension) = (file_name(&name).to_lowercase(), extension(path));
        let mut words = file.split(|c: char| !c.is_alphanumeric());
        let is_side_table = words.any(|word| SIDE_WORDS.split(' ').any(|side| side == word))
            && !file.contains("edges")
            && !file.contains("_net");
        let has_graph_name = detect::by_extension(&extension).is_some()
            && !(is_side_table && matches!(&extension[..], "csv" | "tsv" | "tntp"));
        let likelihood = if NOTE_PREFIXES.split(' ').any(|prefix| file.starts_with(prefix))
            || NOTE_EXTENSIONS.split(' ').any(|known| known == extension)
        {
            Likelihood::None
        } else if file.starts_with("out.")
            || has_graph_name
            || (!is_side_table && (detect::marked(&text).is_some() || is_table(&text)))
        {
            Likelihood::High
        } else {
            Likelihood::Slight
        };
        Self { name, likelihood }
    }

    /// Whether it is named as KONECT and SuiteSparse name their graphs.
    pub(super) fn is_surely_the_graph(&self) -> bool {
        let file = file_name(&self.name);
        file.starts_with("out.") || file.strip_suffix(".mtx") == Some(self.folder())
    }

    /// The best guess without a look at the later members.
    pub(super) fn may_be_the_graph(&self) -> bool {
        let goes_with_a_matrix = self.name.ends_with(".mtx")
            && file_name(&self.name).starts_with(&format!("{}_", self.folder()));
        self.likelihood == Likelihood::High && !goes_with_a_matrix
    }

    fn folder(&self) -> &str {
        self.name.rsplit('/').nth(1).unwrap_or("")
    }

    /// SuiteSparse puts `NAME_coord.mtx` beside `NAME.mtx`, and Graphalytics `NAME-BFS` beside
    /// `NAME.e`.
    fn goes_with(&self, graph: &Self) -> bool {
        let rest = |suffix| self.name.strip_prefix(graph.name.strip_suffix(suffix)?);
        rest(".mtx").is_some_and(|rest| rest.starts_with('_'))
            || rest(".e").is_some_and(|rest| rest.starts_with('-') && !rest.contains('.'))
    }
}

/// The position of the `wanted` member, or else of the only graph.
pub(super) fn choose(archive: &Path, members: &[Member], wanted: Option<&Path>) -> Result<usize> {
    let refuse = |problem: String| Err(Error::input(archive, problem));
    let all = list(members.iter());
    if let Some(wanted) = wanted {
        return match members.iter().position(|member| wanted == Path::new(&member.name)) {
            Some(position) => Ok(position),
            None => refuse(format!("there is no {} in it; it holds {all}", wanted.display())),
        };
    }
    if let Some(problem) = members.iter().find_map(|member| other_kind_of_file(&member.name)) {
        return refuse(problem.to_owned());
    }
    let best = members.iter().map(|member| member.likelihood).max().max(Some(Likelihood::Slight));
    let likely = || members.iter().enumerate().filter(|(_, m)| Some(m.likelihood) == best);
    let leaders = likely().map(|(_, member)| member);
    let leaders: Vec<&Member> =
        leaders.filter(|m| m.is_surely_the_graph() || m.name.ends_with(".e")).collect();
    let graphs: Vec<(usize, &Member)> = likely()
        .filter(|(_, member)| !leaders.iter().any(|graph| member.goes_with(graph)))
        .collect();
    match graphs[..] {
        [] => refuse(format!("there is no graph in this archive; it holds {all}")),
        [(position, graph)] => {
            if members.len() > 1 {
                let others = list(members.iter().filter(|member| member.name != graph.name));
                log::info!("reading {} from the archive, and passing over {others}", graph.name);
            }
            Ok(position)
        }
        [(_, first), ..] => refuse(format!(
            "this archive holds several graphs: {}; name one, as in {}",
            list(graphs.iter().map(|&(_, member)| member)),
            archive.join(&first.name).display()
        )),
    }
}

/// What to say of a file that is a zip archive only underneath, if it has this member.
fn other_kind_of_file(member: &str) -> Option<&'static str> {
    Some(match member {
        "xl/workbook.xml" | "xl/workbook.bin" => "this is an Excel workbook; save the sheet as CSV",
        "content.xml" => "this is an OpenDocument workbook; save the sheet as CSV",
        "Project_xml" => "this is a Gephi project; export the graph as GEXF",
        _ if member.starts_with("CytoscapeSession") => {
            "this is a Cytoscape session; export the network as GraphML"
        }
        _ if member.ends_with(".npy") => {
            "this is NumPy's or SciPy's npz; save the matrix with scipy.io.mmwrite"
        }
        _ => return None,
    })
}

/// Whether most of the first lines have the same number of fields, as prose does not.
fn is_table(text: &str) -> bool {
    let rows = text.lines().filter(|line| !line.trim().is_empty() && !is_comment(line, false));
    let rows: Vec<&str> = rows.take(50).collect();
    let is_sentence = |row: &&&str| row.ends_with('.') && row.contains(' ');
    if rows.iter().filter(is_sentence).count() * 2 > rows.len() {
        return false;
    }
    [' ', '\t', ',', ';', '|'].into_iter().any(|delimiter| {
        let width = |row: &str| row.split(delimiter).filter(|field| !field.is_empty()).count();
        let usual = rows.get(rows.len().saturating_sub(1) / 2).map_or(0, |row| width(row));
        let alike = rows.iter().filter(|row| width(row) == usual).count();
        usual >= 2 && (delimiter != ' ' || usual <= 5) && alike * 4 >= rows.len() * 3
    })
}

fn file_name(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn list<'a>(members: impl Iterator<Item = &'a Member>) -> String {
    const SHOWN: usize = 12;
    let names: Vec<&str> = members.map(|member| &member.name[..]).collect();
    match names.len() {
        0 => "nothing".to_owned(),
        1..=SHOWN => names.join(", "),
        count => format!("{} and {} more", names[..SHOWN].join(", "), count - SHOWN),
    }
}
