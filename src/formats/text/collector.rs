//! What every parser hands its findings to, so that all formats treat weights and limits alike.

use bytesize::ByteSize;

use super::lines::{Place, quoted};
use super::numbering::MAX_VERTICES;
use super::store::{Kind, Store};
use super::weight::{is_length, number};
use crate::error::Result;
use crate::formats::{ReadOptions, Weights};
use crate::world::World;

pub(super) struct Collector<'a, 'w> {
    pub(super) options: &'a ReadOptions,
    world: &'a World,
    store: &'a mut Store<'w>,
    /// The file says that it is undirected, whatever kind its links were given.
    pub(super) undirected: bool,
    pub(super) saw_weights: bool,
    warned: Vec<&'static str>,
}

impl<'a, 'w> Collector<'a, 'w> {
    pub(super) fn new(
        world: &'a World,
        options: &'a ReadOptions,
        store: &'a mut Store<'w>,
    ) -> Self {
        Self { options, world, store, undirected: false, saw_weights: false, warned: Vec::new() }
    }

    /// Reads a header's vertex count, and refuses it before anything of that size is allocated.
    pub(super) fn vertex_count(&self, word: Option<&str>, place: Place) -> Result<u32> {
        let count = place.count(word, "a vertex count")?;
        let memory_bytes = self.world.memory_bytes.saturating_mul(self.world.ranks() as u64);
        let limit = match count {
            _ if count > MAX_VERTICES => format!("the {MAX_VERTICES} that a text file may have"),
            _ if count > memory_bytes / 16 => format!("fit in {}", ByteSize(memory_bytes)),
            _ => return Ok(count as u32),
        };
        Err(place.error(format!("the header declares {count} vertices, more than {limit}")))
    }

    /// Takes a link between two tickets, and its weight as the file spells it.
    pub(super) fn link(
        &mut self,
        kind: Kind,
        ends: [u32; 2],
        weight: Option<&str>,
        place: Place,
    ) -> Result<()> {
        let weight = self.weight(weight, place)?;
        self.push(kind, ends, weight);
        Ok(())
    }

    /// Takes a link whose weight has been checked.
    #[inline]
    pub(super) fn push(&mut self, kind: Kind, ends: [u32; 2], weight: f64) {
        self.store.push(kind, ends, weight);
    }

    pub(super) fn warn_once(&mut self, place: Place, doubt: &'static str) {
        if !self.warned.contains(&doubt) {
            self.warned.push(doubt);
            place.warn(doubt);
        }
    }

    /// The weight to keep, or NaN for none.
    pub(super) fn weight(&mut self, text: Option<&str>, place: Place) -> Result<f64> {
        let text = text.map(str::trim).filter(|text| !text.is_empty());
        self.saw_weights |= text.is_some();
        match (self.options.weights(), text) {
            (Weights::Ignore, _) => Ok(f64::NAN),
            (Weights::Keep, None) => Ok(f64::NAN),
            (Weights::Keep, Some(text)) => {
                let doubt = "this weight is not a number, so it is kept as missing";
                Ok(number(text).unwrap_or_else(|| {
                    self.warn_once(place, doubt);
                    f64::NAN
                }))
            }
            (Weights::Require, None) => Err(place.error(
                "the weight is missing; add it, name it with --weight-column, \
                 or leave out --weighted",
            )),
            (Weights::Require, Some(text)) => {
                number(text).filter(|&weight| is_length(weight)).ok_or_else(|| {
                    place.error(format!(
                        "the weight {} is not a positive finite number; correct it, or leave out \
                         --weighted",
                        quoted(text)
                    ))
                })
            }
        }
    }
}
