//! The sizes of joins and closures, from samples of the adjacency lists.

use foldhash::HashSet;
use optbench_api::Id;
use optbench_store::{Adjacency, Predicate};

const SAMPLE: usize = 2000;
const SEARCHES: usize = 16;

/// At most `count` of the ids, evenly spread.
pub(super) fn spread(ids: &[Id], count: usize) -> impl ExactSizeIterator<Item = Id> {
    ids.iter().copied().step_by(ids.len().div_ceil(count).max(1))
}

/// The sum of `of` over all the ids, from `count` of them.
fn sum(ids: &[Id], count: usize, of: impl FnMut(Id) -> f64) -> f64 {
    let sample = spread(ids, count);
    ids.len() as f64 / sample.len().max(1) as f64 * sample.map(of).sum::<f64>()
}

fn degree(side: &Adjacency, key: Id) -> f64 {
    side.neighbours(key).len() as f64
}

/// The rows of the join of these sides on their keys.
pub(super) fn star(sides: &[Adjacency]) -> f64 {
    let fewest = sides.iter().map(Adjacency::keys).min_by_key(|keys| keys.len());
    sum(fewest.unwrap_or_default(), SAMPLE, |key| {
        sides.iter().map(|side| degree(side, key)).product()
    })
}

pub(super) fn chain([first, middle, last]: &[Predicate; 3]) -> f64 {
    sum(middle.forward.keys(), SAMPLE, |node| match degree(&first.backward, node) {
        0.0 => 0.0,
        ways => ways * sum(middle.forward.neighbours(node), 50, |to| degree(&last.forward, to)),
    })
}

/// The pairs of a subject and an object that both predicates link.
pub(super) fn overlap(one: &Predicate, other: &Predicate) -> f64 {
    sum(one.forward.keys(), SAMPLE, |subject| {
        let is_shared = |object| f64::from(other.forward.contains(subject, object));
        sum(one.forward.neighbours(subject), 50, is_shared)
    })
}

/// The nodes that one or more steps reach.
pub(super) fn reach(predicate: &Predicate, start: Id) -> usize {
    let (mut reached, mut open) = (HashSet::default(), vec![start]);
    while let Some(node) = open.pop() {
        open.extend(predicate.forward.neighbours(node).iter().filter(|&&to| reached.insert(to)));
    }
    reached.len()
}

/// The rows of the transitive closure.
pub(super) fn closure(predicate: &Predicate) -> f64 {
    sum(predicate.forward.keys(), SEARCHES, |start| reach(predicate, start) as f64)
}
