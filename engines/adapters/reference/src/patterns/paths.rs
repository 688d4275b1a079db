//! Property paths (section 18.4).

use foldhash::{HashMap, HashSet};
use optbench_api::Result;
use optbench_api::algebra::{PropertyPath, Slot};
use oxrdf::{NamedNode, Term};

use crate::choices::Convention;
use crate::dataset::{Graph, Triple};
use crate::evaluator::{Evaluator, Scope};
use crate::solution::{Shared, Solution, bind, resolve};

/// The two ends of a match.
type Ends = (Shared, Shared);

/// One end of a path pattern: a term, or `None` for a variable.
type End<'a> = Option<&'a Shared>;

impl Evaluator<'_> {
    pub(super) fn match_path(
        &self,
        subject: &Slot,
        path: &PropertyPath,
        object: &Slot,
        scope: Scope,
    ) -> Result<Vec<Solution>> {
        let [from, to] = [subject, object].map(|end| resolve(end, scope.substituted));
        let matches = self.path(from.as_ref(), path, to.as_ref(), scope.graph)?;
        let solution = |(from, to): &Ends| bind(scope.substituted, [(subject, from), (object, to)]);
        Ok(matches.iter().filter_map(solution).collect())
    }

    /// The standard's `eval(Path(from, path, to))`.
    fn path(&self, from: End, path: &PropertyPath, to: End, graph: &Graph) -> Result<Vec<Ends>> {
        use PropertyPath::*;
        self.spend(1)?;
        Ok(match path {
            NamedNode(predicate) => {
                let predicate = Shared::new(predicate.clone().into());
                self.spend(graph.effort([from, Some(&predicate), to]))?;
                graph.matching([from, Some(&predicate), to]).into_iter().map(ends).collect()
            }
            NegatedPropertySet(excluded) => {
                self.spend(graph.effort([from, None, to]))?;
                self.negated(from, excluded, to, graph)
            }
            Reverse(inner) => reversed(self.path(to, inner, from, graph)?),
            Alternative(first, second) => {
                [self.path(from, first, to, graph)?, self.path(from, second, to, graph)?].concat()
            }
            Sequence(first, second) => {
                let mut onwards: HashMap<Shared, Vec<Shared>> = HashMap::default();
                for (middle, end) in self.path(None, second, to, graph)? {
                    onwards.entry(middle).or_default().push(end);
                }
                let mut matches = Vec::new();
                for (start, middle) in self.path(from, first, None, graph)? {
                    let ends = onwards.get(&middle).into_iter().flatten();
                    self.spend(ends.clone().count())?;
                    matches.extend(ends.map(|end| (start.clone(), end.clone())));
                }
                matches
            }
            // The repetitions are defined from a start, so a path that has only an end turns round.
            ZeroOrOne(inner) | ZeroOrMore(inner) | OneOrMore(inner) => {
                if from.is_none() && to.is_some() {
                    reversed(self.repeat(to, path, &Reverse(inner.clone()), None, graph)?)
                } else {
                    self.repeat(from, path, inner, to, graph)?
                }
            }
        })
    }

    fn negated(&self, from: End, excluded: &[NamedNode], to: End, graph: &Graph) -> Vec<Ends> {
        let mut triples = graph.matching([from, None, to]);
        triples.retain(|[_, predicate, _]| {
            !matches!(&**predicate, Term::NamedNode(iri) if excluded.contains(iri))
        });
        let mut matches: Vec<Ends> = triples.into_iter().map(ends).collect();
        if self.choices.follows(Convention::NegatedSetsAreSets) {
            let mut seen = HashSet::default();
            matches.retain(|pair| seen.insert(pair.clone()));
        }
        matches
    }

    /// The standard's ALP: each node that `repetition` many steps reach, once for each start.
    /// A term reaches itself in no steps even if the graph lacks it.
    fn repeat(
        &self,
        from: End,
        repetition: &PropertyPath,
        step: &PropertyPath,
        to: End,
        graph: &Graph,
    ) -> Result<Vec<Ends>> {
        let allows_none = !matches!(repetition, PropertyPath::OneOrMore(_));
        let allows_many = !matches!(repetition, PropertyPath::ZeroOrOne(_));
        let mut matches = Vec::new();
        for start in from.map_or_else(|| graph.nodes(), |start| vec![start.clone()]) {
            let mut reached: Vec<Shared> = allows_none.then(|| start.clone()).into_iter().collect();
            let mut seen: HashSet<Shared> = reached.iter().cloned().collect();
            let mut pending = vec![start.clone()];
            while let Some(node) = pending.pop() {
                for (_, next) in self.path(Some(&node), step, None, graph)? {
                    if seen.insert(next.clone()) {
                        pending.extend(allows_many.then(|| next.clone()));
                        reached.push(next);
                    }
                }
            }
            reached.retain(|end| to.is_none_or(|wanted| wanted == end));
            matches.extend(reached.into_iter().map(|end| (start.clone(), end)));
        }
        Ok(matches)
    }
}

fn ends([subject, _, object]: &Triple) -> Ends {
    (subject.clone(), object.clone())
}

fn reversed(matches: Vec<Ends>) -> Vec<Ends> {
    matches.into_iter().map(|(from, to)| (to, from)).collect()
}
