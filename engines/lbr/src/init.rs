//! Loads a BitMat for each triple pattern, with active pruning (Section 5).

use std::rc::Rc;

use optbench_algebra::{Expression, Slot, TriplePattern, Var, VarSet};
use optbench_api::{Chunk, Id, Result};
use optbench_eval::{Condition, Executor, Request};
use optbench_store::Graph;

use crate::bitmat::{BitMat, Mask, Row};
use crate::index::Index;
use crate::loaded::Loaded;
use crate::supernodes::Supernodes;

/// The matrices that hold all matches of a pattern: two of them if it has a transpose.
pub(crate) fn sources<'a>(
    pattern: &TriplePattern,
    index: &'a Index,
    (name, graph): (Id, Graph),
    executor: &Executor,
) -> Vec<Loaded<'a>> {
    let constants = pattern.slots().map(|slot| {
        if let Slot::Term(term) = slot { Some(executor.terms().intern(term)) } else { None }
    });
    let [subject, predicate, object] = pattern.slots().map(Slot::var);
    // The P-O matrix of a subject, or the P-S matrix of an object.
    let across_predicates =
        |side: usize, node: Id| {
            let predicates = graph.candidate_predicates(constants);
            BitMat::of_rows(predicates.map(|predicate| {
                (predicate.id, index.matrices(name, predicate.id)[side].row(node))
            }))
        };
    match constants {
        [None, Some(p), None] => {
            let [by_subject, by_object] = index.matrices(name, p);
            let transpose =
                (subject != object).then(|| Loaded::new(by_object.whole(), object, subject));
            [Loaded::new(by_subject.whole(), subject, object)]
                .into_iter()
                .chain(transpose)
                .collect()
        }
        [None, Some(p), Some(o)] => {
            vec![Loaded::new(BitMat::of_one_row(index.matrices(name, p)[1].row(o)), None, subject)]
        }
        [Some(s), Some(p), None] => {
            vec![Loaded::new(BitMat::of_one_row(index.matrices(name, p)[0].row(s)), None, object)]
        }
        [None, None, Some(o)] => vec![Loaded::new(across_predicates(1, o), predicate, subject)],
        [Some(s), None, None] => vec![Loaded::new(across_predicates(0, s), predicate, object)],
        [Some(s), _, Some(o)] => {
            let predicates = graph.candidate_predicates(constants).map(|predicate| predicate.id);
            let linking: Vec<Id> =
                predicates.filter(|&p| index.matrices(name, p)[0].row(s).contains(o)).collect();
            vec![Loaded::new(BitMat::of_rows([(0, Row::Positions(&linking))]), None, predicate)]
        }
        [None, None, None] => unreachable!("a pattern of three variables has no matrix"),
    }
}

/// Loads masters before slaves, and among peers the selective ones first. Stops at the first
/// absolute master without triples, and leaves all empty.
pub(crate) fn load<'a>(
    supernodes: &Supernodes,
    mut sources: Vec<Vec<Loaded<'a>>>,
    bottom_up: &[Var],
    executor: &Executor,
    request: &Request,
) -> Result<Vec<Loaded<'a>>> {
    let mut loaded: Vec<Loaded> =
        sources.iter().map(|source| Loaded::empty(source[0].vars)).collect();
    // For each peers so far, the latest pattern with each variable. Its fold is the smallest.
    let mut latest: Vec<Vec<Option<usize>>> = Vec::new();
    for peers in &supernodes.peers {
        let mut known = peers
            .master
            .map_or_else(|| vec![None; supernodes.variables], |master| latest[master].clone());
        let (mut waiting, mut constraints): (Vec<usize>, _) =
            (peers.patterns.clone().collect(), peers.early_constraints.clone());
        let rank = |index: usize, known: &[Option<usize>], sources: &[Vec<Loaded>]| {
            (
                supernodes.patterns[index].vars().all(|var| known[var.index()].is_none()),
                sources[index][0].matrix.triples(),
            )
        };
        while let Some(next) =
            (0..waiting.len()).min_by_key(|&place| rank(waiting[place], &known, &sources))
        {
            let index = waiting.remove(next);
            let mut mask = |var: Option<Var>| Some(loaded[known[var?.index()]?].fold(var?));
            let choices = std::mem::take(&mut sources[index])
                .into_iter()
                .map(|source| (source.vars.map(&mut mask), source));
            let (masks, mut chosen) = choices
                .min_by_key(|(masks, source)| loading_rank(source, &masks[0], bottom_up))
                .expect("a pattern has a source");
            chosen.matrix.unfold(masks[0].as_deref(), masks[1].as_deref());
            let vars = chosen.vars;
            for (var, condition) in
                constraints.extract_if(.., |(var, _)| vars.contains(&Some(*var)))
            {
                let passing = filter(&chosen.fold(var), var, condition, executor, request)?;
                chosen.unfold(var, &passing.into());
            }
            vars.into_iter().flatten().for_each(|var| known[var.index()] = Some(index));
            if peers.master.is_none() && chosen.matrix.triples() == 0 {
                loaded.iter_mut().for_each(Loaded::clear);
                return Ok(loaded);
            }
            loaded[index] = chosen;
        }
        latest.push(known);
    }
    Ok(loaded)
}

/// The paper takes the matrix whose rows come first in the bottom-up order. Before that, this
/// takes the one of which active pruning reads the smaller share.
fn loading_rank(source: &Loaded, row_mask: &Option<Rc<Mask>>, bottom_up: &[Var]) -> (u64, usize) {
    let share = row_mask
        .as_ref()
        .map_or(1.0, |mask| mask.count() as f64 / source.matrix.row_count().max(1) as f64);
    let place = bottom_up.iter().position(|&var| Some(var) == source.vars[0]);
    (share.min(1.0).to_bits(), place.unwrap_or(usize::MAX))
}

/// The values of `var` that pass, each tested once.
fn filter(
    values: &Mask,
    var: Var,
    condition: &Expression,
    executor: &Executor,
    request: &Request,
) -> Result<Mask> {
    let condition =
        Condition::new(executor, condition, &request.with_vars(vec![var]), &VarSet::default());
    let mut passing = Vec::new();
    for ids in values.ids().collect::<Vec<Id>>().chunks(Chunk::MAX_ROWS) {
        passing.extend(
            condition
                .select(&Chunk::new([ids], ids.len()))?
                .into_iter()
                .map(|row| ids[row as usize]),
        );
    }
    Ok(Mask::of_sorted(&passing))
}
