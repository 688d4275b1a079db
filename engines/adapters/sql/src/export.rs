//! A store's default graph as Parquet: `NAME.triples.parquet` with the columns `s`, `p` and
//! `o`, and `NAME.terms.parquet` with `id` and `text`.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use optbench_api::{Dataset, Error, Id, Result};
use optbench_output::{Folder, Kind};
use optbench_store::Store;
use oxrdf::QuadRef;
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, DataType, Int64Type};
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::types::Type;

const GROUP_ROWS: usize = 1 << 19;
/// The metadata key under which a triples file lists its predicates' ids and sizes, as JSON. The
/// key ends in the format's version.
const PREDICATES_KEY: &str = "optbench.predicates.1";
/// The metadata key for the types of each predicate's subjects and objects. A file without it has
/// no types.
const TYPES_KEY: &str = "optbench.types.1";

/// The types of a predicate's subjects and of its objects.
pub(crate) type Types = [Option<Type>; 2];

/// A term's number in every range, which needs no common dictionary.
pub(crate) fn hashed_id(text: &[u8]) -> i64 {
    (xxh3_64(text) >> 1) as i64
}

/// Adds a store's triples to a folder of [`Ranges`].
pub fn write_range(store: &Store, folder: &Path, name: &str) -> Result {
    let mut text = Vec::new();
    let hash = |id| {
        text.clear();
        store.dictionary().write(id, &mut text);
        hashed_id(&text)
    };
    let ids: Vec<i64> = (0..store.dictionary().terms()).map(hash).collect();
    let mut outputs = Folder::open(folder, Kind::Data).map_err(Error::failed)?;
    for (kind, _) in FILES {
        outputs.check(&file_name(name, kind)).map_err(Error::failed)?;
    }
    for (kind, write) in FILES {
        let mut output = outputs.create(&file_name(name, kind)).map_err(Error::failed)?;
        write_file(folder, output.file().try_clone(), |file| {
            write(store, file, &|id| ids[id as usize])
        })?;
        outputs.finish(output).map_err(Error::failed)?;
    }
    Ok(())
}

/// Writes a store with its own ids, into an empty scratch folder.
pub(crate) fn write_whole(store: &Store, folder: &Path) -> Result {
    FILES.into_iter().try_for_each(|(kind, write)| {
        let file = File::create_new(folder.join(file_name("all", kind)));
        write_file(folder, file, |file| write(store, file, &i64::from))
    })
}

type WriteFile = fn(&Store, File, &dyn Fn(Id) -> i64) -> ParquetResult<()>;

/// A range counts once its triples are there, so they come last.
const FILES: [(&str, WriteFile); 2] = [("terms", write_terms), ("triples", write_triples)];

fn file_name(range: &str, kind: &str) -> String {
    format!("{range}.{kind}.parquet")
}

fn write_file(
    folder: &Path,
    file: std::io::Result<File>,
    write: impl FnOnce(File) -> ParquetResult<()>,
) -> Result {
    file.map_err(Into::into).and_then(write).map_err(|cause| {
        Error::Failed(format!(
            "{}: {cause}; check the folder and the free disk space",
            folder.display()
        ))
    })
}

fn writer(file: File, columns: &str) -> ParquetResult<SerializedFileWriter<File>> {
    let schema = parse_message_type(&format!("message rows {{ {columns} }}"))?;
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    SerializedFileWriter::new(file, Arc::new(schema), Arc::new(properties))
}

fn column<T: DataType>(
    group: &mut SerializedRowGroupWriter<File>,
    values: impl Iterator<Item = T::T>,
) -> ParquetResult<()> {
    let Some(mut column) = group.next_column()? else { return Ok(()) };
    column.typed::<T>().write_batch(&values.collect::<Vec<_>>(), None, None)?;
    column.close()
}

fn write_terms(store: &Store, file: File, number: &dyn Fn(Id) -> i64) -> ParquetResult<()> {
    let mut writer = writer(file, "required int64 id; required binary text (STRING);")?;
    let dictionary = store.dictionary();
    let text = |id| {
        let mut text = Vec::new();
        dictionary.write(id, &mut text);
        ByteArray::from(text)
    };
    for start in (0..dictionary.terms()).step_by(GROUP_ROWS) {
        let ids = start..dictionary.terms().min(start.saturating_add(GROUP_ROWS as Id));
        let mut group = writer.next_row_group()?;
        column::<Int64Type>(&mut group, ids.clone().map(number))?;
        column::<ByteArrayType>(&mut group, ids.map(text))?;
        group.close()?;
    }
    writer.close().map(drop)
}

fn write_triples(store: &Store, file: File, number: &dyn Fn(Id) -> i64) -> ParquetResult<()> {
    let mut writer = writer(file, "required int64 s; required int64 p; required int64 o;")?;
    let predicates = || store.default_graph().predicates();
    let mut triples = predicates()
        .flat_map(|predicate| predicate.forward.pairs().map(move |(s, o)| [s, predicate.id, o]))
        .peekable();
    while triples.peek().is_some() {
        let rows: Vec<[Id; 3]> = triples.by_ref().take(GROUP_ROWS).collect();
        let mut group = writer.next_row_group()?;
        (0..3).try_for_each(|position| {
            column::<Int64Type>(&mut group, rows.iter().map(|row| number(row[position])))
        })?;
        group.close()?;
    }
    let sizes: Vec<_> = predicates()
        .map(|predicate| (number(predicate.id), predicate.forward.values().len()))
        .collect();
    writer.append_key_value_metadata(KeyValue::new(
        PREDICATES_KEY.into(),
        serde_json::json!(sizes).to_string(),
    ));
    let types: Vec<_> = predicates()
        .map(|predicate| {
            (
                number(predicate.id),
                [predicate.forward, predicate.backward].map(|side| common_type(store, side.keys())),
            )
        })
        .collect();
    writer.append_key_value_metadata(KeyValue::new(
        TYPES_KEY.into(),
        serde_json::json!(types).to_string(),
    ));
    writer.close().map(drop)
}

fn common_type(store: &Store, ids: &[Id]) -> Option<Type> {
    let (dictionary, mut text) = (store.dictionary(), Vec::new());
    let mut types = ids.iter().map(|&id| {
        if dictionary.sigil(id) == b'<' {
            return Some(Type::Iri);
        }
        text.clear();
        dictionary.write(id, &mut text);
        Type::of(&text)
    });
    let first = types.next()??;
    types.try_fold(first, |common, kind| Type::merge(Some(common), kind))
}

/// A folder of Parquet files that were written apart. Only the SQL engines can open it.
#[derive(Clone, Debug, Default)]
pub struct Ranges {
    pub(crate) triples: Vec<PathBuf>,
    pub(crate) terms: Vec<PathBuf>,
    /// The number of rows of each predicate.
    pub(crate) predicates: BTreeMap<i64, u64>,
    pub(crate) types: BTreeMap<i64, Types>,
}

impl Ranges {
    pub fn open(folder: &Path) -> Result<Self> {
        let invalid = |path: &Path, cause: &dyn std::fmt::Display| {
            Error::Invalid(format!(
                "{}: {cause}; write it with `optbench generate`, and its flag --parquet",
                path.display()
            ))
        };
        let entries = std::path::absolute(folder)
            .and_then(fs::read_dir)
            .map_err(|cause| invalid(folder, &cause))?;
        let mut paths: Vec<PathBuf> =
            entries.filter_map(|entry| Some(entry.ok()?.path())).collect();
        paths.sort();
        let mut ranges = Self::default();
        for path in paths {
            let Some(stem) = path.to_str().and_then(|path| path.strip_suffix(".triples.parquet"))
            else {
                continue;
            };
            let reader = SerializedFileReader::try_from(path.as_path())
                .map_err(|cause| invalid(&path, &cause))?;
            let pairs = reader.metadata().file_metadata().key_value_metadata();
            let json = |key| pairs?.iter().find(|pair| pair.key == key)?.value.as_deref();
            let sizes = json(PREDICATES_KEY)
                .and_then(|text| serde_json::from_str::<Vec<(i64, u64)>>(text).ok());
            let types = json(TYPES_KEY)
                .and_then(|text| serde_json::from_str::<Vec<(i64, Types)>>(text).ok());
            let types: BTreeMap<i64, Types> = types.into_iter().flatten().collect();
            for (predicate, rows) in
                sizes.ok_or_else(|| invalid(&path, &"this version did not write the file"))?
            {
                *ranges.predicates.entry(predicate).or_default() += rows;
                let in_range = types.get(&predicate).copied().unwrap_or_default();
                let common = ranges.types.entry(predicate).or_insert(in_range);
                *common = [0, 1].map(|side| Type::merge(common[side], in_range[side]));
            }
            ranges.terms.push(format!("{stem}.terms.parquet").into());
            ranges.triples.push(path);
        }
        if ranges.triples.is_empty() {
            Err(invalid(folder, &"the folder holds no range"))
        } else {
            Ok(ranges)
        }
    }

    /// A triple that several ranges hold counts for each.
    pub fn rows(&self) -> u64 {
        self.predicates.values().sum()
    }

    pub fn bytes(&self) -> u64 {
        self.triples
            .iter()
            .chain(&self.terms)
            .filter_map(|file| file.metadata().ok())
            .map(|metadata| metadata.len())
            .sum()
    }

    pub fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3::new();
        let names: Vec<_> = self.triples.iter().map(|file| file.file_name()).collect();
        hasher.update(format!("{names:?} {:?} {}", self.predicates, self.bytes()).as_bytes());
        hasher.digest128()
    }
}

impl Dataset for Ranges {
    fn for_each_quad(&self, _: &mut dyn FnMut(QuadRef<'_>) -> Result) -> Result {
        Err(Error::Unsupported("only `duckdb` and `spark` read Parquet".into()))
    }
}
