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

/// The order and the form in which BitMats are loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Loading {
    /// Section 5: in the order written, with the earlier join variable as the rows.
    Paper,
    /// Ours: the selective patterns first, each in the form of which the least is read.
    Selective,
}

/// For each variable, the values that the patterns loaded so far leave it.
type Known = Vec<Option<Values>>;

#[derive(Clone)]
enum Values {
    /// The fold of this pattern, which is taken only if a later one needs it.
    Of(usize),
    Mask(Rc<Mask>),
}

/// Loads masters before slaves. Stops at the first absolute master without triples, and leaves all
/// empty.
pub(crate) fn load<'a>(
    loading: Loading,
    supernodes: &Supernodes,
    mut sources: Vec<Vec<Loaded<'a>>>,
    bottom_up: &[Var],
    executor: &Executor,
    request: &Request,
) -> Result<Vec<Loaded<'a>>> {
    let mut loaded: Vec<Loaded> =
        sources.iter().map(|source| Loaded::empty(source[0].vars)).collect();
    let mut known_by_peers: Vec<Known> = Vec::new();
    for peers in &supernodes.peers {
        let mut known = peers.master.map_or_else(
            || vec![None; supernodes.variables],
            |master| known_by_peers[master].clone(),
        );
        let mut waiting: Vec<usize> = peers.patterns.clone().collect();
        let mut constraints = peers.early_constraints.clone();
        while let Some(next) = loading.next_pattern(&waiting, &sources, &known) {
            let index = waiting.remove(next);
            let mut values = |var: Option<Var>| match known[var?.index()].as_ref()? {
                Values::Of(pattern) => Some(loaded[*pattern].fold(var?)),
                Values::Mask(mask) => Some(mask.clone()),
            };
            let forms = std::mem::take(&mut sources[index]).into_iter();
            let (masks, mut chosen) = forms
                .map(|form| (form.vars.map(&mut values), form))
                .min_by_key(|(masks, form)| loading.rank(form, &masks[0], bottom_up))
                .expect("a pattern has a source");
            // Table 6.2 counts every full professor for Q4 to Q6, so the paper takes the one row of
            // an absolute master as it is.
            let is_taken_whole =
                loading == Loading::Paper && peers.master.is_none() && chosen.vars[0].is_none();
            if !is_taken_whole {
                chosen.matrix.unfold(masks[0].as_deref(), masks[1].as_deref());
            }
            let vars = chosen.vars;
            for (var, condition) in
                constraints.extract_if(.., |(var, _)| vars.contains(&Some(*var)))
            {
                let passing = filter(&chosen.fold(var), var, condition, executor, request)?;
                chosen.unfold(var, &passing.into());
            }
            for (var, earlier) in vars.into_iter().zip(masks) {
                let Some(var) = var else { continue };
                known[var.index()] = Some(match earlier.filter(|_| is_taken_whole) {
                    Some(earlier) => Values::Mask(earlier.and(&chosen.fold(var)).into()),
                    None => Values::Of(index),
                });
            }
            if peers.master.is_none() && chosen.matrix.triples() == 0 {
                loaded.iter_mut().for_each(Loaded::clear);
                return Ok(loaded);
            }
            loaded[index] = chosen;
        }
        known_by_peers.push(known);
    }
    Ok(loaded)
}

impl Loading {
    /// The place in `waiting` of the pattern to load next.
    fn next_pattern(
        self,
        waiting: &[usize],
        sources: &[Vec<Loaded>],
        known: &Known,
    ) -> Option<usize> {
        if self == Self::Paper {
            return (!waiting.is_empty()).then_some(0);
        }
        (0..waiting.len()).min_by_key(|&place| {
            let source = &sources[waiting[place]][0];
            let is_unconnected =
                source.vars.iter().flatten().all(|var| known[var.index()].is_none());
            (is_unconnected, source.matrix.triples())
        })
    }

    /// Of a pattern's S-O and O-S matrices, the one with the lower rank is loaded.
    fn rank(self, form: &Loaded, row_mask: &Option<Rc<Mask>>, bottom_up: &[Var]) -> (u64, usize) {
        let share_read = match (self, row_mask) {
            (Self::Selective, Some(mask)) => {
                mask.count() as f64 / form.matrix.row_count().max(1) as f64
            }
            _ => 1.0,
        };
        let place = bottom_up.iter().position(|&var| Some(var) == form.vars[0]);
        (share_read.min(1.0).to_bits(), place.unwrap_or(usize::MAX))
    }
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
