//! Reads the queries of a log, one line at a time.

use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result};

use super::log_line::query_of;
use super::server_log::{Message, message};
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
        for query in queries::load(path, prefixes)? {
            visit(&|| query.name.clone(), Entry::Query(&query.text.text));
        }
        return Ok(());
    }
    let (mut reader, mut line) = (BufReader::new(optbench_store::open_text(path)?), Vec::new());
    // In a server's own log, a line that starts no message goes on with the last one.
    let (mut is_servers_log, mut open_query) = (false, None::<(u64, String)>);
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
        let message = message(&text);
        if let Some((start, query)) = open_query.take_if(|_| length == 0 || message.is_some()) {
            let is_too_long = query.len() as u64 >= MAX_LINE_BYTES;
            visit(
                &|| format!("line {start}"),
                if is_too_long { Entry::TooLong } else { Entry::Query(query.trim()) },
            );
        }
        is_servers_log |= message.is_some();
        match text.trim() {
            _ if length == 0 => break,
            _ if length as u64 == MAX_LINE_BYTES => {
                reader.skip_until(b'\n').with_context(unreadable)?;
                visit(&name, Entry::TooLong);
            }
            _ if is_servers_log => match (message, &mut open_query) {
                (Some(Message::Query(start)), _) => {
                    open_query = Some((number, format!("{start}\n")))
                }
                (None, Some((_, query))) if (query.len() as u64) < MAX_LINE_BYTES => {
                    *query += &text
                }
                _ => visit(&name, Entry::NoQuery),
            },
            "" | "id,pattern" => {}
            text if text.starts_with('#') => {}
            text => visit(&name, query_of(text).as_deref().map_or(Entry::NoQuery, Entry::Query)),
        }
    }
    Ok(())
}
