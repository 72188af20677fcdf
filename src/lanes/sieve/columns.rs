//! Moves vectors from and to any place in a column.

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

#[inline(always)]
pub(super) fn load<T: Pod, Vector: Pod>(column: &[T], at: usize) -> Vector {
    pod_read_unaligned(cast_slice(&column[at..][..size_of::<Vector>() / size_of::<T>()]))
}

#[inline(always)]
pub(super) fn store<T: Pod, Vector: Pod>(column: &mut [T], at: usize, vector: Vector) {
    cast_slice_mut(&mut column[at..][..size_of::<Vector>() / size_of::<T>()])
        .copy_from_slice(bytes_of(&vector));
}
