//! The run folder's format, as `docs/formats.md` describes it.

mod cells;
mod choice;
mod columnar;
mod copy;
mod error;
mod files;
mod manifest;
mod measurement;
mod merge;
mod migration;
mod writer;

pub(crate) use cells::as_cell;
pub use choice::{FigureChoice, FigureKind};
pub(crate) use columnar::write_parquet;
pub use copy::copy_run;
pub use error::Error;
pub(crate) use error::Result;
pub(crate) use files::{
    MANIFEST, MEASUREMENTS, read_json, read_manifest, read_measurements, read_openings, replace,
    write_json,
};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, FORMAT_VERSION, Group, Load, Manifest,
    QueryRecord, Settings, Sitting, Sweep, TaskRecord, Variant, Verify,
};
pub(crate) use measurement::{Check, DISPUTED_LEGEND};
pub use measurement::{Evidence, Measurement, Opening, OperatorRecord, Stage, Status, Totals};
pub use merge::combine;
pub use writer::RunFolder;
