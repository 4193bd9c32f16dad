//! The values seen in one attribute, or as one element's text.

use serde::{Deserialize, Serialize};

use super::datatype::Datatypes;
use super::{Map, Tally};
use crate::xml::chars;

/// With more distinct values than this, none is kept.
const MOST_VALUES: usize = 24;
const LONGEST_LISTED: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Values {
    /// Values that are more than white space.
    pub filled: Tally,
    pub has_blank: bool,
    /// Whether white space stood around any value.
    pub has_padding: bool,
    pub datatypes: Datatypes,
    /// The fewest and the most bytes of a value. They mean nothing once the values are free text.
    pub shortest: usize,
    pub longest: usize,
    /// Every distinct value, trimmed, while they are few and short.
    pub listed: Option<Map<Box<str>, Tally>>,
}

impl Default for Values {
    fn default() -> Self {
        Self {
            filled: Tally::default(),
            has_blank: false,
            has_padding: false,
            datatypes: Datatypes::default(),
            shortest: usize::MAX,
            longest: 0,
            listed: Some(Map::default()),
        }
    }
}

impl Values {
    /// Says whether the value may be new.
    #[inline]
    pub(super) fn add(&mut self, text: &str) -> bool {
        let value = chars::trim(text);
        if value.is_empty() {
            self.has_blank = true;
            return true;
        }
        self.has_padding |= value.len() < text.len();
        self.filled.count += 1;
        if let Some(listed) = &mut self.listed {
            if let Some(tally) = listed.get_mut(value) {
                tally.count += 1;
                return false;
            }
            if listed.len() < MOST_VALUES && value.len() <= LONGEST_LISTED {
                listed.entry(value.into()).or_default().count = 1;
            } else {
                self.listed = None;
            }
        }
        self.datatypes.add(value);
        self.shortest = self.shortest.min(value.len());
        self.longest = self.longest.max(value.len());
        true
    }

    /// Adds a value that is known only to be some text.
    pub(super) fn add_opaque(&mut self) {
        self.filled.count += 1;
        self.listed = None;
        self.datatypes = Datatypes::NONE;
    }

    /// Whether no further value could make these anything but plain text.
    pub(super) fn is_free_text(&self) -> bool {
        self.listed.is_none() && self.datatypes.is_exhausted()
    }

    pub(super) fn seal(&mut self) {
        self.filled.seal();
        self.listed.iter_mut().flat_map(Map::values_mut).for_each(Tally::seal);
    }

    pub fn absorb(&mut self, other: &Values) {
        self.filled += other.filled;
        self.has_blank |= other.has_blank;
        self.has_padding |= other.has_padding;
        self.datatypes.absorb(other.datatypes);
        self.shortest = self.shortest.min(other.shortest);
        self.longest = self.longest.max(other.longest);
        self.listed = self.listed.take().zip(other.listed.as_ref()).and_then(|(mut listed, more)| {
            for (value, &tally) in more {
                match listed.get_mut(value) {
                    Some(known) => *known += tally,
                    None => _ = listed.insert(value.clone(), tally),
                }
            }
            (listed.len() <= MOST_VALUES).then_some(listed)
        });
    }
}
