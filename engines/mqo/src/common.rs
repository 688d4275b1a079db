//! Finds common subqueries by line graphs, product graphs and maximal cliques (Section III-B).

use optbench_algebra::TriplePattern;

use crate::parts::{Label, Part};

/// A set of up to 64 vertices.
type Vertices = u64;

/// The most steps of one clique search. After that, it returns the cliques found so far.
const SEARCH_BUDGET: u32 = 2000;

/// Step 2.1: a subquery's line graph, with the patterns that it stands for in some parts.
#[derive(Clone)]
pub(crate) struct CommonSubquery {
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

fn vertices_of(mut set: Vertices) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

impl CommonSubquery {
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
        let mut search = CliqueSearch {
            adjacent: &adjacent,
            strong: &strong,
            steps: 0,
            covering_trees: Vec::new(),
        };
        search.extend(0, linked, 0);
        let tau = (0..vertices.len()).map(|v| 1 << v).filter(|vertex| linked & vertex == 0);
        found.extend(search.covering_trees.iter().copied().chain(tau).map(|set| {
            let (own, others): (Vec<usize>, Vec<usize>) =
                vertices_of(set).map(|v| vertices[v]).unzip();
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
struct CliqueSearch<'a> {
    adjacent: &'a [Vertices],
    strong: &'a [Vertices],
    steps: u32,
    /// The parts of cliques that strong edges connect, none inside another.
    covering_trees: Vec<Vertices>,
}

impl CliqueSearch<'_> {
    fn extend(&mut self, clique: Vertices, mut candidates: Vertices, mut excluded: Vertices) {
        self.steps += 1;
        let Some(pivot) = vertices_of(candidates | excluded)
            .max_by_key(|&v| (self.adjacent[v] & candidates).count_ones())
        else {
            return self.split(clique);
        };
        for v in vertices_of(candidates & !self.adjacent[pivot]) {
            if self.steps > SEARCH_BUDGET {
                return;
            }
            self.extend(
                clique | 1 << v,
                candidates & self.adjacent[v],
                excluded & self.adjacent[v],
            );
            candidates &= !(1 << v);
            excluded |= 1 << v;
        }
    }

    fn split(&mut self, mut clique: Vertices) {
        while clique != 0 {
            let (mut tree, mut before) = (1 << clique.trailing_zeros(), 0);
            while tree != std::mem::replace(&mut before, tree) {
                tree |= vertices_of(tree).fold(0, |reached, v| reached | self.strong[v]) & clique;
            }
            clique &= !tree;
            if self.covering_trees.iter().all(|known| tree & !known != 0) {
                self.covering_trees.retain(|known| known & !tree != 0);
                self.covering_trees.push(tree);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use optbench_algebra::{Algebra, Pattern};

    use super::*;

    /// Pairs of a pattern of one query and a pattern of the other.
    type Matching = BTreeSet<(usize, usize)>;

    /// Each edge is a subject, a predicate and an object. The predicate serves as the label.
    fn line_graph(edges: &[[u32; 3]]) -> CommonSubquery {
        let text: String =
            edges.iter().map(|[s, p, o]| format!("?v{s} <e:{p}> ?v{o} . ")).collect();
        let query = Algebra::parse(&format!("SELECT * {{ {text} }}"), None).unwrap();
        let Pattern::Bgp(bgp) = query.modifiers().body.clone() else { panic!("not a BGP") };
        let labels = edges.iter().map(|edge| edge[1]).collect();
        CommonSubquery::of(&Part { query: 0, number: 0, bgp, labels, predicates: Vec::new() })
    }

    /// Whether a one-to-one renaming of variables makes each pair's patterns equal.
    fn is_isomorphism(matching: &Matching, a: &[[u32; 3]], b: &[[u32; 3]]) -> bool {
        let renaming: Vec<(u32, u32)> =
            matching.iter().flat_map(|&(i, j)| [(a[i][0], b[j][0]), (a[i][2], b[j][2])]).collect();
        matching.iter().all(|&(i, j)| a[i][1] == b[j][1])
            && renaming.iter().all(|x| renaming.iter().all(|y| (x.0 == y.0) == (x.1 == y.1)))
    }

    /// Grows every connected isomorphism pair by pair, and keeps those that cannot grow.
    fn by_brute_force(a: &[[u32; 3]], b: &[[u32; 3]]) -> BTreeSet<Matching> {
        let touch =
            |x: [u32; 3], y: [u32; 3]| [x[0], x[2]].iter().any(|v| [y[0], y[2]].contains(v));
        let (mut maximal, mut waiting) = (BTreeSet::new(), BTreeSet::from([Matching::new()]));
        while let Some(matching) = waiting.pop_first() {
            let mut is_maximal = !matching.is_empty();
            for pair in (0..a.len()).flat_map(|i| (0..b.len()).map(move |j| (i, j))) {
                let connects =
                    matching.is_empty() || matching.iter().any(|&(i, _)| touch(a[i], a[pair.0]));
                let mut larger = matching.clone();
                if connects && larger.insert(pair) && is_isomorphism(&larger, a, b) {
                    waiting.insert(larger);
                    is_maximal = false;
                }
            }
            maximal.extend(is_maximal.then_some(matching));
        }
        maximal
    }

    #[test]
    fn cliques_give_exactly_the_maximal_connected_common_subqueries() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut query = || {
            let edges = (0..6).map(|_| [random.u32(..5), random.u32(..2), random.u32(..5)]);
            let distinct: BTreeSet<[u32; 3]> = edges.filter(|[s, _, o]| s != o).collect();
            Vec::from_iter(distinct)
        };
        for _ in 0..300 {
            let (a, b, mut found) = (query(), query(), Vec::new());
            assert!(line_graph(&a).intersect(&line_graph(&b), &mut found));
            let matching = |subquery: &CommonSubquery| -> Matching {
                let embeddings: Vec<&[usize]> = subquery.embeddings().collect();
                embeddings[0].iter().copied().zip(embeddings[1].iter().copied()).collect()
            };
            let mut matchings: Vec<Matching> = found.iter().map(matching).collect();
            matchings.sort();
            assert_eq!(matchings, Vec::from_iter(by_brute_force(&a, &b)), "{a:?} and {b:?}");
        }
    }

    #[test]
    fn a_search_that_is_cut_short_says_so() {
        let is_complete = |edges: Vec<[u32; 3]>| {
            line_graph(&edges).intersect(&line_graph(&edges), &mut Vec::new())
        };
        let star = |rays| (1..=rays).map(|ray| [0, 0, ray]).collect();
        // A star of n like rays matches itself in n! ways.
        assert!(is_complete(star(5)));
        assert!(!is_complete(star(7)));
        // Unconnected patterns need no search, but n like ones make n² vertices.
        let apart = |count| (0..count).map(|edge| [2 * edge, 0, 2 * edge + 1]).collect();
        assert!(is_complete(apart(8)));
        assert!(!is_complete(apart(9)));
    }
}
