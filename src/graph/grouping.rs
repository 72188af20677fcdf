//! A stable counting sort, which is how lists of pairs become compressed rows.

use bytemuck::Pod;

pub(crate) struct KeySorter<T> {
    /// `offsets[key + 1]` is where the key's next value goes, and in the end is the key's end.
    offsets: Vec<usize>,
    values: Vec<T>,
}

impl<T: Pod> KeySorter<T> {
    /// Makes room for a value of each of `keys`, which are below `key_count`.
    pub(crate) fn new(key_count: usize, keys: impl Iterator<Item = usize>) -> Self {
        let mut offsets = vec![0; key_count + 2];
        // Callers pass nested iterators, which `for_each` turns into plain nested loops.
        keys.for_each(|key| offsets[key + 2] += 1);
        for key in 2..offsets.len() {
            offsets[key] += offsets[key - 1];
        }
        let values = bytemuck::zeroed_vec(offsets.pop().unwrap_or(0));
        Self { offsets, values }
    }

    #[inline(always)]
    pub(crate) fn place(&mut self, key: usize, value: T) {
        self.values[self.offsets[key + 1]] = value;
        self.offsets[key + 1] += 1;
    }

    /// Returns the offsets and the values. A key's values are at `offsets[key]..offsets[key + 1]`.
    pub(crate) fn finish(self) -> (Vec<usize>, Vec<T>) {
        (self.offsets, self.values)
    }
}

/// Sorts (key, value) `pairs` with a [`KeySorter`].
pub(crate) fn group_by_key<T: Pod>(
    key_count: usize,
    pairs: impl Iterator<Item = (usize, T)> + Clone,
) -> (Vec<usize>, Vec<T>) {
    let mut sorter = KeySorter::new(key_count, pairs.clone().map(|(key, _)| key));
    pairs.for_each(|(key, value)| sorter.place(key, value));
    sorter.finish()
}
