//! Corrects the names of attributes, and respells their values and elements' text.

use super::{Rearranger, Settled};
use crate::instance::is_data;
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Edit, Effect, Note};
use crate::jobs::repair::likeness::{Kinship, kinship, slip_distance};
use crate::jobs::repair::respelling::{Reading, readings};
use crate::jobs::repair::rules::{Rule, local};
use crate::schema::{Attribute, ElementId, TypeId};
use crate::xml::Name;

/// A value that can be read in several ways.
pub struct Doubt {
    pub offset: usize,
    pub value: String,
    /// Each with the edit that would write it.
    pub readings: Vec<(Reading, Edit)>,
    node: usize,
    /// `None` for the text.
    attribute: Option<usize>,
}

impl<'a> Rearranger<'a> {
    pub(super) fn has_attribute(&self, node: usize, name: &Name) -> bool {
        let given = |fix: &Fix| matches!(fix.with_note().0, Fix::RenameAttribute(_, new) | Fix::CarryAttribute(new, _) if new == name);
        let written = self.draft.written(node).into_iter().flat_map(|written| written.attributes.iter().enumerate());
        let mut written =
            written.filter(|(index, attribute)| attribute.range.is_some() && !self.is_touched(node, *index));
        written.any(|(_, attribute)| self.draft.key(attribute.name) == name) || self.draft[node].fixes.iter().any(given)
    }

    fn is_touched(&self, node: usize, attribute: usize) -> bool {
        self.draft[node].fixes.iter().any(|fix| {
            matches!(fix.with_note().0, Fix::RenameAttribute(index, _) | Fix::VacateAttribute(index) | Fix::DropAttribute(index) if *index == attribute)
        })
    }

    pub(super) fn mend_attributes(&mut self, node: usize, type_id: TypeId) {
        let Some(written) = self.draft.written(node) else { return };
        let declared = self.schema.attributes_of(type_id);
        let wildcard = self.schema[type_id].complex().and_then(|complex| complex.any_attribute.as_ref());
        for (index, attribute) in written.attributes.iter().enumerate() {
            if attribute.range.is_none()
                || !is_data(self.draft.dom.name(attribute.name))
                || self.is_touched(node, index)
            {
                continue;
            }
            let name = self.draft.key(attribute.name);
            let own = match declared.iter().find(|own| own.name == *name) {
                None if wildcard.is_none_or(|any| !any.namespaces.contains(&name.namespace)) => {
                    self.rename_attribute(node, index, declared)
                }
                own => own,
            };
            if let Some(own) = own.filter(|own| own.value.as_ref().is_none_or(|value| !value.fixed)) {
                self.respell(node, Some(index), own.type_id, &attribute.value);
            }
        }
    }

    /// Returns its new declaration, unless it has none or has become an element.
    fn rename_attribute(&mut self, node: usize, index: usize, declared: &'a [Attribute]) -> Option<&'a Attribute> {
        let dom = self.draft.dom;
        let written = self.draft.written(node)?;
        let attribute = &written.attributes[index];
        let name = &dom.name(attribute.name).local;
        if self.child_for(node, name, &attribute.value).is_some() {
            let edit = Edit::MoveAttribute {
                name: dom.attribute_name(attribute),
                destination: format!("into a new <{name}>"),
            };
            self.draft.log(node, edit, Note::default());
            self.draft[node].fixes.push(Fix::VacateAttribute(index));
            return None;
        }
        let element = &dom.name(written.name).local;
        let former = self.guide.children.get(element).filter(|former| former.contains(&format!("@{name}")));
        let absent = declared.iter().filter(|own| !self.has_attribute(node, &own.name));
        let (meant, note) = match former {
            None => (
                absent
                    .filter_map(|own| Some((slip_distance(name, local(&own.name.local))?, own)))
                    .min_by_key(|found| found.0)?
                    .1,
                Note::default(),
            ),
            Some(former) => {
                let new = absent.filter(|own| !former.contains(&format!("@{}", local(&own.name.local))));
                let (kinship, own) =
                    new.map(|own| (kinship(name, local(&own.name.local)), own)).max_by_key(|found| found.0)?;
                let rule = Rule {
                    from: vec![element.clone(), format!("@{name}")],
                    to: vec![format!("@{}", local(&own.name.local))],
                };
                (kinship > Kinship::SharedWord)
                    .then(|| (own, Note { effect: Some(Effect::Guess), rule: Some(rule.to_string()) }))?
            }
        };
        self.draft[node].fixes.push(Fix::RenameAttribute(index, meant.name.clone()).noted(note));
        Some(meant)
    }

    pub(super) fn mend_text(&mut self, node: usize, declaration: ElementId, type_id: TypeId) {
        let Some(written) =
            self.draft.written(node).filter(|written| written.children.is_empty() && !written.words.is_empty())
        else {
            return;
        };
        match self.schema.text_type_of(type_id) {
            Some(_) if self.schema[declaration].value.as_ref().is_some_and(|value| value.fixed) => {}
            Some(simple) => self.respell(node, None, simple, &written.text),
            None if !self.schema.is_mixed(type_id) && self.draft[node].children.is_empty() => {
                self.wrap_text(node, type_id, &written.text)
            }
            None => {}
        }
    }

    /// Puts text where only children are allowed into the one child that can hold it and stand alone.
    fn wrap_text(&mut self, node: usize, type_id: TypeId, text: &str) {
        let mut holders = Vec::new();
        for &id in self.vocabularies.declared(type_id).values() {
            let simple = self
                .schema
                .text_type_of(self.schema[id].type_id)
                .filter(|&simple| self.smallest.compiled.accepts_value(simple, text));
            let symbol = self.vocabularies.symbol_of(id);
            if let Some(simple) = simple.filter(|_| self.vocabularies.arrange(type_id, &[Some(symbol)]).is_as_given()) {
                holders.push((id, self.is_distinctive(simple)));
            }
        }
        let is_only = holders.len() == 1;
        holders.retain(|&(_, is_distinctive)| is_only || is_distinctive);
        if let [(id, _)] = holders[..] {
            let name = &self.schema[id].name;
            let edit = Edit::Wrap {
                content: format!("the text of <{}>", self.draft.label(node)),
                wrapper: name.local.clone(),
            };
            self.draft.log(node, edit, Note { effect: (!is_only).then_some(Effect::Guess), rule: None });
            self.draft.wrap_text(node, name);
        }
    }

    fn respell(&mut self, node: usize, attribute: Option<usize>, simple: TypeId, value: &str) {
        let compiled = self.smallest.compiled;
        let Some(written) = self.draft.written(node).filter(|_| !compiled.accepts_value(simple, value)) else { return };
        let dom = self.draft.dom;
        let own = attribute.map(|index| &written.attributes[index]);
        let with_edit = |reading: Reading| {
            let (old, new) = (value.to_owned(), reading.text.clone());
            let edit = match own {
                Some(own) => Edit::ChangeAttribute { name: dom.attribute_name(own), old, new },
                None => Edit::ChangeText { element: dom.tag(written).to_owned(), old, new },
            };
            (reading, edit)
        };
        let offset = own.and_then(|own| own.range.as_ref()).unwrap_or(&written.start_tag).start;
        let readings = readings(compiled, simple, value).into_iter().map(with_edit).collect();
        let doubt = Doubt { offset, value: value.to_owned(), readings, node, attribute };
        match &doubt.readings[..] {
            [] => {}
            [(only, _)] => self.write_reading(&doubt, only),
            _ => self.doubts.push(doubt),
        }
    }

    fn write_reading(&mut self, doubt: &Doubt, reading: &Reading) {
        let text = reading.text.clone();
        let fix = if let Some(index) = doubt.attribute { Fix::SetValue(index, text) } else { Fix::SetText(text) };
        self.draft[doubt.node].fixes.push(fix.noted(Note { effect: reading.effect, rule: None }));
    }

    /// Settling one value settles all that are ambiguous in the same way, unless the user says otherwise for one.
    pub(super) fn settle_doubts(&mut self, settled: Settled<'_>) {
        let chosen = |doubt: &Doubt| {
            doubt.readings.iter().find(|(_, edit)| settled(doubt.offset, edit)).map(|(reading, _)| reading.clone())
        };
        let conventions =
            Vec::from_iter(self.doubts.iter().filter_map(chosen).filter_map(|reading| reading.convention));
        for doubt in std::mem::take(&mut self.doubts) {
            let by_convention = |convention| {
                doubt.readings.iter().map(|(reading, _)| reading).find(|reading| reading.convention == Some(convention))
            };
            match chosen(&doubt).or_else(|| conventions.iter().copied().find_map(by_convention).cloned()) {
                Some(reading) => self.write_reading(&doubt, &reading),
                None => self.doubts.push(doubt),
            }
        }
    }
}
