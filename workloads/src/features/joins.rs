//! Casts the roles that depend on the graph's shape.

use optbench_store::Predicate;

use super::roles::{Roles, size};
use super::sizes;

/// Pairs and triples are formed among this many of the largest predicates.
const CANDIDATES: usize = 48;
/// A join is moderate if it has at most this many times the triples of its predicates.
const MODERATE: f64 = 3.0;

/// Two predicates, with the rows of their join.
#[derive(Clone, Copy)]
struct Pair<'a> {
    predicates: [Predicate<'a>; 2],
    rows: f64,
}

impl Pair<'_> {
    fn is_moderate(&self) -> bool {
        is_moderate(self.rows, &self.predicates)
    }
}

fn is_moderate(rows: f64, predicates: &[Predicate]) -> bool {
    rows > 0.0 && rows <= MODERATE * predicates.iter().map(size).sum::<f64>()
}

/// Returns the first item with the greatest score.
fn best<T>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> f64) -> Option<T> {
    let scored = items.into_iter().map(|item| (score(&item), item));
    scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, item)| item)
}

/// The ordered pairs of large predicates whose join is not empty.
fn pairs<'a>(roles: &Roles<'a>, rows: impl Fn(&Predicate, &Predicate) -> f64) -> Vec<Pair<'a>> {
    let large = || roles.predicates.iter().take(CANDIDATES);
    let all = large().flat_map(|p| large().filter(|q| q.id != p.id).map(move |q| [*p, *q]));
    let pairs = all.map(|[p, q]| Pair { predicates: [p, q], rows: rows(&p, &q) });
    pairs.filter(|pair| pair.rows > 0.0).collect()
}

/// Two moderate pairs that overlap in one predicate, with the greatest joins that together are moderate.
fn triple<'a>(pairs: &[Pair<'a>], rows: fn(&[Predicate; 3]) -> f64) -> Option<[Predicate<'a>; 3]> {
    let moderate = || pairs.iter().filter(|pair| pair.is_moderate());
    let mut triples = Vec::new();
    for Pair { predicates: [p, q], rows } in moderate() {
        for next in moderate().filter(|pair| pair.predicates[0].id == q.id) {
            let r = next.predicates[1];
            triples.extend((r.id != p.id).then_some(([*p, *q, r], rows + next.rows)));
        }
    }
    triples.sort_by(|a, b| b.1.total_cmp(&a.1));
    triples
        .into_iter()
        .map(|(predicates, _)| predicates)
        .take(200)
        .find(|predicates| is_moderate(rows(predicates), predicates))
}

pub(super) fn cast(roles: &mut Roles) {
    cast_by_size(roles);
    let on_subjects = pairs(roles, |p, q| sizes::star(&[p.forward, q.forward]));
    cast_subject_joins(roles, &on_subjects);
    cast_groups(roles, &on_subjects);

    let star = triple(&on_subjects, |all| sizes::star(&all.map(|predicate| predicate.forward)));
    roles.cast(["star1", "star2", "star3"], star, "three predicates with common subjects");
    let chain = triple(&pairs(roles, |p, q| sizes::star(&[p.backward, q.forward])), sizes::chain);
    roles.cast(["chain1", "chain2", "chain3"], chain, "chain of three predicates");
    let parallel = pairs(roles, sizes::overlap);
    for (names, sign) in [(["parallel1", "parallel2"], 1.0), (["crossing1", "crossing2"], -1.0)] {
        let pair = best(&parallel, |pair| sign * pair.rows).map(|pair| pair.predicates);
        roles.cast(names, pair, "two predicates that link the same nodes");
    }
    cast_paths(roles);
}

fn cast_by_size(roles: &mut Roles) {
    let all = roles.predicates.clone();
    roles.cast(["large1"], all.first_chunk().copied(), "triples");
    roles.cast(["large2"], all.get(1).map(|predicate| [*predicate]), "second predicate");
    let others = all.get(1..).unwrap_or_default();
    let is_small = |predicate: &&Predicate| size(predicate) <= 1000f64.min(size(&all[0]) / 10.0);
    let small = others.iter().find(is_small).or(others.last());
    roles.cast(["small"], small.map(|predicate| [*predicate]), "second predicate");

    // A query with this many small patterns stresses the planner rather than the operators.
    let smallest =
        all.iter().rev().take(25.min(all.len() / 2)).map(|predicate| roles.text(predicate.id));
    let names: Vec<String> = smallest.collect();
    let patterns = |subject: fn(usize) -> usize| {
        let pattern = |(i, name)| format!("?v{} {name} ?v{}", subject(i), i + 1);
        names.iter().enumerate().map(pattern).collect::<Vec<_>>().join(" .\n  ")
    };
    let texts = (names.len() >= 4).then(|| [patterns(|_| 0), patterns(|i| i)]);
    roles.assign(["longStar", "longChain"], texts, "eight predicates");
}

fn cast_subject_joins(roles: &mut Roles, pairs: &[Pair]) {
    let need = "two predicates with common subjects";
    let triples = roles.store.default_graph().triples() as f64;
    let widest = best(pairs.iter().filter(|pair| pair.rows <= 10.0 * triples), |pair| pair.rows);
    roles.cast(["widest1", "widest2"], widest.map(|pair| pair.predicates), need);
    let close = best(pairs.iter().filter(|pair| pair.is_moderate()), |pair| pair.rows);
    roles.cast(["close1", "close2"], close.map(|pair| pair.predicates), need);

    // Large inputs count for as much as a small share of partners.
    let rarity = |pair: &&Pair| size(&pair.predicates[0]).powi(2) / pair.rows.max(triples / 1e3);
    let ordered =
        pairs.iter().filter(|pair| size(&pair.predicates[0]) <= size(&pair.predicates[1]));
    let apart = best(ordered, rarity);
    roles.cast(["apart1", "apart2"], apart.map(|pair| pair.predicates), need);

    for (names, pair) in [(["close3"], close), (["apart3"], apart)] {
        let third = pair.and_then(|&Pair { predicates: [p, q], .. }| {
            let fits =
                |pair: &&Pair| pair.predicates[0].id == q.id && pair.predicates[1].id != p.id;
            best(pairs.iter().filter(fits).filter(|pair| pair.is_moderate()), |pair| pair.rows)
        });
        let need = "three predicates with common subjects";
        roles.cast(names, third.map(|pair| [pair.predicates[1]]), need);
    }
}

fn cast_groups(roles: &mut Roles, on_subjects: &[Pair]) {
    let objects = |predicate: &Predicate| predicate.backward.keys().len() as f64;
    let few = best(roles.predicates.iter().copied(), |predicate| {
        size(predicate) / objects(predicate).max(10.0)
    });
    roles.cast(["fewGroups"], few.map(|predicate| [predicate]), "triples");
    let many = best(roles.predicates.iter().copied(), objects);
    roles.cast(["manyGroups"], many.map(|predicate| [predicate]), "triples");
    let moderate = on_subjects.iter().filter(|pair| pair.is_moderate());
    let pair = best(moderate, |pair| pair.rows / objects(&pair.predicates[0]).max(10.0));
    let need = "two predicates with common subjects";
    roles.cast(["grouped1", "grouped2"], pair.map(|pair| pair.predicates), need);
}

fn cast_paths(roles: &mut Roles) {
    let follows = |p: &Predicate, q: &Predicate| sizes::star(&[p.backward, q.forward]);
    let chained = roles
        .predicates
        .iter()
        .filter(|predicate| follows(predicate, predicate) > 0.0)
        .take(CANDIDATES);
    let closures: Vec<(Predicate, f64)> =
        chained.map(|predicate| (*predicate, sizes::closure(predicate))).collect();

    let start = best(&closures, |(_, rows)| *rows).and_then(|(predicate, _)| {
        let starts = sizes::spread(predicate.forward.keys(), 16).filter(|&node| roles.is_iri(node));
        let start = best(starts, |&node| sizes::reach(predicate, node) as f64)?;
        Some([roles.text(start), roles.text(predicate.id)])
    });
    roles.assign(["start", "far"], start, "predicate that can follow itself from an IRI");

    let most = 1e5f64.max(MODERATE * roles.store.default_graph().triples() as f64);
    let bounded = best(closures.iter().filter(|(_, rows)| *rows <= most), |(_, rows)| *rows);
    let need = "predicate that can follow itself and has a moderate closure";
    roles.cast(["transitive"], bounded.map(|(predicate, _)| [*predicate]), need);
    let feeders = bounded.map_or(Vec::new(), |(transitive, rows)| {
        let others =
            roles.predicates.iter().filter(|predicate| predicate.id != transitive.id).take(1000);
        let reach = rows / transitive.forward.keys().len() as f64;
        let feeders = others.map(|predicate| (*predicate, follows(predicate, transitive)));
        feeders.filter(|(_, rows)| *rows > 0.0 && rows * reach <= 10.0 * most).collect()
    });
    for (name, sign) in [("largeFeeder", 1.0), ("smallFeeder", -1.0)] {
        let feeder = best(&feeders, |(_, rows)| sign * rows).map(|(predicate, _)| [*predicate]);
        roles.cast([name], feeder, "other predicate that leads to such paths");
    }
}
