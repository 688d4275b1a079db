//! Puts the artefact's paths in the place of this machine's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use optbench_api::Spec;
use regex::{Captures, Regex};
use serde_json::Value;

use crate::local_paths::{is_local_path, without_local_paths};

#[derive(Default)]
pub(super) struct Renames {
    folders: BTreeSet<String>,
    paths: BTreeMap<String, String>,
}

impl Renames {
    pub fn hide_folder(&mut self, folder: &Path) {
        if is_local_path(&folder.to_string_lossy()) {
            let iri = optbench_store::file_iri(folder);
            let plain = folder.to_string_lossy().into_owned();
            self.folders.extend([iri["file://".len()..].to_owned(), Spec::escape(&plain), plain]);
        }
    }

    /// Changes paths in a suite. Names in the run's files then change with them.
    pub fn apply_to_suite(&mut self, suite: &mut Value, paths: BTreeMap<String, String>) {
        let replacer = Replacer::new(paths.clone());
        change_texts(suite, &mut |text| replacer.apply(text));
        self.paths.extend(paths);
    }

    /// A function that leaves no path of this machine in a text.
    pub fn cleaner(&self) -> impl Fn(&str) -> String + use<> {
        let folders = self.folders.iter().flat_map(|folder| {
            [(format!("file://{folder}"), "file://".to_owned()), (folder.clone(), ".".to_owned())]
        });
        let known = Replacer::new(folders.chain(self.paths.clone()).collect());
        move |text| without_local_paths(&known.apply(text))
    }
}

/// Changes every string, and every key.
pub(super) fn change_texts(json: &mut Value, change: &mut dyn FnMut(&str) -> String) {
    match json {
        Value::String(text) => *text = change(text),
        Value::Array(items) => items.iter_mut().for_each(|item| change_texts(item, change)),
        Value::Object(members) => {
            members.values_mut().for_each(|value| change_texts(value, change));
            *members = std::mem::take(members)
                .into_iter()
                .map(|(key, value)| (change(&key), value))
                .collect();
        }
        _ => {}
    }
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
            any: Regex::new(&format!(r"\b{{start-half}}(?:{})\b{{end-half}}", olds.join("|")))
                .expect("the texts are escaped"),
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
        let mut renames = Renames::default();
        renames.hide_folder(Path::new("/tmp/my work (1)"));
        let clean = renames.cleaner();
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
}
