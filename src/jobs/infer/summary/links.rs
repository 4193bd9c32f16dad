//! Finds, within one document, which attributes behave as IDs and which point at them.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::{Context, Map, Usage};

/// Values held for one document. With more, none of its attributes counts as an ID or a reference.
const MOST_VALUES: usize = 100_000;
const LONGEST_VALUE: usize = 100;

/// An attribute, as the index of its context and its index there.
pub type Slot = (usize, usize);

#[derive(Default, Serialize, Deserialize)]
pub struct Links {
    ids: FxHashMap<Box<str>, Slot>,
    /// The attributes that are `xml:id`.
    xml_ids: FxHashSet<Slot>,
    /// The words of attributes that may be references.
    words: Map<Slot, FxHashSet<Box<str>>>,
    clashing: FxHashSet<Slot>,
    held: usize,
}

/// Validators follow different editions of XML for names outside ASCII.
fn is_portable_name(word: &str) -> bool {
    word.len() <= LONGEST_VALUE
        && word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
}

impl Links {
    fn is_full(&self) -> bool {
        self.held > MOST_VALUES
    }

    /// Says whether the attribute may still be an ID.
    pub fn add_id(&mut self, slot: Slot, value: &str) -> bool {
        if self.is_full() || !is_portable_name(value) {
            return false;
        }
        let Some(earlier) = self.ids.insert(value.into(), slot) else {
            self.held += 1;
            return true;
        };
        // An xml:id is an ID by its own standard, so it is a plain id with the same value that gives way.
        match (self.xml_ids.contains(&earlier), self.xml_ids.contains(&slot)) {
            (true, false) => {
                self.ids.insert(value.into(), earlier);
                self.clashing.insert(slot);
            }
            (false, true) => _ = self.clashing.insert(earlier),
            _ => self.clashing.extend([earlier, slot]),
        }
        true
    }

    /// As [`Links::add_id`], for `xml:id`.
    pub fn add_xml_id(&mut self, slot: Slot, value: &str) -> bool {
        self.xml_ids.insert(slot);
        self.add_id(slot, value)
    }

    /// Says whether the attribute may still be a reference.
    pub fn add_reference(&mut self, slot: Slot, value: &str) -> bool {
        if self.is_full() || !value.split(' ').all(is_portable_name) {
            self.held -= if self.is_full() { 0 } else { self.words.swap_remove(&slot).map_or(0, |words| words.len()) };
            return false;
        }
        let words = self.words.entry(slot).or_default();
        for word in value.split(' ') {
            if !words.contains(word) {
                words.insert(word.into());
                self.held += 1;
            }
        }
        true
    }

    /// Adds a later part of the same document. `own` gives a slot's number here, and `may_refer` is asked of that.
    pub fn absorb(&mut self, later: Self, own: impl Fn(Slot) -> Slot, may_refer: impl Fn(Slot) -> bool) {
        if self.is_full() || later.is_full() {
            self.held = self.held.max(later.held);
            return;
        }
        let dropped = self.words.extract_if(.., |&slot, _| !may_refer(slot));
        self.held -= dropped.map(|(_, words)| words.len()).sum::<usize>();
        self.xml_ids.extend(later.xml_ids.into_iter().map(&own));
        self.clashing.extend(later.clashing.into_iter().map(&own));
        later.ids.into_iter().for_each(|(value, slot)| _ = self.add_id(own(slot), &value));
        for (slot, words) in later.words.into_iter().filter(|(slot, _)| may_refer(own(*slot))) {
            words.iter().for_each(|word| _ = self.add_reference(own(slot), word));
        }
    }

    pub fn finish(self, elements: &mut Map<Context, Usage>) {
        let column = |(element, attribute): Slot| {
            let (context, usage) = elements.get_index(element)?;
            Some((context.name, *usage.attributes.get_index(attribute)?.0))
        };
        let resolve = |words: &FxHashSet<Box<str>>| words.iter().map(|word| column(*self.ids.get(word)?)).collect();
        let mut targets: FxHashMap<Slot, Option<_>> =
            self.words.iter().map(|(&slot, words)| (slot, resolve(words))).collect();
        for (element, usage) in elements.values_mut().enumerate() {
            for (index, attribute) in usage.attributes.values_mut().enumerate() {
                let is_plain = !self.is_full() && !attribute.values.has_padding && attribute.defaulted == 0;
                attribute.is_unique &= is_plain && !self.clashing.contains(&(element, index));
                let found = targets.remove(&(element, index)).flatten();
                attribute.targets = attribute.targets.take().filter(|_| is_plain).and(found);
            }
        }
    }
}
