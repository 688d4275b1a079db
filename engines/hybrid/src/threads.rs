//! Evaluates a group's starts, morsel by morsel, on as many threads as that is worth.
//!
//! Each thread plans for itself and keeps its own memos, so they share only the starts.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use optbench_api::{Chunk, Decoder, Diagram, Error, Result, Section, Sink, TermTexts};
use optbench_eval::{Executor, Output, Table};

use crate::chain::Chain;
use crate::choose::Planner;
use crate::counter::Counter;
use crate::start::Start;

/// Starting a thread costs a good part of this, so shorter work is done alone.
const TIME_ALONE: Duration = Duration::from_micros(400);
const STACK_BYTES: usize = 256 << 20;
const QUEUED_MESSAGES: usize = 16;
const LINES_BYTES: usize = 1 << 17;

/// Where a group's rows go.
pub(crate) enum Destination<'a> {
    /// Only their number is wanted.
    Count(&'a mut u64),
    Rows(Output<'a>),
    /// They are the query's answer, so that every thread can write its own as text.
    Answer(&'a mut dyn Sink),
}

#[derive(Clone, Copy)]
enum Form {
    Count,
    Rows,
    Lines,
}

enum Message {
    Count(u64),
    Rows(Table),
    Lines(Vec<u8>, usize),
    Failed(Error),
}

impl Destination<'_> {
    fn form(&self) -> Form {
        match self {
            Self::Count(_) => Form::Count,
            Self::Answer(sink) if sink.wants_lines() => Form::Lines,
            _ => Form::Rows,
        }
    }

    fn chunk(&mut self, chunk: &Chunk, decoder: &dyn Decoder) -> Result {
        match self {
            Self::Count(_) => Ok(()),
            Self::Rows(output) => output(chunk),
            Self::Answer(sink) => sink.chunk(chunk, decoder),
        }
    }

    fn take(&mut self, message: Message, planner: &Planner) -> Result {
        match (message, &mut *self) {
            (Message::Count(count), Self::Count(total)) => **total = total.saturating_add(count),
            (Message::Rows(table), _) => {
                table.chunks().try_for_each(|chunk| self.chunk(&chunk, planner.executor.terms()))?
            }
            (Message::Lines(text, rows), Self::Answer(sink)) => {
                sink.lines(&text, rows, planner.request.vars.len())?
            }
            (Message::Failed(error), _) => return Err(error),
            _ => {}
        }
        Ok(())
    }
}

pub(crate) fn run<'a>(
    planner: &'a Planner<'a>,
    starts: &[Start<'a>],
    threads: usize,
    backend: &optbench_eval::NativeBackend,
    mut destination: Destination,
) -> Result {
    let (form, began) = (destination.form(), Instant::now());
    let Planner { request, graph, techniques, origin, .. } = *planner;
    let (query, context) = (planner.executor.query(), planner.executor.context());
    let help = move |sender: SyncSender<Message>| {
        let executor = Executor::new(query, backend, context);
        let outcome = help(
            &Planner { executor: &executor, request, graph, techniques, origin },
            starts,
            form,
            &sender,
        );
        outcome.unwrap_or_else(|error| _ = sender.send(Message::Failed(error)));
    };
    std::thread::scope(|scope| {
        // Dropping this on an error stops the helpers at their next message.
        let messages: std::cell::OnceCell<Receiver<Message>> = Default::default();
        let mut start_helpers = || {
            if threads > 1 && messages.get().is_none() && began.elapsed() > TIME_ALONE {
                let (sender, receiver) = sync_channel(QUEUED_MESSAGES);
                for sender in std::iter::repeat_n(sender, threads - 1) {
                    // Without a helper the work is merely slower.
                    let _ = std::thread::Builder::new()
                        .stack_size(STACK_BYTES)
                        .spawn_scoped(scope, move || help(sender));
                }
                let _ = messages.set(receiver);
            }
        };
        let count = work(planner, starts, form, threads, &mut start_helpers, &mut |chunk| {
            destination.chunk(chunk, planner.executor.terms())?;
            messages
                .get()
                .into_iter()
                .flat_map(|queue| queue.try_iter().take(QUEUED_MESSAGES))
                .try_for_each(|message| destination.take(message, planner))
        })?;
        [Message::Count(count)]
            .into_iter()
            .chain(messages.into_inner().into_iter().flatten())
            .try_for_each(|message| destination.take(message, planner))
    })
}

fn help<'a>(
    planner: &'a Planner<'a>,
    starts: &[Start<'a>],
    form: Form,
    sender: &SyncSender<Message>,
) -> Result {
    let send = |message| sender.send(message).map_err(|_| Error::Stopped);
    let (mut texts, mut lines, mut rows) = (TermTexts::default(), Vec::new(), 0);
    let count = work(planner, starts, form, 2, &mut || (), &mut |chunk| {
        let Form::Lines = form else {
            let mut table = Table::new(&planner.request.vars);
            table.append(chunk);
            return send(Message::Rows(table));
        };
        texts.write_lines(chunk, planner.executor.terms(), &mut lines, |lines| {
            rows += 1;
            if lines.len() < LINES_BYTES {
                return Ok(());
            }
            send(Message::Lines(
                std::mem::replace(lines, Vec::with_capacity(LINES_BYTES + 4096)),
                std::mem::take(&mut rows),
            ))
        })
    })?;
    send(if rows > 0 { Message::Lines(lines, rows) } else { Message::Count(count) })
}

/// Takes morsels until none is left. Returns their count, if that is the form.
fn work<'a>(
    planner: &'a Planner<'a>,
    starts: &[Start<'a>],
    form: Form,
    threads: usize,
    between_morsels: &mut dyn FnMut(),
    output: Output,
) -> Result<u64> {
    let (context, mut total, mut diagram) = (planner.executor.context(), 0u64, Diagram::default());
    // Small morsels balance threads and give early rows. Large ones cost less.
    let least = if threads > 1 || planner.request.wanted_rows.is_some() { 64 } else { 1024 };
    for start in starts {
        let mut counter = Counter::new(planner, start.elements.clone(), &start.vars[..].into());
        let mut chain = Chain::new(
            planner,
            start.elements.clone(),
            start.vars.clone(),
            planner.request.vars.clone(),
        );
        while let Some(morsel) = start.morsel(least) {
            context.check()?;
            match form {
                Form::Count => {
                    total = counter
                        .count(&morsel, &start.vars)?
                        .into_iter()
                        .fold(total, u64::saturating_add)
                }
                _ => chain.push(&morsel, output)?,
            }
            between_morsels();
        }
        if context.is_explaining() {
            let name = start.vars.first().map(|&var| planner.executor.query().variables.name(var));
            let root = diagram.node(name.map_or("Start".to_owned(), |name| {
                format!("Start from {} values of ?{name}", start.ids.len())
            }));
            counter.draw(root, &mut diagram);
            chain.draw(root, &mut diagram);
        }
    }
    context.explain(|| Section::diagram("Steps", diagram));
    Ok(total)
}
