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

pub use cells::as_cell;
pub use choice::{FigureChoice, FigureKind, Length, Printed};
pub use columnar::to_parquet;
pub use error::{Error, Result};
pub use files::{MANIFEST, MEASUREMENTS, SOURCES, file_stem, read_json, write_json};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, FORMAT_VERSION, Group, Load, Manifest,
    OWN_BUILD, QueryRecord, Settings, Sitting, Sweep, TaskRecord, Variant, Verify,
};
pub use measurement::{
    Check, DISPUTED_LEGEND, Evidence, Measurement, Opening, OperatorRecord, Stage, Status, Totals,
};
pub use merge::combine;
pub use report_files::{PAGE, PARQUET, ReportFiles, ensure_room_for_report};
pub use run::Run;
pub use writer::RunFolder;
