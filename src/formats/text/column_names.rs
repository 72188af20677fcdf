//! What people and programs call the columns of an edge list.

/// The two ends, best first.
const END_NAMES: [[&str; 2]; 16] = [
    ["source", "target"],
    ["from", "to"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["source", "destination"],
    ["source", "dest"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["init", "term"],
    ["subject", "object"],
    ["startid", "endid"],
    ["startnode", "endnode"],
];

/// Letters that name the ends, in a row that is known to be a header.
const END_LETTERS: [[&str; 2]; 6] =
    [["u", "v"], ["i", "j"], ["s", "t"], ["o", "d"], ["a", "b"], ["anode", "bnode"]];

/// What R and Spark call the first two columns of a table that came without names.
const DEFAULT_NAMES: [[&str; 2]; 3] = [["V1", "V2"], ["X1", "X2"], ["_c0", "_c1"]];

/// Words that qualify a column's name, as in `FromNodeId`, or are numbered, as in `node1`.
const NOUNS: &str = "id node vertex name label user gene protein column var author actor person \
                     item word entity character interactor";

/// What the ends are in various fields. They mark a header, but do not say which end is the tail.
const ROLES: &str = "parent child citing cited caller callee follower followee followed friend \
                     winner loser bait prey predator regulator tf exporter importer start end";

/// The usual names of a weight column or attribute, best first.
const WEIGHT_NAMES: &str = "weight weights length distance dist cost value w";

/// Columns that tell one edge from another.
const ROW_NAMES: &str = "id key index idx no nr row link linkid edge edgeid eid suid fid objectid";

/// Columns that describe an edge, and are neither an end nor a measure.
const NOTE_NAMES: &str = "type label interaction relation selected sharedname sharedinteraction \
                          edgebetweenness timestamp date year";

/// A name in lower case, with only its letters and digits.
pub(super) fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn is_among(names: &str, name: &str) -> bool {
    let name = simplified(name);
    names.split(' ').any(|known| known == name)
}

pub(super) fn is_row_name(name: &str) -> bool {
    is_among(ROW_NAMES, name)
}

pub(super) fn is_note_name(name: &str) -> bool {
    is_among(NOTE_NAMES, name)
}

/// Whether a name suits a column of vertices.
pub(super) fn is_vertex_name(name: &str) -> bool {
    let name = simplified(name);
    let stem = stem(&name);
    !name.is_empty()
        && (stem.is_empty() || is_among("source sources target targets nodes vertices ids", stem))
}

/// How well `name` suits the weight, 0 being best: it is the one the user `asked` for, if any, or
/// else a usual one.
pub(super) fn weight_rank(name: &str, asked: Option<&str>) -> Option<usize> {
    match asked {
        Some(asked) => name.eq_ignore_ascii_case(asked).then_some(usize::from(name != asked)),
        None => WEIGHT_NAMES.split(' ').position(|usual| name.eq_ignore_ascii_case(usual)),
    }
}

/// The column that is called `wanted`, exactly if there is one, or else but for case and spacing.
pub(super) fn position(names: &[impl AsRef<str>], wanted: &str) -> Option<usize> {
    let simple = simplified(wanted);
    let is_alike = |name: &str| !simple.is_empty() && simplified(name) == simple;
    let exact = names.iter().position(|name| name.as_ref() == wanted);
    exact.or_else(|| names.iter().position(|name| is_alike(name.as_ref())))
}

/// The columns of the two ends, if the row gives them usual names.
pub(super) fn named_ends(row: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    const WIDEST_HEADER: usize = 500;
    let names: Vec<String> =
        row.iter().take(WIDEST_HEADER).map(|name| simplified(name.as_ref())).collect();
    let exact = |wanted: &str| names.iter().position(|name| name == wanted);
    let stems: Vec<&str> = names.iter().map(|name| stem(name)).collect();
    let column = |wanted| exact(wanted).or_else(|| stems.iter().position(|stem| *stem == wanted));
    let usual = END_NAMES.iter().find_map(|[tail, head]| Some([column(*tail)?, column(*head)?]));
    let numbered = || {
        let endings = [('0', '1'), ('1', '2'), ('a', 'b')];
        names.iter().enumerate().find_map(|(tail, name)| {
            endings.iter().find_map(|(first, second)| {
                let noun = name.strip_suffix(*first).filter(|noun| is_noun(noun))?;
                Some([tail, exact(&format!("{noun}{second}"))?])
            })
        })
    };
    // Fields disagree on whether an arc leaves its head or its tail, so order decides.
    let by_order = || Some([exact("head")?, exact("tail")?]).map(|[a, b]| [a.min(b), a.max(b)]);
    usual.or_else(numbered).or_else(by_order).or_else(|| adjacent(row, &DEFAULT_NAMES))
}

/// Whether two words look like the names of columns, as `citing,cited` and `hero1,hero2` do.
pub(super) fn are_column_like(names: [&str; 2]) -> bool {
    let is_role = |name| is_vertex_name(name) || is_among(ROLES, stem(&simplified(name)));
    let noun = names[0].strip_suffix('1').filter(|&noun| names[1].strip_suffix('2') == Some(noun));
    // Genes are numbered too, but in capitals.
    names.into_iter().all(is_role)
        || noun.is_some_and(|noun| noun.bytes().filter(u8::is_ascii_lowercase).count() >= 4)
}

/// The ends in a known header, under names that could as well be those of vertices.
pub(super) fn hinted_ends(header: &[String]) -> Option<[usize; 2]> {
    let names: Vec<String> = header.iter().map(|name| simplified(name)).collect();
    // As in `from_stop,to_stop`.
    let qualified = END_NAMES.iter().find_map(|[from, to]| {
        names.iter().enumerate().find_map(|(tail, name)| {
            let partner = format!("{to}{}", name.strip_prefix(from)?);
            Some([tail, names.iter().position(|name| *name == partner)?])
        })
    });
    qualified.or_else(|| adjacent(&names, &END_LETTERS))
}

fn adjacent(names: &[impl AsRef<str>], pairs: &[[&str; 2]]) -> Option<[usize; 2]> {
    let is_pair = |two: &[_]| pairs.contains(&[AsRef::as_ref(&two[0]), AsRef::as_ref(&two[1])]);
    names.windows(2).position(is_pair).map(|tail| [tail, tail + 1])
}

/// Whether a simplified name is made of nouns, as `nodeid` is.
fn is_noun(name: &str) -> bool {
    !name.is_empty() && matches!(stem(name), "" | "numeric")
}

/// A simplified name without the nouns around it.
fn stem(name: &str) -> &str {
    NOUNS.split(' ').fold(name, |name, noun| {
        name.strip_suffix(noun).or(name.strip_prefix(noun)).unwrap_or(name)
    })
}
