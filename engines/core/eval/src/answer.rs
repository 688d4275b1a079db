//! The four query forms.

use optbench_algebra::{
    Algebra, Expression, Form, Pattern, Slot, TriplePattern, VarSet, Variables,
};
use optbench_api::{Chunk, Id, Result, Sink, TRIPLE_COLUMNS, UNBOUND};
use oxrdf::Term;

use crate::environment::Environment;
use crate::evaluator::Evaluator;
use crate::key_table::KeyTable;
use crate::operators::{Lifetime, extend, slice};
use crate::table::{Picker, position};
use crate::{Candidates, IdSet, Output, Request};

/// Tells the sink the answer's columns.
pub(crate) fn start_answer(query: &Algebra, sink: &mut dyn Sink) -> Result {
    match &query.form {
        Form::Select => sink.start(
            &query.columns().iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>(),
        ),
        Form::Ask => sink.start(&[]),
        _ => sink.start(&TRIPLE_COLUMNS),
    }
}

/// Sends the rows that the query's form makes of `pattern`.
pub(crate) fn answer(evaluator: &dyn Evaluator, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
    let Environment { query, context, default_graph, terms, .. } = evaluator.environment();
    let mut request = Request::new(query.columns());
    request.graph = default_graph.clone();
    let output: Output = &mut |chunk| context.check().and_then(|()| sink.chunk(chunk, terms));
    match &query.form {
        Form::Ask => slice(evaluator, pattern, 0, Some(1), &request.with_vars(Vec::new()), output),
        Form::Construct(template) => construct(evaluator, template, pattern, &request, output),
        Form::Describe => describe(evaluator, pattern, &request, output),
        // The sink writes each row at once, so what is computed for it need not be kept.
        _ if let Pattern::Project { input, .. } = pattern
            && matches!(**input, Pattern::Extend { value: Expression::Call(..), .. })
            && !context.is_explaining() =>
        {
            extend(evaluator, input, &request, Lifetime::Chunk, output)
        }
        _ => evaluator.run(pattern, &request, output),
    }
}

fn construct(
    evaluator: &dyn Evaluator,
    template: &[TriplePattern],
    pattern: &Pattern,
    request: &Request,
    output: Output,
) -> Result {
    let vars: VarSet = template.iter().flat_map(TriplePattern::vars).collect();
    let request = request.with_vars(vars.to_vec());
    let (mut seen, mut picker) = (KeyTable::new(3), Picker::default());
    evaluator.run(pattern, &request, &mut |chunk| {
        let mut blank_nodes: Vec<(&Term, Vec<Id>)> = Vec::new();
        for triple in template {
            let columns = triple.slots().map(|slot| match slot {
                Slot::Var(var) => position(&request.vars, *var)
                    .map(|index| chunk.column(index).to_vec())
                    .unwrap_or_default(),
                Slot::Term(node @ Term::BlankNode(_)) => {
                    let index = blank_nodes
                        .iter()
                        .position(|(known, _)| *known == node)
                        .unwrap_or_else(|| {
                            blank_nodes.push((
                                node,
                                (0..chunk.rows())
                                    .map(|_| evaluator.environment().fresh_blank_node())
                                    .collect(),
                            ));
                            blank_nodes.len() - 1
                        });
                    blank_nodes[index].1.clone()
                }
                Slot::Term(term) => vec![evaluator.terms().intern(term); chunk.rows()],
            });
            let triples = Chunk::new(columns.iter().map(Vec::as_slice), chunk.rows());
            let mut rows = seen.first_seen(triples.columns(), triples.rows());
            rows.retain(|&row| {
                is_rdf_triple(evaluator, columns.each_ref().map(|column| column[row as usize]))
            });
            picker.emit(&triples, 3, &rows, output)?;
        }
        Ok(())
    })
}

fn is_rdf_triple(evaluator: &dyn Evaluator, [subject, predicate, object]: [Id; 3]) -> bool {
    ![subject, predicate, object].contains(&UNBOUND)
        && evaluator.terms().sigil(subject) != b'"'
        && evaluator.terms().sigil(predicate) == b'<'
}

/// Describes a node by its own triples and, in turn, by those of their blank objects.
fn describe(
    evaluator: &dyn Evaluator,
    pattern: &Pattern,
    request: &Request,
    output: Output,
) -> Result {
    let mut names = Variables::default();
    let vars = TRIPLE_COLUMNS.map(|name| names.named(name));
    let [subject, predicate, object] = vars.map(Slot::Var);
    let any_triple = [TriplePattern { subject, predicate, object }].into_iter().collect();

    let mut seen = KeyTable::new(1);
    let mut pending = evaluator.collect(pattern, request)?.columns().concat();
    pending.retain(|&id| id != UNBOUND);
    let mut picker = Picker::default();
    loop {
        let new: Vec<Id> = seen
            .first_seen(&[&pending], pending.len())
            .iter()
            .map(|&row| pending[row as usize])
            .collect();
        let Some(subjects) = IdSet::of(&new).filter(|set| set.size() > 0) else {
            return Ok(());
        };
        let lookup = request
            .with_vars(vars.to_vec())
            .with_candidates(Candidates::default().with(vars[0], subjects));
        pending.clear();
        evaluator.environment().match_bgp(&any_triple, &lookup, &mut |chunk| {
            let rows = lookup.rows_within(chunk);
            let objects = rows.iter().map(|&row| chunk.column(2)[row as usize]);
            pending.extend(objects.filter(|&id| evaluator.terms().sigil(id) == b'_'));
            picker.emit(chunk, 3, &rows, output)
        })?;
    }
}
