//! The edits that lose no data. They come first, so that the search deletes and invents only what they cannot mend.
//!
//! The document is copied into a `draft`, whose elements can be moved about. Then:
//!
//! 1. The user's own rules are carried out (`stated`).
//! 2. From the root down, each element gets its declaration. A name that is not allowed where it stands may be
//!    corrected (`naming`), and so may its type (`typing`), attributes and text (`values`, `words`).
//! 3. An element that its parent cannot hold is a *stray*. It is given a home nearby, a wrapper, or is unwrapped (`homes`).
//! 4. The children of each element are put in an order that its model allows (`order`).

mod draft;
mod homes;
mod naming;
mod order;
mod stated;
mod typing;
mod values;
mod vocabulary;
mod words;
mod write;

use std::collections::{BTreeSet, VecDeque};

use draft::Draft;
use order::Arrangement;
pub use values::Doubt;
use vocabulary::Vocabularies;

use super::edit::{Edit, Note};
use super::rules::Rules;
use super::stitching::Rendered;
use crate::instance::{Dom, Smallest};
use crate::jobs::mapping::Guide;
use crate::schema::{ElementId, Schema, TypeId};
use crate::text::Diagnostic;

/// Takes an offset in the document, and says whether the user has settled on this edit there.
pub type Settled<'a> = &'a dyn Fn(usize, &Edit) -> bool;

pub struct Rearranged {
    /// `None` if nothing has changed.
    pub rendered: Option<Rendered>,
    pub doubts: Vec<Doubt>,
    pub unused_rules: Vec<Diagnostic>,
}

struct Rearranger<'a> {
    schema: &'a Schema,
    smallest: &'a Smallest<'a>,
    guide: &'a Guide,
    draft: Draft<'a>,
    vocabularies: Vocabularies<'a>,
    /// The elements whose children do not fit as they stand, each after its offset in the document.
    faulty: BTreeSet<(usize, usize)>,
    strays: VecDeque<usize>,
    doubts: Vec<Doubt>,
}

pub fn rearrange(smallest: &Smallest<'_>, dom: &Dom, guide: &Guide, rules: &Rules, settled: Settled<'_>) -> Rearranged {
    let mut rearranger = Rearranger {
        schema: &smallest.compiled.schema,
        smallest,
        guide,
        draft: Draft::new(dom, smallest.compiled),
        vocabularies: Vocabularies::new(smallest.compiled),
        faulty: BTreeSet::new(),
        strays: VecDeque::new(),
        doubts: Vec::new(),
    };
    let unused_rules = rearranger.follow(rules);
    if let Some(root) = rearranger.root_declaration() {
        rearranger.declare(0, root);
    }
    while let Some(stray) = rearranger.strays.pop_front() {
        rearranger.find_home(stray);
    }
    for (_, node) in std::mem::take(&mut rearranger.faulty) {
        rearranger.put_in_order(node);
    }
    rearranger.settle_doubts(settled);
    let Rearranger { draft, doubts, .. } = rearranger;
    Rearranged { rendered: draft.is_changed().then(|| write::write(smallest, draft)), doubts, unused_rules }
}

impl Rearranger<'_> {
    /// Gives an element its declaration, and in turn all that it holds theirs.
    fn declare(&mut self, node: usize, declaration: ElementId) {
        if self.draft.written(node).is_some_and(|written| written.is_in_entity) {
            return;
        }
        let type_id = self.type_of(node, declaration);
        let is_nil = self.is_nil(node);
        self.draft[node].type_id = Some(type_id).filter(|_| !is_nil);
        self.mend_attributes(node, type_id);
        if is_nil {
            return;
        }
        self.mend_text(node, declaration, type_id);
        for index in 0..self.draft[node].children.len() {
            self.admit(self.draft[node].children[index], type_id);
        }
        self.check(node);
    }

    /// Declares a child by its parent's type, under a corrected name if need be. Says whether that type has its name.
    fn admit(&mut self, child: usize, parent: TypeId) -> bool {
        if self.slot(parent, child).is_none() {
            self.correct_name(child, parent);
        }
        let Some(slot) = self.slot(parent, child) else { return false };
        if let Some(declaration) = slot.declaration.filter(|_| self.draft[child].type_id.is_none()) {
            self.declare(child, declaration);
        }
        true
    }

    fn slot(&mut self, parent: TypeId, child: usize) -> Option<vocabulary::Slot> {
        self.vocabularies.slot(parent, self.draft[child].name, self.draft.name(child))
    }

    /// How well these would do as the children of an element of this type.
    fn arrangement(&mut self, type_id: TypeId, children: &[usize]) -> Arrangement {
        let symbols = self.symbols(type_id, children);
        self.vocabularies.arrange(type_id, &symbols)
    }

    fn symbols(&mut self, type_id: TypeId, children: &[usize]) -> Vec<Option<usize>> {
        children.iter().map(|&child| self.slot(type_id, child).map(|slot| slot.symbol)).collect()
    }

    /// If an element's children do not fit, notes that, and which of them are strays.
    fn check(&mut self, node: usize) {
        let Some(type_id) = self.draft[node].type_id.filter(|_| self.draft.can_change_children(node)) else { return };
        let children = self.draft[node].children.clone();
        let arrangement = self.arrangement(type_id, &children);
        if !arrangement.is_as_given() {
            self.faulty.insert((self.draft[node].offset, node));
            self.strays.extend(arrangement.left_over.iter().map(|&index| children[index]));
        }
    }

    fn put_in_order(&mut self, node: usize) {
        let Some(type_id) = self.draft[node].type_id else { return };
        let children = self.draft[node].children.clone();
        let Some(order) = self.arrangement(type_id, &children).order else { return };
        let staying = order::longest_rising(&order);
        let ordered = Vec::from_iter(order.iter().map(|&index| children[index]));
        for (place, &child) in ordered.iter().enumerate().filter(|&(place, _)| !staying.contains(&order[place])) {
            let destination = match place.checked_sub(1) {
                Some(before) if ordered[before..].len() == 2 || order[before] > order[place] => {
                    format!("after <{}>", self.draft.label(ordered[before]))
                }
                _ => format!("before <{}>", self.draft.label(ordered[place + 1])),
            };
            // One that has just come from elsewhere has its step already.
            if !self.draft[child].is_newcomer {
                self.draft.log(
                    child,
                    Edit::MoveElement { name: self.draft.label(child), destination },
                    Note::default(),
                );
            }
        }
        self.draft.reorder(node, ordered);
    }
}
