//! BGPs on any other engine.

use optbench_algebra::{Algebra, Bgp, DatasetClause, Pattern, Slot, Var, Variables};
use optbench_api::{Engine, Error, Id, Query, Result, Sink, UNBOUND};
use oxrdf::{NamedNode, Term, TermRef};

use crate::environment::Environment;
use crate::table::position;
use crate::{ActiveGraph, Candidates, IdSet, Output, Request, Reservation, Table, Terms};

/// Sends a BGP to a host engine as a SELECT query, with the smallest set of candidates as VALUES.
/// The other sets sift the rows that come back: as VALUES, they would make a Cartesian product.
pub(crate) fn match_bgp(
    host: &dyn Engine,
    environment: &Environment,
    bgp: &Bgp,
    request: &Request,
    output: Output,
) -> Result {
    let Environment { terms, context, .. } = environment;
    // The host's query needs names, and any will do as long as the numbers are the same.
    let mut variables = Variables::default();
    let count = bgp.vars().iter().last().map_or(0, |var| var.index() + 1);
    for index in 0..count {
        variables.named(&format!("v{index}"));
    }
    let (bgp, pinned) = without_blank_nodes(bgp, &mut variables, terms);
    let vars = bgp.vars();
    let candidates = request.candidates.on(&vars);
    let sieves = pinned.and(&candidates);
    let checked = request.widened(&sieves.iter().map(|(var, _)| var).collect());

    let values = candidates
        .iter()
        .min_by_key(|(_, set)| set.size())
        .and_then(|(var, set)| values(var, set, terms));
    let input = Pattern::join(values.unwrap_or_default(), Pattern::Bgp(bgp)).into();
    let mut query =
        Algebra::select(Pattern::Project { input, vars: checked.vars.clone() }, variables.clone());
    query.dataset = graph_iris(&request.graph, terms)?
        .map(|default| DatasetClause { default, named: Vec::new() });

    let mut sink = Interner {
        names: checked.vars.iter().map(|&var| variables.name(var)).collect(),
        sieves: sieves
            .iter()
            .filter_map(|(var, set)| Some((position(&checked.vars, var)?, set)))
            .collect(),
        columns: Vec::new(),
        row: Vec::new(),
        rows: Table::new(&request.vars),
        reservation: environment.reservation(),
        terms,
    };
    host.execute(&Query::from(query), context, &mut sink)?;
    // A consumer may ask for another BGP, and a host need not answer two at once.
    sink.rows.flush(output)
}

/// SPARQL text cannot name a blank node of the data. Each becomes a variable, which is
/// pinned to that node when the rows come back.
fn without_blank_nodes(bgp: &Bgp, variables: &mut Variables, terms: &Terms) -> (Bgp, Candidates) {
    let mut pinned = Candidates::default();
    let mut replace = |slot: &Slot| match slot {
        Slot::Term(term @ Term::BlankNode(_)) => {
            let var = variables.hidden();
            pinned = pinned
                .clone()
                .with(var, IdSet::of(&[terms.intern(term)]).expect("a term is bound"));
            Slot::Var(var)
        }
        other => other.clone(),
    };
    let triples = bgp.triples().iter().map(|triple| triple.map(&mut replace));
    (triples.collect(), pinned)
}

fn values(var: Var, set: &IdSet, terms: &Terms) -> Option<Pattern> {
    let row =
        |&id| terms.term(id).filter(|term| !term.is_blank_node()).map(|term| vec![Some(term)]);
    Some(Pattern::Values {
        vars: vec![var],
        rows: set.sorted().iter().map(row).collect::<Option<_>>()?,
    })
}

pub(crate) fn graph_iris(graph: &ActiveGraph, terms: &Terms) -> Result<Option<Vec<NamedNode>>> {
    let names = match graph {
        ActiveGraph::Default => return Ok(None),
        ActiveGraph::Named(name) => std::slice::from_ref(name),
        ActiveGraph::Merged(merge) => &merge.names,
    };
    let iri = |&name| match terms.term(name) {
        Some(Term::NamedNode(iri)) => Ok(iri),
        _ => Err(Error::Unsupported(
            "a host cannot be asked about a graph that a blank node names".into(),
        )),
    };
    names.iter().map(iri).collect::<Result<_>>().map(Some)
}

/// Turns the host's rows into chunks.
struct Interner<'a> {
    names: Vec<&'a str>,
    /// A row is kept only if each of these columns has a value from its set.
    sieves: Vec<(usize, &'a IdSet)>,
    /// For each of `names`, the index of its column in the host's answer.
    columns: Vec<Option<usize>>,
    row: Vec<Id>,
    rows: Table,
    reservation: Reservation,
    terms: &'a Terms<'a>,
}

impl Sink for Interner<'_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        self.columns = self
            .names
            .iter()
            .map(|name| columns.iter().position(|column| column == name))
            .collect();
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let id = |column: &Option<usize>| {
            column.and_then(|index| cells[index]).map_or(UNBOUND, |term| self.terms.intern(term))
        };
        self.row.clear();
        self.row.extend(self.columns.iter().map(id));
        if self.sieves.iter().all(|(column, set)| set.contains(self.row[*column])) {
            self.rows.push(self.row.iter().copied());
            self.reservation.require_more(size_of_val(&self.row[..]))?;
        }
        Ok(())
    }
}
