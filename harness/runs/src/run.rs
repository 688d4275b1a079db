//! A whole run in memory, to be changed and written into another folder.

use std::path::Path;

use super::error::Result;
use super::files::{
    MANIFEST, MEASUREMENTS, OPENINGS, ensure_room_for_run, read_measurements, read_openings,
    write_json, write_rows,
};
use super::manifest::{FORMAT_VERSION, Manifest};
use super::measurement::{Measurement, Opening};

pub struct Run {
    pub manifest: Manifest,
    pub samples: Vec<Measurement>,
    pub openings: Vec<Opening>,
}

impl Run {
    pub fn read(folder: &Path) -> Result<Self> {
        Ok(Self {
            manifest: Manifest::read(folder)?,
            samples: read_measurements(folder)?,
            openings: read_openings(folder)?,
        })
    }

    /// It takes the place of any run in the folder.
    pub fn write(mut self, folder: &Path) -> Result {
        ensure_room_for_run(folder)?;
        self.manifest.format_version = FORMAT_VERSION;
        write_json(&folder.join(MANIFEST), &self.manifest)?;
        write_rows(&folder.join(MEASUREMENTS), &self.samples)?;
        write_rows(&folder.join(OPENINGS), &self.openings)
    }
}
