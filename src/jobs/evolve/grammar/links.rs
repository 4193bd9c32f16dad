//! Gives up the IDs and references that the documents do not keep.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Way;
use super::index::Index;
use super::widen::Planner;
use crate::instance::grammar::{Origin, Tracer, Typed};
use crate::jobs::evolve::effect::{Effect, Place, ValueEffect};
use crate::jobs::evolve::observations::Evidence;
use crate::notation::relaxng::form::{Form, Shape};
use crate::notation::relaxng::patch::{Amendment, Operation, Site};
use crate::schema::Builtin;
use crate::xml::chars;

/// The names of an element and of its attribute.
type Names = (usize, usize);

#[derive(Default)]
pub struct BrokenLinks {
    kinds: FxHashMap<Names, Option<Builtin>>,
    broken: IndexMap<(Names, Builtin), Evidence>,
}

impl BrokenLinks {
    /// For a document that is invalid, though it fits the patterns.
    pub fn add(&mut self, index: &Index<'_>, typed: &Typed<'_>, tracer: &Tracer<'_>) {
        let mut links = Vec::new();
        for node in 0..typed.dom.nodes.len() {
            for (name, attribute) in typed.attributes(node) {
                let names = (typed.name(node), name);
                let kind = self
                    .kinds
                    .entry(names)
                    .or_insert_with(|| index.link_of(&tracer.names[names.0], &tracer.names[name]));
                links.extend(kind.map(|kind| (names, kind, node, attribute)));
            }
        }
        let mut ids = FxHashSet::default();
        let (defining, referring): (Vec<_>, Vec<_>) = links.into_iter().partition(|link| link.1 == Builtin::Id);
        let mut broken = Vec::from_iter(defining.into_iter().filter(|link| !ids.insert(chars::trim(&link.3.value))));
        let (entities, references): (Vec<_>, Vec<_>) = referring.into_iter().partition(|link| is_entity(link.1));
        broken.extend(
            references.into_iter().filter(|link| link.3.value.split_ascii_whitespace().any(|id| !ids.contains(id))),
        );
        // An undeclared entity is all that is left to blame.
        for (names, kind, node, attribute) in if broken.is_empty() { entities } else { broken } {
            let place = || typed.position(node, Some(Origin::Attribute(attribute)));
            self.broken.entry((names, kind)).or_default().add(typed.number, place);
        }
    }
}

fn is_entity(kind: Builtin) -> bool {
    matches!(kind, Builtin::Entity | Builtin::Entities)
}

impl<'g> Planner<'_, 'g> {
    pub(super) fn drop_links(&mut self, links: &BrokenLinks) {
        for (&((element, attribute), kind), evidence) in &links.broken {
            self.drop_link(element, attribute, kind, evidence);
        }
    }

    /// A reference to nothing makes that reference a plain name. Once an ID stops being one, no reference can be relied
    /// on. Elements of one name must agree on what is a link, which may take the change to all elements.
    pub(super) fn drop_link(&mut self, element: usize, attribute: usize, kind: Builtin, evidence: &Evidence) {
        let index = self.index;
        let [element, attribute] = [element, attribute].map(|name| self.tracer.names[name].clone());
        let place = Place { element: element.to_string(), attribute: Some(attribute.to_string()) };
        let key = place.key();
        let is_id = kind == Builtin::Id;
        let effect = Effect::Value(place, if is_id { ValueEffect::NoLongerId } else { ValueEffect::NoLongerReference });
        let Some(need) = self.admit(self.need(&key, &effect, evidence)) else { return };
        let all = &index.grammar.elements;
        let is_named = |own: usize, _| index.grammar.declarations[own].names.contains(&attribute);
        let references = match is_id {
            true => self.plain_names(all, |_, kind| matches!(kind, Builtin::IdRef | Builtin::IdRefs)),
            false => Vec::new(),
        };
        let way = |(position, own): (usize, Vec<Amendment>)| {
            let consequence = (!references.is_empty()).then(|| (key.clone(), Effect::AllReferencesDropped));
            let way = Way::new(effect.clone(), [own, references.clone()].concat());
            Way { consequences: Vec::from_iter(consequence), is_fallback: position > 0, ..way }
        };
        let reaches = [
            self.plain_names(&Vec::from_iter(index.grammar.namesakes(&element)), is_named),
            self.plain_names(all, is_named),
            self.plain_names(all, |_, own| own == kind),
        ];
        let ways = reaches.into_iter().enumerate().map(way).collect();
        self.plan.add(&key, vec![need], ways);
    }

    /// Retypes the links of these elements that `is_meant` picks by their declaration and kind.
    fn plain_names(&self, elements: &[usize], is_meant: impl Fn(usize, Builtin) -> bool) -> Vec<Amendment> {
        let forms = self.index.forms;
        let mut values: Vec<(&Form, Builtin)> = Vec::new();
        forms.reach(elements.iter().flat_map(|&element| &forms.contents[element]), false, &mut |form| {
            if let Shape::Attribute(declaration, value) = &form.shape
                && let Some(kind) = value.pattern.get().and_then(|&pattern| self.index.compiled.link_kind(pattern))
                && is_meant(*declaration, kind)
            {
                values.push((value, kind));
            }
        });
        let mut amendments = IndexMap::new();
        for (value, kind) in values {
            let plain = if kind.item().is_some() { Builtin::NmTokens } else { Builtin::NcName };
            forms.reach([value], false, &mut |form| {
                if let Shape::Data(..) = form.shape {
                    amendments.insert(
                        form.span,
                        Amendment { site: Site::of(form, None), operation: Operation::Retype(plain) },
                    );
                }
            });
        }
        amendments.into_values().collect()
    }
}
