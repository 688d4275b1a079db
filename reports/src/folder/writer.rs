//! Starts or resumes a run, and records its samples as they arrive.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::error::{Error, Result};
use super::files::{
    MANIFEST, MEASUREMENTS, OPENINGS, append, read_manifest, read_measurements, read_openings,
    write_json, write_rows,
};
use super::manifest::{FORMAT_VERSION, Manifest};
use super::measurement::{Measurement, Opening};

/// How the names of a report's files start. The number of a data set follows.
const EXHIBITS: [&str; 10] = [
    "time",
    "medians",
    "rows",
    "sweep",
    "batches",
    "summary",
    "speedups",
    "failures",
    "unchecked",
    "openings",
];

/// A run folder that this process alone is writing.
pub struct RunFolder {
    path: PathBuf,
    measurements: Vec<Measurement>,
    openings: Vec<Opening>,
    began_elsewhere: bool,
    _lock: File,
}

impl RunFolder {
    /// Starts a run in `path`, or resumes the one there if it is of the same experiment.
    /// With `overwrite`, any earlier run's results are discarded.
    pub fn open(path: &Path, mut manifest: Manifest, overwrite: bool) -> Result<Self> {
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = File::create(path.join(".lock")).map_err(Error::io(path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::Busy(path.to_owned()),
            TryLockError::Error(cause) => Error::io(path)(cause),
        })?;
        let mut folder = Self {
            path: path.to_owned(),
            measurements: Vec::new(),
            openings: Vec::new(),
            began_elsewhere: false,
            _lock: lock,
        };
        let holds_run = [MANIFEST, MEASUREMENTS].iter().any(|name| path.join(name).exists());
        if holds_run && !overwrite {
            let earlier = read_manifest(path)?;
            folder.began_elsewhere =
                (&earlier.versions, &earlier.machine) != (&manifest.versions, &manifest.machine);
            if let Some(difference) = earlier.experiment.difference(&manifest.experiment) {
                return Err(Error::Changed { path: path.to_owned(), difference });
            }
            folder.measurements = read_measurements(path)?;
            folder.openings = read_openings(path)?;
            // Writing them again drops a line that an interruption cut short.
            folder.rewrite()?;
        } else {
            // Old samples go before the new manifest comes, so that the two never meet.
            if holds_run {
                folder.rewrite()?;
                remove_exhibits(path)?;
            }
            manifest.format_version = FORMAT_VERSION;
            write_json(&path.join(MANIFEST), &manifest)?;
            folder.rewrite()?;
        }
        Ok(folder)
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
        append(&self.path.join(MEASUREMENTS), &measurement)?;
        self.measurements.push(measurement);
        Ok(())
    }

    /// Keeps the first opening of each engine on each data set.
    pub fn record_opening(&mut self, opening: Opening) -> Result {
        if !self
            .openings
            .iter()
            .any(|known| (&known.dataset, &known.engine) == (&opening.dataset, &opening.engine))
        {
            append(&self.path.join(OPENINGS), &opening)?;
            self.openings.push(opening);
        }
        Ok(())
    }

    /// Removes samples and their engines' openings, so that they are measured again.
    pub fn discard(&mut self, is_discarded: impl Fn(&Measurement) -> bool) -> Result {
        for sample in self.measurements.extract_if(.., |sample| is_discarded(sample)) {
            self.openings
                .retain(|own| (&own.dataset, &own.engine) != (&sample.dataset, &sample.engine));
        }
        self.rewrite()
    }

    /// Changes the samples at these indexes.
    pub fn amend(&mut self, indexes: &[usize], change: impl Fn(&mut Measurement)) -> Result {
        indexes.iter().for_each(|&index| change(&mut self.measurements[index]));
        self.rewrite()
    }

    fn rewrite(&self) -> Result {
        write_rows(&self.path.join(MEASUREMENTS), &self.measurements)?;
        write_rows(&self.path.join(OPENINGS), &self.openings)
    }
}

/// Removes what a report has put into `figures` and `tables`, where users may have files too.
fn remove_exhibits(folder: &Path) -> Result {
    let is_exhibit = |name: &str| {
        matches!(name.split('-').collect::<Vec<_>>()[..],
            [kind, number, _, ..] if EXHIBITS.contains(&kind) && number.parse::<u32>().is_ok())
    };
    let listings = ["figures", "tables"].map(|name| fs::read_dir(folder.join(name)));
    let entries = listings.into_iter().flatten().flatten().flatten();
    entries
        .filter(|entry| is_exhibit(&entry.file_name().to_string_lossy()))
        .try_for_each(|entry| fs::remove_file(entry.path()).map_err(Error::io(&entry.path())))
}

#[cfg(test)]
mod tests {
    use std::fs::OpenOptions;
    use std::io::Write;

    use super::*;
    use crate::folder::{Check, Stage, Status, Totals};

    fn sample(engine: &str) -> Measurement {
        let counters = Totals(vec![("join_space".into(), 1e30), ("depth".into(), 2.0)]);
        let plan = "== Plan\nBGP\n".into();
        Measurement { engine: engine.into(), counters, plan, ..Measurement::default() }
    }

    #[test]
    fn a_run_resumes_with_its_whole_lines() {
        let folder = tempfile::tempdir().unwrap();
        let open = || RunFolder::open(folder.path(), Manifest::default(), false);
        let samples = ["=cmd|'/c calc'", "'quoted", "a,\"b\""].map(sample);
        let mut run = open().unwrap();
        samples.iter().for_each(|sample| run.record(sample.clone()).unwrap());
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
            samples.iter().map(|own| (own.stage, own.is_over_the_limit())).collect();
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
        fs::write(folder.path().join(MANIFEST), r#"{"format_version": 2}"#).unwrap();
        assert!(matches!(read_manifest(folder.path()), Err(Error::Newer { version: 2, .. })));
    }
}
