//! The columns of one Parquet file, as cells that hide how their values are stored.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;

use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;

use crate::error::{Error, Result};

pub(super) enum Cell {
    Null,
    Integer(i64),
    Real(f64),
    Text(Box<str>),
}

impl Cell {
    /// The cell as a CSV file would have it.
    pub(super) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => "".into(),
            // pandas makes a column of ids one of floats, with NaN for each that is missing.
            Self::Real(value) if value.is_nan() => "".into(),
            Self::Integer(value) => value.to_string().into(),
            Self::Real(value) => format!("{value:?}").into(),
            Self::Text(text) => Cow::Borrowed(text),
        }
    }

    /// The number `digits / 10^scale`.
    fn decimal(digits: i128, scale: i32) -> Self {
        match i64::try_from(digits) {
            Ok(whole) if scale == 0 => Self::Integer(whole),
            _ if scale == 0 => Self::Text(digits.to_string().into()),
            _ => format!("{digits}e{}", -i64::from(scale)).parse().map_or(Self::Null, Self::Real),
        }
    }
}

pub(super) struct Part<'a> {
    pub(super) path: &'a Path,
    file: SerializedFileReader<File>,
}

impl<'a> Part<'a> {
    pub(super) fn open(path: &'a Path) -> Result<Self> {
        let file = File::open(path).map_err(|error| Error::input(path, error))?;
        if !path.is_file() {
            return Err(Error::input(path, "Parquet cannot be read from a pipe; save it first"));
        }
        let length = file.metadata().map_or(0, |file| file.len() as i64);
        let file = SerializedFileReader::new(file).map_err(|error| unreadable(path, error))?;
        // The library panics on a negative position.
        let is_inside = |chunk: &ColumnChunkMetaData| {
            let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
            [start, chunk.compressed_size()].iter().all(|bytes| (0..=length).contains(bytes))
        };
        if !file.metadata().row_groups().iter().flat_map(|group| group.columns()).all(is_inside) {
            let problem = ParquetError::General("a column lies outside the file".to_owned());
            return Err(unreadable(path, problem));
        }
        Ok(Self { path, file })
    }

    /// The number of rows in each row group.
    pub(super) fn group_sizes(&self) -> impl Iterator<Item = u64> {
        self.file.metadata().row_groups().iter().map(|group| group.num_rows().max(0) as u64)
    }

    fn columns(&self) -> &[ColumnDescPtr] {
        self.file.metadata().file_metadata().schema_descr().columns()
    }

    /// A field of a struct is called `outer.inner`.
    pub(super) fn column_names(&self) -> Vec<String> {
        self.columns().iter().map(|column| column.path().string()).collect()
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.columns().iter().position(|column| column.path().string() == name)
    }

    pub(super) fn holds_integers(&self, name: &str) -> bool {
        let stored_as = self.position(name).map(|at| self.columns()[at].physical_type());
        matches!(stored_as, Some(Type::INT32 | Type::INT64))
    }

    pub(super) fn column(&self, group: usize, name: &str) -> Result<Column<'a>> {
        let refuse = |problem| Error::input(self.path, format!("the column {name:?} {problem}"));
        let position = self.position(name).ok_or_else(|| {
            refuse(
                "is not stored in this part; write every part with it, and do not partition by it",
            )
        })?;
        let descriptor = self.columns()[position].clone();
        let is_plain = matches!(
            descriptor.logical_type_ref(),
            None | Some(
                LogicalType::String
                    | LogicalType::Enum
                    | LogicalType::Uuid
                    | LogicalType::Integer(_)
                    | LogicalType::Decimal(_)
                    | LogicalType::Unknown
            )
        );
        if !is_plain || descriptor.max_rep_level() > 0 || descriptor.physical_type() == Type::INT96
        {
            return Err(refuse("holds neither plain numbers nor text; cast it, or choose another"));
        }
        let reader =
            self.file.get_row_group(group).and_then(|rows| rows.get_column_reader(position));
        let reader = reader.map_err(|error| unreadable(self.path, error))?;
        Ok(Column { path: self.path, descriptor, reader })
    }
}

/// One column of one row group.
pub(super) struct Column<'a> {
    path: &'a Path,
    descriptor: ColumnDescPtr,
    reader: ColumnReader,
}

impl Column<'_> {
    /// The next `count` cells, or fewer at the end.
    pub(super) fn next(&mut self, count: usize) -> Result<Vec<Cell>> {
        let (path, descriptor) = (self.path, &self.descriptor);
        let is_decimal = descriptor.converted_type() == ConvertedType::DECIMAL;
        let is_unsigned =
            matches!(descriptor.converted_type(), ConvertedType::UINT_32 | ConvertedType::UINT_64);
        let is_uuid = descriptor.logical_type_ref() == Some(&LogicalType::Uuid);
        let scale = if is_decimal { descriptor.type_scale() } else { 0 };
        let integer = |signed: i64, unsigned: u64| {
            Some(Cell::decimal(if is_unsigned { unsigned.into() } else { signed.into() }, scale))
        };
        let bytes = |bytes: &[u8]| {
            if is_decimal {
                Some(Cell::decimal(signed_number(bytes)?, scale))
            } else if is_uuid {
                Some(Cell::Text(uuid(u128::from_be_bytes(bytes.try_into().ok()?)).into()))
            } else {
                let text = str::from_utf8(bytes).ok().filter(|text| !text.contains('\0'))?;
                Some(Cell::Text(text.into()))
            }
        };
        let batch = Batch { count, present: descriptor.max_def_level() };
        let cells = match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => {
                batch.read(reader, |flag| Some(Cell::Text(flag.to_string().into())))
            }
            ColumnReader::Int32ColumnReader(reader) => {
                batch.read(reader, |value| integer(value.into(), (value as u32).into()))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                batch.read(reader, |value| integer(value, value as u64))
            }
            ColumnReader::Int96ColumnReader(reader) => batch.read(reader, |_| None),
            ColumnReader::FloatColumnReader(reader) => {
                batch.read(reader, |value| Some(Cell::Real(value.into())))
            }
            ColumnReader::DoubleColumnReader(reader) => {
                batch.read(reader, |value| Some(Cell::Real(value)))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                batch.read(reader, |value| bytes(value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                batch.read(reader, |value| bytes(value.data()))
            }
        };
        cells.map_err(|error| unreadable(path, error))?.ok_or_else(|| {
            let name = descriptor.path().string();
            Error::input(
                path,
                format!("the column {name:?} holds bytes that are not text; cast it"),
            )
        })
    }
}

struct Batch {
    count: usize,
    /// The definition level of a value that is not null.
    present: i16,
}

impl Batch {
    /// The cells, or `None` if `convert` fails on one.
    fn read<T: DataType>(
        &self,
        reader: &mut ColumnReaderImpl<T>,
        convert: impl Fn(T::T) -> Option<Cell>,
    ) -> Result<Option<Vec<Cell>>, ParquetError> {
        let (mut levels, mut values) = (Vec::new(), Vec::new());
        let (rows, ..) = reader.read_records(self.count, Some(&mut levels), None, &mut values)?;
        // A column that cannot hold nulls has no levels.
        levels.resize(rows, self.present);
        let mut values = values.into_iter();
        let cell =
            |level| if level == self.present { convert(values.next()?) } else { Some(Cell::Null) };
        Ok(levels.into_iter().map(cell).collect())
    }
}

/// The value of up to 16 bytes in two's complement, the most significant first.
fn signed_number(bytes: &[u8]) -> Option<i128> {
    let sign = if *bytes.first()? >= 0x80 { -1 } else { 0 };
    (bytes.len() <= 16)
        .then(|| bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)))
}

fn uuid(value: u128) -> String {
    let hex = format!("{value:032x}");
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
}

fn unreadable(path: &Path, error: ParquetError) -> Error {
    let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
    let cure = if cause.contains("Disabled feature") || cause.contains("not supported") {
        "write it again with snappy, zstd, gzip or lz4"
    } else {
        "it is cut short or damaged, so copy or write it again"
    };
    Error::input(path, format!("this Parquet file cannot be read ({cause}); {cure}"))
}
