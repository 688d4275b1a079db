//! Keeps a page of the manual true: its worked examples must be what the engines give now.
//!
//! A page gives its data in a `turtle` block, or as `<!-- data lubm:1 -->`, and its query in a
//! `sparql` block. Several queries with no example between them are a batch. An example is a
//! comment, followed on the next line by a `text` block or, for a picture, by an image:
//!
//! | Comment | What follows |
//! |---|---|
//! | `<!-- explain ENGINE \| TITLE \| … -->` | The sections of `explain --analyze` whose titles start so |
//! | `<!-- counters ENGINE \| NAME \| … -->` | Those counters |
//! | `<!-- answer ENGINE -->` | The rows in the order of their arrival |
//! | `<!-- picture ENGINE \| TITLE \| … -->` | An SVG file with the diagrams of those sections |
//!
//! Running the tests with `UPDATE_GOLDEN=1` rewrites the blocks and the files.

use std::ops::Range;
use std::path::Path;

use optbench_api::{Context, Entry, Rows, Section};
use optbench_workloads::lubm::Lubm;
use regex::{Captures, Regex};

use crate::fixture::abbreviate;
use crate::{Fixture, Outcome};

/// Checks the `text` blocks of a page.
pub fn assert_page(engines: &[Entry], page: impl AsRef<Path>) {
    let page = page.as_ref();
    let mut text = std::fs::read_to_string(page).unwrap();
    let examples = examples(&text);
    assert!(!examples.is_empty(), "{} has no example", page.display());
    // Replacing from the last to the first keeps the positions of the others valid.
    for example in examples.iter().rev().filter(|example| example.kind != Kind::Picture) {
        text.replace_range(example.place.clone(), &example.text(engines));
    }
    assert_file(page, &text);
}

/// Checks the pictures of a page. The caller draws them, so that the engines' own tests need
/// not build the reports crate.
pub fn assert_pictures(engines: &[Entry], page: &Path, draw: impl Fn(&[Section]) -> String) {
    let text = std::fs::read_to_string(page).unwrap();
    for example in examples(&text).iter().filter(|example| example.kind == Kind::Picture) {
        let sections = example.sections(example.run(engines));
        let file = page.with_file_name(&text[example.place.clone()]);
        assert_file(&file, &round_coordinates(&draw(&sections)));
    }
}

/// The last digits come from sines and cosines, on which platforms differ.
fn round_coordinates(svg: &str) -> String {
    let round = |number: &Captures| format!("{:.2}", number[0].parse::<f64>().unwrap());
    Regex::new(r"\d+\.\d{5,}").unwrap().replace_all(svg, round).into_owned()
}

fn assert_file(path: &Path, expected: &str) {
    if std::fs::read_to_string(path).is_ok_and(|found| found == expected) {
        return;
    }
    assert!(
        std::env::var_os("UPDATE_GOLDEN").is_some(),
        "{} is out of date; run this test with UPDATE_GOLDEN=1, and read the page again",
        path.display()
    );
    std::fs::write(path, expected).unwrap();
}

#[derive(PartialEq)]
enum Kind {
    Explain,
    Counters,
    Answer,
    Picture,
}

#[derive(Clone)]
enum Data {
    Turtle(String),
    Lubm { universities: u64 },
}

struct Example {
    kind: Kind,
    engine: String,
    /// The starts of section titles, or the names of counters.
    names: Vec<String>,
    data: Data,
    queries: Vec<String>,
    /// The range in the page of the block's contents, or of the image's file name.
    place: Range<usize>,
}

fn examples(page: &str) -> Vec<Example> {
    let parts = Regex::new(
        r"(?msx)
          ^```turtle\n (?<turtle>.*?) ^```
        | ^```sparql\n (?<query>.*?) ^```
        | ^<!--\ data\ lubm:(?<universities>\d+)\ -->
        | ^<!--\ (?<kind>\w+)\ (?<arguments>[^\n]*)\ -->\n
          (?: ```text\n (?<block>.*?) ^``` | !\[ [^\]]* \]\( (?<image>[^)]+) \) )?",
    )
    .unwrap();
    let (mut data, mut queries, mut examples) = (None, Vec::new(), Vec::new());
    let mut batch_is_complete = false;
    for part in parts.captures_iter(page) {
        if let Some(turtle) = part.name("turtle") {
            data = Some(Data::Turtle(turtle.as_str().to_owned()));
        } else if let Some(universities) = part.name("universities") {
            data = Some(Data::Lubm { universities: universities.as_str().parse().unwrap() });
        } else if let Some(query) = part.name("query") {
            if std::mem::take(&mut batch_is_complete) {
                queries.clear();
            }
            queries.push(query.as_str().to_owned());
        } else {
            let (kind, place) = match (&part["kind"], part.name("block"), part.name("image")) {
                ("explain", Some(block), _) => (Kind::Explain, block.range()),
                ("counters", Some(block), _) => (Kind::Counters, block.range()),
                ("answer", Some(block), _) => (Kind::Answer, block.range()),
                ("picture", _, Some(image)) => (Kind::Picture, image.range()),
                _ => panic!("an unknown example, or one without its block or image: {}", &part[0]),
            };
            assert!(!queries.is_empty(), "no query comes before {}", &part[0]);
            let mut arguments = part["arguments"].split(" | ").map(str::to_owned);
            examples.push(Example {
                kind,
                engine: arguments.next().unwrap(),
                names: arguments.collect(),
                data: data.clone().expect("data comes before the first example"),
                queries: queries.clone(),
                place,
            });
            batch_is_complete = true;
        }
    }
    examples
}

impl Example {
    fn run(&self, engines: &[Entry]) -> Outcome {
        let fixture = match &self.data {
            Data::Turtle(turtle) => Fixture::new(engines, turtle),
            Data::Lubm { universities } => {
                Fixture::lubm(engines, Lubm::new(*universities, 0, 0).unwrap())
            }
        };
        let queries: Vec<&str> = self.queries.iter().map(String::as_str).collect();
        Outcome::of_batch(&*fixture.open(&self.engine), &queries, Context::explaining()).unwrap()
    }

    fn text(&self, engines: &[Entry]) -> String {
        let outcome = self.run(engines);
        let parts: Vec<String> = match self.kind {
            Kind::Explain | Kind::Picture => {
                self.sections(outcome).iter().map(Section::to_string).collect()
            }
            Kind::Counters => {
                let line = |name: &String| format!("{name}: {}\n", outcome.counter(name));
                vec![self.names.iter().map(line).collect()]
            }
            Kind::Answer => outcome.answers.iter().map(table).collect(),
        };
        parts.join("\n")
    }

    fn sections(&self, outcome: Outcome) -> Vec<Section> {
        let mut sections = outcome.recording.sections;
        let titles: Vec<&String> = sections.iter().map(|section| &section.title).collect();
        for start in &self.names {
            let is_found = titles.iter().any(|title| title.starts_with(start));
            assert!(is_found, "{} has no section `{start}` among {titles:?}", self.engine);
        }
        sections.retain(|section| self.names.iter().any(|start| section.title.starts_with(start)));
        sections
    }
}

/// An answer in aligned columns. An unbound variable leaves its cell empty.
fn table(answer: &Rows) -> String {
    let mut lines: Vec<Vec<String>> =
        vec![answer.columns.iter().map(|name| format!("?{name}")).collect()];
    for row in &answer.rows {
        let texts = row.iter().map(|cell| cell.as_ref().map(|term| abbreviate(&term.to_string())));
        lines.push(texts.map(Option::unwrap_or_default).collect());
    }
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let mut text = String::new();
    for line in &lines {
        for (column, cell) in line.iter().enumerate() {
            text += &format!("{cell:0$}  ", width(column).unwrap_or(0));
        }
        text.truncate(text.trim_end_matches(' ').len());
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(example: &str) {
        let page = tempfile::NamedTempFile::new().unwrap();
        let input = "```turtle\n:a :p 1 .\n```\n```sparql\nSELECT ?s ?none ?o { ?s :p ?o }\n```\n";
        std::fs::write(&page, format!("{input}{example}")).unwrap();
        assert_page(&[], &page);
    }

    #[test]
    fn only_a_true_page_passes() {
        let answer = |row| format!("<!-- answer reference -->\n```text\n?s  ?none  ?o\n{row}\n```");
        let fails = |example: &str| std::panic::catch_unwind(|| check(example)).is_err();
        check(&answer(":a         1"));
        assert_eq!(fails(&answer(":a         2")), std::env::var_os("UPDATE_GOLDEN").is_none());
        assert!(fails("<!-- explain reference | No such section -->\n```text\n```"));
        assert!(fails("<!-- answer reference -->\nNo block follows."));
    }
}
