//! One pass over a document gives bounded statistics, and the statistics of many documents merge.
//! Everything that inference relies on is a sum, a minimum, a maximum or a union, so the order of
//! merging cannot change a schema.

mod children;
mod collect;
mod datatype;
mod links;
mod named_type;
mod tally;
#[cfg(test)]
mod tests;
mod usage;
mod values;

use std::collections::BTreeMap;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

pub use children::{Children, Occurrence};
pub use collect::{Summarizing, summarize};
pub use datatype::Datatypes;
pub use tally::Tally;
pub use usage::{AttributeUsage, Column, Usage};
pub use values::Values;

use crate::xml::{Name, NameId};

/// Iterates in the order of insertion, which unlike hash order is the same on every platform.
pub type Map<K, V> = IndexMap<K, V, FxBuildHasher>;

/// An element name under a parent name. Statistics are kept for each such pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Context {
    pub name: NameId,
    /// `None` for a root.
    pub parent: Option<NameId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    pub documents: u64,
    pub names: IndexSet<Name, FxBuildHasher>,
    pub elements: Map<Context, Usage>,
    /// The entities that documents expect their DTD to declare, with their text where it is known.
    pub entities: BTreeMap<String, Option<String>>,
}

impl Summary {
    pub fn name(&self, id: NameId) -> &Name {
        &self.names[id.index()]
    }

    pub fn merge(&mut self, other: &Summary) {
        let mut id_of = |name| {
            NameId(self.names.get_index_of(name).unwrap_or_else(|| self.names.insert_full(Name::clone(name)).0) as u32)
        };
        let ids: Vec<NameId> = other.names.iter().map(&mut id_of).collect();
        let rename = |id: NameId| ids[id.index()];
        for (context, usage) in &other.elements {
            let context = Context { name: rename(context.name), parent: context.parent.map(rename) };
            self.elements.entry(context).or_default().absorb(usage, &rename);
        }
        for (name, text) in &other.entities {
            let known = self.entities.entry(name.clone()).or_default();
            *known = known.take().max(text.clone());
        }
        self.documents += other.documents;
    }
}
