//! The run folder's format, as `docs/formats.md` describes it.

mod cells;
mod choice;
mod columnar;
mod error;
mod files;
mod manifest;
mod measurement;
mod merge;
mod migration;
mod report_files;
mod run;
mod writer;

pub(crate) use cells::as_cell;
pub use choice::{FigureChoice, FigureKind};
pub(crate) use columnar::to_parquet;
pub use error::Error;
pub(crate) use error::Result;
pub use files::SOURCES;
pub(crate) use files::{
    MANIFEST, MEASUREMENTS, read_json, read_manifest, read_measurements, read_openings, write_json,
};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, FORMAT_VERSION, Group, Load, Manifest,
    OWN_BUILD, QueryRecord, Settings, Sitting, Sweep, TaskRecord, Variant, Verify,
};
pub(crate) use measurement::{Check, DISPUTED_LEGEND};
pub use measurement::{Evidence, Measurement, Opening, OperatorRecord, Stage, Status, Totals};
pub use merge::combine;
pub use report_files::ensure_room_for_report;
pub(crate) use report_files::{PAGE, PARQUET, ReportFiles};
pub use run::Run;
pub use writer::RunFolder;
