//! Turns the option names in the library's messages into the program's flags.
//!
//! The library names an option in backticks, as Rust and Python callers spell it. The program
//! prints `` `weight_column` `` as `--weight-column`, and `` `format=mtx` `` as `--format mtx`.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use clap::{Command, CommandFactory};

use super::Cli;

/// The long flags of every command, without their dashes.
static FLAGS: LazyLock<BTreeSet<String>> = LazyLock::new(|| long_flags(&Cli::command()));

fn long_flags(command: &Command) -> BTreeSet<String> {
    let own =
        command.get_arguments().filter_map(|argument| argument.get_long_and_visible_aliases());
    let own = own.flatten().map(str::to_owned);
    own.chain(command.get_subcommands().flat_map(long_flags)).collect()
}

/// `message`, with a flag in place of each option name. Other text in backticks stays.
pub(super) fn with_flags(message: &str) -> String {
    let mut rewritten = String::new();
    let mut rest = message;
    while let Some((before, after)) = rest.split_once('`') {
        rewritten += before;
        match after.split_once('`').and_then(|(option, after)| Some((flag_for(option)?, after))) {
            Some((flag, after)) => {
                rewritten += &flag;
                rest = after;
            }
            None => {
                rewritten.push('`');
                rest = after;
            }
        }
    }
    rewritten + rest
}

/// The flag for `name` or `name=value`, if the program has one.
fn flag_for(option: &str) -> Option<String> {
    let (name, value) = match option.split_once('=') {
        Some((name, value)) => (name, Some(value)),
        None => (option, None),
    };
    let name = name.replace('_', "-");
    let known = |name: &str| FLAGS.contains(name).then(|| format!("--{name}"));
    let negative = known(&format!("no-{name}"));
    match value {
        None => known(&name).or(negative),
        Some("true") => known(&name).or_else(|| Some(format!("no {}", negative?))),
        Some("false") if name == "directed" => known("undirected"),
        Some("false") => negative.or_else(|| Some(format!("no {}", known(&name)?))),
        Some(value) => Some(format!("{} {}", known(&name)?, shell_word(value))),
    }
}

/// `value`, quoted if a shell would otherwise split it or act on it.
fn shell_word(value: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_-+.,:/=@%".contains(letter);
    let is_quoted = value.len() > 1 && value.starts_with('\'') && value.ends_with('\'');
    if is_quoted || (!value.is_empty() && value.chars().all(is_plain)) {
        value.to_owned()
    } else {
        format!("'{}'", value.replace('\'', r"'\''"))
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};

    use super::*;

    #[test]
    fn option_names_become_flags() {
        for (message, printed) in [
            (
                "pass `weight_column`, or drop `weighted`",
                "pass --weight-column, or drop --weighted",
            ),
            ("`format=mtx` `source_column=1`", "--format mtx --source-column 1"),
            ("`weight_column=free flow` `group=;`", "--weight-column 'free flow' --group ';'"),
            ("`directed=true` `directed=false`", "--directed --undirected"),
            ("`reduce=false` `reduce` `reduce=true`", "--no-reduce --no-reduce no --no-reduce"),
            ("`edges=true` `weighted=false`", "--edges no --weighted"),
            ("use `mrbc bc`, `abacus` or `threads`", "use `mrbc bc`, `abacus` or --threads"),
            ("the name a`b needs `format`", "the name a`b needs --format"),
        ] {
            assert_eq!(with_flags(message), printed);
        }
    }

    #[test]
    fn the_library_names_no_flag() {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let mut pending = vec![source.clone()];
        let mut offences: Vec<(PathBuf, String)> = Vec::new();
        while let Some(path) = pending.pop() {
            if path == source.join("cli") {
                continue;
            }
            if path.is_dir() {
                pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
                continue;
            }
            let text = fs::read_to_string(&path).unwrap();
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            let words = code.flat_map(|line| line.split(|c: char| !c.is_alphabetic() && c != '-'));
            let names = words.filter_map(|word| word.strip_prefix("--"));
            let flags = names.filter(|name| FLAGS.contains(*name));
            offences.extend(flags.map(|flag| (path.clone(), flag.to_owned())));
        }
        assert!(offences.is_empty(), "name these options in backticks: {offences:#?}");
    }
}
