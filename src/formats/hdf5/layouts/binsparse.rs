//! Binsparse 0.1: a JSON attribute that describes the datasets beside it. Our own graph file is
//! one, with a `directed` attribute and a `vertex` dataset added.

use serde::Deserialize;
use serde_json::Value;

use super::{Array, Lines, Node, SparseMatrix, Symmetry, Values};
use crate::error::Result;

const ATTRIBUTE: &str = "binsparse";

#[derive(Deserialize)]
struct Descriptor {
    version: Option<Value>,
    /// A name, or else a tree of levels.
    #[serde(default)]
    format: Value,
    shape: Vec<u64>,
    number_of_stored_values: Option<u64>,
    #[serde(default)]
    data_types: DataTypes,
    structure: Option<String>,
    #[serde(default)]
    fill: bool,
}

/// The datasets know their own types; only the values have modifiers.
#[derive(Default, Deserialize)]
struct DataTypes {
    values: Option<String>,
}

pub(super) fn recognises(node: &Node) -> bool {
    node.has_attribute(ATTRIBUTE)
}

pub(super) fn shape(node: &Node) -> Result<[u64; 2]> {
    Descriptor::read(node)?.shape.try_into().map_err(|shape| {
        node.attribute_fault(ATTRIBUTE, format!("the shape {shape:?} is not that of a matrix"))
    })
}

pub(super) fn describe(node: Node<'_>, size: u64) -> Result<SparseMatrix<'_>> {
    let descriptor = Descriptor::read(&node)?;
    let format = descriptor.format.as_str().unwrap_or("custom");
    let open = |name| Array::open(&node, name);
    let lines = match format {
        "CSR" | "CSC" => Lines::Compressed { pointers: open("pointers_to_1")? },
        "DCSR" | "DCSC" => {
            Lines::Listed { numbers: open("indices_0")?, pointers: open("pointers_to_1")? }
        }
        "COO" | "COOR" | "COOC" => Lines::Coordinates { numbers: open("indices_0")? },
        _ => {
            let problem =
                format!("the format {format:?} cannot be read; save it as CSR, CSC, DCSR or COO");
            return Err(node.attribute_fault(ATTRIBUTE, problem));
        }
    };
    if descriptor.fill {
        check_fill(&open("fill_value")?)?;
    }
    let places = open("indices_1")?;
    Ok(SparseMatrix {
        size,
        entry_count: descriptor.number_of_stored_values.unwrap_or(places.length),
        by_column: format.ends_with('C'),
        lines,
        places: Some(places),
        values: descriptor.values(&node)?,
        symmetry: descriptor.symmetry(&node)?,
        labels: node.group.link_exists("vertex").then(|| open("vertex")).transpose()?,
        node,
    })
}

/// What is not stored must mean "no arc".
fn check_fill(fill: &Array) -> Result<()> {
    fill.expect_length(1, "it is the value of all that is not stored")?;
    match fill.reals(0..1)?[0] {
        value if value == 0.0 || !value.is_finite() => Ok(()),
        value => Err(fill.fault(format!(
            "entries that are not stored are {value}, which joins every pair; fill with 0"
        ))),
    }
}

impl Descriptor {
    fn read(node: &Node) -> Result<Self> {
        let text = node.text(ATTRIBUTE)?.unwrap_or_default();
        let parsed = serde_json::from_str(&text)
            .and_then(|json: Value| Self::deserialize(json.get(ATTRIBUTE).unwrap_or(&json)));
        let descriptor = parsed.map_err(|error| {
            node.attribute_fault(ATTRIBUTE, format!("it is not a Binsparse descriptor: {error}"))
        })?;
        match &descriptor.version {
            Some(version) if !version.to_string().trim_matches('"').starts_with("0.") => {
                let problem = format!("this mrbc reads Binsparse 0.1, not version {version}");
                Err(node.attribute_fault(ATTRIBUTE, problem))
            }
            _ => Ok(descriptor),
        }
    }

    fn values<'a>(&self, node: &Node<'a>) -> Result<Values<'a>> {
        let value_type = match self.data_types.values.as_deref() {
            None if !node.group.link_exists("values") => return Ok(Values::Boolean(None)),
            value_type => value_type.unwrap_or_default(),
        };
        let array = Array::open(node, "values")?;
        let is_skew = self.structure.as_ref().is_some_and(|name| name.starts_with("skew"));
        Ok(match (value_type.starts_with("iso["), value_type.contains("bint8")) {
            _ if value_type.contains("complex[") => Values::Unusable("its values are complex"),
            _ if is_skew => {
                Values::Unusable("it is skew-symmetric, so half its values are negative")
            }
            (true, true) => Values::Boolean(None),
            (true, false) => Values::Same(array),
            (false, is_boolean) => Values::each(array, is_boolean),
        })
    }

    fn symmetry(&self, node: &Node) -> Result<Symmetry> {
        match self.structure.as_deref() {
            None | Some("general") => match node.counts("directed")? {
                None | Some([1]) => Ok(Symmetry::General),
                Some([0]) => Ok(Symmetry::BothArcs),
                Some(_) => Err(node.attribute_fault("directed", "it must be 0 or 1")),
            },
            Some("symmetric_lower" | "hermitian_lower" | "skew_symmetric_lower") => {
                Ok(Symmetry::Lower)
            }
            Some("symmetric_upper" | "hermitian_upper" | "skew_symmetric_upper") => {
                Ok(Symmetry::Upper)
            }
            Some(other) => Err(node.attribute_fault(
                ATTRIBUTE,
                format!("the structure {other:?} is unknown; expected one such as symmetric_lower"),
            )),
        }
    }
}
