//! Answers one request, on the engine's thread.

use std::io::BufWriter;

use optbench_api::{Engine, Error, Query};

use super::negotiation;
use super::refusal::Refusal;
use super::request::Operation;
use super::response::Outlet;
use crate::formats::AnswerWriter;
use crate::worker::ends_the_engine;

pub(super) struct Job {
    pub operation: Operation,
    pub base_iri: String,
    pub outlet: Outlet,
}

/// Why a job gave no whole answer.
pub(super) struct Failed {
    pub refusal: Refusal,
    /// The engine must be opened anew.
    pub is_fatal: bool,
}

impl From<Refusal> for Failed {
    fn from(refusal: Refusal) -> Self {
        Self { refusal, is_fatal: false }
    }
}

impl From<Error> for Failed {
    fn from(error: Error) -> Self {
        Self { refusal: Refusal::from(&error), is_fatal: ends_the_engine(&error) }
    }
}

impl Job {
    pub fn answer(&mut self, engine: &dyn Engine) -> Result<(), Failed> {
        let running = self.outlet.running.clone();
        running.context.check()?;
        let mut query =
            Query::new(std::mem::take(&mut self.operation.query), Some(self.base_iri.clone()));
        // Whatever the engine, only what our own parser takes reaches it. That leaves out SERVICE.
        let algebra = query.algebra().map_err(|error| Refusal::bad_request(error.to_string()))?;
        let form = algebra.form.clone();
        if let Some(dataset) = self.operation.dataset.take() {
            let mut algebra = algebra.clone();
            algebra.dataset = Some(dataset);
            query = algebra.into();
        }
        let (media_type, format) = negotiation::choose(&self.operation.accept, &form)?;
        self.outlet.announce(media_type, engine.semantics());
        let output = Box::new(BufWriter::new(&mut self.outlet));
        let mut writer = AnswerWriter::new(format, &form, output).map_err(Error::failed)?;
        engine.execute(&query, &running.context, &mut writer)?;
        Ok(writer.finish()?)
    }
}
