//! `measurements.csv` as Parquet.

use std::collections::BTreeSet;
use std::sync::Arc;

use parquet::data_type::{ByteArrayType, DoubleType, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::cells::list_as_text;
use super::measurement::{Measurement, Totals};

type Texts = (&'static str, fn(&Measurement) -> String);
type Numbers = (&'static str, fn(&Measurement) -> Option<u64>);

/// Each name in these lists also gets a column of numbers, between a prefix and a suffix.
type Lists = ([&'static str; 2], fn(&Measurement) -> &Totals);

const LISTS: [Lists; 2] = [
    (["phase_", "_ns"], |sample| &sample.phases_ns),
    (["counter_", ""], |sample| &sample.counters),
];
const TEXTS: [Texts; 23] = [
    ("dataset", |sample| sample.dataset.clone()),
    ("query", |sample| sample.query.clone()),
    ("engine", |sample| sample.engine.clone()),
    ("status", |sample| sample.status.to_string()),
    ("evidence", |sample| sample.evidence.to_string()),
    ("checked", |sample| sample.checked.clone()),
    ("digest", |sample| sample.digest.clone()),
    ("semantics", |sample| sample.semantics.clone()),
    ("phases_ns", |sample| sample.phases_ns.to_string()),
    ("counters", |sample| sample.counters.to_string()),
    ("first_rows_ns", |sample| sample.first_rows_ns.to_string()),
    ("percent_rows_ns", |sample| sample.percent_rows_ns.to_string()),
    ("percent_rows_triples", |sample| sample.percent_rows_triples.to_string()),
    ("fallbacks", |sample| sample.fallbacks.clone()),
    ("message", |sample| sample.message.clone()),
    ("plan", |sample| sample.plan.clone()),
    ("unchecked", |sample| sample.unchecked.clone()),
    ("stage", |sample| sample.stage.to_string()),
    ("differing_rows", |sample| sample.differing_rows.clone()),
    ("variant", |sample| sample.variant.clone()),
    ("operators", |sample| list_as_text(&sample.operators)),
    ("build", |sample| sample.build.clone()),
    ("disturbance", |sample| sample.disturbance.clone()),
];
const NUMBERS: [Numbers; 16] = [
    ("repetition", |sample| Some(sample.repetition.into())),
    ("rows", |sample| sample.rows),
    ("total_ns", |sample| sample.total_ns),
    ("first_row_ns", |sample| sample.first_row_ns),
    ("peak_memory_bytes", |sample| sample.peak_memory_bytes),
    ("threads", |sample| sample.threads.map(u64::from)),
    ("clients", |sample| sample.clients.map(u64::from)),
    ("mix", |sample| sample.mix.map(u64::from)),
    ("client", |sample| sample.client.map(u64::from)),
    ("sitting", |sample| sample.sitting.map(u64::from)),
    ("started_ns", |sample| sample.started_ns),
    ("failed_after_ns", |sample| sample.failed_after_ns),
    ("first_run_ns", |sample| sample.first_run_ns),
    ("cpu_ns", |sample| sample.cpu_ns),
    ("off_the_clock_ns", |sample| sample.off_the_clock_ns),
    ("other_threads", |sample| sample.other_threads.map(u64::from)),
];

pub fn to_parquet(samples: &[Measurement]) -> parquet::errors::Result<Vec<u8>> {
    let texts = TEXTS.map(|(name, _)| format!("required binary {name} (STRING);")).concat();
    let numbers = NUMBERS.map(|(name, _)| format!("optional int64 {name};")).concat();
    let mut totals = Vec::new();
    for ([prefix, suffix], of) in LISTS {
        let names = samples.iter().flat_map(|sample| &of(sample).0).map(|(name, _)| name);
        // An edited file could hold a name that is no name of a column.
        let names = names
            .filter(|name| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_'));
        let columns = BTreeSet::from_iter(names).into_iter();
        totals.extend(
            columns.map(|name| (format!("optional double {prefix}{name}{suffix};"), name, of)),
        );
    }
    let doubles: String = totals.iter().map(|(field, ..)| field.as_str()).collect();
    let schema = parse_message_type(&format!("message samples {{ {texts} {numbers} {doubles} }}"))?;
    let mut writer = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Default::default())?;
    let mut group = writer.next_row_group()?;
    for (_, of) in TEXTS {
        let Some(mut column) = group.next_column()? else { break };
        let values: Vec<_> = samples.iter().map(|sample| of(sample).into_bytes().into()).collect();
        column.typed::<ByteArrayType>().write_batch(&values, None, None)?;
        column.close()?;
    }
    for (_, of) in NUMBERS {
        let Some(mut column) = group.next_column()? else { break };
        let values: Vec<i64> = samples.iter().filter_map(of).map(|value| value as i64).collect();
        let is_set: Vec<i16> = samples.iter().map(|sample| of(sample).is_some().into()).collect();
        column.typed::<Int64Type>().write_batch(&values, Some(&is_set), None)?;
        column.close()?;
    }
    for (_, name, of) in totals {
        let Some(mut column) = group.next_column()? else { break };
        let all = || samples.iter().map(|sample| of(sample).get(name));
        let is_set: Vec<i16> = all().map(|value| value.is_some().into()).collect();
        column.typed::<DoubleType>().write_batch(
            &Vec::from_iter(all().flatten()),
            Some(&is_set),
            None,
        )?;
        column.close()?;
    }
    group.close()?;
    writer.into_inner()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phases_and_counters_are_columns_of_numbers() {
        use parquet::file::reader::SerializedFileReader;
        use std::io::Write;

        let totals = |name: &str, value| Totals(vec![(name.to_owned(), value)]);
        let pruned = Measurement { phases_ns: totals("prune", 7.0), ..Measurement::default() };
        let counted = Measurement { counters: totals("bgps", 2.5), ..Measurement::default() };
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&to_parquet(&[pruned, counted]).unwrap()).unwrap();
        let rows = SerializedFileReader::new(file).unwrap().into_iter();
        let rows: Vec<String> = rows.map(|row| row.unwrap().to_string()).collect();
        assert!(rows[0].ends_with("phase_prune_ns: 7.0, counter_bgps: null}"), "{}", rows[0]);
        assert!(rows[1].ends_with("phase_prune_ns: null, counter_bgps: 2.5}"), "{}", rows[1]);
    }

    #[test]
    fn the_columns_are_those_of_the_csv() {
        let json = serde_json::to_value(Measurement::default()).unwrap();
        for (name, of) in TEXTS {
            assert_eq!(json[name], of(&Measurement::default()), "{name}");
        }
        assert_eq!(json.as_object().unwrap().len(), TEXTS.len() + NUMBERS.len());
    }
}
