//! Searches the store's indexes for `*` and `+` of a choice among predicates.

use foldhash::HashSet;
use optbench_algebra::PropertyPath;
use optbench_api::{Id, Result};
use optbench_store::Adjacency;

use crate::{ActiveGraph, Executor};

pub(super) type Visit<'a> = &'a mut dyn FnMut(Id, Id) -> Result;

/// A negated set that allows more predicates than this is searched by way of the graph's index of predicates.
const MAX_STEPS: usize = 64;

pub(super) struct Closure<'a> {
    executor: &'a Executor<'a>,
    /// For each way to take one step, the index that leads along it, and its inverse.
    steps: Vec<[Adjacency<'a>; 2]>,
    pub is_reflexive: bool,
}

impl<'a> Closure<'a> {
    /// Returns `None` for any other path, and where a host has the data.
    pub fn of(
        path: &PropertyPath,
        backwards: bool,
        executor: &'a Executor<'a>,
        graph: &'a ActiveGraph,
    ) -> Result<Option<Self>> {
        use PropertyPath::*;
        match path {
            Reverse(inner) => return Self::of(inner, !backwards, executor, graph),
            ZeroOrMore(_) | OneOrMore(_) => {}
            _ => return Ok(None),
        }
        let Some(graph) = executor.environment().indexes(graph)? else { return Ok(None) };
        let mut closure = Self { executor, steps: Vec::new(), is_reflexive: false };
        let mut waiting = vec![(path, backwards)];
        while let Some((path, backwards)) = waiting.pop() {
            let id = |name| executor.terms().intern(name);
            let predicates: Vec<_> = match path {
                NamedNode(name) => graph.predicate(id(name)).into_iter().collect(),
                NegatedPropertySet(names) if graph.predicates().len() <= MAX_STEPS => {
                    let excluded: Vec<Id> = names.iter().map(id).collect();
                    graph
                        .predicates()
                        .filter(|predicate| !excluded.contains(&predicate.id))
                        .collect()
                }
                NegatedPropertySet(_) | Sequence(..) => return Ok(None),
                Alternative(first, second) => {
                    waiting.extend([(&**first, backwards), (&**second, backwards)]);
                    continue;
                }
                // Within a closure, a further repetition reaches nothing more.
                Reverse(inner) | OneOrMore(inner) | ZeroOrMore(inner) | ZeroOrOne(inner) => {
                    closure.is_reflexive |= matches!(path, ZeroOrMore(_) | ZeroOrOne(_));
                    waiting.push((inner, backwards != matches!(path, Reverse(_))));
                    continue;
                }
            };
            closure.steps.extend(predicates.into_iter().map(|edges| {
                if backwards {
                    [edges.backward, edges.forward]
                } else {
                    [edges.forward, edges.backward]
                }
            }));
        }
        Ok(Some(closure))
    }

    /// The nodes that reach any, or `None` if every node of the graph reaches itself.
    pub fn starts(&self) -> Option<Vec<Id>> {
        let mut keys: Vec<Id> = self
            .steps
            .iter()
            .filter(|_| !self.is_reflexive)
            .flat_map(|[along, _]| along.keys())
            .copied()
            .collect();
        keys.sort();
        keys.dedup();
        (!self.is_reflexive).then_some(keys)
    }

    /// `side` is 0 to go along the path, and 1 to go against it.
    #[inline]
    fn neighbours(&self, node: Id, side: usize) -> impl Iterator<Item = &'a [Id]> {
        self.steps.iter().map(move |indexes| indexes[side].neighbours(node))
    }

    /// Visits what each start reaches, once.
    pub fn search(&self, starts: &[Id], visit: Visit) -> Result {
        let (mut seen, mut pending) = (Seen::new(self.executor), Vec::new());
        for &start in starts {
            self.executor.context().check()?;
            if self.is_reflexive {
                visit(start, start)?;
            }
            seen.clear();
            pending.push(start);
            while let Some(node) = pending.pop() {
                for list in self.neighbours(node, 0) {
                    for &end in list {
                        if !(self.is_reflexive && end == start) && seen.insert(end) {
                            visit(start, end)?;
                            pending.push(end);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Returns for each pair whether one or more steps connect it. The search goes out from both ends, always
    /// on the side whose frontier has fewer edges.
    pub fn connects(&self, pairs: impl Iterator<Item = (Id, Id)>) -> Result<Vec<bool>> {
        let mut seen = [(); 2].map(|()| Seen::new(self.executor));
        pairs.map(|(start, end)| self.meets([start, end], &mut seen)).collect()
    }

    fn meets(&self, ends: [Id; 2], seen: &mut [Seen; 2]) -> Result<bool> {
        let edges_of = |frontier: &[Id], side: usize| -> usize {
            frontier.iter().flat_map(|&node| self.neighbours(node, side)).map(<[Id]>::len).sum()
        };
        seen.iter_mut().for_each(Seen::clear);
        let mut frontiers = ends.map(|end| vec![end]);
        let mut edges = [0, 1].map(|side| edges_of(&frontiers[side], side));
        loop {
            self.executor.context().check()?;
            let side = usize::from(edges[1] < edges[0]);
            if edges[side] == 0 {
                return Ok(false);
            }
            for node in std::mem::take(&mut frontiers[side]) {
                for &next in self.neighbours(node, side).flatten() {
                    if next == ends[1 - side] || seen[1 - side].contains(next) {
                        return Ok(true);
                    }
                    frontiers[side].extend(seen[side].insert(next).then_some(next));
                }
            }
            edges[side] = edges_of(&frontiers[side], side);
        }
    }
}

/// A set of stored terms. It is hashed until as much work has been done as clearing a bit for each term takes.
struct Seen {
    hashed: HashSet<Id>,
    insertions_left: usize,
    bits: Vec<u64>,
    /// The words that are not zero, so that clearing costs no more than filling did.
    used_words: Vec<usize>,
    words: usize,
}

impl Seen {
    fn new(executor: &Executor) -> Self {
        let words = executor.terms().stored().terms() as usize / 64 + 1;
        Self {
            hashed: HashSet::default(),
            insertions_left: words / 16 + 1,
            bits: Vec::new(),
            used_words: Vec::new(),
            words,
        }
    }

    fn clear(&mut self) {
        if !self.hashed.is_empty() {
            self.hashed = HashSet::default();
        }
        self.used_words.drain(..).for_each(|word| self.bits[word] = 0);
    }

    #[inline]
    fn contains(&self, id: Id) -> bool {
        self.bits
            .get(id as usize / 64)
            .map_or_else(|| self.hashed.contains(&id), |word| word >> (id % 64) & 1 == 1)
    }

    /// Returns whether the id is new.
    #[inline]
    fn insert(&mut self, id: Id) -> bool {
        let Some(word) = self.bits.get_mut(id as usize / 64) else { return self.insert_hashed(id) };
        let bit = 1 << (id % 64);
        self.used_words.extend((*word == 0).then_some(id as usize / 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn insert_hashed(&mut self, id: Id) -> bool {
        let is_new = self.hashed.insert(id);
        self.insertions_left -= 1;
        if self.insertions_left == 0 {
            self.bits = vec![0; self.words];
            for id in std::mem::take(&mut self.hashed) {
                self.insert(id);
            }
        }
        is_new
    }
}
