//! Whatever a server sends as JSON results, it reads the same from memory as from a stream.

#![no_main]

#[allow(dead_code)]
#[path = "../../../engines/adapters/external/src/endpoint/json.rs"]
mod json;

use optbench_api::Rows;
use serde_json::de::{IoRead, Read, SliceRead};

fn answer<'de>(source: impl Read<'de>) -> Option<Rows> {
    let mut rows = Rows::default();
    json::read(source, &mut rows).ok().map(|()| rows)
}

libfuzzer_sys::fuzz_target!(|body: &[u8]| assert_eq!(
    answer(SliceRead::new(body)),
    answer(IoRead::new(body))
));
