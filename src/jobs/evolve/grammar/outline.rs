//! One element's content with its references written out, on which an edit can be tried without touching any text.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use super::Way;
use super::index::{Defined, Index};
use crate::automata::{Compositor, Occurs};
use crate::jobs::evolve::effect::Effect;
use crate::notation::relaxng::form::{Form, Shape};
use crate::notation::relaxng::patch::{Amendment, Operation, Side, Site, Snippet};
use crate::schema::grammar::{Pattern, PatternId, Patterns};
use crate::text::{excerpt, listing};

/// Beyond this, references are not followed.
const MOST_PARTS: usize = 20_000;

pub struct Part<'g> {
    pub form: &'g Form,
    pub pattern: PatternId,
    pub parent: Option<usize>,
    pub members: Vec<usize>,
    /// How a pattern that is written beside it is joined to it.
    pub around: Option<Compositor>,
    /// The innermost definition that it is written in, if that is not the element's own.
    pub definition: Option<Defined<'g>>,
    pub has_elements: bool,
    pub has_attributes: bool,
    pub has_values: bool,
    pub has_text: bool,
}

/// The whole is part 0, and each part comes before its members. Attributes, lists and elements are not opened.
pub struct Outline<'i, 'g> {
    pub index: &'i Index<'g>,
    pub parts: Vec<Part<'g>>,
}

impl Part<'_> {
    pub fn has_content(&self) -> bool {
        self.has_elements || self.has_values || self.has_text
    }

    /// How it joins its members, if they are written in it.
    pub fn compositor(&self) -> Option<Compositor> {
        match self.form.shape {
            Shape::Group(compositor, _) | Shape::Body(compositor, _) => Some(compositor),
            _ => None,
        }
    }

    pub fn occurs(&self) -> Occurs {
        if let Shape::Repeat(occurs, _) = self.form.shape { occurs } else { Occurs::ONCE }
    }

    pub fn amend(&self, operation: Operation) -> Amendment {
        Amendment { site: Site::of(self.form, self.around), operation }
    }

    /// Lets it also occur as often as `more` says.
    pub fn loosen(&self, more: Occurs) -> Amendment {
        let old = self.occurs();
        let new = Occurs::new(old.min == 0 || more.min == 0, old.repeats() || more.repeats());
        self.amend(if old == Occurs::ONCE { Operation::Repeat(new) } else { Operation::Recount(new) })
    }
}

impl<'i, 'g> Outline<'i, 'g> {
    pub fn new(index: &'i Index<'g>, form: &'g Form, around: Option<Compositor>, within: Option<Defined<'g>>) -> Self {
        let mut outline = Self { index, parts: Vec::new() };
        outline.add(form, None, around, within);
        outline
    }

    pub fn of_element(index: &'i Index<'g>, element: usize) -> Option<Self> {
        Some(Self::new(index, index.forms.contents[element].as_ref()?, Some(Compositor::Sequence), None))
    }

    fn add(
        &mut self,
        form: &'g Form,
        parent: Option<usize>,
        around: Option<Compositor>,
        definition: Option<Defined<'g>>,
    ) -> usize {
        let own = self.parts.len();
        let pattern = form.pattern.get().copied().unwrap_or(PatternId::NOT_ALLOWED);
        let sequence = Some(Compositor::Sequence);
        let (inside, joining, within): (&[Form], _, _) = match &form.shape {
            Shape::Group(compositor, members) | Shape::Body(compositor, members) => {
                (members, Some(*compositor), definition)
            }
            Shape::Repeat(..) | Shape::Mixed(_) => (form.members(), sequence, definition),
            Shape::External(_) => (form.members(), None, definition),
            Shape::Reference(scope, name)
                if own < MOST_PARTS
                    && let Some(target) = self.index.forms.definition(*scope, name) =>
            {
                (&target.parts, sequence.filter(|_| !name.is_empty()), Some((*scope, name.as_str())))
            }
            _ => (&[], None, None),
        };
        let patterns = &self.index.grammar.patterns;
        let leaves = if inside.is_empty() { patterns.leaves(pattern, false) } else { Vec::new() };
        let has = |test: fn(&Pattern) -> bool| leaves.iter().any(|&leaf| test(&patterns[leaf]));
        self.parts.push(Part {
            form,
            pattern,
            parent,
            members: Vec::new(),
            around,
            definition,
            has_elements: has(Pattern::is_element),
            has_attributes: has(Pattern::is_attribute),
            has_values: has(Pattern::is_value),
            has_text: leaves.contains(&PatternId::TEXT) || matches!(form.shape, Shape::Mixed(_)),
        });
        for member in inside {
            let member = self.add(member, Some(own), joining, within);
            let Part { has_elements, has_attributes, has_values, has_text, .. } = self.parts[member];
            let part = &mut self.parts[own];
            part.members.push(member);
            part.has_elements |= has_elements;
            part.has_attributes |= has_attributes;
            part.has_values |= has_values;
            part.has_text |= has_text;
        }
        own
    }

    /// A part, and all that it lies in.
    pub fn lineage(&self, part: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(part), |&own| self.parts[own].parent)
    }

    /// Where these leaves are written.
    pub fn places_of(&self, leaves: &[PatternId]) -> Vec<usize> {
        let is_one = |own: &Part<'_>| own.members.is_empty() && leaves.contains(&own.pattern);
        (0..self.parts.len()).filter(|&part| is_one(&self.parts[part])).collect()
    }

    /// The parts that hold one of these leaves.
    pub fn holding(&self, leaves: &[PatternId]) -> BTreeSet<usize> {
        self.places_of(leaves).into_iter().flat_map(|part| self.lineage(part)).collect()
    }

    /// The part that a reference stands for, or else the part itself.
    pub fn resolved(&self, part: usize) -> usize {
        match (&self.parts[part].form.shape, &self.parts[part].members[..]) {
            (Shape::Reference(..) | Shape::External(_), &[only]) => self.resolved(only),
            _ => part,
        }
    }

    /// The whole pattern, with other patterns in the places of some parts.
    pub fn with(&self, patterns: &mut Patterns, changes: impl IntoIterator<Item = (usize, PatternId)>) -> PatternId {
        let mut changed = BTreeMap::from_iter(changes);
        let above = BTreeSet::from_iter(changed.keys().flat_map(|&part| self.lineage(part).skip(1)));
        for &own in above.iter().rev() {
            let part = &self.parts[own];
            let current = |member: &usize| changed.get(member).copied().unwrap_or(self.parts[*member].pattern);
            let members = Vec::from_iter(part.members.iter().map(current));
            let pattern = match &part.form.shape {
                Shape::Repeat(occurs, _) => patterns.repeat(members[0], *occurs),
                Shape::Mixed(_) => patterns.compose(Compositor::All, &[members[0], PatternId::TEXT]),
                Shape::Reference(scope, name) if let Some(target) = self.index.forms.definition(*scope, name) => {
                    patterns.compose(target.compositor(), &members)
                }
                _ => patterns.compose(part.compositor().unwrap_or(Compositor::Sequence), &members),
            };
            // An outer change stands for all that is inside it.
            changed.entry(own).or_insert(pattern);
        }
        changed.get(&0).copied().unwrap_or(self.parts[0].pattern)
    }

    /// Writes `new` beside a part. A group of the same kind takes it as one more member.
    pub fn join(&self, part: usize, compositor: Compositor, side: Side, new: Snippet) -> Amendment {
        let own = &self.parts[part];
        let edge = if side == Side::Before { own.members.first() } else { own.members.last() };
        let is_void = matches!(
            (&own.form.shape, compositor),
            (Shape::Leaf(Pattern::Empty), Compositor::Sequence | Compositor::All)
                | (Shape::Leaf(Pattern::NotAllowed), Compositor::Choice)
        );
        match edge {
            Some(&member) if own.compositor() == Some(compositor) => self.join(member, compositor, side, new),
            _ if is_void => own.amend(Operation::Replace(new)),
            _ => own.amend(Operation::Join(compositor, side, new)),
        }
    }

    /// A way that changes the text of `part` for the sake of the element `label`.
    pub fn way(&self, part: usize, label: &str, effect: Effect, amendments: Vec<Amendment>) -> Way {
        let definition = self.parts[part].definition;
        let others = self.index.others(definition, label);
        let shared =
            definition.filter(|_| !others.is_empty()).map(|(_, name)| (format!("the definition '{name}'"), others));
        Way { shared, ..Way::new(effect, amendments) }
    }

    /// The first things in a part, as a message names them.
    pub fn names(&self, part: usize) -> Vec<String> {
        let grammar = self.index.grammar;
        let own = &self.parts[part];
        let target = &self.parts[self.resolved(part)];
        match (&own.form.shape, &grammar.patterns[target.pattern]) {
            (_, &Pattern::Element(index)) => vec![format!("<{}>", self.index.label(index))],
            (_, &Pattern::Attribute(index, _)) => vec![format!("the attribute '{}'", self.index.label(index))],
            (_, &Pattern::Value(index)) => vec![format!("'{}'", excerpt(&grammar.values[index].literal.text))],
            (_, Pattern::Text) => vec!["text".to_owned()],
            (Shape::Reference(_, name), _) => vec![format!("'{name}'")],
            (_, Pattern::Data(..) | Pattern::List(_)) => vec!["its value".to_owned()],
            _ => IndexSet::<String>::from_iter(own.members.iter().flat_map(|&member| self.names(member)))
                .into_iter()
                .collect(),
        }
    }

    pub fn in_words(&self, part: usize) -> String {
        const MOST: usize = 3;
        let mut names = self.names(part);
        if names.len() > MOST {
            names.splice(MOST - 1.., ["the rest of their group".to_owned()]);
        }
        let inside =
            |own: usize| if self.parts[own].occurs() == Occurs::ONCE { own } else { self.parts[own].members[0] };
        listing(names, if self.parts[inside(part)].compositor() == Some(Compositor::Choice) { "or" } else { "and" })
    }
}
