//! The judge must refuse each corruption of a right answer, and accept each legal variation.
//!
//! A corruption counts only if brute force shows that it is no right answer: dropping a row under
//! REDUCED, or swapping two ties, gives another right one. `MUTANTS=N` asks for N of each kind.

use std::collections::BTreeMap;

use fastrand::Rng;
use optbench_api::Rows;
use optbench_api::algebra::{Algebra, Form};
use optbench_judge::{Source, Verdict};
use optbench_workloads::random::{self, Level};
use oxrdf::{BlankNode, NamedNode, Term};

use crate::brute_force::{Truth, random_answer};
use crate::support::{Quads, judge, run, show, w3c_tests};

/// Brute force is cubic in the rows.
const MAX_ROWS: usize = 60;
const VARIATIONS_PER_QUERY: usize = 6;
const CORRUPTIONS: [&str; 7] = ["drop", "repeat", "swap", "alter", "invent", "unbind", "merge"];

#[derive(Default, Debug)]
struct Rate {
    judged: usize,
    /// The judge said which part it could not check.
    left_unchecked: usize,
    misjudged: usize,
}

#[derive(Default)]
struct Rates {
    corrupted: BTreeMap<&'static str, Rate>,
    varied: Rate,
    /// Whether the reference acts as any other engine, which can only be asked queries.
    is_witness: bool,
}

impl Rates {
    fn total(&self, count: fn(&Rate) -> usize) -> usize {
        self.corrupted.values().map(count).sum()
    }

    fn has_judged(&self, wanted: usize) -> bool {
        self.varied.judged >= wanted && self.total(|rate| rate.judged) >= wanted
    }

    fn add_query(&mut self, data: &Quads, query: &Algebra, random: &mut Rng) {
        let (reference, text) = (data.reference(), query.to_string());
        let Ok(expected) = run(&reference, query) else { return };
        let is_volatile = ["RAND(", "NOW(", "UUID("].iter().any(|call| text.contains(call));
        if is_volatile
            || !(1..=MAX_ROWS).contains(&expected.rows.len())
            || has_large_operands(data, query)
        {
            return;
        }
        let source = if self.is_witness {
            Source::Engine(&reference)
        } else {
            Source::Reference(&reference)
        };
        let count = |rate: &mut Rate, answer: &Rows, is_right: bool| {
            let verdict = judge(query, answer, &expected, Some(source));
            let (called_right, called_wrong) = match &verdict {
                Verdict::Right { unchecked, .. } => (unchecked.is_empty(), false),
                Verdict::Undecided(_) => (false, false),
                Verdict::Wrong(_) => (false, true),
            };
            let is_misjudged = if is_right { called_wrong } else { called_right };
            rate.judged += 1;
            rate.misjudged += usize::from(is_misjudged);
            rate.left_unchecked += usize::from(!called_right && !called_wrong);
            if is_misjudged
                || !called_right && !called_wrong && std::env::var_os("MUTANTS").is_some()
            {
                let (answer, expected) = (show(answer), show(&expected));
                println!(
                    "right: {is_right}, but {verdict:?}\n{text}\nexpected {expected}got {answer}"
                );
            }
        };
        let truth = Truth::of(&reference, query);
        for round in 0..VARIATIONS_PER_QUERY {
            // Another order of the data is another order of adding.
            let mut shuffled = data.clone();
            random.shuffle(&mut shuffled.0);
            let right =
                random_answer(&shuffled.reference(), query, random.u64(..), !self.is_witness);
            let right = with_other_labels(right, random);
            if right != expected {
                count(&mut self.varied, &right, true);
            }
            for kind in CORRUPTIONS.into_iter().filter(|_| round == 0) {
                let Some(wrong) = corrupt(&right, kind, random) else { continue };
                let is_surely_wrong = match &truth {
                    _ if kind == "invent" => true,
                    _ if query.form == Form::Describe => ["repeat", "unbind"].contains(&kind),
                    // Brute force knows neither other roundings nor other cases of a language tag.
                    Some(truth) if !truth.rounds && !text.contains("LANG(") => {
                        truth.excludes(&wrong.rows)
                    }
                    _ => false,
                };
                if is_surely_wrong {
                    count(self.corrupted.entry(kind).or_default(), &wrong, false);
                }
            }
        }
    }

    fn assert_sound(&self) {
        self.corrupted.iter().for_each(|(kind, rate)| println!("{kind}: {rate:?}"));
        let accepted = self.total(|rate| rate.misjudged);
        println!(
            "corrupted: {}, of which {accepted} accepted and {} left unchecked",
            self.total(|rate| rate.judged),
            self.total(|rate| rate.left_unchecked),
        );
        let Rate { judged, left_unchecked, misjudged } = self.varied;
        println!(
            "varied: {judged}, of which {misjudged} refused and {left_unchecked} left unchecked"
        );
        assert_eq!((accepted, misjudged), (0, 0));
        assert_eq!(self.corrupted.len(), CORRUPTIONS.len());
        // A judge that checks nothing makes no errors either.
        let unchecked = self.total(|rate| rate.left_unchecked);
        assert!(unchecked * 50 < self.total(|rate| rate.judged) && left_unchecked * 50 < judged);
    }
}

/// Whether the modifiers of the query or of a sub-select apply to too many rows.
fn has_large_operands(data: &Quads, query: &Algebra) -> bool {
    let (reference, mut found) = (data.reference(), false);
    query.pattern.walk(&mut |node| {
        if node.is_modifier() && !node.children()[0].is_modifier() {
            let mut operand = query.with_pattern(node.children()[0].clone());
            operand.form = Form::Select;
            found |= run(&reference, &operand).is_ok_and(|answer| answer.rows.len() > MAX_ROWS);
        }
    });
    found
}

fn with_other_labels(mut answer: Rows, random: &mut Rng) -> Rows {
    let salt = random.u32(..);
    for term in answer.rows.iter_mut().flatten().flatten() {
        if let Term::BlankNode(node) = term {
            *node = BlankNode::new_unchecked(format!("b{salt}{}", node.as_str()));
        }
    }
    answer
}

fn corrupt(right: &Rows, kind: &str, random: &mut Rng) -> Option<Rows> {
    let mut wrong = right.clone();
    let rows = &mut wrong.rows;
    let [row, other_row] = [random.choice(0..rows.len())?, random.usize(..rows.len())];
    let column = random.choice(0..right.columns.len());
    let terms: Vec<&Term> = right.rows.iter().flatten().flatten().collect();
    match kind {
        "drop" => drop(rows.remove(row)),
        "repeat" => rows.insert(row, rows[row].clone()),
        "swap" => rows.swap(row, other_row),
        "alter" => rows[row][column?] = Some((*random.choice(&terms)?).clone()),
        "invent" => rows[row][column?] = Some(NamedNode::new_unchecked("e:invented").into()),
        "unbind" => rows[row][column?] = None,
        _ => {
            let nodes: Vec<&Term> = terms.into_iter().filter(|term| term.is_blank_node()).collect();
            let (from, to) = (*random.choice(&nodes)?, *random.choice(&nodes)?);
            rows.iter_mut()
                .flatten()
                .flatten()
                .filter(|term| *term == from)
                .for_each(|term| *term = to.clone());
        }
    }
    (wrong != *right).then_some(wrong)
}

fn wanted(default: usize) -> usize {
    std::env::var("MUTANTS").map_or(default, |count| count.parse().unwrap())
}

fn mutate_random_answers(mut rates: Rates, wanted: usize) {
    let mut random = Rng::with_seed(1);
    for seed in 0.. {
        if rates.has_judged(wanted) {
            break;
        }
        let level = [Level::Filtered, Level::Full, Level::Full, Level::Typed, Level::Typed];
        let query = Algebra::parse(&random::query(seed, level[seed as usize % 5]), None).unwrap();
        rates.add_query(&Quads::parse(&random::graph(seed)), &query, &mut random);
    }
    rates.assert_sound();
}

#[test]
fn answers_to_random_queries_by_the_reference() {
    mutate_random_answers(Rates::default(), wanted(2_000));
}

#[test]
fn answers_to_random_queries_by_a_witness() {
    mutate_random_answers(Rates { is_witness: true, ..Rates::default() }, wanted(1_000));
}

#[test]
#[ignore = "needs ../shared"]
fn answers_to_the_w3c_tests() {
    let (tests, mut rates, mut random) = (w3c_tests(), Rates::default(), Rng::with_seed(1));
    assert!(tests.len() > 400);
    while !rates.has_judged(wanted(2_000)) {
        tests.iter().for_each(|(data, query)| rates.add_query(data, query, &mut random));
    }
    rates.assert_sound();
}
