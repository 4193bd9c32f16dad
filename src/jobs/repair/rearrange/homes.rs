//! Finds a place for an element that its parent cannot hold. A place that lacks it is certain enough. One that merely
//! allows it must be close by, and is a guess.

use std::collections::BTreeSet;

use super::Rearranger;
use crate::instance::is_data;
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Edit, Effect, Note};
use crate::jobs::repair::likeness::{Kinship, kinship};
use crate::jobs::repair::rules::local;
use crate::schema::{ElementId, TypeId};

/// On each side, in siblings or in faulty elements.
const NEIGHBOURS: usize = 12;
/// In steps up and down the tree.
const FURTHEST: usize = 4;
const MOST_WRAPPERS: usize = 3;

/// What a parent makes of one more child.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Welcome {
    None,
    Room,
    Need,
}

impl Rearranger<'_> {
    pub(super) fn find_home(&mut self, stray: usize) {
        let Some((parent, type_id)) =
            self.draft[stray].parent.and_then(|parent| Some((parent, self.draft[parent].type_id?)))
        else {
            return;
        };
        // Moving an element out of a sentence garbles it, and is the last resort.
        let may_leave = !self.draft[parent].has_words;
        if self.slot(type_id, stray).is_some() {
            // There is one too many of its name, unless it has just been given a place.
            _ = may_leave
                && !self.draft[stray].is_newcomer
                && (self.split(parent, type_id)
                    || self.move_to_need(stray)
                    || self.wrap(stray, parent, Welcome::Need)
                    || self.wrap(stray, parent, Welcome::Room));
            return;
        }
        _ = self.make_attribute(stray, parent, type_id)
            || (may_leave && self.move_to_need(stray))
            || self.wrap(stray, parent, Welcome::Need)
            || (may_leave && self.move_into_sibling(stray, parent))
            || (self.former_siblings(stray).is_some() && self.take_other_name(stray, type_id))
            || self.wrap(stray, parent, Welcome::Room)
            || (may_leave && self.move_up(stray, parent))
            || self.unwrap(stray, parent, type_id)
            || self.take_other_name(stray, type_id)
            || (!may_leave && self.move_up(stray, parent));
    }

    fn take_other_name(&mut self, stray: usize, parent: TypeId) -> bool {
        self.rename(stray, parent, true) && self.admit(stray, parent)
    }

    /// Compares an element's children with the list that `symbols` stands for.
    fn welcome_of(&mut self, home: usize, symbols: &[Option<usize>]) -> Welcome {
        let Some(type_id) = self.draft[home].type_id.filter(|_| self.draft.can_change_children(home)) else {
            return Welcome::None;
        };
        let before = self.arrangement(type_id, &self.draft[home].children.clone());
        let after = self.vocabularies.arrange(type_id, symbols);
        let over = |symbols: &[Option<usize>], left_over: &[usize]| {
            left_over.iter().filter(|&&index| symbols[index].is_some()).count()
        };
        let old_symbols = self.symbols(type_id, &self.draft[home].children.clone());
        if over(symbols, &after.left_over) > over(&old_symbols, &before.left_over) || after.missing > before.missing {
            Welcome::None
        } else if after.missing < before.missing {
            Welcome::Need
        } else {
            Welcome::Room
        }
    }

    fn welcome(&mut self, home: usize, stray: usize) -> Welcome {
        let is_inside = home == stray || self.draft.ancestors(home).any(|ancestor| ancestor == stray);
        match self.draft[home].type_id {
            // A wildcard takes anything, and so says nothing about where an element belongs.
            Some(type_id) if !is_inside && self.vocabularies.declared(type_id).contains_key(self.draft.name(stray)) => {
                let symbols = self.symbols(type_id, &self.draft.children_with(home, stray));
                self.welcome_of(home, &symbols)
            }
            _ => Welcome::None,
        }
    }

    /// The steps from the stray's parent to `home`, as a rule writes them.
    fn way_to(&self, stray: usize, home: usize) -> Vec<String> {
        let above = Vec::from_iter(self.draft.ancestors(stray));
        let down = Vec::from_iter(
            std::iter::once(home).chain(self.draft.ancestors(home)).take_while(|node| !above.contains(node)),
        );
        let turn = down.last().map_or(Some(home), |&top| self.draft[top].parent);
        let ups = above.iter().take_while(|&&ancestor| Some(ancestor) != turn).map(|_| "..".to_owned());
        ups.chain(down.iter().rev().map(|&node| local(&self.draft.name(node).local).to_owned())).collect()
    }

    fn note(&self, stray: usize, mut way: Vec<String>, is_guess: bool) -> Note {
        way.push(local(&self.draft.name(stray).local).to_owned());
        if is_guess {
            Note { effect: Some(Effect::Guess), rule: Some(self.rule(stray, way).to_string()) }
        } else {
            Note::default()
        }
    }

    fn settle(&mut self, stray: usize, home: usize, is_guess: bool) -> bool {
        let note = self.note(stray, self.way_to(stray, home), is_guess);
        let [from, to] = [self.draft[stray].parent.unwrap_or(home), home].map(|node| self.draft.label(node));
        let destination =
            if from == to { format!("into another <{to}>") } else { format!("from <{from}> into <{to}>") };
        self.draft.log(stray, Edit::MoveElement { name: self.draft.label(stray), destination }, note);
        self.draft.attach(stray, home);
        self.take_in(stray, home)
    }

    fn take_in(&mut self, child: usize, home: usize) -> bool {
        self.faulty.insert((self.draft[home].offset, home));
        self.draft[home].type_id.is_some_and(|type_id| self.admit(child, type_id))
    }

    fn move_to_need(&mut self, stray: usize) -> bool {
        let here = (self.draft[stray].offset, stray);
        let near = self.faulty.range(..here).rev().take(NEIGHBOURS).chain(self.faulty.range(here..).take(NEIGHBOURS));
        let near = near.map(|&(_, node)| node).chain(self.draft.ancestors(stray));
        let mut homes = Vec::from_iter(
            near.map(|home| (self.way_to(stray, home).len(), self.draft[home].offset.abs_diff(here.0), home)),
        );
        homes.retain(|&(steps, _, home)| {
            (1..=FURTHEST).contains(&steps) && self.faulty.contains(&(self.draft[home].offset, home))
        });
        homes.sort_unstable();
        for (steps, _, home) in homes {
            // Up and then down leads into another record. In a translation it was right where it stood.
            let way = self.way_to(stray, home);
            let is_across = way.first().is_some_and(|step| step == "..") && way.last().is_some_and(|step| step != "..");
            if !(is_across && self.former_siblings(stray).is_some()) && self.welcome(home, stray) == Welcome::Need {
                return self.settle(stray, home, is_across || steps > 2);
            }
        }
        false
    }

    /// The nearest one before it is the likeliest, and a wrapper that was made for its neighbour is certain.
    fn move_into_sibling(&mut self, stray: usize, parent: usize) -> bool {
        let siblings = &self.draft[parent].children;
        let (before, after) = siblings.split_at(siblings.iter().position(|&child| child == stray).unwrap_or_default());
        let with_wrappers = |&sibling: &usize| {
            let inner = |&outer: &usize| {
                self.draft[outer].children.last().copied().filter(|&last| self.draft.written(last).is_none())
            };
            std::iter::successors(Some(sibling), inner)
        };
        let homes = Vec::from_iter(
            before.iter().rev().take(NEIGHBOURS).chain(after.iter().take(NEIGHBOURS)).flat_map(with_wrappers),
        );
        let found =
            homes.into_iter().find(|&home| !self.draft[home].has_words && self.welcome(home, stray) > Welcome::None);
        found.is_some_and(|home| self.settle(stray, home, self.draft.written(home).is_some()))
    }

    fn move_up(&mut self, stray: usize, parent: usize) -> bool {
        let homes = Vec::from_iter(self.draft.ancestors(parent).take(FURTHEST - 1));
        homes
            .into_iter()
            .find(|&home| self.welcome(home, stray) > Welcome::None)
            .is_some_and(|home| self.settle(stray, home, true))
    }

    /// For each child of this type, its shortest chain of wrappers down to one that allows the stray.
    fn wrapper_chains(&mut self, stray: usize, type_id: TypeId, longest: usize) -> Vec<Vec<ElementId>> {
        let schema = self.schema;
        let is_container =
            |&id: &ElementId| schema[schema[id].type_id].complex().is_some_and(|complex| !complex.is_abstract);
        let mut found = Vec::new();
        for first in self.vocabularies.declared(type_id).values().copied().filter(is_container) {
            let mut seen = BTreeSet::from([schema[first].type_id]);
            let mut chains = std::collections::VecDeque::from([vec![first]]);
            while let Some(chain) = chains.pop_front() {
                let inner = self.vocabularies.declared(schema[chain[chain.len() - 1]].type_id);
                if inner.contains_key(self.draft.name(stray)) {
                    found.push(chain);
                    break;
                }
                let deeper = inner
                    .values()
                    .copied()
                    .filter(|id| chain.len() < longest && is_container(id) && seen.insert(schema[*id].type_id));
                chains.extend(deeper.map(|id| [&chain[..], &[id]].concat()));
            }
        }
        found.sort_by_key(Vec::len);
        found
    }

    /// A wrapper that the parent does not need must be the only one that would do, and must need nothing made up.
    fn wrap(&mut self, stray: usize, parent: usize, wanted: Welcome) -> bool {
        let Some(type_id) = self.draft[parent].type_id else { return false };
        let siblings = self.draft[parent].children.clone();
        let mut symbols = self.symbols(type_id, &siblings);
        if wanted == Welcome::Need && self.vocabularies.arrange(type_id, &symbols).missing == 0 {
            return false;
        }
        let mut strays = Vec::from_iter(
            siblings.iter().zip(&symbols).filter(|(_, symbol)| symbol.is_none()).map(|(&child, _)| child),
        );
        let index = siblings.iter().position(|&child| child == stray).unwrap_or_default();
        let is_surplus = symbols[index].is_some();
        strays.extend(is_surplus.then_some(stray));
        let mut chains = self.wrapper_chains(stray, type_id, if wanted == Welcome::Need { MOST_WRAPPERS } else { 1 });
        chains.retain(|chain| {
            symbols[index] = Some(self.vocabularies.symbol_of(chain[0]));
            let has_namesake = siblings.iter().any(|&child| *self.draft.name(child) == self.schema[chain[0]].name);
            (wanted == Welcome::Need || has_namesake || !is_surplus)
                && self.welcome_of(parent, &symbols) >= wanted
                && (wanted == Welcome::Need || self.arrangement(self.schema[chain[0]].type_id, &strays).missing == 0)
        });
        let is_only = chains.get(1).is_none_or(|second| second.len() > chains[0].len());
        let Some(chain) = chains.first().filter(|_| is_only || wanted == Welcome::Need) else { return false };
        let way = Vec::from_iter(chain.iter().map(|&id| local(&self.schema[id].name.local).to_owned()));
        let edit = Edit::Wrap { content: format!("<{}>", self.draft.label(stray)), wrapper: way.join("><") };
        self.draft.log(stray, edit, self.note(stray, way, !is_only || wanted != Welcome::Need));
        let mut home = parent;
        for &id in chain {
            home = self.draft.wrap(stray, &self.schema[id].name);
            self.draft[home].type_id = Some(self.schema[id].type_id);
        }
        self.take_in(stray, home)
    }

    fn unwrap(&mut self, stray: usize, parent: usize, type_id: TypeId) -> bool {
        let inner = self.draft[stray].children.clone();
        let is_whole_value = self.schema.text_type_of(type_id).is_some() && inner.is_empty();
        let may_have_words = self.schema.is_mixed(type_id) || is_whole_value;
        let has_words = self.draft[stray].has_words;
        if !self.draft.can_change_children(stray) || (has_words && !may_have_words) || (inner.is_empty() && !has_words)
        {
            return false;
        }
        let allowed = self.symbols(type_id, &inner).iter().flatten().count();
        let siblings = self.draft[parent]
            .children
            .iter()
            .flat_map(|child| if *child == stray { &inner[..] } else { std::slice::from_ref(child) });
        let symbols = self.symbols(type_id, &Vec::from_iter(siblings.copied()));
        let welcome = self.welcome_of(parent, &symbols);
        let is_only_content = self.draft[parent].children.len() == 1 && !self.draft[parent].has_words;
        if welcome == Welcome::None
            || (!has_words && 2 * allowed < inner.len())
            || (is_whole_value && !is_only_content && !self.draft[parent].has_words)
        {
            return false;
        }
        let effect = self.effect_of_unwrapping(stray, parent);
        self.draft.log(stray, Edit::Unwrap { name: self.draft.label(stray) }, Note { effect, rule: None });
        let dom = self.draft.dom;
        for attribute in self.draft.written(stray).iter().flat_map(|written| &written.attributes) {
            if attribute.range.is_some() && is_data(dom.name(attribute.name)) {
                let edit =
                    Edit::DeleteAttribute { name: dom.attribute_name(attribute), value: attribute.value.clone() };
                self.draft.log(stray, edit, Note { effect: Some(Effect::Dropped), rule: None });
            }
        }
        self.draft.unwrap(stray);
        for child in inner {
            if !self.take_in(child, parent) {
                self.strays.push_back(child);
            }
        }
        true
    }

    /// A wrapper that is named for its list means nothing of its own. Any other may, as `<cancelled>` does.
    fn effect_of_unwrapping(&self, wrapper: usize, parent: usize) -> Option<Effect> {
        let text = &self.draft.dom.source.text;
        let is_letter_before = |offset: usize| text[..offset].ends_with(char::is_alphanumeric);
        let is_letter_after = |offset: usize| text[offset..].starts_with(char::is_alphanumeric);
        let joins = |tag: &std::ops::Range<usize>| {
            (is_letter_before(tag.start) || text[..tag.start].ends_with('>')) && is_letter_after(tag.end)
        };
        let is_own_name = |&child: &usize| {
            kinship(local(&self.draft.name(wrapper).local), local(&self.draft.name(child).local)) > Kinship::None
        };
        match self.draft.written(wrapper).filter(|_| self.draft[wrapper].has_words) {
            // As in 10<sup>3</sup>.
            Some(written) if self.draft[parent].has_words && (joins(&written.start_tag) || joins(&written.end_tag)) => {
                Some(Effect::Relabelled)
            }
            None if self.draft[wrapper].children.iter().all(is_own_name) => None,
            _ => Some(Effect::Guess),
        }
    }

    fn split(&mut self, record: usize, type_id: TypeId) -> bool {
        std::iter::successors(Some(record), |&rest| self.split_once(rest, type_id)).count() > 1
    }

    /// Parts two records that were written as one. The second starts as the first does, and is returned.
    fn split_once(&mut self, record: usize, type_id: TypeId) -> Option<usize> {
        let children = self.draft[record].children.clone();
        let symbols = self.symbols(type_id, &children);
        let starts = Vec::from_iter(
            (1..children.len()).filter(|&index| symbols[index] == symbols[0]).take(2).chain([children.len()]),
        );
        let &[start, end, ..] = &starts[..] else { return None };
        let is_whole = [0..start, start..end]
            .into_iter()
            .all(|part| self.vocabularies.arrange(type_id, &symbols[part]).is_as_given());
        let needs_attributes = self.schema.attributes_of(type_id).iter().any(|attribute| attribute.required);
        let parent = self.draft[record].parent.filter(|_| is_whole && !needs_attributes)?;
        let second = self.draft.add(&self.draft.name(record).clone(), self.draft[children[start]].offset);
        if self.welcome(parent, second) == Welcome::None {
            return None;
        }
        let edit = Edit::Split { name: self.draft.label(record), before: self.draft.label(children[start]) };
        self.draft.log(second, edit, Note { effect: Some(Effect::Guess), rule: None });
        self.draft.attach(second, parent);
        self.draft[second].type_id = Some(type_id);
        children[start..].iter().for_each(|&child| self.draft.attach(child, second));
        self.faulty.insert((self.draft[second].offset, second));
        Some(second)
    }

    /// For an element that has only a value, and whose parent lacks an attribute of its name.
    fn make_attribute(&mut self, stray: usize, parent: usize, type_id: TypeId) -> bool {
        let name = local(&self.draft.name(stray).local);
        let declared = self.schema.attributes_of(type_id).iter().find(|attribute| local(&attribute.name.local) == name);
        let Some((declared, text)) = declared.zip(self.draft.text(stray).map(str::to_owned)) else { return false };
        if self.has_attribute(parent, &declared.name)
            || self.draft.written(stray).is_none_or(|written| written.size > 1)
        {
            return false;
        }
        let edit = Edit::MoveElement {
            name: self.draft.label(stray),
            destination: format!("into the attribute '{}'", declared.name),
        };
        self.draft.log(stray, edit, Note::default());
        self.draft.remove(stray);
        self.draft[parent].fixes.push(Fix::CarryAttribute(declared.name.clone(), text));
        true
    }

    /// For an attribute whose element has room for a child of its name. Returns that child.
    pub(super) fn child_for(&mut self, node: usize, name: &str, value: &str) -> Option<usize> {
        let type_id = self.draft[node].type_id?;
        let declared = self.vocabularies.declared(type_id);
        let (name, &id) = declared.iter().find(|(own, _)| local(&own.local) == name)?;
        self.schema.text_type_of(self.schema[id].type_id)?;
        let child = self.draft.add(name, self.draft[node].offset);
        self.draft[child].value = value.to_owned();
        (self.welcome(node, child) > Welcome::None).then(|| self.draft.attach(child, node))?;
        Some(child)
    }
}
