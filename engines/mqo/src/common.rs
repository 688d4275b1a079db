//! Finds common subqueries by line graphs, product graphs and maximal cliques (Section III-B).

use optbench_algebra::TriplePattern;

use crate::parts::{Label, Part};

/// A set of up to 64 vertices.
type Vertices = u64;

/// The steps of one clique search. Past them, it gives the cliques that it has.
const SEARCH_BUDGET: u32 = 2000;

/// Step 2.1: a subquery's line graph, with the patterns that it stands for in some parts.
#[derive(Clone)]
pub(crate) struct Common {
    pub labels: Vec<Label>,
    /// For each pair of vertices, a bit for each pair of positions that have the same variable.
    ///
    /// The paper has the four bits of subjects and objects, with which `?x ?p ?y . ?y ?p ?z`
    /// and `?x ?p ?y . ?y ?q ?z` look alike. With all nine, equal graphs differ only by a
    /// one-to-one renaming of variables.
    joins: Vec<u16>,
    /// Part after part, the number of each vertex's pattern.
    patterns: Vec<usize>,
}

fn join_bits(a: &TriplePattern, b: &TriplePattern) -> u16 {
    let [a, b] = [a, b].map(|triple| triple.slots().map(|slot| slot.var()));
    (0..9).map(|bit| u16::from(a[bit / 3].is_some() && a[bit / 3] == b[bit % 3]) << bit).sum()
}

fn members(mut set: Vertices) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

impl Common {
    pub fn of(part: &Part) -> Self {
        let triples = part.bgp.triples();
        let joins =
            triples.iter().flat_map(|a| triples.iter().map(move |b| join_bits(a, b))).collect();
        Self { labels: part.labels.clone(), joins, patterns: (0..triples.len()).collect() }
    }

    /// For each part, its patterns in the order of the vertices.
    pub fn embeddings(&self) -> impl Iterator<Item = &[usize]> {
        self.patterns.chunks_exact(self.labels.len())
    }

    fn join(&self, a: usize, b: usize) -> u16 {
        self.joins[a * self.labels.len() + b]
    }

    /// Adds the maximal connected subqueries that both have, for this one's parts and then the
    /// other's. Returns whether the search stayed within its budget.
    ///
    /// A product is a line graph again, so a cluster keeps these instead of all its queries.
    pub fn intersect(&self, other: &Self, found: &mut Vec<Self>) -> bool {
        // Step 2.2. Patterns whose label the other lacks get no vertex, which is step 2.1's mask.
        let pairs =
            (0..self.labels.len()).flat_map(|a| (0..other.labels.len()).map(move |b| (a, b)));
        let mut vertices: Vec<(usize, usize)> =
            pairs.filter(|&(a, b)| self.labels[a] == other.labels[b]).collect();
        let is_whole = vertices.len() <= Vertices::BITS as usize;
        vertices.truncate(Vertices::BITS as usize);
        let (mut adjacent, mut strong) = (vec![0; vertices.len()], vec![0; vertices.len()]);
        for (v, &(a, b)) in vertices.iter().enumerate() {
            for (w, &(c, d)) in vertices.iter().enumerate() {
                let is_adjacent = a != c && b != d && self.join(a, c) == other.join(b, d);
                adjacent[v] |= Vertices::from(is_adjacent) << w;
                strong[v] |= Vertices::from(is_adjacent && self.join(a, c) != 0) << w;
            }
        }

        // Step 2.3. A vertex without a strong edge is in the paper's set τ, and needs no search.
        let linked = (0..vertices.len()).map(|v| Vertices::from(strong[v] != 0) << v).sum();
        let mut search =
            Search { adjacent: &adjacent, strong: &strong, steps: 0, trees: Vec::new() };
        search.extend(0, linked, 0);
        let alone = (0..vertices.len()).map(|v| 1 << v).filter(|vertex| linked & vertex == 0);
        found.extend(search.trees.iter().copied().chain(alone).map(|set| {
            let (own, others): (Vec<usize>, Vec<usize>) = members(set).map(|v| vertices[v]).unzip();
            Self {
                labels: own.iter().map(|&a| self.labels[a]).collect(),
                joins: own
                    .iter()
                    .flat_map(|&a| own.iter().map(move |&c| self.join(a, c)))
                    .collect(),
                patterns: self.restricted(&own).chain(other.restricted(&others)).collect(),
            }
        }));
        is_whole && search.steps <= SEARCH_BUDGET
    }

    fn restricted(&self, vertices: &[usize]) -> impl Iterator<Item = usize> {
        self.embeddings().flat_map(move |patterns| vertices.iter().map(|&vertex| patterns[vertex]))
    }
}

/// Bron and Kerbosch's search for maximal cliques, with a pivot.
struct Search<'a> {
    adjacent: &'a [Vertices],
    strong: &'a [Vertices],
    steps: u32,
    /// The parts of cliques that strong edges connect, none inside another.
    trees: Vec<Vertices>,
}

impl Search<'_> {
    fn extend(&mut self, clique: Vertices, mut candidates: Vertices, mut excluded: Vertices) {
        self.steps += 1;
        let Some(pivot) = members(candidates | excluded)
            .max_by_key(|&v| (self.adjacent[v] & candidates).count_ones())
        else {
            return self.split(clique);
        };
        for v in members(candidates & !self.adjacent[pivot]) {
            if self.steps > SEARCH_BUDGET {
                return;
            }
            self.extend(
                clique | 1 << v,
                candidates & self.adjacent[v],
                excluded & self.adjacent[v],
            );
            (candidates, excluded) = (candidates & !(1 << v), excluded | 1 << v);
        }
    }

    fn split(&mut self, mut clique: Vertices) {
        while clique != 0 {
            let (mut tree, mut before) = (1 << clique.trailing_zeros(), 0);
            while tree != std::mem::replace(&mut before, tree) {
                tree |= members(tree).fold(0, |reached, v| reached | self.strong[v]) & clique;
            }
            clique &= !tree;
            if self.trees.iter().all(|known| tree & !known != 0) {
                self.trees.retain(|known| known & !tree != 0);
                self.trees.push(tree);
            }
        }
    }
}
