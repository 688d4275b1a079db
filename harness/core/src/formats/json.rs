//! Rows in the W3C's JSON format, written straight from [term text](optbench_api::term).
//!
//! Each escape of that text is one of JSON too, so no term has to be built or escaped again.

use std::io::Write;

use optbench_api::{Error, Result, Sink, for_each_row, term};
use oxrdf::TermRef;

use crate::tsv::write_error;

const BUFFER_BYTES: usize = 1 << 15;

pub struct JsonWriter<W> {
    output: W,
    buffer: Vec<u8>,
    /// The start of each column's member. It is `None` until the columns are known.
    keys: Option<Vec<String>>,
    has_rows: bool,
}

impl<W: Write> JsonWriter<W> {
    pub fn new(output: W) -> Self {
        Self { output, buffer: Vec::new(), keys: None, has_rows: false }
    }

    pub fn finish(mut self) -> Result {
        self.keys.ok_or_else(|| Error::failed("the engine announced no columns"))?;
        self.buffer.extend_from_slice(b"]}}");
        self.output.write_all(&self.buffer).and_then(|()| self.output.flush()).map_err(write_error)
    }

    fn write_row<'t>(&mut self, cells: impl Iterator<Item = &'t [u8]>) -> Result {
        let keys = self
            .keys
            .as_ref()
            .ok_or_else(|| Error::failed("the engine sent a row before its columns"))?;
        let out = &mut self.buffer;
        out.extend_from_slice(if std::mem::replace(&mut self.has_rows, true) {
            b",{"
        } else {
            b"{"
        });
        for (key, text) in keys.iter().zip(cells).filter(|(_, text)| !text.is_empty()) {
            out.extend_from_slice(key.as_bytes());
            write_term(text, out);
            out.extend_from_slice(b"},");
        }
        out.pop_if(|last| *last == b',');
        out.push(b'}');
        if out.len() >= BUFFER_BYTES {
            self.output.write_all(out).map_err(write_error)?;
            out.clear();
        }
        Ok(())
    }
}

/// Writes a term's object, starting at the value of its `type`.
fn write_term(text: &[u8], out: &mut Vec<u8>) {
    match text {
        [b'<', iri @ .., b'>'] => write_member(br#""uri","value":"#, iri, out),
        [b'_', b':', label @ ..] => write_member(br#""bnode","value":"#, label, out),
        _ => {
            let end = text.iter().rposition(|&byte| byte == b'"').map_or(0, |quote| quote + 1);
            out.extend_from_slice(br#""literal","value":"#);
            out.extend_from_slice(&text[..end]);
            match &text[end..] {
                [b'@', language @ ..] => write_member(br#","xml:lang":"#, language, out),
                [b'^', b'^', b'<', iri @ .., b'>'] => write_member(br#","datatype":"#, iri, out),
                _ => {}
            }
        }
    }
}

fn write_member(start: &[u8], value: &[u8], out: &mut Vec<u8>) {
    out.extend_from_slice(start);
    // Only a bad IRI needs an escape. A fold without an early exit vectorises.
    if value.iter().fold(false, |any, &byte| any | (byte < 0x20) | (byte == b'"') | (byte == b'\\'))
    {
        out.extend(quoted(&String::from_utf8_lossy(value)).bytes());
    } else {
        out.push(b'"');
        out.extend_from_slice(value);
        out.push(b'"');
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl<W: Write> Sink for JsonWriter<W> {
    fn start(&mut self, columns: &[&str]) -> Result {
        let names: Vec<String> = columns.iter().map(|name| quoted(name)).collect();
        let head = format!(r#"{{"head":{{"vars":[{}]}},"results":{{"bindings":["#, names.join(","));
        self.buffer.extend(head.bytes());
        self.keys = Some(names.into_iter().map(|name| name + r#":{"type":"#).collect());
        Ok(())
    }

    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        let texts: Vec<_> =
            cells.iter().map(|cell| cell.map(term::text).unwrap_or_default()).collect();
        self.write_row(texts.iter().map(Vec::as_slice))
    }

    fn lines(&mut self, text: &[u8], _: usize, width: usize) -> Result {
        for_each_row(text, width, |cells| self.write_row(cells.iter().copied()))
    }
}
