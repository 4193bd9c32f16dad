//! Wraps text that stands where only elements are allowed, together with the inline elements among it.

use super::Rearranger;
use crate::jobs::repair::edit::{Edit, Effect, Note};
use crate::schema::{Builtin, ElementId, TypeId};

/// The usual names of an element for any text.
const PROSE: [&str; 4] = ["p", "para", "paragraph", "text"];

impl Rearranger<'_> {
    pub(super) fn wrap_words(&mut self, node: usize, type_id: TypeId) {
        let children = self.draft[node].children.clone();
        let symbols = self.symbols(type_id, &children);
        let inline = Vec::from_iter(
            children.iter().zip(&symbols).filter(|(_, symbol)| symbol.is_none()).map(|(&child, _)| child),
        );
        let holders = self.holders(node, type_id, &inline);
        let is_only = holders.len() == 1;
        let is_likely = |&id: &ElementId| is_only || self.is_likely_holder(node, id);
        let holder = match Vec::from_iter(holders.iter().copied().filter(is_likely))[..] {
            [holder] => holder,
            // The text is all that the element says, so a guess is better than losing it.
            _ if inline.len() == children.len() && !holders.is_empty() => {
                let is_for_prose =
                    |id: &ElementId| PROSE.contains(&self.schema[*id].name.local.to_lowercase().as_str());
                holders.iter().copied().find(is_for_prose).unwrap_or(holders[0])
            }
            _ => return,
        };
        let name = &self.schema[holder].name;
        // From the end, so that the indices of the earlier runs stay right.
        let mut end = children.len();
        for start in (0..=children.len()).rev().filter(|&index| index == 0 || symbols[index - 1].is_some()) {
            if self.draft.can_change_children(node) && self.draft.wrap_words(node, start..end, name) {
                let edit = Edit::Wrap {
                    content: format!("the text of <{}>", self.draft.label(node)),
                    wrapper: name.local.clone(),
                };
                self.draft.log(node, edit, Note { effect: (!is_only).then_some(Effect::Guess), rule: None });
            }
            end = start.saturating_sub(1);
        }
    }

    /// The children of this type that could hold the text and its `inline` elements. All of an element's content must
    /// also be able to stand alone.
    fn holders(&mut self, node: usize, type_id: TypeId, inline: &[usize]) -> Vec<ElementId> {
        let is_all = inline.len() == self.draft[node].children.len();
        let mut holders = Vec::from_iter(self.vocabularies.declared(type_id).values().copied());
        holders.retain(|&id| {
            let inner = self.schema[id].type_id;
            let takes_it = match (self.schema.text_type_of(inner), self.draft.text(node)) {
                (Some(simple), Some(text)) => self.smallest.compiled.accepts_value(simple, text),
                (Some(simple), None) => inline.is_empty() && self.schema.accepts_any_text(simple),
                (None, _) => self.schema.is_mixed(inner) && self.symbols(inner, inline).iter().all(Option::is_some),
            };
            let own = Some(self.vocabularies.symbol_of(id));
            let siblings =
                self.symbols(type_id, &self.draft[node].children.clone()).into_iter().filter(Option::is_some);
            let arrangement = self.vocabularies.arrange(type_id, &Vec::from_iter(siblings.chain([own])));
            takes_it && arrangement.left_over.is_empty() && (!is_all || arrangement.missing == 0)
        });
        holders
    }

    /// Of several: one whose datatype is more than text, or one that the element has others of.
    fn is_likely_holder(&self, node: usize, id: ElementId) -> bool {
        let is_more_than_text = |simple: TypeId| {
            let root = self.schema.unrestricted(simple).0.builtin().map(Builtin::primitive);
            self.is_code(simple)
                || root.is_some_and(|root| ![Builtin::String, Builtin::AnySimpleType, Builtin::AnyUri].contains(&root))
        };
        self.schema.text_type_of(self.schema[id].type_id).is_some_and(is_more_than_text)
            || self.draft[node].children.iter().any(|&child| *self.draft.name(child) == self.schema[id].name)
    }
}
