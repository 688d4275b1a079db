//! Evaluates a group's starts, morsel by morsel, on as many threads as that is worth.
//!
//! Each thread plans for itself and keeps its own memos. One value can lead to most of the rows,
//! so a thread that is held up by a morsel leaves chunks of it to the others.

use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

use optbench_algebra::Var;
use optbench_api::{Chunk, Diagram, Error, Result, Section, TermTexts};
use optbench_eval::{Executor, NativeBackend, Table};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::chain::Chain;
use crate::choose::Planner;
use crate::counter::Counter;
use crate::destination::{Destination, Form, Message};
use crate::group::{Element, Elements, Group};
use crate::queue::{Item, Member, Queue, Task};
use crate::start::Start;

/// Waking a thread costs a good part of this, so shorter work is done alone.
const TIME_ALONE: Duration = Duration::from_micros(500);
const MAX_HELPERS: usize = 255;
const STACK_BYTES: usize = 256 << 20;
const LINES_BYTES: usize = 1 << 17;

/// Offers other threads a chunk with these columns, for which these elements are left to
/// evaluate. Returns whether they take it.
pub(crate) type Share<'a> = &'a dyn Fn(&[&Element], &[Var], &Chunk) -> bool;

/// What all threads have in common.
#[derive(Clone, Copy)]
struct Job<'a> {
    group: &'a Group<'a>,
    starts: &'a [Start<'a>],
    form: Form,
    has_helpers: bool,
}

/// What a thread has for the destination.
enum Found<'a> {
    Chunk(&'a Chunk<'a>),
    Message(Message),
    /// Nothing more, unless it gets a task.
    End,
}

pub(crate) fn pool(threads: usize) -> Result<ThreadPool> {
    let builder =
        ThreadPoolBuilder::new().num_threads(threads.min(MAX_HELPERS)).stack_size(STACK_BYTES);
    builder.build().map_err(|cause| Error::Failed(format!("{cause}; ask for fewer threads")))
}

pub(crate) fn run<'a>(
    planner: &Planner<'a>,
    group: &'a Group<'a>,
    starts: &'a [Start<'a>],
    helpers: Option<&ThreadPool>,
    backend: &NativeBackend,
    mut destination: Destination,
) -> Result {
    let job = Job { group, starts, form: destination.form(), has_helpers: helpers.is_some() };
    let queue = &Queue::default();
    let Planner { executor, request, graph, techniques, origin } = *planner;
    let (query, context, terms) = (executor.query(), executor.context(), executor.terms());
    let help = move || {
        let (member, executor) = (queue.join(false), &Executor::new(query, backend, context));
        executor.terms().reuse_texts(techniques.decoding);
        let planner = Planner { executor, request, graph, techniques, origin };
        job.help(&planner, &member).or_else(|error| member.send(Message::Failed(error)))
    };
    let mut lead = |wake_helpers: &dyn Fn()| {
        let (leader, began, woken) = (queue.join(true), Instant::now(), OnceCell::new());
        let call_helpers = || {
            if woken.get().is_none() && began.elapsed() > TIME_ALONE {
                woken.get_or_init(wake_helpers);
            }
        };
        job.work(planner, &leader, &call_helpers, &mut |found| {
            match found {
                Found::Chunk(chunk) => destination.chunk(chunk, terms)?,
                Found::Message(message) => destination.take(message, terms)?,
                Found::End => {}
            }
            let mut messages = woken.get().into_iter().flat_map(|()| leader.messages());
            messages.try_for_each(|message| destination.take(message, terms))
        })
    };
    match helpers {
        Some(pool) => {
            pool.in_place_scope(|scope| lead(&|| scope.spawn_broadcast(move |_, _| drop(help()))))
        }
        None => lead(&|| ()),
    }
}

impl Job<'_> {
    fn help(self, planner: &Planner, member: &Member) -> Result {
        let (mut texts, mut text, mut rows) = (TermTexts::default(), Vec::new(), 0);
        let send_lines = |text: &mut Vec<u8>, rows: &mut usize| {
            let text = std::mem::replace(text, Vec::with_capacity(LINES_BYTES + 4096));
            let (rows, width) = (std::mem::take(rows), planner.request.vars.len());
            member.send(Message::Lines { text, rows, width })
        };
        self.work(planner, member, &|| (), &mut |found| match found {
            Found::Chunk(chunk) if self.form == Form::Lines => {
                texts.write_lines(chunk, planner.executor.terms(), &mut text, |text| {
                    rows += 1;
                    if text.len() < LINES_BYTES { Ok(()) } else { send_lines(text, &mut rows) }
                })
            }
            Found::Chunk(chunk) => member.send(Message::Rows(table(&planner.request.vars, chunk))),
            Found::Message(message) => member.send(message),
            Found::End if rows > 0 => send_lines(&mut text, &mut rows),
            Found::End => Ok(()),
        })
    }

    /// Takes morsels until none is left, and then tasks.
    fn work(
        self,
        planner: &Planner,
        member: &Member,
        call_helpers: &dyn Fn(),
        output: &mut dyn FnMut(Found) -> Result,
    ) -> Result {
        let (context, busy_since) = (planner.executor.context(), Cell::new(Instant::now()));
        let share: Share = &|elements, vars, chunk| {
            // Finished rows are no work, unless they are to be decoded.
            self.has_helpers && (self.form == Form::Lines || !elements.is_empty()) && {
                call_helpers();
                self.starts.last().is_some_and(Start::is_taken)
                    && busy_since.get().elapsed() > TIME_ALONE
                    && member.offer(|| Task {
                        elements: elements.iter().map(|element| element.address()).collect(),
                        rows: table(vars, chunk),
                    })
            }
        };
        // Small morsels balance threads and give early rows. Large ones cost less.
        let is_hurried = self.has_helpers || planner.request.wanted_rows.is_some();
        let (least, mut diagram) = (if is_hurried { 128 } else { 1024 }, Diagram::default());
        for start in self.starts {
            let mut way =
                Way::new(self.form, planner, start.elements.clone(), &start.vars, true, share);
            while let Some(morsel) = start.morsel(least) {
                context.check()?;
                busy_since.set(Instant::now());
                way.push(&morsel, &start.vars, output)?;
            }
            way.report(output)?;
            if context.is_explaining() {
                let root = diagram.node(start.describe(&planner.executor.query().variables));
                way.draw(root, &mut diagram);
            }
        }
        context.explain(|| Section::diagram("Steps", diagram));

        let mut ways: Vec<(Vec<usize>, Vec<Var>, Way)> = Vec::new();
        while let Some(item) = output(Found::End).map(|()| member.next())? {
            let Task { elements, rows } = match item {
                Item::Task(task) => task,
                Item::Message(message) => {
                    output(Found::Message(message))?;
                    continue;
                }
            };
            let known = ways.iter().position(|way| way.0 == elements && way.1 == rows.vars());
            let index = known.unwrap_or_else(|| {
                let way = Way::new(
                    self.form,
                    planner,
                    self.group.at(&elements),
                    rows.vars(),
                    false,
                    share,
                );
                ways.push((elements, rows.vars().to_vec(), way));
                ways.len() - 1
            });
            busy_since.set(Instant::now());
            let way = &mut ways[index].2;
            rows.chunks().try_for_each(|chunk| way.push(&chunk, rows.vars(), output))?;
            way.report(output)?;
        }
        Ok(())
    }
}

fn table(vars: &[Var], chunk: &Chunk) -> Table {
    let mut table = Table::new(vars);
    table.append(chunk);
    table
}

/// One thread's way from some rows to the destination.
enum Way<'a> {
    Count { counter: Counter<'a>, share: Share<'a>, total: u64 },
    Rows(Chain<'a>),
}

impl<'a> Way<'a> {
    fn new(
        form: Form,
        planner: &'a Planner<'a>,
        elements: Elements<'a>,
        vars: &[Var],
        is_start: bool,
        share: Share<'a>,
    ) -> Self {
        if form == Form::Count {
            let counter = Counter::new(planner, elements, &vars.into(), is_start);
            return Self::Count { counter, share, total: 0 };
        }
        let wanted = planner.request.vars.clone();
        let chain = Chain::new(planner, elements, vars.to_vec(), wanted, Some(share));
        Self::Rows(if is_start { chain.of_start() } else { chain })
    }

    fn push(
        &mut self,
        chunk: &Chunk,
        vars: &[Var],
        output: &mut dyn FnMut(Found) -> Result,
    ) -> Result {
        match self {
            Self::Count { counter, share, total } => {
                *total = total.saturating_add(counter.total(chunk, vars, *share)?);
                Ok(())
            }
            Self::Rows(chain) => chain.push(chunk, &mut |chunk| output(Found::Chunk(chunk))),
        }
    }

    fn report(&mut self, output: &mut dyn FnMut(Found) -> Result) -> Result {
        let Self::Count { total, .. } = self else { return Ok(()) };
        output(Found::Message(Message::Count(std::mem::take(total))))
    }

    fn draw(&self, parent: usize, diagram: &mut Diagram) {
        match self {
            Self::Count { counter, .. } => counter.draw(parent, diagram),
            Self::Rows(chain) => chain.draw(parent, diagram),
        }
    }
}
