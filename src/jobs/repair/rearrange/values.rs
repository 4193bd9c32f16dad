//! Corrects the names of attributes, and respells their values and elements' text.

use super::{Rearranger, Settled};
use crate::instance::is_data;
use crate::jobs::repair::Fix;
use crate::jobs::repair::edit::{Edit, Effect, Note};
use crate::jobs::repair::likeness::{Kinship, kinship, slip_distance};
use crate::jobs::repair::respelling::{Reading, readings};
use crate::jobs::repair::rules::{Rule, local};
use crate::schema::{Attribute, ElementId, TypeId, ValueConstraint};
use crate::xml::{Name, XSI_NAMESPACE};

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
        self.write_former_defaults(node, declared);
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
            None => {
                let near = absent.filter_map(|own| Some((slip_distance(name, local(&own.name.local))?, own)));
                let (distance, own) = near.min_by_key(|found| found.0)?;
                (own, Note { effect: Effect::of_slip(distance), rule: None })
            }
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
        let Some(written) = self.draft.written(node) else { return };
        let constraint = self.schema[declaration].value.as_ref();
        match self.schema.text_type_of(type_id) {
            Some(_) if !written.children.is_empty() || constraint.is_some_and(|value| value.fixed) => {}
            Some(simple) if !written.words.is_empty() => self.respell(node, None, simple, &written.text),
            Some(_)
                if let Some(former) = self.former_default(node, "", constraint).filter(|_| written.text.is_empty()) =>
            {
                self.draft[node].fixes.push(Fix::SetText(former).noted(Note::default()));
            }
            Some(simple) => {
                let is_lacking = constraint.is_none() && !self.smallest.compiled.accepts_value(simple, &written.text);
                let may_be_nil =
                    self.schema[declaration].nillable && self.draft.dom.instance_attribute(written, "nil").is_none();
                if is_lacking && may_be_nil && written.text.is_empty() {
                    self.draft[node].fixes.push(
                        Fix::AddAttribute(Name::new(XSI_NAMESPACE, "nil"), "true".to_owned()).noted(Note::default()),
                    );
                }
            }
            None if !self.schema.is_mixed(type_id) && !written.words.is_empty() => self.wrap_words(node, type_id),
            None => {}
        }
    }

    /// In a translation, the default that the source gave this text or `@attribute`, if the target's is another.
    fn former_default(&self, node: usize, part: &str, present: Option<&ValueConstraint>) -> Option<String> {
        let element = self.draft.written(node).filter(|_| !self.guide.defaults.is_empty())?;
        let former =
            self.guide.defaults.get(&(self.draft.dom.name(element.name).local.clone(), part.to_owned()))?.as_ref()?;
        present.is_none_or(|present| !present.fixed && present.literal.text != *former).then(|| former.clone())
    }

    fn write_former_defaults(&mut self, node: usize, declared: &[Attribute]) {
        for attribute in if self.guide.defaults.is_empty() { &[] } else { declared } {
            let former =
                self.former_default(node, &format!("@{}", local(&attribute.name.local)), attribute.value.as_ref());
            let former = former.filter(|value| {
                !self.has_attribute(node, &attribute.name)
                    && self.smallest.compiled.accepts_value(attribute.type_id, value)
            });
            self.draft[node]
                .fixes
                .extend(former.map(|value| Fix::AddAttribute(attribute.name.clone(), value).noted(Note::default())));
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
