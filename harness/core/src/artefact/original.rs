//! What others get of the run itself.

use anyhow::Result;
use optbench_runs::{Run, Status};

use super::renames::change_texts;

/// An engine that fails or declines says what it likes, such as the request that it was sent.
const FAILURE: &str = "an artefact does not hold the engine's own words";

/// `publish` gets each text with a name for its place, and returns what is packed instead.
/// `outsiders` are the engines that run outside of optbench.
pub(super) fn for_others(
    mut run: Run,
    has_data: bool,
    outsiders: &[&str],
    publish: &mut dyn FnMut(&str, &str) -> String,
) -> Result<Run> {
    if !has_data {
        withhold_terms(&mut run, outsiders);
    }
    let mut manifest = serde_json::to_value(&run.manifest)?;
    change_texts(&mut manifest, &mut |text| publish("the run's run.json", text));
    run.manifest = serde_json::from_value(manifest)?;
    for sample in &mut run.samples {
        if !matches!(sample.status, Status::Ok | Status::Wrong | Status::Disputed) {
            FAILURE.clone_into(&mut sample.message);
        }
        let place = format!("what the engine `{}` has reported", sample.engine);
        let texts = [
            &mut sample.dataset,
            &mut sample.query,
            &mut sample.engine,
            &mut sample.variant,
            &mut sample.semantics,
            &mut sample.checked,
            &mut sample.unchecked,
            &mut sample.fallbacks,
            &mut sample.message,
            &mut sample.plan,
            &mut sample.differing_rows,
            &mut sample.disturbance,
        ];
        let names =
            sample.phases_ns.0.iter_mut().chain(&mut sample.counters.0).map(|(name, _)| name);
        let operators = sample.operators.iter_mut().map(|record| &mut record.operator);
        for text in texts.into_iter().chain(operators).chain(names).filter(|text| !text.is_empty())
        {
            *text = publish(&place, text);
        }
    }
    for text in
        run.openings.iter_mut().flat_map(|opening| [&mut opening.dataset, &mut opening.engine])
    {
        *text = publish("the run's openings.csv", text);
    }
    Ok(run)
}

/// Queries that are drawn from the data hold its terms, and so do their plans and all that quotes an answer.
fn withhold_terms(run: &mut Run, outsiders: &[&str]) {
    run.manifest.warnings.clear();
    // An outsider may name its phases and counters after what it reads.
    for opening in run.openings.iter_mut().filter(|opening| outsiders.contains(&&*opening.engine)) {
        opening.phases_ns.0.clear();
        opening.counters.0.clear();
    }
    let tasks = &mut run.manifest.experiment.tasks;
    tasks.iter_mut().flat_map(|task| &mut task.queries).for_each(|query| query.withhold_text());
    for sample in &mut run.samples {
        sample.operators.clear();
        if outsiders.contains(&&*sample.label()) {
            sample.phases_ns.0.clear();
            sample.counters.0.clear();
        }
        for text in [&mut sample.message, &mut sample.plan, &mut sample.differing_rows] {
            text.clear();
        }
        if !sample.fallbacks.is_empty() {
            "it fell back".clone_into(&mut sample.fallbacks);
        }
    }
}
