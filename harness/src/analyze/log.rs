//! Reads the queries of a log, one line at a time.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result};

use super::log_line::query_of;
use crate::queries::{self, Prefixes};

/// Three times the longest query, which percent-encoding can triple.
const MAX_LINE_BYTES: u64 = 12 << 20;

/// One record of a log.
#[derive(Clone, Copy)]
pub(super) enum Entry<'a> {
    Query(&'a str),
    /// A web server's line for some other request.
    NoQuery,
    TooLong,
}

/// Calls `visit` with each entry's name: the query's own, or else its line number.
/// Query files, folders and built-in sets count as logs too.
pub(super) fn read(
    path: &Path,
    prefixes: &Prefixes,
    visit: &mut dyn FnMut(&dyn Fn() -> String, Entry),
) -> Result<()> {
    if !path.is_file() || queries::is_query_file(path) {
        let queries = queries::load(path, prefixes)?;
        queries
            .iter()
            .for_each(|query| visit(&|| query.name.clone(), Entry::Query(&query.text.text)));
        return Ok(());
    }
    let (mut reader, mut line) = (BufReader::new(optbench_store::open_text(path)?), Vec::new());
    for number in 1u64.. {
        let unreadable = || {
            format!(
                "{}, line {number}: the file is cut short or damaged; fetch it again",
                path.display()
            )
        };
        line.clear();
        let length = reader
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .with_context(unreadable)?;
        let (name, text) = (|| format!("line {number}"), String::from_utf8_lossy(&line));
        match text.trim() {
            _ if length == 0 => break,
            _ if length as u64 == MAX_LINE_BYTES => {
                reader.skip_until(b'\n').with_context(unreadable)?;
                visit(&name, Entry::TooLong);
            }
            "" | "id,pattern" => {}
            text if text.starts_with('#') => {}
            text => visit(&name, query_of(text).as_deref().map_or(Entry::NoQuery, Entry::Query)),
        }
    }
    Ok(())
}
