//! The edits that could mend one fault in an element's attributes or children.
//!
//! Each is tried on the outline. Those that mend the fault are ranked by how much they loosen the pattern, by how many
//! other elements they affect, and by how many faults they leave.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::outline::Outline;
use super::survey::{Faults, Gap, gap_of};
use crate::automata::{Compositor, Occurs};
use crate::instance::grammar::{Fault, Flaw, Item, Label, Supposition, Tracer};
use crate::notation::relaxng::form::Shape;
use crate::notation::relaxng::is_legal_content;
use crate::notation::relaxng::patch::Side;
use crate::schema::NameClass;
use crate::schema::grammar::{Declaration, Pattern, PatternId};

/// What a fault costs that is left. An edit that loosens little costs about as much.
const FAULT: usize = 10;
/// For a change to a definition that other elements use.
const SHARED: usize = 15;
const MOST_KEPT: usize = 5;

/// Parts are given by their indices in the outline.
#[derive(Clone, PartialEq)]
pub enum Edit {
    /// Makes these parts optional.
    Omit(Vec<usize>),
    Repeat(usize),
    /// Lets a run of the members of a sequence come in any order.
    Reorder(usize, std::ops::Range<usize>),
    /// Puts the item that has no place beside a part.
    Join {
        part: usize,
        compositor: Compositor,
        side: Side,
        occurs: Occurs,
    },
    /// Allows text among a run of the members of a sequence, or else in a part.
    Mix(usize, Option<std::ops::Range<usize>>),
    /// Allows text and the child, in any order and number, in the place of a value or of text.
    Markup(usize),
}

/// An edit with the pattern that it gives.
pub struct Tried {
    pub edit: Edit,
    pattern: PatternId,
    supposition: Supposition,
}

pub struct Search<'a, 'g> {
    pub outline: &'a Outline<'a, 'g>,
    pub tracer: &'a mut Tracer<'g>,
    pub element: usize,
    pub faults: &'a Faults,
}

impl Edit {
    /// The part whose text it changes, or the first of them.
    pub fn part(&self) -> usize {
        match self {
            Self::Omit(parts) => parts[0],
            Self::Repeat(part)
            | Self::Reorder(part, _)
            | Self::Join { part, .. }
            | Self::Mix(part, _)
            | Self::Markup(part) => *part,
        }
    }
}

impl Search<'_, '_> {
    /// The best first.
    pub fn edits(&mut self, items: &[Item], fault: &Fault) -> Vec<Tried> {
        let label = items.get(fault.index).map(|item| item.label).filter(|_| fault.flaw != Flaw::MissingAttribute);
        let mut candidates = match label {
            None => Vec::new(),
            Some(Label::Attribute(_)) => self.for_attribute(),
            Some(label) => self.for_content(items, fault, label),
        };
        if fault.flaw != Flaw::Stranger && !matches!(label, Some(Label::Attribute(_))) {
            candidates.extend(self.omission(items, fault));
        }
        let own_name = self.outline.index.label(self.element);
        let mut ranked = Vec::new();
        for (edit, cost) in candidates {
            let tried = self.apply(edit, label);
            if self.mends(&tried, items, fault) {
                let others = self.outline.index.others(self.outline.parts[tried.edit.part()].definition, &own_name);
                let sharing = if others.is_empty() { 0 } else { SHARED + others.len().ilog2() as usize };
                ranked.push((cost + sharing + FAULT * self.gaps_left(&tried), tried));
            }
        }
        ranked.sort_by_key(|(cost, _)| *cost);
        let mut patterns = BTreeSet::new();
        let distinct = ranked.into_iter().map(|(_, tried)| tried).filter(|tried| patterns.insert(tried.pattern));
        distinct.filter(|tried| self.is_legal(tried, label)).take(MOST_KEPT).collect()
    }

    pub fn mends(&mut self, tried: &Tried, items: &[Item], fault: &Fault) -> bool {
        let mut count = |pattern, supposition| {
            let faults = self.tracer.trace(pattern, items, supposition).faults;
            faults
                .iter()
                .filter(|own| own.flaw != Flaw::Misfit && own.position() <= fault.position())
                .map(Fault::position)
                .collect::<Vec<_>>()
        };
        let after = count(tried.pattern, tried.supposition);
        !after.contains(&fault.position())
            && after.len() < count(self.outline.parts[0].pattern, Supposition::default()).len()
    }

    fn gaps_left(&mut self, tried: &Tried) -> usize {
        let mut gaps = IndexSet::<Gap>::new();
        for items in &self.faults.instances {
            let faults = self.tracer.trace(tried.pattern, items, tried.supposition).faults;
            gaps.extend(faults.iter().filter_map(|fault| gap_of(self.tracer, items, fault)));
        }
        gaps.len()
    }

    fn is_legal(&self, tried: &Tried, label: Option<Label>) -> bool {
        let declarations = &self.outline.index.grammar.declarations;
        let own = &declarations[self.element];
        let names = match label {
            Some(Label::Attribute(name) | Label::Child(name)) => NameClass::Name(self.tracer.names[name].clone()),
            _ => NameClass::Choice(Vec::new()),
        };
        let added = Declaration { names, ..own.clone() };
        let declaration = |index: usize| declarations.get(index).unwrap_or(&added);
        is_legal_content(&self.tracer.derivatives.patterns, declaration, tried.pattern, own.span)
    }

    fn apply(&mut self, edit: Edit, label: Option<Label>) -> Tried {
        let outline = self.outline;
        let patterns = self.tracer.patterns();
        let next = outline.index.grammar.declarations.len();
        let leaf = match label {
            Some(Label::Attribute(_)) => patterns.add(Pattern::Attribute(next, PatternId::TEXT)),
            Some(Label::Child(_)) => patterns.add(Pattern::Element(next)),
            _ => PatternId::TEXT,
        };
        let part = &outline.parts[edit.part()];
        let mut members = Vec::from_iter(part.members.iter().map(|&member| outline.parts[member].pattern));
        let changed = match &edit {
            Edit::Omit(parts) => {
                let optional = |&own: &usize| (own, patterns.repeat(outline.parts[own].pattern, Occurs::OPTIONAL));
                let changes = Vec::from_iter(parts.iter().map(optional));
                return Tried { pattern: outline.with(patterns, changes), edit, supposition: Supposition::default() };
            }
            Edit::Repeat(_) => patterns.one_or_more(part.pattern),
            Edit::Reorder(_, run) => {
                let free = patterns.compose(Compositor::All, &members[run.clone()]);
                members.splice(run.clone(), [free]);
                patterns.compose(Compositor::Sequence, &members)
            }
            Edit::Mix(_, Some(run)) => {
                let inside = patterns.compose(Compositor::Sequence, &members[run.clone()]);
                members.splice(run.clone(), [patterns.compose(Compositor::All, &[inside, PatternId::TEXT])]);
                patterns.compose(Compositor::Sequence, &members)
            }
            Edit::Mix(_, None) => patterns.compose(Compositor::All, &[part.pattern, PatternId::TEXT]),
            Edit::Join { compositor, side, occurs, .. } => {
                let new = patterns.repeat(leaf, *occurs);
                patterns.compose(
                    *compositor,
                    &if *side == Side::Before { [new, part.pattern] } else { [part.pattern, new] },
                )
            }
            Edit::Markup(_) => {
                let either = patterns.choice(&[PatternId::TEXT, leaf]);
                let any = patterns.repeat(either, Occurs::STAR);
                patterns.choice(&[part.pattern, any])
            }
        };
        let supposition = Supposition { added: label.map(|label| (label, leaf)), pinned: None };
        Tried { pattern: outline.with(patterns, [(edit.part(), changed)]), edit, supposition }
    }

    /// Makes all optional that could be missing, then takes back each part that the fault does not call for. The inner
    /// ones are taken back first, so that what is left is as near to the element as can be.
    fn omission(&mut self, items: &[Item], fault: &Fault) -> Option<(Edit, usize)> {
        let outline = self.outline;
        let is_of_attribute = fault.flaw == Flaw::MissingAttribute;
        let patterns = &self.tracer.derivatives.patterns;
        let awaited = outline.holding(&patterns.leaves(fault.rest, false));
        let is_candidate = |&own: &usize| {
            let part = &outline.parts[own];
            let is_pure = if is_of_attribute { !part.has_content() } else { !part.has_attributes };
            // Where a choice could be left out, so could the whole of it.
            let is_covered = part.parent.map(|parent| &outline.parts[parent]).is_some_and(|parent| {
                let is_alike =
                    parent.has_attributes == part.has_attributes && parent.has_content() == part.has_content();
                is_alike
                    && (parent.compositor() == Some(Compositor::Choice) || parent.members.len() == 1)
                    && !patterns.is_nullable(parent.pattern)
            });
            is_pure && !is_covered && !patterns.is_nullable(part.pattern)
        };
        let mut parts = Vec::from_iter(awaited.into_iter().filter(is_candidate));
        let mut mends = |parts: &[usize]| {
            let innermost = parts.iter().copied().filter(|&own| {
                parts.iter().all(|&other| other == own || !outline.lineage(other).any(|outer| outer == own))
            });
            [parts.to_vec(), innermost.collect()].into_iter().filter(|parts| !parts.is_empty()).any(|parts| {
                let tried = self.apply(Edit::Omit(parts), None);
                self.mends(&tried, items, fault)
            })
        };
        if !mends(&parts) {
            return None;
        }
        for position in (0..parts.len()).rev() {
            let part = parts.remove(position);
            if !mends(&parts) {
                parts.insert(position, part);
            }
        }
        let cost = 7 * parts.len();
        Some((Edit::Omit(parts), cost))
    }

    /// Beside the other attributes, as late as can be.
    fn for_attribute(&self) -> Vec<(Edit, usize)> {
        let parts = &self.outline.parts;
        let mut candidates = Vec::new();
        for (own, part) in parts.iter().enumerate().rev() {
            let is_among_attributes = part.has_attributes && !part.has_content();
            let outer = Vec::from_iter(self.outline.lineage(own).skip(1).map(|outer| &parts[outer]));
            let is_conditional = |outer: &&&super::outline::Part<'_>| {
                outer.compositor() == Some(Compositor::Choice) || outer.occurs() != Occurs::ONCE
            };
            let is_branch = part.around == Some(Compositor::Choice) && part.has_attributes;
            let is_in_list = outer.first().is_none_or(|parent| parent.compositor().is_some());
            if is_among_attributes && is_in_list || is_branch || own == 0 {
                let compositor = part.around.filter(|&own| own == Compositor::All).unwrap_or(Compositor::Sequence);
                let side = if is_among_attributes { Side::After } else { Side::Before };
                let cost = FAULT + 2 * outer.iter().filter(is_conditional).count() + usize::from(!is_among_attributes);
                candidates.push((Edit::Join { part: own, compositor, side, occurs: Occurs::OPTIONAL }, cost));
            }
        }
        candidates
    }

    fn for_content(&mut self, items: &[Item], fault: &Fault, label: Label) -> Vec<(Edit, usize)> {
        let outline = self.outline;
        let parts = &outline.parts;
        let content = parts[0].pattern;
        let rests = self.tracer.trace(content, items, Supposition::default()).rests;
        let is_content = |index: &usize| !matches!(items[*index].label, Label::Attribute(_));
        let taken =
            (0..fault.index).rev().filter(is_content).map(|index| self.tracer.taken(rests[index], items[index]));
        let mut taken = Vec::from_iter(taken.filter(|leaves| !leaves.is_empty()));
        taken.dedup();
        let previous = outline.holding(taken.first().map_or(&[], Vec::as_slice));
        let earlier = outline.holding(&taken.concat());
        let next = outline.holding(&self.tracer.patterns().leaves(fault.rest, true));
        let named = outline.holding(&self.tracer.named(content, label, false));

        let mut candidates = self.insertions(label, &previous, &earlier, &next);
        // A second place for one name is harder to read than a looser first one.
        for (edit, cost) in candidates.iter_mut().filter(|_| !named.is_empty()) {
            *cost += if matches!(edit, Edit::Join { compositor: Compositor::Choice, .. }) { 2 * FAULT } else { FAULT };
        }
        if label == Label::Text {
            candidates.extend(earlier.union(&next).chain(&[0]).filter_map(|&own| self.mixing(own)));
            return candidates;
        }
        // A child beside text is inline markup. In a place of its own, it could have text on only one side.
        let beside = [fault.index.wrapping_sub(1), fault.index + 1];
        if beside.iter().any(|&index| items.get(index).is_some_and(|item| item.label == Label::Text)) {
            for (edit, cost) in &mut candidates {
                if matches!(edit, Edit::Join { compositor: Compositor::Sequence, .. }) {
                    *cost += 2 * SHARED;
                }
            }
            let texts = (0..parts.len()).filter(|&own| matches!(parts[own].form.shape, Shape::Leaf(Pattern::Text)));
            candidates.extend(texts.map(|own| (Edit::Markup(own), 3 * FAULT)));
        }
        for &own in named.iter().filter(|&&own| !parts[own].has_attributes && !parts[own].occurs().repeats()) {
            let others = self.tracer.patterns().leaves(parts[own].pattern, false).len().saturating_sub(1);
            candidates.push((Edit::Repeat(own), 6 + 4 * others.min(15)));
        }
        for &own in named.iter().filter(|&&own| parts[own].compositor() == Some(Compositor::Sequence)) {
            let among = |set: &BTreeSet<usize>| {
                Vec::from_iter((0..parts[own].members.len()).filter(|&at| set.contains(&parts[own].members[at])))
            };
            let rivals = [among(&earlier), among(&next)].concat();
            let runs = among(&named)
                .into_iter()
                .flat_map(|at| rivals.iter().map(move |&rival| at.min(rival)..at.max(rival) + 1));
            candidates.extend(
                runs.filter(|run| run.len() > 1).map(|run| (Edit::Reorder(own, run.clone()), 8 + 2 * run.len())),
            );
        }
        let values = (0..parts.len()).filter(|&own| parts[own].has_values && !parts[own].has_attributes);
        candidates.extend(values.map(|own| (Edit::Markup(own), 2 * FAULT)));
        candidates
    }

    /// New places for an item: after what came before it, before what was expected, or instead of that.
    fn insertions(
        &self,
        label: Label,
        previous: &BTreeSet<usize>,
        earlier: &BTreeSet<usize>,
        next: &BTreeSet<usize>,
    ) -> Vec<(Edit, usize)> {
        let outline = self.outline;
        let parts = &outline.parts;
        let is_option = |own: usize| parts[own].around == Some(Compositor::Choice);
        let is_repeated = |own: usize| outline.lineage(own).skip(1).any(|outer| parts[outer].occurs().repeats());
        // Before such a part is the same place as after the other.
        let follows_previous = |own: usize| {
            let siblings = parts[own].parent.map_or(&[][..], |parent| &parts[parent].members);
            siblings.windows(2).any(|pair| pair[1] == own && previous.contains(&pair[0]))
        };
        let without_content = (0..parts.len())
            .filter(|&own| !parts[own].has_content() && (own == 0 || is_option(own) && parts[own].has_attributes));
        let after = earlier.iter().copied().chain(without_content).chain([0]).map(|own| (own, Side::After));
        let before = next
            .iter()
            .filter(|&&own| !is_option(own) && !parts[own].has_attributes && !follows_previous(own))
            .map(|&own| (own, Side::Before));
        let counts: &[_] =
            if label == Label::Text { &[(Occurs::ONCE, 3)] } else { &[(Occurs::OPTIONAL, 0), (Occurs::STAR, 3)] };
        let mut candidates = Vec::new();
        for (part, side) in after.chain(before) {
            let is_far = side == Side::After && parts[part].has_content() && !previous.contains(&part);
            let parent = parts[part].parent.and_then(|parent| parts[parent].compositor());
            let (compositor, cost) = match parent {
                Some(Compositor::All) => (Compositor::All, 8),
                Some(Compositor::Sequence) => (Compositor::Sequence, 9),
                None if part == 0 && parts[0].compositor() != Some(Compositor::All) => (Compositor::Sequence, 10),
                _ => (Compositor::Sequence, 15),
            };
            let cost = cost + if is_far { 4 } else { 0 };
            candidates.extend(
                counts.iter().map(|&(occurs, more)| (Edit::Join { part, compositor, side, occurs }, cost + more)),
            );
        }
        for &part in next.iter().filter(|&&own| !is_option(own) && !parts[own].has_attributes) {
            let is_choice = matches!(outline.index.grammar.patterns[parts[part].pattern], Pattern::Choice(_))
                && parts[part].occurs() == Occurs::ONCE;
            let cost = match (is_repeated(part), is_choice) {
                (true, true) => 7,
                (true, false) => 12,
                (false, _) => 16,
            };
            candidates.push((
                Edit::Join { part, compositor: Compositor::Choice, side: Side::After, occurs: Occurs::ONCE },
                cost,
            ));
        }
        candidates
    }

    /// Attributes stay outside.
    fn mixing(&self, own: usize) -> Option<(Edit, usize)> {
        let parts = &self.outline.parts;
        let part = Some(&parts[own]).filter(|part| part.has_elements && !part.has_text)?;
        let has_elements = |member: &usize| parts[*member].has_elements;
        let run = part.members.iter().position(has_elements).zip(part.members.iter().rposition(has_elements));
        let run = run.filter(|_| part.compositor() == Some(Compositor::Sequence)).map(|(first, last)| first..last + 1);
        let is_whole = self.outline.lineage(own).all(|outer| {
            parts[outer].members.iter().filter(|member| has_elements(member)).count() == 1 || outer == own
        });
        let is_outermost = part.parent.is_none_or(|parent| parts[parent].has_attributes);
        (is_whole && is_outermost || own == 0).then_some((Edit::Mix(own, run), 9))
    }
}
