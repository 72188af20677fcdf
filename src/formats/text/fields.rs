//! What one field of a line may hold: a number, an id, a word, a missing value, or attributes.

/// A number with a point, or with the `D` of Fortran for its exponent.
pub(super) fn number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| {
        let (mantissa, exponent) = text.split_once(['D', 'd'])?;
        format!("{mantissa}e{exponent}").parse().ok().filter(|_| exponent.starts_with(['+', '-']))
    })
}

/// Whether a field is a number with a decimal point or comma.
pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit())
        && !field.ends_with(',')
        && number(&field.replacen(',', ".", 1)).is_some()
}

/// Whether a field is a number that could be a vertex id.
pub(super) fn is_id(field: &str) -> bool {
    !field.contains(',') && is_number(field)
}

/// Whether a field is how some tool writes a number that it does not have.
pub(super) fn is_missing(field: &str) -> bool {
    let spellings = ["", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf", "infinity"];
    spellings.iter().any(|spelling| field.eq_ignore_ascii_case(spelling))
}

pub(super) fn is_word(field: &str) -> bool {
    !is_number(field) && !is_missing(field)
}

/// Whether a field is the Python dictionary that networkx writes after the two ends.
pub(super) fn is_attributes(field: &str) -> bool {
    field.ends_with('}') && ["{}", "{'", "{\""].iter().any(|start| field.starts_with(start))
}

/// The value of `key` in the Python dictionary that networkx writes after an edge's ends.
pub(super) fn attribute<'a>(dictionary: &'a str, key: &str) -> Option<&'a str> {
    let (start, _) = dictionary.match_indices(key).find(|&(start, _)| {
        let (before, after) = (&dictionary[..start], &dictionary[start + key.len()..]);
        before.ends_with(['\'', '"']) && (after.starts_with("':") || after.starts_with("\":"))
    })?;
    let value = dictionary[start + key.len() + 2..].split([',', '}']).next()?.trim();
    // NumPy's numbers print as `np.float64(0.5)`.
    let wrapped = value.strip_prefix("np.").and_then(|call| call.split(['(', ')']).nth(1));
    Some(wrapped.unwrap_or(value).trim_matches(['\'', '"']))
}
