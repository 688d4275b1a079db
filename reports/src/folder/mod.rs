//! The run folder's format, as `docs/formats.md` describes it.

mod columnar;
mod error;
mod files;
mod manifest;
mod measurement;
mod migration;
mod writer;

pub(crate) use columnar::write_parquet;
pub use error::Error;
pub(crate) use error::Result;
pub(crate) use files::{
    MANIFEST, MEASUREMENTS, read_json, read_manifest, read_measurements, read_openings, replace,
    write_json,
};
pub use manifest::{
    Answers, DatasetRecord, EngineRecord, Experiment, FORMAT_VERSION, Group, Manifest, QueryRecord,
    Settings, Sweep, TaskRecord, Verify,
};
pub(crate) use measurement::{Check, DISPUTED_LEGEND, as_cell};
pub use measurement::{Evidence, Measurement, Opening, Stage, Status, Totals};
pub use writer::RunFolder;
