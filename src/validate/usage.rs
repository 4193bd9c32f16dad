//! How often documents use each part of a schema.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::Compiled;
use super::elements::{Pass, State};
use crate::schema::{ElementId, TypeId};
use crate::text::Diagnostic;
use crate::xml::{self, Cursor, Handler, Name, NameId, ReadOptions, Tag, TextKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Component {
    Element(ElementId),
    Type(TypeId),
}

/// What an element holds counts for its declaration, for its type, and for the bases of that.
#[derive(Default)]
pub struct Usage {
    pub documents: usize,
    instances: FxHashMap<Component, u64>,
    children: FxHashMap<(Component, ElementId), u64>,
    attributes: FxHashMap<(Component, Name), u64>,
}

/// An element's declaration, if it has one, and the type in force.
type Assessed = (Option<ElementId>, TypeId);

/// Counts by the validator's own reading of one document.
struct Counter<'c> {
    compiled: &'c Compiled,
    state: State,
    /// By parent and child.
    elements: FxHashMap<(Option<Assessed>, Assessed), u64>,
    attributes: FxHashMap<(Assessed, NameId), u64>,
}

impl Handler for Counter<'_> {
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let parent = self.state.innermost();
        Pass { compiled: self.compiled, state: &mut self.state, at }.start(tag);
        let Some(own) = self.state.innermost() else { return };
        *self.elements.entry((parent, own)).or_default() += 1;
        for attribute in tag.attributes.iter().filter(|attribute| !attribute.defaulted) {
            *self.attributes.entry((own, attribute.name)).or_default() += 1;
        }
    }

    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        Pass { compiled: self.compiled, state: &mut self.state, at }.text(text, kind);
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        Pass { compiled: self.compiled, state: &mut self.state, at }.end();
    }
}

impl Usage {
    /// An invalid document counts as far as its elements can be placed. An ill-formed one does not count.
    pub fn add(
        &mut self,
        compiled: &Compiled,
        name: &str,
        input: impl Read,
        options: ReadOptions<'_>,
    ) -> Result<(), Diagnostic> {
        let mut counter = Counter {
            compiled,
            state: State::default(),
            elements: FxHashMap::default(),
            attributes: FxHashMap::default(),
        };
        let names = xml::read(name, input, options, &mut counter)?.names;
        let components = |(element, type_id): Assessed| {
            element.map(Component::Element).into_iter().chain(compiled.schema.lineage(type_id).map(Component::Type))
        };
        self.documents += 1;
        for ((parent, own), count) in counter.elements {
            components(own).for_each(|component| *self.instances.entry(component).or_default() += count);
            for (parent, child) in parent.into_iter().flat_map(components).filter_map(|parent| Some((parent, own.0?))) {
                *self.children.entry((parent, child)).or_default() += count;
            }
        }
        for ((owner, name), count) in counter.attributes {
            let name = compiled.key(&names[name.index()]);
            components(owner).for_each(|owner| *self.attributes.entry((owner, name.clone())).or_default() += count);
        }
        Ok(())
    }

    pub fn of(&self, component: Component) -> u64 {
        self.instances.get(&component).copied().unwrap_or(0)
    }

    pub fn of_child(&self, parent: Component, child: ElementId) -> u64 {
        self.children.get(&(parent, child)).copied().unwrap_or(0)
    }

    pub fn of_attribute(&self, owner: Component, name: &Name) -> u64 {
        self.attributes.get(&(owner, name.clone())).copied().unwrap_or(0)
    }
}
