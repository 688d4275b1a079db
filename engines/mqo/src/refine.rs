//! Section III-B's hierarchical merging, with the cost model of Section III-D.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use optbench_api::Context;

use crate::bootstrap::similarity;
use crate::common::CommonSubquery;
use crate::parts::{Batch, Label, Member};

/// The paper leaves Formula 1's Δ open. Here each OPTIONAL costs this share of the common
/// pattern, since it looks at least one value up for each of that pattern's rows.
const OPTIONAL_SHARE: f64 = 0.25;
/// The common subqueries that a cluster keeps for later merges, the largest first.
const MAX_SUBQUERIES: usize = 12;

/// When two clusters merge, and on which subquery.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Criterion {
    /// Clusters always merge, on their largest common subquery.
    Structure,
    /// If that is cheaper, on the largest that has the most selective pattern of either.
    Cost,
    /// Clusters merge on the largest subquery that has the most selective pattern of both, if it
    /// has a join to share.
    Start,
}

pub(crate) struct Cluster {
    pub members: Vec<usize>,
    /// The common subqueries, of which the first is the one that is shared.
    subqueries: Vec<CommonSubquery>,
    /// The predicates that all members have.
    predicates: Vec<u32>,
    most_selective: Label,
}

impl Cluster {
    pub fn common(&self) -> &CommonSubquery {
        &self.subqueries[0]
    }

    pub fn embeddings(&self) -> impl Iterator<Item = Member<'_>> {
        let members = self.members.iter().zip(self.common().embeddings());
        members.map(|(&part, common)| Member { part, common })
    }
}

/// The bits of two clusters' similarity, and their numbers. Among equals, the latest cluster comes
/// first, so a cluster keeps growing.
type Pair = (u32, usize, Reverse<usize>);

/// The pairs of clusters that are still to be tested. Both kinds give them in the same order.
enum Pairs {
    /// Searched anew for each test, which takes the (|Q| × |Q|)² steps that Section V-A states.
    List(Vec<Pair>),
    Heap(BinaryHeap<Pair>),
}

impl Pairs {
    fn push(&mut self, pair: Pair) {
        match self {
            Self::List(list) => list.push(pair),
            Self::Heap(heap) => heap.push(pair),
        }
    }

    /// The most alike of the pairs whose clusters have not been merged into others.
    fn pop(&mut self, clusters: &[Option<Cluster>]) -> Option<Pair> {
        let is_live = |&(_, b, Reverse(a)): &Pair| clusters[a].is_some() && clusters[b].is_some();
        match self {
            Self::List(list) => {
                list.retain(is_live);
                let best = (0..list.len()).max_by_key(|&index| list[index])?;
                Some(list.swap_remove(best))
            }
            Self::Heap(heap) => std::iter::from_fn(|| heap.pop()).find(is_live),
        }
    }
}

pub(crate) struct Refiner<'a> {
    pub batch: &'a Batch<'a>,
    pub criterion: Criterion,
    pub uses_heap: bool,
    pub context: &'a Context,
}

impl Refiner<'_> {
    fn singleton(&self, index: usize) -> Cluster {
        let part = &self.batch.parts[index];
        let most_selective = self.batch.most_selective(part.labels.iter().copied());
        Cluster {
            members: vec![index],
            subqueries: vec![CommonSubquery::of(part)],
            predicates: part.predicates.clone(),
            most_selective,
        }
    }

    /// Tests each pair of clusters once, the most alike first.
    pub fn refine(&self, group: &[usize]) -> Vec<Cluster> {
        let mut clusters: Vec<Option<Cluster>> = Vec::new();
        let mut pairs =
            if self.uses_heap { Pairs::Heap(BinaryHeap::new()) } else { Pairs::List(Vec::new()) };
        let add = |new: Cluster, clusters: &mut Vec<Option<Cluster>>, pairs: &mut Pairs| {
            for (index, other) in clusters.iter().enumerate() {
                let Some(other) = other else { continue };
                let alike = similarity(&new.predicates, &other.predicates);
                if alike > 0.0 {
                    pairs.push((alike.to_bits(), clusters.len(), Reverse(index)));
                }
            }
            clusters.push(Some(new));
        };
        group.iter().for_each(|&part| add(self.singleton(part), &mut clusters, &mut pairs));
        while let Some((_, b, Reverse(a))) = pairs.pop(&clusters) {
            if let Some(merged) =
                clusters[a].as_ref().zip(clusters[b].as_ref()).and_then(|(a, b)| self.merge(a, b))
            {
                clusters[a] = None;
                clusters[b] = None;
                add(merged, &mut clusters, &mut pairs);
            }
        }
        clusters.into_iter().flatten().collect()
    }

    /// The paper's MQO-KM: the whole group shares a subquery, or nothing is shared.
    pub fn as_one(&self, group: &[usize]) -> Vec<Cluster> {
        let whole = group[1..].iter().try_fold(self.singleton(group[0]), |all, &part| {
            self.merge(&all, &self.singleton(part))
        });
        whole.map_or_else(
            || group.iter().map(|&part| self.singleton(part)).collect(),
            |whole| vec![whole],
        )
    }

    /// Computes a cluster's cost by Formula 1.
    fn cost(&self, cluster: &Cluster) -> f64 {
        let optionals = if cluster.members.len() > 1 { cluster.members.len() } else { 0 };
        self.batch.selectivity(cluster.most_selective) * (1.0 + OPTIONAL_SHARE * optionals as f64)
    }

    fn merge(&self, a: &Cluster, b: &Cluster) -> Option<Cluster> {
        let has = |cluster: &Cluster, label| {
            cluster.subqueries.iter().any(|common| common.labels.contains(label))
        };
        if self.criterion != Criterion::Structure
            && !(has(a, &b.most_selective) || has(b, &a.most_selective))
        {
            return None;
        }
        let mut subqueries = Vec::new();
        let pairs =
            a.subqueries.iter().flat_map(|one| b.subqueries.iter().map(move |other| (one, other)));
        if pairs.filter(|(one, other)| !one.intersect(other, &mut subqueries)).count() > 0 {
            self.context.fallback(
                "a clique search ran out of budget, so a common subquery may not be the largest",
            );
        }
        subqueries.sort_by_key(|common| Reverse(common.labels.len()));
        let chosen = subqueries.iter().position(|common| {
            let selective = [a, b].map(|cluster| common.labels.contains(&cluster.most_selective));
            match self.criterion {
                Criterion::Structure => true,
                Criterion::Cost => selective.contains(&true),
                Criterion::Start => selective == [true; 2] && common.labels.len() > 1,
            }
        })?;
        subqueries[..=chosen].rotate_right(1);
        subqueries.truncate(MAX_SUBQUERIES);
        let merged = Cluster {
            members: [&a.members[..], &b.members].concat(),
            predicates: a
                .predicates
                .iter()
                .copied()
                .filter(|predicate| b.predicates.contains(predicate))
                .collect(),
            most_selective: self.batch.most_selective(subqueries[0].labels.iter().copied()),
            subqueries,
        };
        let pays = match self.criterion {
            Criterion::Structure => true,
            Criterion::Cost => self.cost(&merged) < self.cost(a) + self.cost(b),
            Criterion::Start => saved_joins(&merged) >= saved_joins(a) + saved_joins(b),
        };
        pays.then_some(merged)
    }
}

/// The joins that a cluster's members need not repeat.
fn saved_joins(cluster: &Cluster) -> usize {
    (cluster.members.len() - 1) * (cluster.common().labels.len() - 1)
}
