//! Widens the pattern of an attribute's value or an element's text.

use indexmap::{IndexMap, IndexSet};

use super::Way;
use super::declare::value;
use super::outline::Outline;
use super::survey::Faults;
use super::widen::Planner;
use crate::automata::{Compositor, Expr, Occurs};
use crate::instance::grammar::Label;
use crate::jobs::evolve::Need;
use crate::jobs::evolve::correct::{facet_effect, stretched, wider_builtin};
use crate::jobs::evolve::effect::{Effect, Place, ValueEffect};
use crate::jobs::evolve::observations::{Evidence, MOST_MISFITS};
use crate::jobs::infer::summary::Datatypes;
use crate::notation::relaxng::form::Shape;
use crate::notation::relaxng::patch::{Amendment, Operation, Piece, Side, Site, Snippet};
use crate::schema::grammar::{Pattern, PatternId};
use crate::schema::{Builtin, Facet, FacetKind, TypeId};
use crate::text::{excerpt, nearest};
use crate::xml::chars;

/// A list of values that more other elements share than this is not the first place for one element's new value.
const MOST_SHARERS: usize = 10;

/// The pattern of a value, and whose it is.
struct Holder<'a, 'g> {
    outline: Outline<'a, 'g>,
    place: Place,
}

impl<'g> Planner<'_, 'g> {
    pub(super) fn widen_values(&mut self, content: &Outline<'_, 'g>, faults: &Faults) {
        for (&(leaf, label), values) in &faults.misfits {
            let attribute = if let Label::Attribute(name) = label { Some(name) } else { None };
            let place = Place {
                element: self.tracer.names[faults.name].to_string(),
                attribute: attribute.map(|name| self.tracer.names[name].to_string()),
            };
            let Some(outline) = value_outline(content, leaf) else { continue };
            let mut evidence = Evidence::default();
            values.values().for_each(|more| evidence.absorb(more));
            match attribute.zip(self.index.compiled.link_kind(outline.parts[0].pattern)) {
                Some((name, kind)) => self.drop_link(faults.name, name, kind, &evidence),
                None => self.widen_value(Holder { outline, place }, values, &evidence),
            }
        }
    }

    /// Each value that a list of values lacks is a need of its own. Those that a datatype refuses are one.
    fn widen_value(&mut self, mut holder: Holder<'_, 'g>, values: &IndexMap<String, Evidence>, all: &Evidence) {
        let mut wanted = IndexMap::<String, Evidence>::new();
        let items = self.new_items(&holder.outline, values.keys());
        for (text, evidence) in values {
            let words = match &items {
                Some((_, new)) => {
                    text.split_ascii_whitespace().filter(|word| new.contains(*word)).map(str::to_owned).collect()
                }
                None => vec![text.clone()],
            };
            words.into_iter().for_each(|word| wanted.entry(word).or_default().absorb(evidence));
        }
        if let Some((outline, _)) = items {
            holder.outline = outline;
        }
        let key = holder.place.key();
        let listed = holder.listed();
        let effect = |texts: Vec<String>| Effect::Value(holder.place.clone(), ValueEffect::AlsoValues(texts));
        if listed.is_empty() || wanted.len() > MOST_MISFITS || !holder.data().is_empty() {
            if let Some(need) = self.admit(self.need(&key, effect(wanted.keys().cloned().collect()), all)) {
                self.plan.add(key, vec![need], holder.for_any(&Vec::from_iter(wanted.keys().map(String::as_str))));
            }
            return;
        }
        for (text, evidence) in &wanted {
            let text = chars::collapse(text);
            let suggestion =
                nearest(&text, listed.iter().map(|own| own.1)).map(|meant| format!("'{}'", excerpt(meant)));
            let need = self.need(format!("{key}={text}"), effect(vec![text.clone()]), evidence);
            if let Some(need) = self.admit(Need { aliases: vec![key.clone()], suggestion, ..need }) {
                self.plan.add(need.key.clone(), vec![need], holder.for_listed(&text));
            }
        }
    }

    /// For a value that is a list: the pattern of its items, and the words that are none of them, if there are any.
    fn new_items<'a, 'v>(
        &mut self,
        value: &Outline<'a, 'g>,
        texts: impl Iterator<Item = &'v String>,
    ) -> Option<(Outline<'a, 'g>, IndexSet<&'v str>)> {
        let list = &value.parts[value.resolved(0)];
        let Shape::List(items) = &list.form.shape else { return None };
        let whole = Outline::new(value.index, items, Some(Compositor::Sequence), list.definition);
        let item = &whole.parts[*whole.parts[0].members.first().filter(|_| whole.parts[0].occurs().repeats())?];
        let mut words = IndexSet::from_iter(texts.flat_map(|text| text.split_ascii_whitespace()));
        let leaves = self.index.grammar.patterns.leaves(item.pattern, false);
        words.retain(|word| leaves.iter().all(|&leaf| !self.tracer.derivatives.matches(leaf, word, &|_| None)));
        (!words.is_empty()).then(|| (Outline::new(value.index, item.form, item.around, item.definition), words))
    }
}

fn datatype_of<'t>(texts: impl IntoIterator<Item = &'t str>) -> Option<Builtin> {
    let mut datatypes = Datatypes::default();
    for text in texts {
        datatypes.add(Some(text).filter(|text| !text.is_empty())?);
    }
    datatypes.best()
}

/// `leaf` is an attribute, or one of the values that an element's text may have.
fn value_outline<'a, 'g>(content: &Outline<'a, 'g>, leaf: PatternId) -> Option<Outline<'a, 'g>> {
    let own = *content.places_of(&[leaf]).first()?;
    if let Shape::Attribute(_, value) = &content.parts[own].form.shape {
        return Some(Outline::new(content.index, value, None, content.parts[own].definition));
    }
    let is_value = |part: &usize| !content.parts[*part].has_attributes && !content.parts[*part].has_elements;
    let part = &content.parts[content.lineage(own).take_while(is_value).last()?];
    Some(Outline::new(content.index, part.form, part.around, part.definition))
}

impl<'g> Holder<'_, 'g> {
    fn open_parts(&self) -> impl Iterator<Item = (usize, &'g Shape)> {
        let parts = self.outline.parts.iter().enumerate();
        parts.filter(|(_, part)| !self.outline.index.is_excepted(part.form)).map(|(own, part)| (own, &part.form.shape))
    }

    /// Each with its part.
    fn listed(&self) -> Vec<(usize, &'g str)> {
        let values = &self.outline.index.grammar.values;
        let text = |(own, shape): (usize, &Shape)| match *shape {
            Shape::Leaf(Pattern::Value(index)) => Some((own, values[index].literal.text.as_str())),
            _ => None,
        };
        self.open_parts().filter_map(text).collect()
    }

    fn data(&self) -> Vec<(usize, TypeId)> {
        self.open_parts()
            .filter_map(|(own, shape)| if let Shape::Data(id, _) = *shape { Some((own, id)) } else { None })
            .collect()
    }

    fn way(&self, part: usize, effect: ValueEffect, amendments: Vec<Amendment>) -> Way {
        let local = self.place.element.rsplit(':').next().unwrap_or_default();
        self.outline.way(part, local, Effect::Value(self.place.clone(), effect), amendments)
    }

    /// An alternative where the value is written, which leaves the definitions that it refers to alone.
    fn or(&self, effect: ValueEffect, new: Snippet) -> Way {
        let own = &self.outline.parts[0];
        let part = own.members.first().copied().filter(|_| matches!(own.form.shape, Shape::Repeat(..))).unwrap_or(0);
        self.way(part, effect, vec![self.outline.join(part, Compositor::Choice, Side::After, new)])
    }

    /// Puts a change to a definition before one in place, unless the definition is widely shared.
    fn ranked(&self, inside: Vec<Way>, in_place: Vec<Way>) -> Vec<Way> {
        let sharers = |way: &Way| way.shared.as_ref().map_or(0, |(_, others)| others.len());
        let own = in_place.first().map_or(0, sharers);
        let (near, far): (Vec<_>, Vec<_>) = inside.into_iter().partition(|way| sharers(way) <= own + MOST_SHARERS);
        let mut ways = [near, in_place, far].concat();
        ways.dedup_by(|later, earlier| later.effect == earlier.effect && later.shared == earlier.shared);
        ways
    }

    fn for_listed(&self, text: &str) -> Vec<Way> {
        let new = || Expr::symbol(Piece::Value(text.to_owned()));
        let effect = || ValueEffect::AlsoValues(vec![text.to_owned()]);
        let last = self.listed().last().map(|&(part, _)| part);
        let inside = last.map(|part| {
            self.way(part, effect(), vec![self.outline.join(part, Compositor::Choice, Side::After, new())])
        });
        let mut ways = self.ranked(Vec::from_iter(inside), vec![self.or(effect(), new())]);
        let beside = Operation::Join(Compositor::Choice, Side::After, new());
        ways.push(Way { is_fallback: true, ..self.way(0, effect(), vec![self.outline.parts[0].amend(beside)]) });
        ways.push(self.any_text());
        ways
    }

    fn any_text(&self) -> Way {
        // A list cannot hold `text`.
        let is_item = self.outline.parts[0].around.is_some() && self.place.attribute.is_some();
        let new = value(is_item.then_some(Builtin::Token));
        let whole = &self.outline.parts[0];
        match whole.form.shape {
            Shape::Data(..) | Shape::Reference(..) => {
                self.way(0, ValueEffect::AnyText, vec![whole.amend(Operation::Replace(new))])
            }
            _ => self.or(ValueEffect::AnyText, new),
        }
    }

    fn for_any(&self, values: &[&str]) -> Vec<Way> {
        let data = self.data();
        // Among several options, a pattern is one shape of value, and a new shape belongs beside it.
        let is_alone = data.len() + self.listed().len() == 1;
        let has_pattern = |id| {
            self.outline
                .index
                .compiled
                .schema
                .unrestricted(id)
                .1
                .concat()
                .iter()
                .any(|own| own.kind == FacetKind::Pattern)
        };
        let fitting = data.into_iter().filter(|&(_, id)| is_alone || !has_pattern(id));
        let inside = fitting.filter_map(|(part, id)| self.in_data(part, id, values)).take(2).collect();
        let texts = IndexSet::<String>::from_iter(values.iter().map(|text| chars::collapse(text)));
        let exact = (values.len() <= MOST_MISFITS).then(|| {
            let listed = Expr::choice(texts.iter().map(|text| Expr::symbol(Piece::Value(text.clone()))));
            self.or(ValueEffect::AlsoValues(texts.iter().cloned().collect()), listed)
        });
        let in_place = self.for_list(&texts).or_else(|| self.for_datatype(&texts)).into_iter().chain(exact).collect();
        let mut ways = self.ranked(inside, in_place);
        ways.push(self.any_text());
        ways
    }

    /// The datatype that all the texts have, or else that of the first that has one. Later rounds take the others.
    fn for_datatype(&self, texts: &IndexSet<String>) -> Option<Way> {
        let each = texts.iter().find_map(|text| datatype_of([text.as_str()]));
        let datatype = datatype_of(texts.iter().map(String::as_str)).or(each.filter(|_| texts.len() <= MOST_MISFITS))?;
        Some(self.or(ValueEffect::AlsoAny(datatype), value(Some(datatype))))
    }

    /// For a list that is to be empty, or to have another number of items.
    fn for_list(&self, texts: &IndexSet<String>) -> Option<Way> {
        let part = self.outline.resolved(0);
        let list = &self.outline.parts[part];
        let Shape::List(items) = &list.form.shape else { return None };
        if texts.contains("") {
            let items = Outline::new(self.outline.index, items, Some(Compositor::Sequence), list.definition);
            return Some(self.way(
                part,
                ValueEffect::AlsoValues(vec![String::new()]),
                vec![items.parts[0].loosen(Occurs::OPTIONAL)],
            ));
        }
        let item = datatype_of(texts.iter().flat_map(|text| text.split(' ')))?;
        Some(self.or(
            ValueEffect::AlsoListOf(item),
            Expr::symbol(Piece::List(value(Some(item)).repeated(Occurs::PLUS).into())),
        ))
    }

    /// Gives a `data` a wider type, or moves the parameters that the values break.
    fn in_data(&self, part: usize, id: TypeId, values: &[&str]) -> Option<Way> {
        let compiled = self.outline.index.compiled;
        let own = &self.outline.parts[part];
        let (root, steps) = compiled.schema.unrestricted(id);
        if !values.iter().all(|text| compiled.accepts_value(root, text)) {
            let wider = wider_builtin(compiled, id, values)
                .filter(|&wider| root.builtin().is_some_and(|own| own.derives_from(wider)))?;
            let effect = if steps.is_empty() { ValueEffect::Any(wider) } else { ValueEffect::AnyWithinFacets(wider) };
            return Some(self.way(part, effect, vec![own.amend(Operation::Retype(wider))]));
        }
        let normalized = Vec::from_iter(values.iter().map(|text| compiled.schema.white_space_of(id).apply(text)));
        let normalized = Vec::from_iter(normalized.iter().map(|text| &**text));
        let holds = |facets: &[Facet]| compiled.would_accept(root, facets, normalized.iter().copied());
        let mut changes = Vec::new();
        for facets in steps.iter().filter(|facets| !holds(facets)) {
            changes.extend(stretched(facets, &normalized, &holds)?);
        }
        // Several patterns would all have to match here, where in XSD one would do.
        for (_, new) in changes.iter_mut().filter(|(_, new)| new.len() > 1 && new[0].kind == FacetKind::Pattern) {
            let patterns = Vec::from_iter(new.iter().map(|facet| facet.value.text.as_str())).join("|");
            *new = vec![Facet::new(FacetKind::Pattern, &patterns)];
        }
        let effect = facet_effect(&steps.concat(), &changes);
        let amend = |(span, new)| Amendment { site: Site::at(span, own.form), operation: Operation::Parameters(new) };
        (!changes.is_empty()).then(|| self.way(part, effect, changes.into_iter().map(amend).collect()))
    }
}
