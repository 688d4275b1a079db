//! The kinds of words that a command or an address may have in an artefact. Any other is in doubt.

use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use super::patterns::{self, Syntax, pattern};
use crate::local_paths::is_local_path;
use crate::programs::command;

/// What programs take without a flag before it, and what a shell has among its commands.
const COMMON_WORDS: &str = "application/n-triples application/sparql-query application/sparql-update \
    build compose container do done down else env exec fi GET in index kill load POST PUT DELETE pull query \
    restart rm run serve server start status stop text/turtle then true false up wait";
/// The parameters of SPARQL's protocols and of well-known servers, which only name graphs and
/// formats.
const PARAMETERS: [&str; 8] = [
    "default-graph-uri",
    "named-graph-uri",
    "graph",
    "graph-uri",
    "context",
    "format",
    "output",
    "namespace",
];
/// The word after one of these is a program's text.
const CODE_FLAGS: [&str; 2] = ["-c", "-e"];

static VARIABLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\$\{[A-Za-z_]\w*\}|\$[A-Z_][A-Z0-9_]*|\$[0-9@*?$!]"));
static FLAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(--[A-Za-z][A-Za-z._-]*\d?|-[A-Za-z]{1,4}|-[A-Za-z]?\d{1,2}|--?|-(server|classpath)|-X(m[xsn]|ss)\d+[kmgKMG]?|-XX:[+-]?[A-Za-z0-9]+|-D[a-z][\w.]*\.[\w.]+)$",
    )
});
/// A number, perhaps with a unit, or a host and ports.
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(\d{1,5}(\.\d{1,3})?|\d{1,3}0+)([kKmMgGtT]i?[bB]?|m?s|h|%)?$|^(localhost|\d{1,3}(\.\d{1,3}){3}|\d{2,5})(:\d{2,5}){0,2}$",
    )
});
/// Small letters, with too few digits for a password's.
static PLAIN: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^[a-z]{1,14}\d{0,2}([-_.+,/:]([a-z]{1,14}\d{0,2}|\d{1,3}))*$"));
static HEADER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)^(content-type|accept): *[a-z]+/[a-z+-]+(; *charset=[\w-]+)?$|^[a-z-]+: *(bearer|basic|token)? *\$\S+$",
    )
});
static ADDRESS: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"^[a-z][a-z0-9+:]*://(?:([^?]*)@)?([^/?#]*)([^?#]*)(?:\?([^#]*))?(?:#(.*))?$")
});

#[derive(Debug)]
pub(super) struct Doubt {
    pub word: String,
    /// Where it stands, in words that do not give it away.
    pub position: String,
}

/// The command runs in `folder`.
pub(super) fn doubts_in_command(line: &str, folder: &Path) -> Vec<Doubt> {
    let mut doubts = Vec::new();
    for ((words, folder), number) in command::with_folders(line, folder).iter().zip(0..) {
        let scripts =
            words.iter().map(|word| folder.join(word)).filter(|path| command::is_program(path));
        let code: String =
            scripts.filter_map(|script| std::fs::read_to_string(script).ok()).collect();
        // The script is packed and searched too, so such a word gives nothing more away.
        let is_keyword = |word: &str| {
            PLAIN.is_match(word)
                && ['"', '\''].iter().any(|quote| code.contains(&format!("{quote}{word}{quote}")))
        };
        let program = words
            .iter()
            .position(|word| !word.contains('=') && !["exec", "env"].contains(&word.as_str()));
        for (index, word) in words.iter().enumerate() {
            let before = index.checked_sub(1).map_or("", |index| &words[index]);
            let is_harmless = match word.split_once('=') {
                _ if Some(index) == program => {
                    is_path(word, folder) || PLAIN.is_match(word) || is_without_letters(word)
                }
                _ if CODE_FLAGS.contains(&before) && word.contains([' ', '(']) => {
                    patterns::credentials_in(word, Syntax::Shell).next().is_none()
                }
                Some((key, value)) if FLAG.is_match(key) || is_name_of_variable(key) => {
                    is_harmless_value(key, value, folder)
                }
                _ if FLAG.is_match(word) && (word.starts_with("--") || !takes_secret(before)) => {
                    true
                }
                _ if before.starts_with("--") && FLAG.is_match(before) || takes_secret(before) => {
                    is_harmless_value(before, word, folder)
                }
                _ => {
                    is_harmless_alone(word, folder)
                        || is_keyword(word)
                        || command::python_module(words, index, folder).is_some()
                        || before == "-m" && PLAIN.is_match(word)
                }
            };
            if !is_harmless {
                let part = if number == 0 {
                    String::new()
                } else {
                    format!(" of the shell's command {number}")
                };
                let word = word
                    .split_once('=')
                    .filter(|(key, _)| FLAG.is_match(key) || is_name_of_variable(key))
                    .map_or(&**word, |(_, value)| value);
                doubts.push(Doubt {
                    word: word.to_owned(),
                    position: format!("word {}{part}", index + 1),
                });
            }
        }
    }
    doubts
}

/// Judges the value of a flag, a variable or an option whose name is `key`.
pub(super) fn is_harmless_value(key: &str, value: &str, folder: &Path) -> bool {
    if !takes_secret(key) {
        return PLAIN.is_match(value) || is_harmless_alone(value, folder);
    }
    // A file of credentials can be named if it is not here. One that is here would be packed.
    let is_absent_file = key.to_lowercase().ends_with("file")
        && is_path(value, folder)
        && !folder.join(value).exists();
    is_without_letters(value) || is_absent_file
}

pub(super) fn is_name_of_variable(word: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([A-Z_][A-Z0-9_]*|[a-z_]+)$"));
    NAME.is_match(word)
}

pub(super) fn doubts_in_address(address: &str) -> Vec<Doubt> {
    let doubt =
        |word: &str, position: &str| Doubt { word: word.to_owned(), position: position.to_owned() };
    let Some(parts) = ADDRESS.captures(address) else {
        let is_name = address
            .split(['[', ']', '*'])
            .all(|part| part.is_empty() || PLAIN.is_match(part) || NUMBER.is_match(part));
        return Vec::from_iter((!is_name).then(|| doubt(address, "the address")));
    };
    let part = |number| parts.get(number).map_or("", |group| group.as_str());
    let mut doubts = Vec::new();
    doubts.extend(
        (!is_without_letters(part(1)))
            .then(|| doubt(part(1), "the user and password in the address")),
    );
    for name in part(3).split('/').chain(part(2).split(['.', ':'])).chain([part(5)]) {
        doubts.extend(patterns::looks_random(name).then(|| doubt(name, "a part of the address")));
    }
    for (parameter, number) in part(4).split('&').filter(|parameter| !parameter.is_empty()).zip(1..)
    {
        let (key, value) = parameter.split_once('=').unwrap_or(("", parameter));
        let is_setting = ["true", "false", "default"].contains(&value) || NUMBER.is_match(value);
        if !(is_without_letters(value)
            || PARAMETERS.contains(&key)
            || is_setting && !takes_secret(key))
        {
            doubts.push(doubt(value, &format!("parameter {number} of the address")));
        }
    }
    doubts
}

/// Judges a word about which the words around it tell nothing.
fn is_harmless_alone(word: &str, folder: &Path) -> bool {
    is_without_letters(word)
        || NUMBER.is_match(word)
        || COMMON_WORDS.split_whitespace().any(|common| common == word)
        || HEADER.is_match(word)
        || ADDRESS.is_match(word) && doubts_in_address(word).is_empty()
        || is_path(word, folder)
}

/// Whether it has only variables, and a little punctuation between them.
fn is_without_letters(word: &str) -> bool {
    let rest = VARIABLE.replace_all(word, "");
    rest.len() <= 2 && !rest.contains(char::is_alphanumeric)
}

/// Whether it names files that are here, or is plainly a path.
fn is_path(word: &str, folder: &Path) -> bool {
    let is_plain = |path: &str| {
        let rest = VARIABLE.replace_all(path, "variable");
        let is_marked = rest.starts_with(['.', '/'])
            || rest.ends_with('/')
            || path.starts_with('$') && rest.starts_with("variable/")
            || Path::new(&*rest).extension().is_some_and(|extension| extension.len() <= 4);
        is_marked && PLAIN.is_match(rest.trim_matches(['.', '/']))
    };
    let paths = command::paths_in(word, folder);
    // What stands before `=` is not among the paths.
    let is_whole = !word.contains('=') || folder.join(word).exists();
    let is_known = |path: &&str| {
        folder.join(path).exists()
            || is_local_path(path)
                && !patterns::looks_random(path.rsplit('/').next().unwrap_or_default())
    };
    is_whole && paths.iter().all(|path| is_known(path) || is_plain(path))
}

fn takes_secret(flag: &str) -> bool {
    static NAME: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?i)pass|pw|secret|token|^-*key$|(api|access|private|app|master)[-_]?key|auth|cred|login|user|admin|cookie|session|bearer|licen[sc]e|signature|(^|[-_])(pin|otp|code|sig)$",
        )
    });
    (FLAG.is_match(flag) || !flag.contains(['/', '=', ' ', '.', '$'])) && NAME.is_match(flag)
}
