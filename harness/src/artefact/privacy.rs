//! Takes this machine's paths, and the user's secrets, out of a text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use optbench_api::Spec;
use regex::{Captures, Regex};

pub(super) const REMOVED: &str = "REMOVED";
/// Every machine has these.
const SYSTEM_FOLDERS: [&str; 3] = ["dev", "proc", "sys"];
const SECRET_NAME: &str = r"[\w-]*(?:password|passwd|token|secret|api[-_]?key)";

/// What comes before an absolute path, and the path.
static PATH: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(^|[\s"'`=(,<\[]|file://)((?:/[\w.@%+~-]+){2,})"#));
static SECRET_FLAG: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("(?i)^--?{SECRET_NAME}$")));
/// The group that matches is a secret. One that starts with `$` only names a variable.
static SECRET: LazyLock<Regex> = LazyLock::new(|| {
    let start = format!(r"\b{SECRET_NAME}=|--{SECRET_NAME} |\b(?:Bearer|Basic) ");
    pattern(&format!(r#"(?i)(?:{start})["']?([^\s"'&,;$]+)|://[^/\s:@]+:([^/\s@$]+)@"#))
});

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is a constant, or escaped")
}

#[derive(Default)]
pub(super) struct Privacy {
    folders: BTreeSet<String>,
    renames: BTreeMap<String, String>,
    secrets: BTreeSet<String>,
}

impl Privacy {
    pub fn hide_folder(&mut self, folder: &Path) {
        if is_local_path(&folder.to_string_lossy()) {
            let iri = optbench_store::file_iri(folder);
            let plain = folder.to_string_lossy().into_owned();
            self.folders.extend([iri["file://".len()..].to_owned(), Spec::escape(&plain), plain]);
        }
    }

    pub fn hide_variables(&mut self, names: &[String]) {
        let values = names.iter().filter_map(|name| std::env::var(name).ok());
        self.secrets.extend(values.filter(|value| !value.is_empty()));
    }

    /// Takes the words of a command, or an address.
    pub fn hide_secrets_among(&mut self, words: &[String]) {
        let after_flags = words.windows(2).filter(|pair| SECRET_FLAG.is_match(&pair[0]));
        self.secrets.extend(after_flags.map(|pair| pair[1].clone()).filter(|own| !own.is_empty()));
        let found = words.iter().flat_map(|word| SECRET.captures_iter(word));
        self.secrets.extend(found.map(|own| own.extract::<1>().1[0].to_owned()));
    }

    /// Changes paths in the text of a suite. Names in the run's files then change with them.
    pub fn rename(&mut self, text: &str, renames: Vec<(String, String)>) -> String {
        let renames: BTreeMap<String, String> = renames.into_iter().collect();
        let renamed = Replacer::new(renames.clone()).apply(text);
        self.renames.extend(renames);
        renamed
    }

    pub fn has_secrets(&self) -> bool {
        !self.secrets.is_empty()
    }

    /// A function that cleans any text.
    pub fn cleaner(&self) -> impl Fn(&str) -> String + use<> {
        let folders = self.folders.iter().flat_map(|own| {
            [(format!("file://{own}"), "file://".to_owned()), (own.clone(), ".".to_owned())]
        });
        let secrets = self.secrets.iter().map(|own| (own.clone(), REMOVED.to_owned()));
        let known = Replacer::new(folders.chain(self.renames.clone()).chain(secrets).collect());
        move |text| without_paths(&known.apply(text))
    }

    /// For a file that is packed as it is: the first line with a secret, and that with a path.
    pub fn lines_to_worry_about(&self, text: &str) -> [Option<usize>; 2] {
        let secrets =
            Replacer::new(self.secrets.iter().map(|own| (own.clone(), String::new())).collect());
        let first =
            |is_bad: &dyn Fn(&str) -> bool| text.lines().position(is_bad).map(|own| own + 1);
        let has_path = |line: &str| {
            !line.starts_with("#!/usr/")
                && !line.starts_with("#!/bin/")
                && without_paths(line) != line
        };
        [first(&|line| secrets.apply(line) != line), first(&has_path)]
    }
}

/// Whether it is absolute, and starts in a folder that this machine has.
pub(super) fn is_local_path(text: &str) -> bool {
    let Some((top, _)) = text.strip_prefix('/').and_then(|rest| rest.split_once('/')) else {
        return false;
    };
    !top.is_empty() && !SYSTEM_FOLDERS.contains(&top) && Path::new("/").join(top).is_dir()
}

/// Keeps the last name of each, which says what it was.
fn without_paths(text: &str) -> String {
    let shorten = |found: &Captures| match found[2].rsplit_once('/') {
        Some((_, name)) if is_local_path(&found[2]) && &found[1] == "file://" => {
            format!("file:///{name}")
        }
        Some((_, name)) if is_local_path(&found[2]) => format!("{}…/{name}", &found[1]),
        _ => found[0].to_owned(),
    };
    if text.contains('/') { PATH.replace_all(text, shorten).into_owned() } else { text.to_owned() }
}

/// Replaces texts in one pass, the longest first, and none that is only a part of a word.
struct Replacer {
    pairs: BTreeMap<String, String>,
    any: Regex,
}

impl Replacer {
    fn new(pairs: BTreeMap<String, String>) -> Self {
        let mut olds: Vec<&String> = pairs.keys().collect();
        olds.sort_by_key(|old| std::cmp::Reverse(old.len()));
        let olds: Vec<String> = olds.into_iter().map(|old| regex::escape(old)).collect();
        Self {
            any: pattern(&format!(r"\b{{start-half}}(?:{})\b{{end-half}}", olds.join("|"))),
            pairs,
        }
    }

    fn apply(&self, text: &str) -> String {
        if self.pairs.is_empty() {
            return text.to_owned();
        }
        self.any.replace_all(text, |found: &Captures| self.pairs[&found[0]].clone()).into_owned()
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn paths_go_and_what_only_looks_like_one_stays() {
        let mut privacy = Privacy::default();
        privacy.hide_folder(Path::new("/tmp/my work (1)"));
        let clean = privacy.cleaner();
        for (text, cleaned) in [
            ("folder=/tmp/my work %281%29", "folder=."),
            ("<file:///tmp/my%20work%20%281%29/q.rq>", "<file:///q.rq>"),
            ("File \"/usr/lib/python3/json.py\", line 1", "File \"…/json.py\", line 1"),
            ("<file:///tmp/other/q.rq>", "<file:///q.rq>"),
        ] {
            assert_eq!(clean(text), cleaned);
        }
        for text in ["<http://e.org/tmp/x/y>", "?s :a /:b/:c ?o", "2>/dev/null", "/repositories/x"]
        {
            assert_eq!(clean(text), text);
        }
    }

    #[test]
    fn secrets_are_found_by_what_stands_before_them() {
        let words = [
            "--password",
            "one",
            "http://host:7001/?access-token=two&x=1",
            "curl -H 'Authorization: Bearer three' http://me:four@host/ --token=$TOKEN",
        ];
        let mut privacy = Privacy::default();
        privacy.hide_secrets_among(&words.map(str::to_owned));
        assert_eq!(Vec::from_iter(&privacy.secrets), ["four", "one", "three", "two"]);
        assert_eq!(privacy.cleaner()("one, someone"), "REMOVED, someone");
    }
}
