//! The inspector's controls for an inferred element. Each shows the schema as it was written, and
//! carries the hints that would change it.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::protocol::{Controls, MemberControls, Switch, ValueControls};
use crate::jobs::infer::hints::{Paths, method_keyword};
use crate::jobs::infer::summary::Values;
use crate::jobs::infer::{Evidence, GuessKind, Inferred, Member, Method};
use crate::schema::{Attribute, Builtin, Capabilities, Content, ElementId, Model, TypeId};
use crate::text::quoted;

/// The datatypes on offer. A hint can name any other.
const DATATYPES: [Builtin; 10] = [
    Builtin::String,
    Builtin::Integer,
    Builtin::Decimal,
    Builtin::Double,
    Builtin::Boolean,
    Builtin::Date,
    Builtin::DateTime,
    Builtin::Time,
    Builtin::Duration,
    Builtin::AnyUri,
];
/// Children or attributes of one element that get controls.
const MOST_MEMBERS: usize = 200;

pub struct Panel<'a> {
    inferred: &'a Inferred,
    paths: Paths<'a>,
    id: ElementId,
    evidence: &'a Evidence,
}

impl<'a> Panel<'a> {
    pub fn new(inferred: &'a Inferred, id: ElementId) -> Self {
        Self { inferred, paths: Paths::new(inferred), id, evidence: &inferred.evidence[id.0 as usize] }
    }

    pub fn controls(&self) -> Controls {
        let schema = &self.inferred.schema;
        let type_id = schema[self.id].type_id;
        let text = schema
            .text_type_of(type_id)
            .filter(|_| self.capabilities().datatypes && self.evidence.usage.types.is_empty());
        let attributes = schema.attributes_of(type_id).iter().filter_map(|attribute| self.attribute(attribute));
        Controls {
            guesses: self.guesses(),
            text: text.and_then(|text| self.value(None, text, &self.evidence.usage.text)),
            children: schema.model_of(type_id).map(|model| self.children(model)).unwrap_or_default(),
            attributes: attributes.take(MOST_MEMBERS).collect(),
            open: self.openness(),
        }
    }

    /// The hints that choose the model which this method found.
    pub fn choosing(&self, method: Method) -> String {
        self.hints("model", None, method_keyword(method))
    }

    fn capabilities(&self) -> Capabilities {
        self.inferred.schema.capabilities()
    }

    fn hints(&self, keyword: &str, member: Option<Member>, argument: &str) -> String {
        let line = |path: String| format!("{keyword} {path} {argument}").trim_end().to_owned() + "\n";
        self.paths.of(self.id, member).into_iter().map(line).collect()
    }

    /// `keywords` turn it on and off.
    fn switch(&self, is_on: bool, member: Option<Member>, keywords: [&str; 2]) -> Switch {
        Switch { is_on, hints: self.hints(keywords[usize::from(is_on)], member, "") }
    }

    fn guesses(&self) -> Vec<(GuessKind, Vec<String>)> {
        let summary = &self.inferred.summary;
        let mut by_kind: BTreeMap<GuessKind, Vec<String>> = BTreeMap::new();
        for guess in &self.evidence.guesses {
            by_kind.entry(guess.kind).or_default().extend(guess.member.map(|member| match member {
                Member::Child(name) => summary.name(name).to_string(),
                Member::Attribute(name) => format!("@{}", summary.name(name)),
            }));
        }
        by_kind.into_iter().collect()
    }

    fn children(&self, model: &Model) -> Vec<MemberControls> {
        let Inferred { schema, summary, .. } = self.inferred;
        let content = schema[schema[self.id].type_id].complex().map(|complex| &complex.content);
        let is_countable = self.capabilities().ordered_mixed_content
            || !matches!(content, Some(Content::Children { mixed: true, .. }));
        let elements = model.map(&mut |term| term.element());
        let bounds = elements.bounds();
        let controls = |child: ElementId| {
            let name = summary.find(&schema[child].name)?;
            let member = Some(Member::Child(name));
            let occurs = bounds[&Some(child)];
            Some(MemberControls {
                name: schema[child].name.to_string(),
                element: Some(child.0 as usize),
                count: self.evidence.usage.children.occurrences.get(&name).map_or(0, |seen| seen.present.count),
                optional: is_countable.then(|| self.switch(occurs.min == 0, member, ["optional", "required"])),
                repeats: is_countable.then(|| self.switch(occurs.repeats(), member, ["repeats", "single"])),
                value: None,
            })
        };
        let in_order = IndexSet::<_>::from_iter(elements.symbols().into_iter().flatten().copied());
        in_order.into_iter().filter_map(controls).take(MOST_MEMBERS).collect()
    }

    fn attribute(&self, attribute: &Attribute) -> Option<MemberControls> {
        let summary = &self.inferred.summary;
        let name = summary.find(&attribute.name).filter(|&name| !summary.is_machinery(name))?;
        let member = Some(Member::Attribute(name));
        let seen = self.evidence.usage.attributes.get(&name);
        Some(MemberControls {
            name: attribute.name.to_string(),
            element: None,
            count: seen.map_or(0, |seen| seen.written.count),
            optional: Some(self.switch(!attribute.required, member, ["optional", "required"])),
            repeats: None,
            value: self.value(member, attribute.type_id, seen.map_or(&Values::default(), |seen| &seen.values)),
        })
    }

    fn value(&self, member: Option<Member>, type_id: TypeId, values: &Values) -> Option<ValueControls> {
        let schema = &self.inferred.schema;
        let listed = Vec::from_iter(schema.enumeration_of(type_id).iter().map(|value| value.text.clone()));
        let present = *schema.builtins_in(type_id).first()?;
        let label = |builtin: Builtin| if builtin == Builtin::String { "text" } else { builtin.name() }.to_owned();
        let mut datatypes = vec![(if listed.is_empty() { label(present) } else { "listed".to_owned() }, String::new())];
        let offered = &DATATYPES[..if self.capabilities().datatypes { DATATYPES.len() } else { 1 }];
        for &builtin in offered.iter().filter(|&&builtin| builtin != present || !listed.is_empty()) {
            let unlisting = if listed.is_empty() { String::new() } else { self.hints("no-enumeration", member, "") };
            datatypes
                .push((label(builtin), self.hints("type", member, &format!("xs:{}", builtin.name())) + &unlisting));
        }
        let can_be_listed = !listed.is_empty() || values.listed.as_ref().is_some_and(|seen| !seen.is_empty());
        let enumeration =
            can_be_listed.then(|| self.switch(!listed.is_empty(), member, ["enumeration", "no-enumeration"]));
        Some(ValueControls { datatypes, enumeration, listed })
    }

    fn openness(&self) -> Option<Switch> {
        let schema = &self.inferred.schema;
        let type_id = schema[self.id].type_id;
        let has_foreign_attributes =
            self.evidence.guesses.iter().any(|guess| guess.kind == GuessKind::ForeignAttributes);
        let is_on = schema.model_of(type_id).is_some_and(Model::has_wildcard) || has_foreign_attributes;
        let is_container = schema.text_type_of(type_id).is_none() && self.evidence.usage.types.is_empty();
        let hints = format!("{} {}\n", if is_on { "closed" } else { "open" }, quoted(&self.paths.name(self.id)));
        (self.capabilities().wildcards && (is_container || has_foreign_attributes)).then_some(Switch { is_on, hints })
    }
}
