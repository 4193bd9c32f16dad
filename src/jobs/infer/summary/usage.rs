//! Everything seen of one element in one context.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::children::Run;
use super::{Children, Map, Tally, Values};
use crate::xml::NameId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    pub instances: Tally,
    /// Instances left empty with `xsi:nil`, which add nothing to `children` and `text`.
    pub nil: Tally,
    pub children: Children,
    /// The text of instances; meaningful only while none has children.
    pub text: Values,
    /// Whether any instance had text other than layout.
    pub has_text: bool,
    /// Whether any instance had white space between its tags.
    pub has_layout: bool,
    /// The same, in a document that says `standalone="yes"`.
    pub has_standalone_layout: bool,
    /// Whether any instance held a comment, a processing instruction or an entity.
    pub has_asides: bool,
    pub attributes: Map<NameId, AttributeUsage>,
    /// What `xsi:type` named.
    pub types: BTreeSet<NameId>,
}

/// An attribute of an element: their two names.
pub type Column = (NameId, NameId);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AttributeUsage {
    /// Instances in whose tag it was written.
    pub written: Tally,
    /// Instances to which a DTD supplied it.
    pub defaulted: u64,
    /// The sum of its places in those tags, from which the usual order of attributes follows.
    pub place_sum: u64,
    pub values: Values,
    /// Whether it is named like an ID, and no value was ever used twice in one document.
    pub is_unique: bool,
    /// Where its values point, if every word of every one of them is some element's ID.
    pub targets: Option<BTreeSet<Column>>,
    pub has_several_words: bool,
}

impl Default for AttributeUsage {
    fn default() -> Self {
        Self {
            written: Tally::default(),
            defaulted: 0,
            place_sum: 0,
            values: Values::default(),
            is_unique: true,
            targets: Some(BTreeSet::new()),
            has_several_words: false,
        }
    }
}

impl AttributeUsage {
    pub fn absorb(&mut self, other: &AttributeUsage, rename: &impl Fn(NameId) -> NameId) {
        self.written += other.written;
        self.defaulted += other.defaulted;
        self.place_sum += other.place_sum;
        self.values.absorb(&other.values);
        self.is_unique &= other.is_unique;
        self.has_several_words |= other.has_several_words;
        self.targets = self.targets.take().zip(other.targets.as_ref()).map(|(mut targets, more)| {
            targets.extend(more.iter().map(|&(element, attribute)| (rename(element), rename(attribute))));
            targets
        });
    }
}

impl Usage {
    pub fn has_children(&self) -> bool {
        !self.children.occurrences.is_empty()
    }

    /// Whether every instance that is not nil has this child.
    pub fn always_has_child(&self, child: NameId) -> bool {
        let present = self.children.occurrences.get(&child).map(|occurrence| occurrence.present.count);
        present == Some(self.instances.count - self.nil.count)
    }

    /// Whether some instance has this child twice.
    pub fn repeats_child(&self, child: NameId) -> bool {
        self.children.occurrences.get(&child).is_some_and(|occurrence| occurrence.most > 1)
    }

    /// Whether this attribute is written in every instance.
    pub fn always_has_attribute(&self, name: NameId) -> bool {
        self.attributes.get(&name).is_some_and(|attribute| attribute.written.count == self.instances.count)
    }

    /// The sum of several usages whose names are numbered alike.
    pub fn total<'u>(usages: impl IntoIterator<Item = &'u Usage>) -> Usage {
        let mut total = Usage::default();
        for usage in usages {
            total.absorb(usage, &|name| name);
        }
        total
    }

    pub fn absorb(&mut self, other: &Usage, rename: &impl Fn(NameId) -> NameId) {
        self.instances += other.instances;
        self.nil += other.nil;
        self.children.absorb(&other.children, rename);
        self.text.absorb(&other.text);
        self.has_text |= other.has_text;
        self.has_layout |= other.has_layout;
        self.has_standalone_layout |= other.has_standalone_layout;
        self.has_asides |= other.has_asides;
        for (&name, attribute) in &other.attributes {
            self.attributes.entry(rename(name)).or_default().absorb(attribute, rename);
        }
        self.types.extend(other.types.iter().map(|&name| rename(name)));
    }

    /// Adds another part of the document that is being read.
    pub(super) fn absorb_unsealed(&mut self, mut other: Usage, rename: &impl Fn(NameId) -> NameId) {
        let sequences = std::mem::take(&mut other.children.sequences);
        self.absorb(&other, rename);
        let mut scratch = Run::default();
        for (mut sequence, times) in sequences {
            sequence.iter_mut().for_each(|name| *name = rename(*name));
            self.children.add(&sequence, times, &mut scratch);
        }
    }

    /// For notations to which `xsi:nil` is an attribute like any other.
    pub fn count_nil_as_empty(&mut self) {
        if self.nil.count > 0 {
            self.children.add_empty(std::mem::take(&mut self.nil));
            self.text.has_blank = true;
        }
    }

    pub(super) fn seal(&mut self, witness: u64) {
        self.instances.seal();
        self.nil.seal();
        self.children.seal(witness);
        self.text.seal();
        for attribute in self.attributes.values_mut() {
            attribute.written.seal();
            attribute.values.seal();
        }
    }
}
