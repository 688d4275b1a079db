//! The four query forms.

use optbench_algebra::{
    Algebra, Expression, Form, Pattern, Slot, TriplePattern, VarSet, Variables,
};
use optbench_api::{Chunk, Id, LineWriter, Result, Sink, TRIPLE_COLUMNS, UNBOUND};
use oxrdf::Term;

use crate::driver::{Target, TextOutlet, write_in_order};
use crate::key_table::KeyTable;
use crate::operators::slice;
use crate::table::{Picker, position};
use crate::{Candidates, Executor, IdSet, Node, Output, Request};

/// Tells the sink the answer's columns.
pub(crate) fn start(query: &Algebra, sink: &mut dyn Sink) -> Result {
    match &query.form {
        Form::Select => sink.start(
            &query.columns().iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>(),
        ),
        Form::Ask => sink.start(&[]),
        _ => sink.start(&TRIPLE_COLUMNS),
    }
}

/// Runs the plan and sends the answer in the query's form: SELECT, ASK, CONSTRUCT or DESCRIBE.
pub(crate) fn send(executor: &Executor, plan: &Node, sink: &mut dyn Sink) -> Result {
    let (query, context) = (executor.query(), executor.context());
    let request =
        Request { graph: executor.default_graph().clone(), ..Request::new(query.columns()) };
    let send_to = |target: Target| match &query.form {
        Form::Select => executor.produce(plan, &request, target),
        Form::Ask => target.alone(|output| {
            slice(executor, plan, 0, Some(1), &request.with_vars(Vec::new()), output)
        }),
        Form::Construct(template) => {
            target.alone(|output| construct(executor, template, plan, &request, output))
        }
        Form::Describe => target.alone(|output| describe(executor, plan, &request, output)),
    };
    if sink.takes_ids() {
        let mut output: Output =
            &mut |chunk| context.check().and_then(|()| sink.chunk(chunk, executor.terms()));
        return send_to(Target::of(&mut output));
    }
    let outlet = &mut TextOutlet {
        executor,
        sink,
        width: request.vars.len(),
        writer: LineWriter::default(),
    };
    if query.form == Form::Select && executor.helpers().is_some() && follows_breaker(plan.pattern) {
        return write_in_order(plan, &request, outlet);
    }
    send_to(Target::text(outlet))
}

/// Whether the rows come from a sort or a grouping, after which the helpers are idle.
fn follows_breaker(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::OrderBy { .. } | Pattern::Group { .. } | Pattern::Distinct { .. } => true,
        Pattern::Project { input, .. }
        | Pattern::Slice { input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, value: Expression::Var(_), .. } => follows_breaker(input),
        _ => false,
    }
}

fn construct(
    executor: &Executor,
    template: &[TriplePattern],
    plan: &Node,
    request: &Request,
    output: Output,
) -> Result {
    let vars: VarSet = template.iter().flat_map(TriplePattern::vars).collect();
    let request = request.with_vars(vars.to_vec());
    let (mut seen, mut picker) = (KeyTable::new(3), Picker::default());
    let mut reservation = executor.reservation();
    executor.evaluate(plan, &request, &mut |chunk| {
        reservation.require(seen.bytes())?;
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
                                    .map(|_| executor.environment().fresh_blank_node())
                                    .collect(),
                            ));
                            blank_nodes.len() - 1
                        });
                    blank_nodes[index].1.clone()
                }
                Slot::Term(term) => vec![executor.terms().intern(term); chunk.rows()],
            });
            let triples = Chunk::new(columns.iter().map(Vec::as_slice), chunk.rows());
            let mut rows = seen.first_seen(triples.columns(), triples.rows());
            rows.retain(|&row| {
                is_rdf_triple(executor, columns.each_ref().map(|column| column[row as usize]))
            });
            picker.emit(&triples, 3, &rows, output)?;
        }
        Ok(())
    })
}

fn is_rdf_triple(executor: &Executor, [subject, predicate, object]: [Id; 3]) -> bool {
    ![subject, predicate, object].contains(&UNBOUND)
        && executor.terms().sigil(subject) != b'"'
        && executor.terms().sigil(predicate) == b'<'
}

/// Describes a node by its own triples and, in turn, by those of their blank objects.
fn describe(executor: &Executor, plan: &Node, request: &Request, output: Output) -> Result {
    let mut names = Variables::default();
    let vars = TRIPLE_COLUMNS.map(|name| names.named(name));
    let [subject, predicate, object] = vars.map(Slot::Var);
    let any_triple = [TriplePattern { subject, predicate, object }].into_iter().collect();

    let mut seen = KeyTable::new(1);
    let mut pending = executor
        .table(request, |request, output| executor.evaluate(plan, request, output))?
        .columns()
        .concat();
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
        executor.match_bgp(&any_triple, &lookup, &mut |chunk| {
            let rows = lookup.rows_within(chunk);
            let objects = rows.iter().map(|&row| chunk.column(2)[row as usize]);
            pending.extend(objects.filter(|&id| executor.terms().sigil(id) == b'_'));
            picker.emit(chunk, 3, &rows, output)
        })?;
    }
}
