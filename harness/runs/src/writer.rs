//! Starts or resumes a run, and records its samples as they arrive.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::files::{
    MANIFEST, MEASUREMENTS, OPENINGS, append, ensure_room_for_run, read_measurements,
    read_openings, write_json, write_rows,
};
use super::manifest::{FORMAT_VERSION, Manifest, Sitting};
use super::measurement::{Measurement, Opening};
use super::merge::differing_setting;
use super::report_files::ensure_room_for_report;

/// A run folder that this process alone is writing.
pub struct RunFolder {
    path: PathBuf,
    measurements: Vec<Measurement>,
    openings: Vec<Opening>,
    /// This equals the manifest on disk.
    manifest: Manifest,
    /// The current sitting waits here until its first sample adds it to the manifest.
    new_sitting: Option<Sitting>,
    began_elsewhere: bool,
    _lock: File,
}

impl RunFolder {
    /// Starts a run in `path`, or resumes the one there if it is of the same experiment.
    /// With `overwrite`, any earlier run's results are discarded.
    pub fn open(path: &Path, manifest: Manifest, overwrite: bool) -> Result<Self> {
        let mut folder = Self::lock(path, manifest)?;
        let holds_run = path.join(MANIFEST).exists();
        if holds_run && !overwrite {
            let earlier = Manifest::read(path)?;
            folder.ensure_same_settings(&earlier)?;
            if let Some(difference) = earlier.experiment.difference(&folder.manifest.experiment) {
                return Err(Error::Changed { path: path.to_owned(), difference });
            }
            return folder.resume_from(earlier);
        }
        // Old samples are removed first, so that the new manifest is never beside them.
        if holds_run {
            folder.rewrite()?;
        }
        folder.write_manifest()?;
        folder.rewrite().map(|()| folder)
    }

    /// Adds the manifest's engines, queries, data sets and repetitions to the run in `path`.
    pub fn extend(path: &Path, manifest: Manifest) -> Result<Self> {
        Manifest::read(path)?;
        let folder = Self::lock(path, manifest)?;
        let mut earlier = Manifest::read(path)?;
        folder.ensure_same_settings(&earlier)?;
        earlier.experiment = earlier.experiment.extended_by(&folder.manifest.experiment).map_err(|cause| {
            let cause = format!("this suite cannot extend the run, since {cause}; undo that change, give it a new name, or choose another folder with --out");
            Error::Conflict { path: path.to_owned(), cause }
        })?;
        folder.resume_from(earlier)
    }

    fn ensure_same_settings(&self, earlier: &Manifest) -> Result {
        let settings = [earlier, &self.manifest].map(|manifest| &manifest.experiment.settings);
        differing_setting(settings[0], settings[1]).map_or(Ok(()), |key| {
            let cause = format!("the folder holds a run with other settings: `{key}` differs; undo that change, choose another folder with --out, or measure all anew with --overwrite");
            Err(Error::Conflict { path: self.path.clone(), cause })
        })
    }

    fn lock(path: &Path, manifest: Manifest) -> Result<Self> {
        ensure_room_for_run(path)?;
        ensure_room_for_report(path, optbench_output::Kind::Report)?;
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = File::options().create(true).append(true).open(path.join(".lock"));
        let lock = lock.map_err(Error::io(path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Busy(path.to_owned()),
            TryLockError::Error(cause) => Error::io(path)(cause),
        })?;
        Ok(Self {
            path: path.to_owned(),
            measurements: Vec::new(),
            openings: Vec::new(),
            manifest,
            new_sitting: None,
            began_elsewhere: false,
            _lock: lock,
        })
    }

    fn resume_from(mut self, earlier: Manifest) -> Result<Self> {
        let present = std::mem::replace(&mut self.manifest, earlier);
        let sitting = present.sittings().swap_remove(0);
        self.began_elsewhere = sitting.is_unlike(&self.manifest.sittings()[0]);
        self.new_sitting = Some(sitting);
        for warning in present.warnings {
            if !self.manifest.warnings.contains(&warning) {
                self.manifest.warnings.push(warning);
            }
        }
        self.measurements = read_measurements(&self.path)?;
        self.openings = read_openings(&self.path)?;
        // Writing them again drops a line that an interruption cut short.
        self.rewrite()?;
        self.write_manifest().map(|()| self)
    }

    fn write_manifest(&mut self) -> Result {
        self.manifest.format_version = FORMAT_VERSION;
        write_json(&self.path.join(MANIFEST), &self.manifest)
    }

    /// Adds the versions of systems that report them only once they are running.
    pub fn note_versions(&mut self, versions: Vec<(String, String)>) -> Result {
        let Manifest { later_sittings, versions: first, .. } = &mut self.manifest;
        let sitting = self.new_sitting.as_mut().or(later_sittings.last_mut());
        let known = sitting.map_or(first, |sitting| &mut sitting.versions);
        let count = known.len();
        known.extend(versions);
        if known.len() > count { self.write_manifest() } else { Ok(()) }
    }

    /// Records an engine's programs and versions for this sitting. Returns false, and records
    /// nothing, if they have changed during the sitting.
    pub fn note_engine_build(&mut self, engine: &str, build: &str) -> Result<bool> {
        let Manifest { later_sittings, engine_builds: first, .. } = &mut self.manifest;
        let sitting = self.new_sitting.as_mut().or(later_sittings.last_mut());
        let known = sitting.map_or(first, |sitting| &mut sitting.engine_builds);
        if let Some(earlier) = known.get(engine) {
            return Ok(earlier == build);
        }
        known.insert(engine.to_owned(), build.to_owned());
        self.write_manifest().map(|()| true)
    }

    /// Returns the versions and the machine of the current invocation.
    pub fn present_sitting(&self) -> Sitting {
        self.new_sitting.clone().or_else(|| self.manifest.sittings().pop()).unwrap_or_default()
    }

    pub fn openings(&self) -> &[Opening] {
        &self.openings
    }

    /// Renames these samples of an earlier build, so that they are kept but measured again.
    pub fn supersede(&mut self, indexes: &[usize]) -> Result {
        for &index in indexes {
            let sample = &mut self.measurements[index];
            self.openings.retain(|opening| {
                (&opening.dataset, &opening.engine) != (&sample.dataset, &sample.label())
            });
            sample.supersede();
        }
        self.rewrite()
    }

    /// Whether the run resumes on another machine or version than it began on.
    pub fn began_elsewhere(&self) -> bool {
        self.began_elsewhere
    }

    pub fn measurements(&self) -> &[Measurement] {
        &self.measurements
    }

    /// Adds a sample. It is in the file when this returns.
    pub fn record(&mut self, measurement: Measurement) -> Result {
        self.record_all(vec![measurement])
    }

    /// Adds samples in one write.
    pub fn record_all(&mut self, mut measurements: Vec<Measurement>) -> Result {
        if let Some(sitting) = self.new_sitting.take() {
            self.manifest.later_sittings.push(sitting);
            self.write_manifest()?;
        }
        let sitting = 1 + self.manifest.later_sittings.len() as u32;
        for sample in &mut measurements {
            sample.sitting = Some(sitting);
        }
        append(&self.path.join(MEASUREMENTS), &measurements)?;
        self.measurements.extend(measurements);
        Ok(())
    }

    /// Keeps the first opening of each engine on each data set.
    pub fn record_opening(&mut self, opening: Opening) -> Result {
        if !self
            .openings
            .iter()
            .any(|known| (&known.dataset, &known.engine) == (&opening.dataset, &opening.engine))
        {
            append(&self.path.join(OPENINGS), std::slice::from_ref(&opening))?;
            self.openings.push(opening);
        }
        Ok(())
    }

    /// Removes samples and their engines' openings, so that they are measured again.
    pub fn discard(&mut self, is_discarded: impl Fn(&Measurement) -> bool) -> Result {
        for sample in self.measurements.extract_if(.., |sample| is_discarded(sample)) {
            self.openings.retain(|opening| {
                (&opening.dataset, &opening.engine) != (&sample.dataset, &sample.label())
            });
        }
        self.rewrite()
    }

    /// Changes the samples at these indexes.
    pub fn amend(&mut self, indexes: &[usize], change: impl Fn(&mut Measurement)) -> Result {
        for &index in indexes {
            change(&mut self.measurements[index]);
        }
        self.rewrite()
    }

    fn rewrite(&self) -> Result {
        write_rows(&self.path.join(MEASUREMENTS), &self.measurements)?;
        write_rows(&self.path.join(OPENINGS), &self.openings)
    }
}

#[cfg(test)]
mod tests {
    use std::fs::OpenOptions;
    use std::io::Write;

    use super::*;
    use crate::{Check, Stage, Status, Totals};

    fn sample(engine: &str) -> Measurement {
        let counters = Totals(vec![("join_space".into(), 1e30), ("depth".into(), 2.0)]);
        let plan = "== Plan\nBGP\n".into();
        Measurement {
            engine: engine.into(),
            counters,
            plan,
            sitting: Some(1),
            ..Measurement::default()
        }
    }

    #[test]
    fn a_run_resumes_with_its_whole_lines() {
        let folder = tempfile::tempdir().unwrap();
        let open = || RunFolder::open(folder.path(), Manifest::default(), false);
        let samples = ["=cmd|'/c calc'", "'quoted", "a,\"b\""].map(sample);
        let mut run = open().unwrap();
        for sample in &samples {
            run.record(sample.clone()).unwrap();
        }
        assert!(matches!(open(), Err(Error::Busy(_))));
        drop(run);

        let path = folder.path().join(MEASUREMENTS);
        assert!(fs::read_to_string(&path).unwrap().contains(",'=cmd"));
        OpenOptions::new().append(true).open(&path).unwrap().write_all(b"d,q,e,1,o").unwrap();
        assert_eq!(open().unwrap().measurements(), samples);
    }

    #[test]
    fn a_run_of_the_first_release_resumes_and_keeps_its_stages() {
        let folder = tempfile::tempdir().unwrap();
        let open = || RunFolder::open(folder.path(), Manifest::default(), false).unwrap();
        drop(open());
        let mut text = "dataset,query,engine,repetition,status,rows,total_ns,first_row_ns,\
            peak_memory_bytes,evidence,checked,digest,semantics,phases_ns,counters,first_rows_ns,\
            percent_rows_ns,percent_rows_triples,fallbacks,message,plan\n"
            .to_owned();
        for start in ["", "while opening: ", "while giving its full answer: "] {
            text += &format!("d,q,e,1,timeout,,,,,none,,,,,,,,,,{start}killed after 1s,\n");
        }
        fs::write(folder.path().join(MEASUREMENTS), text).unwrap();

        // Once there is a column for the stage, the message has no say in it.
        let message = "while opening: an engine's own words".into();
        open().record(Measurement { status: Status::Timeout, message, ..sample("e") }).unwrap();
        let samples = read_measurements(folder.path()).unwrap();
        let stages: Vec<_> =
            samples.iter().map(|sample| (sample.stage, sample.is_over_the_limit())).collect();
        use Stage::{Checking, Opening, Timing};
        assert_eq!(stages, [(Timing, true), (Opening, false), (Checking, false), (Timing, true)]);
    }

    #[test]
    fn a_partial_check_of_the_first_release_stays_partial() {
        let folder = tempfile::tempdir().unwrap();
        let text = "dataset,query,engine,repetition,status,evidence,checked
d,q,e,1,ok,reference,the bag of rows and their order
d,q,e,2,ok,agreement,\"the bag of rows, but not their order, with jena\"
d,q,e,3,ok,pinned,\"only the number of rows, with the pinned answer\"
d,q,e,4,ok,none,\"only the number of rows, with no independent engine\"
";
        fs::write(folder.path().join(MEASUREMENTS), text).unwrap();
        let samples = read_measurements(folder.path()).unwrap();
        let checks: Vec<Check> = samples.iter().map(Measurement::check).collect();
        assert_eq!(checks, [Check::Full, Check::Partial, Check::Partial, Check::Absent]);
        assert_eq!(samples[1].unchecked, "the order of the rows");
    }

    #[test]
    fn another_experiment_needs_overwrite() {
        let folder = tempfile::tempdir().unwrap();
        RunFolder::open(folder.path(), Manifest::default(), false)
            .unwrap()
            .record(sample("e"))
            .unwrap();
        let mut changed = Manifest::default();
        changed.experiment.settings.repetitions = 9;
        let refused = RunFolder::open(folder.path(), changed.clone(), false);
        assert!(matches!(refused, Err(Error::Changed { difference: "settings", .. })));
        assert_eq!(read_measurements(folder.path()).unwrap().len(), 1);
        assert!(RunFolder::open(folder.path(), changed, true).unwrap().measurements().is_empty());
    }

    #[test]
    fn another_machine_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let is_noticed = |processor: &str| {
            let mut manifest = Manifest::default();
            manifest.machine.insert("processor".into(), processor.into());
            RunFolder::open(folder.path(), manifest, false).unwrap().began_elsewhere()
        };
        assert_eq!(["old", "old", "new"].map(is_noticed), [false, false, true]);
    }

    #[test]
    fn a_newer_run_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(MANIFEST), r#"{"format_version": 4}"#).unwrap();
        assert!(matches!(Manifest::read(folder.path()), Err(Error::Newer { version: 4, .. })));
    }
}
