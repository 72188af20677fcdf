//! The types in which a table's distances can be stored.

use bytemuck::Pod;

use crate::formats::hdf5::H5Type;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DistanceType {
    I8,
    I16,
    I32,
    F32,
    F64,
}

/// Evaluates `$work` with `$name` as the Rust type of a [`DistanceType`].
macro_rules! with_stored_type {
    ($distance_type:expr, $name:ident => $work:expr) => {
        with_stored_type!($distance_type, $name => $work; I8 i8, I16 i16, I32 i32, F32 f32, F64 f64)
    };
    ($distance_type:expr, $name:ident => $work:expr; $($variant:ident $type:ty),*) => {
        match $distance_type {
            $(DistanceType::$variant => {
                type $name = $type;
                $work
            })*
        }
    };
}
pub(super) use with_stored_type;

impl DistanceType {
    pub(crate) const ALL: [Self; 5] = [Self::I8, Self::I16, Self::I32, Self::F32, Self::F64];

    /// The type that holds any distance of a graph.
    pub(crate) fn usual(is_weighted: bool) -> Self {
        if is_weighted { Self::F64 } else { Self::I32 }
    }

    pub(crate) fn name(self) -> &'static str {
        with_stored_type!(self, T => std::any::type_name::<T>())
    }

    pub(super) fn bytes(self) -> u64 {
        with_stored_type!(self, T => size_of::<T>() as u64)
    }

    /// Why a `distance` cannot be stored, and what would hold it.
    pub(super) fn refusal(self, distance: f64) -> String {
        let wider = [Self::I16, Self::I32, Self::F32]
            .into_iter()
            .find(|&wider| with_stored_type!(wider, T => T::holds_length(distance)))
            .unwrap_or(Self::F64);
        format!(
            "the distance {distance:?} does not fit in {}; use `distance_type={}`",
            self.name(),
            wider.name()
        )
        .replacen(".0 ", " ", 1)
    }
}

/// A number that stands for a distance. No path is -1 in an integer, and infinity in a float.
pub(super) trait Stored: H5Type + Pod {
    fn holds_hops(hops: i32) -> bool;
    fn from_hops(hops: i32) -> Self;
    fn holds_length(length: f64) -> bool;
    fn from_length(length: f64) -> Self;
}

macro_rules! impl_for_integers {
    ($($integer:ty),*) => {$(
        impl Stored for $integer {
            fn holds_hops(hops: i32) -> bool {
                (i32::MIN..=Self::MAX.into()).contains(&hops)
            }

            fn from_hops(hops: i32) -> Self {
                hops as Self
            }

            fn holds_length(length: f64) -> bool {
                f64::from(length as Self) == length || length.is_infinite()
            }

            fn from_length(length: f64) -> Self {
                if length.is_infinite() { -1 } else { length as Self }
            }
        }
    )*};
}
impl_for_integers!(i8, i16, i32);

macro_rules! impl_for_floats {
    ($($float:ty),*) => {$(
        impl Stored for $float {
            fn holds_hops(hops: i32) -> bool {
                i64::from(hops) <= 1 << Self::MANTISSA_DIGITS
            }

            fn from_hops(hops: i32) -> Self {
                if hops < 0 { Self::INFINITY } else { hops as Self }
            }

            /// It may be rounded, but not to infinity, and not to fewer digits than the type has.
            fn holds_length(length: f64) -> bool {
                (length as Self).is_normal() || f64::from(length as Self) == length
            }

            fn from_length(length: f64) -> Self {
                length as Self
            }
        }
    )*};
}
impl_for_floats!(f32, f64);

/// The conversions of `distances`, or the first of them that the new type does not hold.
pub(super) fn convert<D: Copy + Into<f64>, T>(
    distances: &[D],
    holds: impl Fn(D) -> bool,
    conversion: impl Fn(D) -> T,
) -> Result<Vec<T>, f64> {
    // Unlike a search, a loop with no way out becomes vector instructions.
    let misfits = distances.iter().map(|&distance| u32::from(!holds(distance))).sum::<u32>();
    if misfits > 0
        && let Some(&misfit) = distances.iter().find(|&&distance| !holds(distance))
    {
        return Err(misfit.into());
    }
    Ok(distances.iter().map(|&distance| conversion(distance)).collect())
}
