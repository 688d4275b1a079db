//! DESCRIBE. The standard leaves a description to the engine (section 16.4), so any is right that
//! holds only triples of the data, and mentions each resource about which the data says something.

use std::collections::BTreeMap;

use foldhash::HashSet;
use optbench_api::algebra::{
    Algebra, Bgp, Expression, Function, Operator, Pattern, Slot, TriplePattern, Var,
};
use optbench_api::{Engine, Result, term};
use oxrdf::Term;
use oxrdf::vocab::xsd;

use super::witness::select;
use crate::answer::{Answer, Row, Spelling};
use crate::freedom::{self, Origin, Tainted};
use crate::verdict::Finding;

/// The most triples that are checked, since each takes a query.
const MAX_TRIPLES: usize = 5_000;
/// The triples of one blank node are looked up together, this many at a time.
const MAX_LINKED_TRIPLES: usize = 4;

pub(super) fn check(
    engine: &dyn Engine,
    query: &Algebra,
    answer: &Answer,
    spelling: Spelling,
) -> Result<Finding> {
    let Some(rows) = &answer.kept else { return Ok(Finding::Unfinished) };
    let refuted = |cause: String| Ok(Finding::Refuted(Some(cause)));
    let mut seen = HashSet::default();
    if let Some(row) = rows.iter().find(|row| !seen.insert(*row)) {
        return refuted(format!("the description has {} twice", row.join(" ")));
    }
    let mut data = Data { engine, query: query.clone(), spelling };
    let Some(triples) = rows.iter().map(|row| data.as_pattern(row)).collect::<Option<Bgp>>() else {
        return refuted("the description has a row that is no triple".to_owned());
    };
    let mut unchecked = Vec::new();
    let mut of_blank_nodes: BTreeMap<Var, Vec<TriplePattern>> = BTreeMap::new();
    for triple in triples.triples() {
        triple.vars().for_each(|node| of_blank_nodes.entry(node).or_default().push(triple.clone()));
    }
    let ground = triples.triples().chunks(1).filter(|chunk| chunk[0].vars().next().is_none());
    let mut parts =
        ground.chain(of_blank_nodes.values().flat_map(|linked| linked.chunks(MAX_LINKED_TRIPLES)));
    for part in parts.by_ref().take(MAX_TRIPLES) {
        if !data.has(part)? {
            let shown = part[0].slots().map(|slot| match slot {
                Slot::Term(term) => term.to_string(),
                Slot::Var(_) => "_:".to_owned(),
            });
            return refuted(format!("the data does not have {} as described", shown.join(" ")));
        }
    }
    unchecked.extend(parts.next().map(|_| format!("the triples after the first {MAX_TRIPLES}")));

    let is_open = |origin| !Tainted::by(origin, query).vars.is_empty();
    if freedom::has_inner_cut(query) || is_open(Origin::Chosen) || is_open(Origin::Volatile) {
        unchecked.push("which resources are described".to_owned());
    } else if let Some(resource) = data.first_left_out(rows)? {
        return refuted(format!("the description does not mention {resource}"));
    }
    Ok(Finding::Fits { unchecked })
}

struct Data<'a> {
    engine: &'a dyn Engine,
    query: Algebra,
    spelling: Spelling,
}

impl Data<'_> {
    /// A variable that the query does not have, for each name.
    fn var(&mut self, name: &str) -> Var {
        let hex: String = name.bytes().map(|byte| format!("{byte:02x}")).collect();
        self.query.variables.named(&format!("described_{hex}"))
    }

    fn as_pattern(&mut self, row: &Row) -> Option<TriplePattern> {
        let mut slots = row.iter().map(|text| match term::parse(text.as_bytes())? {
            Term::BlankNode(_) => Some(Slot::Var(self.var(text))),
            term => Some(Slot::Term(term)),
        });
        let (subject, predicate, object) = (slots.next()??, slots.next()??, slots.next()??);
        let is_iri = matches!(predicate, Slot::Term(Term::NamedNode(_)));
        is_iri.then_some(TriplePattern { subject, predicate, object })
    }

    /// Whether the default graph or a named one has the triples, with blank nodes for the variables.
    fn has(&mut self, triples: &[TriplePattern]) -> Result<bool> {
        let is_blank = |var| {
            Expression::Call(Operator::Function(Function::IsBlank), vec![Expression::Var(var)])
        };
        let mut conditions: Vec<_> =
            triples.iter().flat_map(TriplePattern::vars).map(is_blank).collect();
        let mut triples = triples.to_vec();
        for (number, triple) in triples.iter_mut().enumerate() {
            if let Slot::Term(Term::Literal(literal)) = &triple.object
                && self.spelling != Spelling::Exact
                && literal.datatype() != xsd::STRING
            {
                let stored = self.var(&number.to_string());
                let operands =
                    vec![Expression::Var(stored), Expression::Constant(literal.clone().into())];
                let tests = [Operator::SameTerm, Operator::Equal]
                    .map(|operator| Expression::Call(operator, operands.clone()));
                conditions.push(Expression::Call(Operator::Or, tests.into()));
                triple.object = Slot::Var(stored);
            }
        }
        let condition = Expression::all(conditions);
        let mut pattern = Pattern::Bgp(triples.into_iter().collect());
        if let Some(condition) = condition {
            pattern = Pattern::Filter { input: pattern.into(), condition };
        }
        let graph = self.var("graph");
        let named = Pattern::Graph { input: pattern.clone().into(), name: Slot::Var(graph) };
        let anywhere = Pattern::Union(vec![pattern, named]);
        let projection = Pattern::Project { input: anywhere.into(), vars: vec![graph] };
        let first = Pattern::Slice { input: projection.into(), offset: 0, limit: Some(1) };
        Ok(!select(self.engine, &self.query, first)?.rows.is_empty())
    }

    /// An IRI that is to be described, and is a subject in the default graph, but is in no row.
    fn first_left_out(&mut self, rows: &[Row]) -> Result<Option<Term>> {
        let mut settled: HashSet<Vec<u8>> =
            rows.iter().flatten().map(|text| text.clone().into()).collect();
        let [predicate, object] = ["predicate", "object"].map(|name| Slot::Var(self.var(name)));
        let resources = select(self.engine, &self.query, self.query.pattern.clone())?.rows;
        for resource in resources.into_iter().flatten().flatten().filter(Term::is_named_node) {
            if !settled.insert(term::text(&resource)) {
                continue;
            }
            let (subject, predicate, object) =
                (Slot::Term(resource.clone()), predicate.clone(), object.clone());
            let bgp =
                Pattern::Bgp([TriplePattern { subject, predicate, object }].into_iter().collect());
            let first = Pattern::Slice { input: bgp.into(), offset: 0, limit: Some(1) };
            if !select(self.engine, &self.query, first)?.rows.is_empty() {
                return Ok(Some(resource));
            }
        }
        Ok(None)
    }
}
