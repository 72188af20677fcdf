//! Small values that every rank must know: totals, settings and errors.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Comm, ROOT, Reduction};
use crate::error::{Result, SentError};

impl Comm {
    /// The wrapping sum over all ranks.
    pub(crate) fn sum(&self, value: u64) -> u64 {
        self.combine(&[value], Reduction::Sum)[0]
    }

    pub(crate) fn sum_each(&self, values: &[u64]) -> Vec<u64> {
        self.combine(values, Reduction::Sum)
    }

    pub(crate) fn max_each(&self, values: &[u64]) -> Vec<u64> {
        self.combine(values, Reduction::Max)
    }

    pub(crate) fn max(&self, value: u64) -> u64 {
        self.combine(&[value], Reduction::Max)[0]
    }

    pub(crate) fn min(&self, value: u64) -> u64 {
        self.combine(&[value], Reduction::Min)[0]
    }

    /// The greatest of some non-negative floats, whose bits are in the same order as they are.
    pub(crate) fn max_length(&self, value: f64) -> f64 {
        f64::from_bits(self.max(value.to_bits()))
    }

    pub(crate) fn min_length(&self, value: f64) -> f64 {
        f64::from_bits(self.min(value.to_bits()))
    }

    pub(crate) fn any(&self, condition: bool) -> bool {
        self.max(u64::from(condition)) > 0
    }

    /// Every rank's value, in rank order.
    pub(crate) fn gather(&self, value: u64) -> Vec<u64> {
        let mut all = vec![value; self.size];
        if let Some(link) = &self.link {
            link.gather(value, &mut all);
        }
        all
    }

    /// The sum over the ranks before this one.
    pub(crate) fn sum_before(&self, value: u64) -> u64 {
        self.gather(value)[..self.rank].iter().sum()
    }

    fn combine(&self, values: &[u64], reduction: Reduction) -> Vec<u64> {
        let mut combined = values.to_vec();
        if let Some(link) = &self.link {
            link.reduce(values, &mut combined, reduction);
        }
        combined
    }

    /// The value of the lowest rank that has one. It travels as JSON, so send floats as bits.
    pub(crate) fn first<T: Serialize + DeserializeOwned>(&self, value: Option<T>) -> Option<T> {
        let Some(link) = &self.link else { return value };
        let speaker = self.min(if value.is_some() { self.rank } else { self.size } as u64);
        if speaker == self.size as u64 {
            return None;
        }
        let mut bytes = serde_json::to_vec(&value).expect("plain data serialises");
        link.broadcast(speaker as usize, &mut bytes);
        serde_json::from_slice(&bytes).expect("all ranks run the same program")
    }

    /// Turns a failure on any rank into the same failure on all of them.
    pub(crate) fn agree<T>(&self, result: Result<T>) -> Result<T> {
        match self.first(result.as_ref().err().cloned().map(SentError::from)) {
            Some(error) => Err(error.into()),
            None => result,
        }
    }

    /// Runs `task` on the root alone, and gives its outcome to every rank.
    pub(crate) fn on_root<T: Serialize + DeserializeOwned>(
        &self,
        task: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let outcome = self.agree((self.rank == ROOT).then(task).transpose())?;
        // The one-element array keeps a value that serialises as null apart from no value.
        let [value] = self.first(outcome.map(|value| [value])).expect("the root ran the task");
        Ok(value)
    }
}
