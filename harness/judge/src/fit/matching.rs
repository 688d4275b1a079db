//! Gives each row of an answer a row of the table, by backtracking.
//!
//! Most rows have one partner at most, found by a hash. There is a choice only among blank nodes,
//! open cells, and equal rows under different sort keys.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::cell::is_near;
use super::{Candidate, Cell, Cut, Fit, Open, Window};
use crate::answer::{Row, is_blank};

/// The search gives up after this many steps, and a few more for each row.
const STEPS: usize = 2_000_000;
const STEPS_PER_ROW: usize = 20;
/// How far a blank node's colour looks along the rows that link it to others.
const COLOURING_ROUNDS: usize = 3;

pub(super) fn fit(table: &[&Candidate], open: &[Open], cut: &Cut, answer: &[Row]) -> Fit {
    let rows: Vec<_> = table.iter().map(|row| (row.identity, &row.keys[..])).collect();
    let window = Window::new(&rows, cut);
    if !window.lengths().contains(&answer.len()) {
        return Fit::Differs;
    }
    let mut signatures = Signatures::new(table);
    if let Some(whole) = window.whole(answer.len()) {
        signatures
            .colour_blank_nodes(whole.iter().map(|&(row, count)| (table[row], count)), answer);
    }
    let mut partners: HashMap<u64, Partners> = HashMap::default();
    for entry in window.eligible(answer.len()) {
        let alike =
            partners.entry(signatures.of_candidate(table[window.member(entry)])).or_default();
        alike.entries.push(entry);
        alike.spare += window.left(entry);
    }
    let wanted: Vec<u64> = answer.iter().map(|row| signatures.of_answer(row)).collect();
    for signature in &wanted {
        match partners.get_mut(signature) {
            Some(Partners { spare: spare @ 1.., .. }) => *spare -= 1,
            _ => return Fit::Differs,
        }
    }
    let bindings = Bindings {
        open,
        occurrences_in_table: occurrences(table.iter().flat_map(|row| texts(row))),
        occurrences_in_answer: occurrences(answer.iter().flatten().map(String::as_str)),
        steps: STEPS + STEPS_PER_ROW * (answer.len() + table.len()),
        ..Bindings::default()
    };
    let mut search = Search { table, answer, window, partners, wanted, bindings };
    match search.each_row_has_a_partner() && search.run() {
        true => Fit::Fits,
        false if search.bindings.steps == 0 => Fit::TooCostly,
        false => Fit::Differs,
    }
}

/// The entries of the window that have one signature.
#[derive(Default)]
struct Partners {
    entries: Vec<usize>,
    /// The number of entries at the front that are used up.
    used_up: usize,
    spare: usize,
}

struct Search<'a> {
    table: &'a [&'a Candidate],
    answer: &'a [Row],
    window: Window,
    partners: HashMap<u64, Partners>,
    /// The signature of each row of the answer.
    wanted: Vec<u64>,
    bindings: Bindings<'a>,
}

/// The partner that a row of the answer was given, and how to undo that.
struct Step {
    partner: usize,
    used_up: usize,
    bindings: usize,
}

impl<'a> Search<'a> {
    /// Finds the rows that fit nowhere at once, and not after trying all partners for the others.
    fn each_row_has_a_partner(&mut self) -> bool {
        // With many partners this test would take longer than the search itself.
        let is_cheap = |signature| self.partners[signature].entries.len() <= 1000;
        (0..self.answer.len()).filter(|&row| is_cheap(&self.wanted[row])).all(|row| {
            self.partners[&self.wanted[row]].entries.iter().any(|&entry| {
                self.bindings.steps += 1;
                let fits =
                    self.bindings.bind(&self.answer[row], self.table[self.window.member(entry)]);
                self.bindings.undo(0);
                fits
            })
        })
    }

    fn run(&mut self) -> bool {
        let (mut path, mut first_untried): (Vec<Step>, usize) = Default::default();
        while self.bindings.steps > 0 {
            if path.len() == self.answer.len() {
                if self.window.is_complete() {
                    return true;
                }
                self.bindings.steps = self.bindings.steps.saturating_sub(self.window.size());
            } else if let Some(step) = self.advance(path.len(), first_untried) {
                path.push(step);
                first_untried = 0;
                continue;
            }
            let Some(step) = path.pop() else { break };
            self.retreat(path.len(), &step);
            first_untried = step.partner + 1;
        }
        false
    }

    fn advance(&mut self, row: usize, first_untried: usize) -> Option<Step> {
        let partners = self.partners.get_mut(&self.wanted[row])?;
        let (used_up, bindings) = (partners.used_up, self.bindings.trail.len());
        for partner in first_untried.max(used_up)..partners.entries.len() {
            let entry = partners.entries[partner];
            self.bindings.steps = self.bindings.steps.checked_sub(1)?;
            if self.window.may_take(entry)
                && self.bindings.bind(&self.answer[row], self.table[self.window.member(entry)])
            {
                self.window.take(entry);
                let rest = partners.entries[used_up..].iter();
                partners.used_up += rest.take_while(|&&later| self.window.left(later) == 0).count();
                return Some(Step { partner, used_up, bindings });
            }
            self.bindings.undo(bindings);
        }
        None
    }

    fn retreat(&mut self, row: usize, step: &Step) {
        if let Some(partners) = self.partners.get_mut(&self.wanted[row]) {
            self.window.give_back(partners.entries[step.partner]);
            partners.used_up = step.used_up;
        }
        self.bindings.undo(step.bindings);
    }
}

/// What the table's blank nodes and open cells have been taken for.
#[derive(Default)]
struct Bindings<'a> {
    open: &'a [Open],
    occurrences_in_table: HashMap<&'a str, usize>,
    occurrences_in_answer: HashMap<&'a str, usize>,
    bound: HashMap<Unknown<'a>, &'a str>,
    trail: Vec<Unknown<'a>>,
    steps: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown<'a> {
    TablesBlankNode(&'a str),
    AnswersBlankNode(&'a str),
    Open(usize),
}

impl<'a> Bindings<'a> {
    fn bind(&mut self, row: &'a Row, candidate: &'a Candidate) -> bool {
        row.iter().zip(&candidate.cells).all(|(text, cell)| match cell {
            Cell::Term(expected) if is_blank(expected) && is_blank(text) => {
                // If open cells may hold the blank node too, the table's count is too low to
                // compare.
                let is_too_frequent = self.open.is_empty()
                    && self.occurrences_in_answer[&**text] > self.occurrences_in_table[&**expected];
                !is_too_frequent && self.rename(expected, text)
            }
            Cell::Term(expected) => expected == text,
            Cell::Open(number) => {
                let open = &self.open[*number];
                let is_allowed = match is_blank(text) {
                    true => open.blank_node().is_some_and(|label| self.rename(label, text)),
                    false => open.allows(text, &mut self.steps),
                };
                is_allowed && self.assign(Unknown::Open(*number), text)
            }
            Cell::Near(range) => is_near(text, range),
            Cell::Any => true,
        })
    }

    /// Pairs a blank node of the table with one of the answer. The renaming must stay one to one.
    fn rename(&mut self, tables: &'a str, answers: &'a str) -> bool {
        self.assign(Unknown::TablesBlankNode(tables), answers)
            && self.assign(Unknown::AnswersBlankNode(answers), tables)
    }

    fn assign(&mut self, unknown: Unknown<'a>, text: &'a str) -> bool {
        let bound = self.bound.entry(unknown).or_insert_with(|| {
            self.trail.push(unknown);
            text
        });
        *bound == text
    }

    fn undo(&mut self, kept: usize) {
        for unknown in self.trail.drain(kept..) {
            self.bound.remove(&unknown);
        }
    }
}

fn texts(candidate: &Candidate) -> impl Iterator<Item = &str> {
    candidate.cells.iter().map(|cell| if let Cell::Term(text) = cell { &**text } else { "" })
}

fn occurrences<'a>(texts: impl Iterator<Item = &'a str>) -> HashMap<&'a str, usize> {
    let mut counts = HashMap::default();
    texts.filter(|text| is_blank(text)).for_each(|label| *counts.entry(label).or_default() += 1);
    counts
}

/// Hashes that a row of the answer and a row of the table share if they can be partners.
pub(crate) struct Signatures<'a> {
    /// The columns in which some row of the table has more than one right value.
    is_loose: Vec<bool>,
    colours_in_table: Colours<'a>,
    colours_in_answer: Colours<'a>,
}

/// For each blank node, a hash of where it occurs. Without one, all blank nodes are alike.
type Colours<'a> = HashMap<&'a str, u64>;

impl<'a> Signatures<'a> {
    pub fn new(table: &[&Candidate]) -> Self {
        let width = table.first().map_or(0, |row| row.cells.len());
        let is_loose = |column| table.iter().any(|row| !matches!(row.cells[column], Cell::Term(_)));
        let is_loose = (0..width).map(is_loose).collect();
        Self {
            is_loose,
            colours_in_table: Colours::default(),
            colours_in_answer: Colours::default(),
        }
    }

    pub fn of_candidate(&self, candidate: &Candidate) -> u64 {
        hash(&self.tight(texts(candidate)), &self.colours_in_table)
    }

    pub fn of_answer(&self, row: &Row) -> u64 {
        hash(&self.tight(row.iter().map(String::as_str)), &self.colours_in_answer)
    }

    fn tight<'b>(&self, texts: impl Iterator<Item = &'b str>) -> Vec<&'b str> {
        texts
            .zip(&self.is_loose)
            .filter(|(_, is_loose)| !**is_loose)
            .map(|(text, _)| text)
            .collect()
    }

    /// Colours the blank nodes, for an answer that must have each of the table's rows as often as
    /// given.
    fn colour_blank_nodes(
        &mut self,
        table: impl Iterator<Item = (&'a Candidate, usize)>,
        answer: &'a [Row],
    ) {
        let table = table.map(|(row, count)| (self.tight(texts(row)), count));
        self.colours_in_table = colours(table.collect());
        let answer = answer.iter().map(|row| (self.tight(row.iter().map(String::as_str)), 1));
        self.colours_in_answer = colours(answer.collect());
    }
}

fn hash(texts: &[&str], colours: &Colours) -> u64 {
    let hasher = FixedState::default();
    texts.iter().fold(0, |hash, text| match is_blank(text) {
        true => hasher.hash_one((hash, colours.get(text))),
        false => hasher.hash_one((hash, text)),
    })
}

fn colours(mut rows: Vec<(Vec<&str>, usize)>) -> Colours<'_> {
    rows.retain(|(texts, _)| texts.iter().any(|text| is_blank(text)));
    let mut colours = Colours::default();
    for _ in 0..COLOURING_ROUNDS {
        let mut refined = Colours::default();
        for (texts, count) in &rows {
            let row = hash(texts, &colours);
            for (column, label) in texts.iter().enumerate().filter(|(_, text)| is_blank(text)) {
                let place = FixedState::default().hash_one((row, column));
                let colour = refined.entry(label).or_default();
                *colour = colour.wrapping_add(place.wrapping_mul(*count as u64));
            }
        }
        colours = refined;
    }
    colours
}
