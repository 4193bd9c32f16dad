//! Amends the text of XSD files. Whatever an order does not change stays as it is written.
//!
//! Nothing here decides whether the result is a legal schema. The job reads it again and checks that.

mod actions;
mod compose;
mod derivations;
mod outline;
mod particles;
mod references;
mod sharing;
mod tags;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use actions::Step;
use indexmap::IndexSet;
use outline::{Outline, descendants};
use references::Site;
use tags::File;

use super::read::tree::{Node, Trees};
use crate::notation::markup::Markup;
use crate::notation::naming::pascal_case;
use crate::notation::patch::{Action, Amendment, Claims, Edit, Fate, Order, Patch, Retyping, Scope};
use crate::schema::{ElementId, Schema, TypeId};
use crate::text::{SourceId, Span};
use crate::xml::{Name, chars};

struct Patcher<'a> {
    draft: &'a Schema,
    outline: &'a Outline<'a>,
    /// Whether a new file must not have this name.
    is_taken: &'a dyn Fn(&str) -> bool,
    /// Edits that the present order needs elsewhere: new components and imports.
    support: Vec<Edit>,
    added: Additions,
    /// The global elements that are to go, and that nothing else refers to.
    removable: BTreeSet<Span>,
}

/// What has been added so far, and so must not be added again.
#[derive(Clone, Default)]
struct Additions {
    /// By file name.
    companion_namespaces: BTreeMap<String, String>,
    /// By kind and name.
    components: BTreeSet<(&'static str, Name)>,
    types: BTreeMap<TypeId, Name>,
    /// The groups that hold local elements of another namespace.
    groups: BTreeMap<ElementId, Name>,
    companions: BTreeMap<String, Markup>,
}

pub fn patch(draft: &Schema, trees: &Trees, orders: &[Order<'_>], is_taken: &dyn Fn(&str) -> bool) -> Patch {
    let outline = Outline::new(trees);
    let mut patcher = Patcher {
        draft,
        outline: &outline,
        is_taken,
        support: Vec::new(),
        added: Additions::default(),
        removable: BTreeSet::new(),
    };
    patcher.find_removable(orders);
    let mut patch = Patch::default();
    for order in orders {
        let before = patcher.added.clone();
        let done = patcher.carry_out(order, &before);
        let support = std::mem::take(&mut patcher.support);
        let is_taken = match done {
            Some((edits, fate)) => {
                let claims =
                    if order.scope == Scope::Narrowing { Claims::default() } else { patcher.claims(order, &edits) };
                patch.take([edits, support].concat(), claims, fate)
            }
            None => !patch.take(Vec::new(), Claims::default(), Fate::Impossible),
        };
        if !is_taken {
            patcher.added = before;
        }
    }
    patch.new_files = patcher.companion_texts().collect();
    patch
}

impl<'a> Patcher<'a> {
    /// The edits without their support. `before` is what had been added before this order.
    fn carry_out(&mut self, order: &Order<'_>, before: &Additions) -> Option<(Vec<Edit>, Fate)> {
        let mut edits = Vec::new();
        for amendment in order.amendments {
            match self.step(amendment)? {
                // Elements that share a type ask for the same edit.
                Step::Amends(new) => edits.extend(Vec::from_iter(new.into_iter().filter(|edit| !edits.contains(edit)))),
                Step::NeedsNamedType(declaration) => {
                    self.start_over(before);
                    return Some((self.name_type(declaration)?, Fate::Prepared));
                }
            }
        }
        if edits.iter().any(|edit| self.is_built_in(edit.source)) {
            return None;
        } else if order.scope == Scope::Narrowing {
            // What is removed takes its annotation with it, but a group may only have lost its brackets.
            let is_remodelled =
                order.amendments.iter().any(|amendment| matches!(amendment.action, Action::SetOwnModel(_)));
            self.rescue_annotations(&edits, |owner| {
                is_remodelled && ["sequence", "choice", "all"].contains(&owner.kind.as_str())
            });
            return Some((edits, Fate::Done(None)));
        }
        let amendment = order.amendments.last()?;
        let shared = self.shared_hops(amendment, &edits);
        if order.scope == Scope::Local && !shared.is_empty() {
            self.start_over(before);
            return Some((self.copy_for(amendment, &shared)?, Fate::Prepared));
        }
        self.rescue_annotations(&edits, |_| true);
        let sharing = self.sharing(amendment, &edits, &shared);
        Some((edits, Fate::Done(sharing)))
    }

    fn start_over(&mut self, before: &Additions) {
        self.support.clear();
        self.added = before.clone();
    }

    fn claims(&self, order: &Order<'_>, edits: &[Edit]) -> Claims {
        let mut read = Vec::new();
        for Amendment { type_id, action, .. } in order.amendments {
            match action {
                Action::SetOwnModel(_) => {
                    read.extend(self.draft.lineage(*type_id).filter_map(|id| self.draft[id].span));
                    if let Some(model) = self.draft.model_of(*type_id) {
                        model.visit(&mut |particle| {
                            read.extend(particle.span.and_then(|span| self.outline.definition(span)))
                        });
                    }
                }
                Action::Retype(_, Retyping::Enumerate(id, _) | Retyping::Facets(id, _) | Retyping::Rebase(id, _)) => {
                    read.extend(self.draft[*id].span)
                }
                _ => {}
            }
        }
        let written = edits.iter().filter_map(|edit| self.outline.definition(edit.span())).filter(|_| !read.is_empty());
        Claims { written: written.collect(), read }
    }

    /// An annotation that would go with the text that is replaced is kept after its component.
    fn rescue_annotations(&mut self, edits: &[Edit], is_wanted: impl Fn(&Node) -> bool) {
        let written =
            chars::collapse(&String::from_iter(edits.iter().chain(&self.support).map(|edit| edit.text.as_str())));
        let mut lost = IndexSet::new();
        for edit in edits.iter().filter(|edit| !edit.range.is_empty()) {
            let Some(around) = self.outline.ancestry(edit.span()).pop().filter(|around| around.kind != "schema") else {
                continue;
            };
            let annotations =
                descendants(around).into_iter().filter(|node| is_wanted(node)).flat_map(|node| &node.annotations);
            lost.extend(annotations.map(|annotation| annotation.span).filter(|&span| edit.span().contains(span)));
        }
        for span in lost {
            let Some(top) = self.outline.top(span) else { continue };
            let file = self.file(top);
            if !written.contains(&chars::collapse(&file.text[span.start..span.end])) {
                self.add_component(Site::Beside(top), file.excerpt(span, Vec::new()));
            }
        }
    }

    /// A declaration stays if one that stays refers to it, even from a group or a type that nothing uses.
    fn find_removable(&mut self, orders: &[Order<'_>]) {
        let amendments = orders.iter().flat_map(|order| order.amendments);
        let going = amendments.filter(|amendment| matches!(amendment.action, Action::Undeclare));
        self.removable = going.filter_map(|amendment| self.draft[amendment.element].span).collect();
        if self.removable.is_empty() {
            return;
        }
        let tops = self.outline.roots.values().flat_map(|root| &root.children).map(|top| &**top);
        let mut staying = Vec::from_iter(tops.filter(|top| !self.removable.contains(&top.span)));
        while let Some(top) = staying.pop() {
            for node in descendants(top).into_iter().filter(|node| node.kind == "element") {
                let reference = node.get("ref").or(node.get("substitutionGroup"));
                let needed = reference.and_then(|qname| self.outline.find(node, qname, |kind| kind == "element"));
                staying.extend(needed.filter(|needed| self.removable.remove(&needed.span)));
            }
        }
    }

    fn file(&self, node: &Node) -> File<'a> {
        File { text: &self.draft.sources.get(node.span.source).text, root: self.outline.roots[&node.span.source] }
    }

    fn is_built_in(&self, source: SourceId) -> bool {
        *self.draft.sources.get(source).name == *super::read::BUILT_IN_XML
    }

    /// An unused name, in the manner of the schema's other type names.
    fn type_name(&mut self, owner: &str) -> String {
        let is_type = |nodes: &[&Node]| nodes.iter().any(|node| node.kind.ends_with("Type"));
        let names =
            Vec::from_iter(self.outline.components.iter().filter(|(_, nodes)| is_type(nodes)).map(|(name, _)| *name));
        let most = |test: fn(&str) -> bool| names.iter().filter(|name| test(name)).count() * 2 >= names.len();
        let stem =
            if most(|name| name.starts_with(char::is_uppercase)) { pascal_case(owner) } else { owner.to_owned() };
        self.unused(&if most(|name| name.ends_with("Type")) { stem + "Type" } else { stem })
    }

    fn unused(&mut self, wish: &str) -> String {
        let is_taken = |name: &str| {
            self.outline.components.get(name).is_some_and(|nodes| nodes.iter().any(|node| node.kind != "element"))
        };
        let mut candidates = std::iter::once(wish.to_owned()).chain((2..).map(|number| format!("{wish}{number}")));
        candidates
            .find(|name| !is_taken(name) && self.added.components.insert(("name", Name::new("", name))))
            .unwrap_or_default()
    }
}
