//! Gives an element another name, where its own is not allowed: the one that it is a slip for, or in a translation the
//! one that has taken its place. That is judged by name, type and content, and never by position alone.

use std::cmp::Reverse;

use super::Rearranger;
use crate::jobs::repair::edit::{Effect, Note};
use crate::jobs::repair::likeness::{Kinship, kinship, slip_distance};
use crate::jobs::repair::respelling::readings;
use crate::jobs::repair::rules::{Rule, local};
use crate::schema::{ElementId, FacetKind, TypeId};

/// How well an element's content suits a declaration.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Suit {
    Badly,
    /// As any text suits a string.
    Trivially,
    /// In a way that few other declarations would share.
    Distinctly,
}

impl<'a> Rearranger<'a> {
    pub(super) fn root_declaration(&mut self) -> Option<ElementId> {
        if let Some(own) = self.smallest.compiled.global(self.draft.name(0)) {
            return Some(own);
        }
        let roots = Vec::from_iter(self.schema.roots.iter().copied().filter(|&id| !self.schema[id].is_abstract));
        let (meant, note) = match self.slip_among(0, &roots) {
            Some(meant) => (meant, Note::default()),
            None => self.successor_among(0, &roots).map(|meant| (meant, self.guessed_rename(0, meant)))?,
        };
        self.draft.rename(0, &self.schema[meant].name, note);
        Some(meant)
    }

    fn is_declared_anywhere(&self, node: usize) -> bool {
        self.schema.elements.iter().any(|element| element.name == *self.draft.name(node))
    }

    /// A name that the schema has elsewhere waits until no move has helped.
    pub(super) fn correct_name(&mut self, child: usize, parent: TypeId) {
        if self.draft.written(child).is_some_and(|written| written.is_in_entity) {
            return;
        }
        let declared = self.vocabularies.declared(parent);
        let own = local(&self.draft.name(child).local);
        if let Some(name) = declared.keys().find(|name| local(&name.local) == own) {
            self.draft.rename(child, name, Note::default());
        } else if !self.is_declared_anywhere(child) {
            self.rename(child, parent, false);
        }
    }

    /// Says whether it has found a name.
    pub(super) fn rename(&mut self, child: usize, parent: TypeId, is_known: bool) -> bool {
        let mut allowed = Vec::from_iter(self.vocabularies.declared(parent).values().copied());
        let own = local(&self.draft.name(child).local).to_owned();
        let meant = match self.former_siblings(child).filter(|former| former.contains(&own)) {
            // It was right in the source, so it is no slip, and can only have become a name that is new there.
            Some(former) => {
                allowed.retain(|&id| !former.contains(local(&self.schema[id].name.local)));
                self.successor_among(child, &allowed).map(|meant| (meant, true))
            }
            None if !is_known && self.is_wrapper(child, parent, &allowed) => None,
            None => self
                .slip_among(child, &allowed)
                .map(|meant| {
                    let distance = slip_distance(&own, local(&self.schema[meant].name.local));
                    (meant, is_known || distance.and_then(Effect::of_slip).is_some())
                })
                .or_else(|| {
                    is_known
                        .then(|| self.missing_relative(child, parent, &allowed))
                        .flatten()
                        .map(|meant| (meant, true))
                }),
        };
        let Some((meant, is_guess)) = meant else { return false };
        let note = if is_guess { self.guessed_rename(child, meant) } else { Note::default() };
        self.draft.rename(child, &self.schema[meant].name, note);
        true
    }

    /// As `<telephone>` for `<phone>`, where the parent must have one and has none.
    fn missing_relative(&mut self, node: usize, parent: TypeId, allowed: &[ElementId]) -> Option<ElementId> {
        let siblings = self.draft[self.draft[node].parent?].children.clone();
        let missing = self.arrangement(parent, &siblings).missing;
        if missing == 0 || self.is_declared_anywhere(node) {
            return None;
        }
        let own = local(&self.draft.name(node).local).to_owned();
        let mut relatives = allowed.to_vec();
        relatives.retain(|&id| {
            kinship(&own, local(&self.schema[id].name.local)) >= Kinship::Part && self.faults_as(node, id).1 < missing
        });
        self.successor_among(node, &relatives)
    }

    /// As `<lines>` round `<line>` elements: its children belong in its parent, and not under the name that it is near to.
    fn is_wrapper(&mut self, node: usize, parent: TypeId, allowed: &[ElementId]) -> bool {
        let children = self.draft[node].children.clone();
        !children.is_empty()
            && self.symbols(parent, &children).iter().all(Option::is_some)
            && self.slip_among(node, allowed).is_some_and(|near| self.suit(node, near) < Suit::Distinctly)
    }

    /// The local names that a translation's source allows in this element's parent.
    pub(super) fn former_siblings(&self, node: usize) -> Option<&'a std::collections::BTreeSet<String>> {
        let parent = self.draft.written(self.draft[node].parent?)?;
        self.guide.children.get(&self.draft.dom.name(parent.name).local)
    }

    /// A rule about this element, with its parent as the document names them.
    pub(super) fn rule(&self, node: usize, to: Vec<String>) -> Rule {
        let written =
            |node: usize| self.draft.written(node).map(|written| self.draft.dom.name(written.name).local.clone());
        let parent = self.draft[node].parent.filter(|_| !self.draft[node].is_newcomer).and_then(written);
        Rule { from: parent.into_iter().chain(written(node)).collect(), to }
    }

    fn guessed_rename(&self, node: usize, meant: ElementId) -> Note {
        let rule = self.rule(node, vec![local(&self.schema[meant].name.local).to_owned()]);
        Note { effect: Some(Effect::Guess), rule: Some(rule.to_string()) }
    }

    /// Of equally near names, the one that suits the content and has the most room, and then the one that starts alike.
    fn slip_among(&mut self, node: usize, allowed: &[ElementId]) -> Option<ElementId> {
        let own = local(&self.draft.name(node).local).to_owned();
        let near =
            allowed.iter().filter_map(|&id| Some((slip_distance(&own, local(&self.schema[id].name.local))?, id)));
        let near = Vec::from_iter(near);
        let least = near.iter().map(|(distance, _)| *distance).min()?;
        let nearest = Vec::from_iter(near.into_iter().filter(|(distance, _)| *distance == least).map(|(_, id)| id));
        if let [only] = nearest[..] {
            return Some(only);
        }
        nearest.into_iter().min_by_key(|&id| {
            let start = own
                .chars()
                .zip(local(&self.schema[id].name.local).chars())
                .take_while(|(ours, theirs)| ours == theirs)
                .count();
            (self.suit(node, id) == Suit::Badly, self.faults_as(node, id), Reverse(start))
        })
    }

    /// What would be left over and missing among its siblings, if it had this declaration.
    fn faults_as(&mut self, node: usize, id: ElementId) -> (usize, u32) {
        let Some((parent, type_id)) =
            self.draft[node].parent.and_then(|parent| Some((parent, self.draft[parent].type_id?)))
        else {
            return (0, 0);
        };
        let own = self.vocabularies.symbol_of(id);
        let siblings = self.draft[parent].children.clone().into_iter();
        let symbols =
            Vec::from_iter(siblings.map(|child| {
                if child == node { Some(own) } else { self.slot(type_id, child).map(|slot| slot.symbol) }
            }));
        let arrangement = self.vocabularies.arrange(type_id, &symbols);
        (arrangement.left_over.len(), arrangement.missing)
    }

    /// `None` unless one name is likelier than all the others.
    fn successor_among(&mut self, node: usize, new_names: &[ElementId]) -> Option<ElementId> {
        let own = local(&self.draft.name(node).local).to_owned();
        let in_script = self.guide.renames.get(&own);
        let mut likely = Vec::new();
        for &id in new_names {
            let name = local(&self.schema[id].name.local);
            let kinship = kinship(&own, name);
            let is_in_script = in_script.is_some_and(|new| local(new) == name);
            let is_likely = match self.suit(node, id) {
                Suit::Badly => false,
                Suit::Trivially => kinship > Kinship::SharedWord,
                Suit::Distinctly => kinship > Kinship::None || is_in_script || !self.draft[node].children.is_empty(),
            };
            likely.extend(is_likely.then_some((kinship, id)));
        }
        likely.sort_by_key(|(evidence, _)| Reverse(*evidence));
        match likely[..] {
            [(best, _), (second, _), ..] if best == second => None,
            _ => likely.first().map(|&(_, id)| id),
        }
    }

    fn suit(&mut self, node: usize, id: ElementId) -> Suit {
        let compiled = self.smallest.compiled;
        let type_id = self.schema[id].type_id;
        let children = self.draft[node].children.clone();
        if !children.is_empty() {
            let declared = self.vocabularies.declared(type_id);
            let is_allowed = |child: &&usize| {
                declared.keys().any(|name| local(&name.local) == local(&self.draft.name(**child).local))
            };
            return match children.iter().filter(is_allowed).count() {
                count if 2 * count > children.len() => Suit::Distinctly,
                _ if self.schema.model_of(type_id).is_some() => Suit::Trivially,
                _ => Suit::Badly,
            };
        }
        let text = self.draft.text(node).unwrap_or_default();
        let Some(simple) = self.schema.text_type_of(type_id) else {
            return if !self.draft[node].has_words || self.schema.is_mixed(type_id) {
                Suit::Trivially
            } else {
                Suit::Badly
            };
        };
        match compiled.accepts_value(simple, text) {
            true if self.is_code(simple) => Suit::Distinctly,
            false if readings(compiled, simple, text).is_empty() => Suit::Badly,
            _ => Suit::Trivially,
        }
    }

    /// Whether fitting this type says what a value is about. Being a date or a number does not.
    pub(super) fn is_code(&self, simple: TypeId) -> bool {
        let mut facets = self.schema.unrestricted(simple).1.into_iter().flatten();
        facets.any(|facet| matches!(facet.kind, FacetKind::Pattern | FacetKind::Enumeration))
    }
}
