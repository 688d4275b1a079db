//! What a run has found, in a few sentences: who wins, by how much, on what, and what failed.

use super::summary::Summary;
use crate::results::{Caveats, ERROR_RATE, Estimate, count_failures};
use crate::text::{duration, ratio};
use optbench_runs::Check;

/// The first sentence is the headline.
pub(super) fn of(summary: &Summary) -> Vec<String> {
    let mut sentences = match ranking(summary)[..] {
        [] => vec![format!("On {}, no engine answered a query.", summary.title())],
        [only] => vec![alone(summary, only)],
        [first, second, ref others @ ..] => [headline(summary, first, second)]
            .into_iter()
            .chain(without_failures(summary, first, second))
            .chain(the_others(summary, first, others))
            .chain(by_query(summary, first, second))
            .collect(),
    };
    sentences.push(
        count_failures(summary.all_cells())
            .map_or("Nothing that ran has failed.".to_owned(), |counts| {
                format!("Failed: {counts}.")
            }),
    );
    let doubtful = summary.all_cells().filter(|cell| cell.check() != Check::Full).count();
    sentences.extend((doubtful > 0).then(|| {
        format!("Not fully checked: {doubtful} of {} results.", summary.all_cells().count())
    }));
    let caveats: Caveats = summary.all_cells().map(|cell| cell.caveats).collect();
    sentences.extend(caveats.is_from_elsewhere.then(|| {
        "Some times are from another machine or version, and do not compare with the rest."
            .to_owned()
    }));
    sentences
}

/// Ranks the engines that answered anything by the number of others that they lose to, each on the
/// queries that both support. In a tie, the one that answered more comes first.
fn ranking(summary: &Summary) -> Vec<usize> {
    let answered =
        |engine: usize| summary.cells_of(engine).filter(|cell| cell.time.is_some()).count();
    let mut engines: Vec<usize> =
        (0..summary.engines.len()).filter(|&engine| answered(engine) > 0).collect();
    let rivals = engines.clone();
    let loses = |engine, other| {
        summary
            .paired_means([engine, other])
            .is_some_and(|([mean, other], _)| mean.value > other.value)
    };
    engines.sort_by_cached_key(|&engine| {
        (
            rivals.iter().filter(|&&other| loses(engine, other)).count(),
            usize::MAX - answered(engine),
        )
    });
    engines
}

fn queries(count: usize) -> String {
    if count == 1 { "1 query".to_owned() } else { format!("{count} queries") }
}

fn alone(summary: &Summary, engine: usize) -> String {
    let times: Vec<Estimate> =
        summary.cells_of(engine).filter_map(|cell| cell.time_estimate()).collect();
    format!(
        "On {}, {} answered {}, in a geometric mean of {}.",
        summary.title(),
        summary.engines[engine].name,
        queries(times.len()),
        duration(Estimate::mean(&times).value)
    )
}

fn headline(summary: &Summary, first: usize, second: usize) -> String {
    let data = summary.title();
    let [winner, runner_up] = [first, second].map(|engine| &summary.engines[engine].name);
    let Some(([best, other], count)) = summary.paired_means([first, second]) else {
        return format!(
            "On {data}, no query was run on every engine, so there is no overall ranking."
        );
    };
    let factor = other.over(&best);
    let [low, high] = factor.interval(ERROR_RATE);
    let charge = charge(summary, [first, second]);
    let scope = format!("in the geometric mean of {}{charge}", queries(count));
    if low > 1.0 {
        let interval = if low < high {
            format!(" ({} – {})", ratio(low), ratio(high))
        } else {
            String::new()
        };
        format!(
            "On {data}, {winner} wins: it is {} as fast as the next, {runner_up}{interval}, {scope}.",
            ratio(factor.value)
        )
    } else if factor.is_close_to_one() {
        format!("On {data}, {winner} and {runner_up} tie for first place, {scope}.")
    } else {
        format!(
            "On {data}, {winner} leads {runner_up} by {} {scope}, but too few samples show that beyond the noise.",
            ratio(factor.value)
        )
    }
}

/// Counts the failures that the means of two engines are charged for.
fn failures(summary: &Summary, engines: [usize; 2]) -> usize {
    let cells = |query: usize| engines.map(|engine| summary.cells[query][engine]);
    let pairs = summary.shared_queries().into_iter().map(cells);
    let charged = pairs.filter(|pair| pair.iter().flatten().all(|cell| !cell.is_declined()));
    charged.flatten().flatten().filter(|cell| cell.time.is_none()).count()
}

fn charge(summary: &Summary, engines: [usize; 2]) -> String {
    let limit = duration(summary.timeout_ns());
    match failures(summary, engines) {
        0 => String::new(),
        1 => format!(", with one failure counted as {limit}"),
        count => format!(", with {count} failures counted as {limit} each"),
    }
}

/// Gives the lead that owes nothing to the time limit, if the headline's does.
fn without_failures(summary: &Summary, first: usize, second: usize) -> Option<String> {
    let both = |query| summary.time(query, first).zip(summary.time(query, second));
    let (best, other): (Vec<_>, Vec<_>) =
        summary.shared_queries().into_iter().filter_map(both).unzip();
    (failures(summary, [first, second]) > 0 && !best.is_empty()).then(|| {
        format!(
            "On the {} that both answered, {} is {} as fast.",
            queries(best.len()),
            summary.engines[first].name,
            ratio(Estimate::mean(&other).value / Estimate::mean(&best).value)
        )
    })
}

fn the_others(summary: &Summary, first: usize, others: &[usize]) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let behind = |&engine: &usize| {
        let ([best, mean], _) = summary.paired_means([first, engine])?;
        let factor = ratio(mean.value / best.value);
        Some(format!(
            "{} ({factor}{})",
            summary.engines[engine].name,
            charge(summary, [first, engine])
        ))
    };
    let named: Vec<String> = others.iter().filter_map(behind).take(MOST_NAMED).collect();
    let winner = &summary.engines[first].name;
    (!named.is_empty())
        .then(|| format!("Next, by their time over that of {winner}: {}.", named.join(", ")))
}

/// Says how often the winner is fastest, where it gains most on the runner-up, and where it loses
/// most.
fn by_query(summary: &Summary, first: usize, second: usize) -> Option<String> {
    let shared = summary.shared_queries();
    let widest = |pairs: &mut dyn Iterator<Item = (usize, [usize; 2])>| {
        let lead = |(query, [quick, slow]): (usize, [usize; 2])| {
            let (quick_time, slow_time) = (summary.time(query, quick)?, summary.time(query, slow)?);
            quick_time.is_below(&slow_time, 1).then(|| {
                (
                    slow_time.value / quick_time.value,
                    &summary.tasks[query].name,
                    &summary.engines[quick].name,
                )
            })
        };
        pairs.filter_map(lead).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let wins = shared.iter().filter(|&&query| summary.is_fastest(query, first)).count();
    let [winner, runner_up] = [first, second].map(|engine| &summary.engines[engine].name);
    let mut text = format!(
        "{winner} is the fastest, or within the noise of it, on {wins} of {}.",
        queries(shared.len())
    );
    if let Some((factor, query, _)) =
        widest(&mut shared.iter().map(|&query| (query, [first, second])))
    {
        text += &format!(" It gains most on {runner_up} in {query}: {}.", ratio(factor));
    }
    let mut rivals = shared
        .iter()
        .flat_map(|&query| (0..summary.engines.len()).map(move |engine| (query, [engine, first])));
    if let Some((factor, query, rival)) = widest(&mut rivals) {
        text += &format!(" Its worst is {query}, where {rival} is {} as fast.", ratio(factor));
    }
    (shared.len() > 1 && !summary.has_single_samples()).then_some(text)
}
