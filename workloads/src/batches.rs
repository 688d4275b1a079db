//! Batches of star, chain and circle queries with planted common subqueries, for extended LUBM
//! (Le et al., ICDE 2012, Section V and Table I).

use std::ops::Range;

use fastrand::Rng;

use crate::NamedQuery;
use crate::lubm::extension::{NAMESPACE, PREDICATES, selectivity};

/// The parameters of Table I. The default has its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BatchShape {
    pub queries: usize,
    /// The number of triple patterns in a query.
    pub size: usize,
    /// κ, the number of common subqueries.
    pub seeds: usize,
    /// The number of triple patterns in a common subquery. `None` means half of `size`.
    pub seed_size: Option<usize>,
    /// The selectivity of a common subquery's rarest predicate, in percent.
    pub min_selectivity: f64,
    /// No predicate is more frequent than this, as far as enough others are left.
    pub max_selectivity: f64,
    /// No predicate outside the common subqueries is rarer than this. With `None`, all are more
    /// frequent than each common subquery's rarest. Table I says so; the paper's prose would allow 0.
    pub rest_min_selectivity: Option<f64>,
    /// The queries that have a common subquery, in percent.
    pub shared: f64,
    pub seed: u64,
}

impl Default for BatchShape {
    fn default() -> Self {
        Self {
            queries: 100,
            size: 6,
            seeds: 6,
            seed_size: None,
            min_selectivity: 1.0,
            max_selectivity: 100.0,
            rest_min_selectivity: None,
            shared: 90.0,
            seed: 0,
        }
    }
}

/// A query's first `patterns` triple patterns are those of the common subquery `seed`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planted {
    pub seed: usize,
    pub patterns: usize,
}

/// The predicates that a batch is made of, by their numbers. A higher one is more frequent.
struct Predicates {
    /// One for each common subquery, of which it is the rarest.
    marks: Range<usize>,
    /// The predicates for the other patterns of a common subquery. `for_rest` has those for the
    /// rest of a query.
    for_seeds: Vec<usize>,
    for_rest: Vec<usize>,
}

/// The numbers of a pattern's person, predicate and integer.
type Edge = [usize; 3];

impl BatchShape {
    /// The error says which parameter is out of range.
    pub fn generate(&self) -> Result<Vec<(NamedQuery, Option<Planted>)>, &'static str> {
        let seed_size = self.patterns_of_a_seed();
        if !((1..=100_000).contains(&self.queries)
            && (1..=20).contains(&self.size)
            && (1..=25).contains(&self.seeds))
        {
            return Err(
                "a batch has 1 to 100,000 `queries` of `size` 1 to 20, and 1 to 25 `seeds`",
            );
        }
        if seed_size > self.size
            || !(0.0..=100.0).contains(&self.shared)
            || !(self.min_selectivity > 0.0 && self.max_selectivity > 0.0)
        {
            return Err(
                "`seed_size` must be at most `size`, `shared` a percentage, and selectivities above 0",
            );
        }
        let predicates = self.predicates();
        let random = &mut Rng::with_seed(self.seed);
        // The paper's groups are distinct, and its other queries are not amenable to sharing. Both keep
        // clear of the common subqueries' predicates for as long as any others are left.
        let mut in_seeds: Vec<usize> = Vec::new();
        let seed = |number: usize| {
            let mut edges = structure(seed_size, random);
            let marked = random.usize(..seed_size);
            edges[marked][1] = predicates.marks.start + number;
            fill(&mut edges, &predicates.for_seeds, &in_seeds, random);
            in_seeds.extend(edges.iter().map(|edge| edge[1]));
            edges
        };
        let seeds: Vec<Vec<Edge>> = (0..self.seeds).map(seed).collect();
        let shared = (self.queries as f64 * self.shared / 100.0).round() as usize;
        let mut planted: Vec<Option<usize>> =
            (0..self.queries).map(|index| (index < shared).then_some(index % self.seeds)).collect();
        random.shuffle(&mut planted);

        let query = |(index, seed): (usize, Option<usize>)| {
            let start = seed.map_or(Vec::new(), |seed| seeds[seed].clone());
            let mut edges = unite(structure(self.size - start.len(), random), start, random);
            let avoided = if seed.is_none() { &in_seeds[..] } else { &[] };
            fill(&mut edges, &predicates.for_rest, avoided, random);
            let lines: String = edges
                .iter()
                .map(|[person, predicate, value]| {
                    format!("  ?person{person} :P{} ?value{value} .\n", predicate + 1)
                })
                .collect();
            let name = format!("m{:0digits$}", index + 1, digits = self.queries.to_string().len());
            (
                NamedQuery {
                    name,
                    text: format!("PREFIX : <{NAMESPACE}>\nSELECT * WHERE {{\n{lines}}}\n"),
                },
                seed.map(|seed| Planted { seed, patterns: seed_size }),
            )
        };
        Ok(planted.into_iter().enumerate().map(query).collect())
    }

    /// The `min_selectivity` and `max_selectivity` that a valid shape's batch really has. There are
    /// only 50 predicates, and a query needs several, so these can be far from what was asked for.
    pub fn reached_selectivities(&self) -> [f64; 2] {
        let Predicates { marks, for_seeds, for_rest } = self.predicates();
        let mean_of_marks = marks.clone().map(selectivity).sum::<f64>() / marks.len() as f64;
        let commonest = for_seeds.into_iter().chain(for_rest).chain(marks).max().unwrap_or(0);
        [100.0 * mean_of_marks, 100.0 * selectivity(commonest)]
    }

    fn patterns_of_a_seed(&self) -> usize {
        self.seed_size.unwrap_or(self.size / 2).max(1)
    }

    fn predicates(&self) -> Predicates {
        let below = |percent: f64| {
            (0..PREDICATES).filter(|&predicate| 100.0 * selectivity(predicate) < percent).count()
        };
        // No query has a predicate twice, and a little choice should remain.
        let choice = self.size + 2;
        let above_marks = match self.rest_min_selectivity {
            Some(_) => self.patterns_of_a_seed() - 1,
            None => choice,
        };
        let first = below(self.min_selectivity.min(self.max_selectivity))
            .saturating_sub(self.seeds / 2)
            .min(PREDICATES - self.seeds - above_marks);
        let marks = first..first + self.seeds;
        let end = below(self.max_selectivity).max(marks.end + above_marks).max(self.seeds + choice);
        let start = self
            .rest_min_selectivity
            .map_or(marks.end, |least| below(least).min(end - self.seeds - choice));
        Predicates {
            for_seeds: (marks.end..end).collect(),
            for_rest: (start..end).filter(|predicate| !marks.contains(predicate)).collect(),
            marks,
        }
    }
}

/// Stands for a predicate that is still to be drawn.
const OPEN: usize = usize::MAX;

/// Deals patterns out to stars, chains and circles (Figure 8), and joins those up.
fn structure(mut size: usize, random: &mut Rng) -> Vec<Edge> {
    let mut edges = Vec::new();
    while size > 0 {
        let length = random.usize(1..=size);
        let kind = random.u8(..if length >= 4 && length.is_multiple_of(2) { 3 } else { 2 });
        let edge = |index: usize| match kind {
            0 => [0, OPEN, index],
            1 => [index.div_ceil(2), OPEN, index / 2],
            _ => [index.div_ceil(2) % (length / 2), OPEN, index / 2],
        };
        edges = unite((0..length).map(edge).collect(), edges, random);
        size -= length;
    }
    edges
}

/// Appends `new` to `edges` with fresh variables, but for one person or value that they share.
fn unite(mut new: Vec<Edge>, mut edges: Vec<Edge>, random: &mut Rng) -> Vec<Edge> {
    if let (Some(&anchor), Some(&other)) = (random.choice(&edges), random.choice(&new)) {
        let shared = if random.bool() { 0 } else { 2 };
        for place in [0, 2] {
            let fresh = edges.iter().map(|edge| edge[place] + 1).max().unwrap_or(0);
            new.iter_mut().for_each(|edge| {
                edge[place] = if place == shared && edge[place] == other[place] {
                    anchor[place]
                } else {
                    edge[place] + fresh
                }
            });
        }
    }
    edges.extend(new);
    edges
}

/// Draws the open predicates by their frequency, each at most once, and the `avoided` only as a last resort.
fn fill(edges: &mut [Edge], pool: &[usize], avoided: &[usize], random: &mut Rng) {
    while let Some(open) = edges.iter().position(|edge| edge[1] == OPEN) {
        let mut free: Vec<usize> = pool
            .iter()
            .copied()
            .filter(|&predicate| edges.iter().all(|edge| edge[1] != predicate))
            .collect();
        if free.iter().any(|predicate| !avoided.contains(predicate)) {
            free.retain(|predicate| !avoided.contains(predicate));
        }
        let mut point =
            random.f64() * free.iter().map(|&predicate| selectivity(predicate)).sum::<f64>();
        let passes = |predicate: &&usize| {
            point -= selectivity(**predicate);
            point < 0.0
        };
        edges[open][1] = *free.iter().find(passes).unwrap_or(&free[0]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean over the seeds of the rarest predicate, and the commonest of all, from the texts.
    fn selectivities_in(shape: &BatchShape) -> [f64; 2] {
        let (mut rarest, mut commonest) = (vec![0.0; shape.seeds], 0.0);
        for (query, planted) in shape.generate().unwrap() {
            let numbers =
                query.text.split(":P").skip(1).map(|rest| rest.split(' ').next().unwrap());
            let percents: Vec<f64> = numbers
                .map(|number| 100.0 * selectivity(number.parse::<usize>().unwrap() - 1))
                .collect();
            commonest = percents.iter().copied().fold(commonest, f64::max);
            if let Some(Planted { seed, patterns }) = planted {
                rarest[seed] = percents[..patterns].iter().copied().fold(f64::INFINITY, f64::min);
            }
        }
        [rarest.iter().sum::<f64>() / shape.seeds as f64, commonest]
    }

    #[test]
    fn a_batch_has_the_selectivities_that_its_shape_reports() {
        for rest_min_selectivity in [None, Some(0.0), Some(9.0)] {
            for percent in [0.1, 0.5, 1.0, 2.0, 4.0] {
                let usual = BatchShape { rest_min_selectivity, ..BatchShape::default() };
                for shape in [
                    BatchShape { min_selectivity: percent, ..usual },
                    BatchShape { max_selectivity: percent, ..usual },
                ] {
                    let (reported, found) =
                        (shape.reached_selectivities(), selectivities_in(&shape));
                    assert!(
                        (0..2).all(|end| (reported[end] - found[end]).abs() < 1e-9),
                        "{shape:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn no_other_seed_and_no_unshared_query_has_a_predicate_of_a_seed() {
        for seed in 0..20 {
            let shape = BatchShape { rest_min_selectivity: Some(0.0), seed, ..Default::default() };
            let mut groups = std::collections::HashMap::new();
            for (query, planted) in shape.generate().unwrap() {
                let predicates = query.text.split(":P").skip(1);
                for rest in predicates.take(planted.map_or(shape.size, |planted| planted.patterns))
                {
                    let predicate = rest.split(' ').next().unwrap().to_owned();
                    let group = planted.map(|planted| planted.seed);
                    assert_eq!(*groups.entry(predicate).or_insert(group), group, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn without_a_limit_on_the_rest_each_setting_of_table_1_gives_another_batch() {
        let usual = BatchShape { rest_min_selectivity: Some(0.0), ..BatchShape::default() };
        let reached = [0.1, 0.5, 1.0, 2.0, 4.0].map(|min_selectivity| {
            BatchShape { min_selectivity, ..usual }.reached_selectivities()[0]
        });
        assert!(reached.is_sorted_by(|a, b| 1.3 * a < *b), "{reached:?}");
    }
}
