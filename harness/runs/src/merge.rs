//! Makes one run of several: by extending a run, or by combining folders.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::files::{MANIFEST, ensure_room_for_run, read_measurements};
use super::manifest::{Experiment, Manifest, Settings, TaskRecord};
use super::measurement::{Measurement, Opening};
use super::report_files::ensure_room_for_report;
use super::run::Run;

impl Experiment {
    /// Returns the union of both experiments, in this one's order. The error says where they
    /// conflict.
    pub fn merged_with(&self, other: &Self) -> std::result::Result<Self, String> {
        if let Some(key) = differing_setting(&self.settings, &other.settings) {
            return Err(format!("`{key}` differs"));
        }
        let mut merged = self.clone();
        merged.settings.repetitions = self.settings.repetitions.min(other.settings.repetitions);
        for data in &other.datasets {
            match merged.datasets.iter().find(|known| known.name == data.name) {
                None => merged.datasets.push(data.clone()),
                Some(known) if known.fingerprint == data.fingerprint => {}
                Some(_) => return Err(format!("the data set `{}` has other triples", data.name)),
            }
        }
        for engine in &other.engines {
            match merged.engines.iter().find(|known| known.name == engine.name) {
                None => merged.engines.push(engine.clone()),
                Some(known) if known.spec == engine.spec => {}
                Some(_) => return Err(format!("the engine `{}` has other options", engine.name)),
            }
        }
        for task in &other.tasks {
            match merged.tasks.iter().find(|known| known.name == task.name) {
                None => merged.tasks.push(task.clone()),
                Some(known) if known.texts().eq(task.texts()) => {}
                Some(_) => return Err(format!("the query `{}` has another text", task.name)),
            }
        }
        for task in &mut merged.tasks {
            let plans = [self, other].map(|experiment| experiment.plan_of(&task.name));
            let omitted = |side: usize, names: Vec<&String>| {
                let is_planned = |name| plans.iter().any(|plan| plan[side].contains(&name));
                (0..names.len()).filter(|&index| !is_planned(names[index])).collect()
            };
            task.omitted_datasets =
                omitted(0, merged.datasets.iter().map(|data| &data.name).collect());
            task.omitted_engines =
                omitted(1, merged.engines.iter().map(|engine| &engine.name).collect());
        }
        Ok(merged)
    }

    /// Returns the names of the data sets, and of the engines, that a task runs on.
    fn plan_of(&self, task: &str) -> [Vec<&String>; 2] {
        fn kept<'a>(names: impl Iterator<Item = &'a String>, omitted: &[usize]) -> Vec<&'a String> {
            names
                .enumerate()
                .filter(|(index, _)| !omitted.contains(index))
                .map(|(_, name)| name)
                .collect()
        }
        self.tasks.iter().find(|known| known.name == task).map_or_else(Default::default, |task| {
            [
                kept(self.datasets.iter().map(|data| &data.name), &task.omitted_datasets),
                kept(self.engines.iter().map(|engine| &engine.name), &task.omitted_engines),
            ]
        })
    }

    /// Returns this experiment with `suite` added. If the suite already contains all of it, the
    /// result is the suite itself, so that the suite can resume the run later.
    pub(super) fn extended_by(&self, suite: &Self) -> std::result::Result<Self, String> {
        let has_all = suite.merged_with(self)?.tasks == suite.tasks
            && self
                .datasets
                .iter()
                .all(|old| suite.datasets.iter().any(|new| new.name == old.name))
            && self.engines.iter().all(|old| suite.engines.iter().any(|new| new.name == old.name))
            && self.settings.repetitions <= suite.settings.repetitions;
        if has_all { Ok(suite.clone()) } else { self.merged_with(suite) }
    }
}

impl TaskRecord {
    fn texts(&self) -> impl Iterator<Item = &String> {
        self.queries.iter().map(|query| &query.text)
    }
}

/// Names the first setting that differs. Samples with different settings do not belong in one
/// chart.
pub(super) fn differing_setting(a: &Settings, b: &Settings) -> Option<&'static str> {
    let keys = [
        ("answers", a.answers != b.answers),
        ("cold", a.cold != b.cold),
        ("verify", a.verify != b.verify),
        ("warmups", a.warmups != b.warmups),
        ("timeout", a.timeout_ns != b.timeout_ns),
        ("memory", a.memory_bytes != b.memory_bytes),
        ("threads", a.threads != b.threads),
        ("clients", a.load != b.load),
    ];
    keys.into_iter().find(|(_, differs)| *differs).map(|(key, _)| key)
}

/// Writes one run into `out` with the samples of all `folders`. It replaces an earlier combined run
/// only if no sample is lost.
pub fn combine(folders: &[PathBuf], out: &Path) -> Result {
    ensure_room_for_run(out)?;
    let is_same = |a: &Path, b: &Path| {
        a.canonicalize().ok().is_some_and(|a| Some(a) == b.canonicalize().ok())
    };
    let conflict = |path: &Path, cause: &str| Error::Conflict {
        path: path.to_owned(),
        cause: cause.to_owned(),
    };
    if out.join(MANIFEST).exists()
        && (Manifest::read(out)?.combines.is_empty()
            || folders.iter().any(|folder| is_same(folder, out)))
    {
        return Err(conflict(out, "it holds a run of its own; choose another folder with --out"));
    }
    ensure_room_for_report(out, optbench_output::Kind::Report)?;
    let mut all: Option<Run> = None;
    for (index, folder) in folders.iter().enumerate() {
        if folders[..index].iter().any(|earlier| is_same(earlier, folder)) {
            return Err(conflict(folder, "it is named twice; name it once"));
        }
        let mut run = Run::read(folder)?;
        let name = folder.canonicalize().map_err(Error::io(folder))?;
        run.manifest.combines = vec![name.file_name().unwrap_or_default().to_string_lossy().into()];
        match &mut all {
            None => all = Some(run),
            Some(all) => all.add(run).map_err(|cause| {
                conflict(
                    folder,
                    &format!("it does not fit the runs before it: {cause}; report on it alone"),
                )
            })?,
        }
    }
    let Some(mut all) = all else { return Ok(()) };
    all.manifest.experiment.name = all.manifest.combines.join(" + ");
    let key = |sample: &Measurement| {
        (sample.dataset.clone(), sample.query.clone(), sample.total_ns, sample.first_row_ns)
    };
    let combined: BTreeSet<_> = all.samples.iter().map(key).collect();
    if !read_measurements(out)?.iter().all(|sample| combined.contains(&key(sample))) {
        return Err(conflict(
            out,
            "it holds samples that these runs lack; choose another folder with --out",
        ));
    }
    all.write(out)
}

impl Run {
    fn add(&mut self, mut other: Self) -> std::result::Result<(), String> {
        other.rename_clashing_engines(self);
        self.manifest.experiment =
            self.manifest.experiment.merged_with(&other.manifest.experiment)?;
        let sittings = self.manifest.sittings().len() as u32;
        self.manifest.later_sittings.extend(other.manifest.sittings());
        self.manifest.combines.extend(other.manifest.combines);
        other.manifest.warnings.retain(|warning| !self.manifest.warnings.contains(warning));
        self.manifest.warnings.extend(other.manifest.warnings);
        if self.manifest.figures.is_empty() {
            self.manifest.figures = other.manifest.figures;
        }
        // The rounds of a load are numbered for all of its queries together.
        let key = |sample: &Measurement| {
            let query = if sample.is_under_load() {
                format!("\n{:?}", sample.clients)
            } else {
                sample.query.clone()
            };
            (sample.dataset.clone(), sample.label(), query)
        };
        let mut repetitions = HashMap::new();
        for sample in &self.samples {
            let most = repetitions.entry(key(sample)).or_insert(0);
            *most = sample.repetition.max(*most);
        }
        for mut sample in other.samples {
            sample.repetition += repetitions.get(&key(&sample)).unwrap_or(&0);
            sample.sitting = Some(sample.sitting.unwrap_or(1) + sittings);
            self.samples.push(sample);
        }
        let is_known = |new: &Opening| {
            self.openings
                .iter()
                .any(|known| (&known.dataset, &known.engine) == (&new.dataset, &new.engine))
        };
        other.openings.retain(|new| !is_known(new));
        self.openings.extend(other.openings);
        Ok(())
    }

    /// One median must not pool two machines, two builds or two sets of options. So if an engine of
    /// `earlier` has the same name but differs in one of those, this run's folder is added to the
    /// name.
    fn rename_clashing_engines(&mut self, earlier: &Self) {
        let sittings = earlier.manifest.sittings();
        let is_unlike = self
            .manifest
            .sittings()
            .iter()
            .any(|sitting| sittings.iter().any(|other| sitting.is_unlike(other)));
        let folder = self.manifest.combines.concat();
        let known = &earlier.manifest.experiment.engines;
        for engine in &mut self.manifest.experiment.engines {
            let builds = |samples: &[Measurement]| -> BTreeSet<String> {
                let timed = samples.iter().filter(|sample| sample.total_ns.is_some());
                timed
                    .filter(|sample| sample.label() == engine.name)
                    .map(|sample| sample.build.clone())
                    .collect()
            };
            let [ours, theirs] = [builds(&self.samples), builds(&earlier.samples)];
            let is_other_build =
                !ours.is_empty() && !theirs.is_empty() && ours.union(&theirs).count() > 1;
            if !known.iter().any(|other| {
                other.name == engine.name
                    && (is_unlike || is_other_build || other.spec != engine.spec)
            }) {
                continue;
            }
            let names = (1..)
                .map(|count| format!("{} ({folder}{})", engine.entry(), "'".repeat(count - 1)));
            let mut free = names.filter(|entry| {
                known.iter().all(|other| other.name != engine.variant.label(entry))
            });
            let entry = free.next().unwrap_or_default();
            let old = std::mem::replace(&mut engine.name, engine.variant.label(&entry));
            for sample in self.samples.iter_mut().filter(|sample| sample.label() == old) {
                sample.engine.clone_from(&entry);
            }
            for opening in self.openings.iter_mut().filter(|opening| opening.engine == old) {
                opening.engine.clone_from(&engine.name);
            }
        }
    }
}
