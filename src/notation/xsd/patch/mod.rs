//! Amends the text of XSD files. A type or group that other elements share is first copied for the
//! element that needs the change.

mod actions;
mod compose;
mod outline;
mod particles;
mod tags;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use actions::{Step, place_of};
use compose::Site;
use outline::{Hop, Outline, descendants};
use tags::File;

use super::read::tree::Node;
use crate::notation::markup::Markup;
use crate::notation::naming::pascal_case;
use crate::notation::patch::{Amendment, Edit, Fate, Patch};
use crate::schema::{Schema, TypeId};
use crate::text::{SourceId, Span};
use crate::xml::{Externals, Name};

const UNPATCHABLE: &str = "its declaration is built in, or is written in a way that cannot be amended";

struct Patcher<'a> {
    draft: &'a Schema,
    outline: &'a Outline,
    /// Edits that the present amendment needs elsewhere: new components and imports.
    support: Vec<Edit>,
    /// What has been added so far.
    declared: BTreeSet<(&'static str, Name)>,
    named: BTreeMap<TypeId, Name>,
    companions: BTreeMap<String, Markup>,
}

type Checkpoint = (Vec<Edit>, BTreeSet<(&'static str, Name)>, BTreeMap<TypeId, Name>, BTreeMap<String, Markup>);

pub fn patch(draft: &Schema, amendments: &[Amendment], externals: &dyn Externals) -> Patch {
    let outline = Outline::new(draft, externals);
    let fresh = || Patcher {
        draft,
        outline: &outline,
        support: Default::default(),
        declared: Default::default(),
        named: Default::default(),
        companions: Default::default(),
    };
    let mut patcher = fresh();
    let mut patch = Patch::default();
    // Each on its own, so that amendments which want the same edits can be recognised.
    let trials = Vec::from_iter(amendments.iter().map(|amendment| {
        fresh().step(amendment).map(|(Step::Amends(edits) | Step::Prepares(edits))| edits).unwrap_or_default()
    }));
    let users = outline.users();
    let mut sharers = Vec::new();
    for (amendment, edits) in amendments.iter().zip(&trials) {
        let alike = amendments.iter().zip(&trials).filter(|(_, other)| *other == edits);
        let asking =
            BTreeSet::from_iter(alike.flat_map(|(other, _)| patcher.twins(other.element)).map(|node| node.span));
        let others = |hop: &Hop<'_>| {
            Vec::from_iter(users.get(&hop.to.span).into_iter().flatten().filter(|user| !asking.contains(user)).copied())
        };
        let first_shared = |twin: &'_ Node| {
            let twin = outline.node(Some(twin.span))?;
            edits
                .iter()
                .find_map(|edit| outline.route(twin, place_of(edit))?.into_iter().find(|hop| !others(hop).is_empty()))
        };
        let shared = Vec::from_iter(patcher.twins(amendment.element).into_iter().filter_map(first_shared));
        // Narrowing what others share would break them, and a copy is not worth it.
        if !shared.is_empty() && !amendment.narrows && shared.iter().all(|hop| patcher.can_split(amendment, hop)) {
            let edits = patcher.split(&shared, &draft[amendment.element].name.local);
            patch.take([edits, std::mem::take(&mut patcher.support)].concat(), Fate::Deferred);
        }
        sharers.push(shared.first().map(others).unwrap_or_default());
    }
    // The copies must exist before anything inside the originals changes.
    if !patch.is_empty() {
        patch.fates = vec![Fate::Deferred; amendments.len()];
        return patch;
    }
    patch.fates.clear();
    for (amendment, sharers) in amendments.iter().zip(sharers) {
        let before = patcher.checkpoint();
        let names =
            sharers.iter().filter_map(|&span: &Span| Some(format!("<{}>", outline.node(Some(span))?.get("name")?)));
        let (edits, fate) = match patcher.step(amendment).filter(|_| sharers.is_empty() || !amendment.narrows) {
            Some(Step::Amends(edits) | Step::Prepares(edits))
                if edits.iter().any(|edit| patcher.is_built_in(edit.source)) =>
            {
                (Vec::new(), Fate::Impossible(UNPATCHABLE))
            }
            Some(Step::Amends(edits)) if sharers.is_empty() => (edits, Fate::Done),
            Some(Step::Amends(edits)) => (edits, Fate::Shared(names.collect())),
            Some(Step::Prepares(edits)) if !amendment.narrows => (edits, Fate::Deferred),
            _ => (Vec::new(), Fate::Impossible(UNPATCHABLE)),
        };
        let is_possible = !matches!(fate, Fate::Impossible(_));
        let support = std::mem::take(&mut patcher.support).into_iter().filter(|_| is_possible);
        if !(patch.take(edits.into_iter().chain(support).collect(), fate) && is_possible) {
            patcher.restore(before);
        }
    }
    patch.new_files = patcher.companion_texts().collect();
    patch
}

impl<'a> Patcher<'a> {
    fn file(&self, node: &Node) -> File<'a> {
        File { text: &self.draft.sources.get(node.span.source).text, root: &self.outline.roots[&node.span.source] }
    }

    fn is_built_in(&self, source: SourceId) -> bool {
        *self.draft.sources.get(source).name == *super::read::BUILT_IN_XML
    }

    fn checkpoint(&self) -> Checkpoint {
        (self.support.clone(), self.declared.clone(), self.named.clone(), self.companions.clone())
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        (self.support, self.declared, self.named, self.companions) = checkpoint;
    }

    /// An unused name, in the manner of the schema's other type names.
    fn type_name(&mut self, owner: &str) -> String {
        let names = Vec::from_iter(
            self.outline.components().filter(|node| node.kind.ends_with("Type")).filter_map(|node| node.get("name")),
        );
        let most = |test: fn(&str) -> bool| names.iter().filter(|name| test(name)).count() * 2 >= names.len();
        let stem =
            if most(|name| name.starts_with(char::is_uppercase)) { pascal_case(owner) } else { owner.to_owned() };
        self.unused(&if most(|name| name.ends_with("Type")) { stem + "Type" } else { stem })
    }

    fn unused(&mut self, wish: &str) -> String {
        let is_taken = |name: &String| {
            self.outline.components().any(|node| node.kind != "element" && node.get("name") == Some(name))
        };
        let mut candidates = std::iter::once(wish.to_owned()).chain((2..).map(|number| format!("{wish}{number}")));
        candidates
            .find(|name| !is_taken(name) && self.declared.insert(("name", Name::new("", name))))
            .unwrap_or_default()
    }

    /// A copy has a new name and a new place among the types, which must matter to nothing.
    fn can_split(&self, amendment: &Amendment, hop: &Hop<'_>) -> bool {
        let draft = self.draft;
        let element = amendment.element;
        let is_in_substitution = draft[element].substitutes.is_some()
            || draft.elements.iter().any(|other| other.substitutes == Some(element));
        let is_named_by_documents =
            amendment.type_id != draft[element].type_id || draft.alternative_types(element).next().is_some();
        let is_declared_type = draft.elements.iter().any(|other| draft[other.type_id].span == Some(hop.to.span));
        let keeps_derivations = match (hop.to.kind.as_str(), hop.attribute) {
            ("complexType", "base") => !is_in_substitution && !is_declared_type,
            (_, "type") if hop.from.kind == "element" => !is_in_substitution && !is_named_by_documents,
            _ => true,
        };
        let has_keys = descendants(hop.to).iter().any(|node| ["key", "keyref", "unique"].contains(&node.kind.as_str()));
        let is_top = self.outline.top(hop.to.span).is_some_and(|top| top.span == hop.to.span);
        keeps_derivations
            && !has_keys
            && is_top
            && hop.to.kind != "attribute"
            && hop.attribute != "memberTypes"
            && !self.is_built_in(hop.to.span.source)
    }

    fn split(&mut self, hops: &[Hop<'a>], owner: &str) -> Vec<Edit> {
        let original = hops[0].to;
        let file = self.file(hops[0].to);
        if !self.declared.insert(("copy", Name::new(owner, original.get("name").unwrap_or_default()))) {
            return Vec::new();
        }
        let old = original.get("name").unwrap_or_default();
        let wish =
            if old.starts_with(char::is_uppercase) { pascal_case(owner) + old } else { format!("{owner}-{old}") };
        let name = Name::new(self.namespace_at(Site::At(original)), &self.unused(&wish));
        let without_ids = descendants(original).into_iter().filter_map(|node| file.set(node, "id", None));
        self.add_component(
            Site::At(original),
            file.copy(original, without_ids.chain(file.set(original, "name", Some(&name.local))).collect()),
        );
        let mut edits = Vec::from_iter(
            hops.iter()
                .filter(|hop| hop.to.span == original.span)
                .flat_map(|hop| self.repoint(hop.from, hop.attribute, &name)),
        );
        edits.dedup();
        edits
    }
}
