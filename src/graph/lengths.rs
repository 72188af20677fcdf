//! How the weights of an input become lengths: inverted if they are strengths, and then raised to
//! a least length. Repeated arcs are merged only afterwards.

use crate::comm::Comm;
use crate::error::{Error, Result};

/// The rule that turns weights into lengths, with counts of what it has changed on this rank.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lengths {
    inverse: bool,
    least: Option<f64>,
    raised: u64,
    dropped: u64,
}

impl Lengths {
    pub(crate) fn new(inverse_weights: bool, min_weight: Option<f64>) -> Result<Self> {
        if let Some(least) = min_weight.filter(|least| !(*least > 0.0 && least.is_finite())) {
            return Err(Error::usage(format!(
                "`min_weight` must be a positive finite number, not {least}"
            )));
        }
        Ok(Self { inverse: inverse_weights, least: min_weight, raised: 0, dropped: 0 })
    }

    /// Whether every weight that is accepted is its own length.
    pub(crate) fn changes_nothing(&self) -> bool {
        !self.inverse && self.least.is_none()
    }

    #[inline]
    pub(crate) fn accepts(&self, weight: f64) -> bool {
        if weight == 0.0 {
            return !self.changes_nothing();
        }
        weight > 0.0 && weight.is_finite() && (!self.inverse || weight.recip().is_finite())
    }

    /// Why a weight is not accepted, and the cure. `shown` is the weight as the input spells it.
    pub(crate) fn refusal(&self, weight: f64, shown: impl std::fmt::Display) -> String {
        let cure = if weight == 0.0 {
            "correct it, raise it with `min_weight`, or leave out `weighted`"
        } else if self.changes_nothing() {
            "correct it, or leave out `weighted`"
        } else {
            "correct it"
        };
        let fault = if weight > 0.0 && weight.is_finite() {
            "is too small to invert"
        } else {
            "is not a positive finite number"
        };
        format!("the weight {shown} {fault}; {cure}")
    }

    /// The length of an arc whose weight is accepted, or `None` if that weight means no arc.
    #[inline]
    pub(crate) fn of(&mut self, weight: f64) -> Option<f64> {
        if self.inverse && weight == 0.0 {
            self.dropped += 1;
            return None;
        }
        let length = if self.inverse { weight.recip() } else { weight };
        match self.least {
            Some(least) if length < least => {
                self.raised += 1;
                Some(least)
            }
            _ => Some(length),
        }
    }

    /// Logs what the rule has changed on all ranks.
    pub(crate) fn report(&self, comm: &Comm) {
        if self.inverse {
            let dropped = comm.sum(self.dropped);
            log::info!("each length is 1 / weight; dropped {dropped} links of weight 0");
        }
        if let Some(least) = self.least {
            let raised = comm.sum(self.raised);
            log::info!("raised {raised} lengths to {least}");
        }
    }
}
