//! Who else an edit affects, and the copy of a type or a group that spares them.

use indexmap::IndexSet;

use super::Patcher;
use super::outline::{Hop, descendants};
use super::references::Site;
use crate::notation::naming::pascal_case;
use crate::notation::patch::{Amendment, Edit, Sharing};
use crate::notation::xsd::read::tree::Node;
use crate::xml::Name;

impl<'a> Patcher<'a> {
    /// The names of the other elements that depend on a component.
    fn other_users(&self, amendment: &Amendment, component: &Node) -> Vec<String> {
        let own = &self.draft[amendment.element].name.local;
        let names = self.outline.users(component).into_iter().filter_map(|user| user.get("name"));
        IndexSet::<_>::from_iter(names.filter(|name| name != own)).into_iter().map(str::to_owned).collect()
    }

    /// For each of the element's declarations, the first reference on its way to the edits that leads to something shared.
    pub(super) fn shared_hops(&self, amendment: &Amendment, edits: &[Edit]) -> Vec<Hop<'a>> {
        let places = IndexSet::<_>::from_iter(
            edits.iter().filter_map(|edit| Some(self.outline.ancestry(edit.span()).pop()?.span)),
        );
        let first_shared = |twin: &'a Node| {
            let mut hops = places.iter().filter_map(|&place| self.outline.route(twin, place)).flatten();
            hops.find(|hop| !self.other_users(amendment, hop.to).is_empty())
        };
        self.twins(amendment.element).into_iter().filter_map(first_shared).collect()
    }

    pub(super) fn sharing(&self, amendment: &Amendment, edits: &[Edit], shared: &[Hop<'a>]) -> Option<Sharing> {
        shared.first()?;
        let changed = edits.iter().filter_map(|edit| self.outline.component(edit.span()));
        let distinct = indexmap::IndexMap::<_, _>::from_iter(changed.map(|component| (component.span, component)));
        let used = distinct.into_values().map(|component| (component, self.other_users(amendment, component)));
        let (component, others) =
            used.rev().max_by_key(|(_, others)| others.len()).filter(|(_, others)| !others.is_empty())?;
        let kind = match component.kind.as_str() {
            "complexType" | "simpleType" => "type",
            "attributeGroup" => "attribute group",
            kind => kind,
        };
        Some(Sharing {
            component: format!("the {kind} '{}'", component.get("name")?),
            others,
            can_be_copied: shared.iter().all(|hop| self.can_copy(amendment, hop)),
        })
    }

    /// A copy has a new name and a new place among the types, which must matter to nothing.
    fn can_copy(&self, amendment: &Amendment, hop: &Hop<'_>) -> bool {
        let draft = self.draft;
        let element = amendment.element;
        let is_in_substitution = draft[element].substitutes.is_some()
            || draft.elements.iter().any(|other| other.substitutes == Some(element));
        let is_named_by_documents = !draft.lineage(draft[element].type_id).any(|id| id == amendment.type_id)
            || draft.alternative_types(element).next().is_some();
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

    /// Copies the first shared component for the element. A later patch finds the next, until the edits can be made.
    pub(super) fn copy_for(&mut self, amendment: &Amendment, hops: &[Hop<'a>]) -> Option<Vec<Edit>> {
        let owner = &self.draft[amendment.element].name.local;
        let original = hops.first().filter(|_| hops.iter().all(|hop| self.can_copy(amendment, hop)))?.to;
        let file = self.file(original);
        let old = original.get("name")?;
        if !self.added.components.insert(("copy", Name::new(owner, old))) {
            return Some(Vec::new());
        }
        let wish =
            if old.starts_with(char::is_uppercase) { pascal_case(owner) + old } else { format!("{owner}-{old}") };
        let name = Name::new(self.namespace_at(Site::At(original)), &self.unused(&wish));
        let renamed = file.without_ids(original).into_iter().chain(file.set(original, "name", Some(&name.local)));
        self.add_component(Site::Beside(original), file.excerpt(original.span, renamed.collect()));
        let references = hops.iter().filter(|hop| hop.to.span == original.span);
        let edits = IndexSet::<_>::from_iter(references.flat_map(|hop| self.repoint(hop.from, hop.attribute, &name)));
        Some(edits.into_iter().collect())
    }
}
