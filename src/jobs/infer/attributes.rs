//! The attributes of an inferred type.

use std::collections::BTreeSet;

use super::build::Builder;
use super::declarations::Declaration;
use super::dialect_summary::Member;
use super::guesses::{Guess, GuessKind};
use super::hints::{Aspect, Demand, Test, ValueHints};
use super::strictness::Rule;
use super::summary::{AttributeUsage, Usage, Values};
use super::value_types::Slot;
use super::values::{Label, ValueKind};
use crate::schema::{Attribute, Builtin, ComplexType, Namespaces, Process, TypeId, ValueConstraint, Wildcard};
use crate::xml::{NameId, XML_NAMESPACE, XMLNS_NAMESPACE, XSI_NAMESPACE};

const MOST_VALUES_OF_A_SETTING: usize = 3;

impl Builder<'_> {
    pub(super) fn add_attributes(&mut self, complex: &mut ComplexType, declaration: &Declaration<'_>) {
        let summary = self.summary;
        // How namespaces are declared says nothing about a type, so no element takes that from another.
        let of_type = declaration.class.usage.attributes.iter().filter(|(name, _)| !summary.is_machinery(**name));
        let own = declaration.usage.attributes.iter().filter(|(name, _)| summary.is_machinery(**name));
        let mean_place =
            |seen: &AttributeUsage| seen.place_sum as f64 / (seen.written.count + seen.defaulted).max(1) as f64;
        let mut all = Vec::from_iter(of_type.chain(own).map(|(&name, seen)| (name, seen)));
        all.sort_by(|left, right| mean_place(left.1).total_cmp(&mean_place(right.1)).then(left.0.cmp(&right.0)));
        let mut unchecked = BTreeSet::new();
        for (id, seen) in all.into_iter().filter(|(id, _)| *id != summary.made_up) {
            let namespace = &summary.name(id).namespace;
            if summary.is_wildcard(id) {
                unchecked.insert(namespace.clone());
            } else if !(summary.dialect.is_xsd() && namespace == XSI_NAMESPACE) {
                complex.attributes.push(self.attribute(declaration, id, seen));
            }
        }
        self.unchecked.extend(unchecked.iter().cloned());
        let namespaces = if declaration.usage.attributes.contains_key(&summary.made_up) {
            self.guesses.push(Guess { kind: GuessKind::ForeignAttributes, member: None });
            Some(self.other_namespaces(declaration.name))
        } else {
            (!unchecked.is_empty()).then_some(Namespaces::Only(unchecked))
        };
        complex.any_attribute = namespaces.map(|namespaces| Wildcard { namespaces, process: Process::Skip });
    }

    fn attribute(&mut self, declaration: &Declaration<'_>, id: NameId, seen: &AttributeUsage) -> Attribute {
        let summary = self.summary;
        let name = summary.name(id);
        let member = Some(Member::Attribute(id));
        if !declaration.usage.attributes.contains_key(&id) {
            self.guesses.push(Guess { kind: GuessKind::Borrowed, member });
        }
        let global = summary.dialect.is_xsd() && !name.namespace.is_empty();
        let required = self.is_required(declaration, id, seen);
        let value_hints = self.effects.for_value(summary, &declaration.hints, member);
        let type_id = match self.schema.attributes.iter().find(|known| global && known.name == *name) {
            Some(known) => known.type_id,
            None if global => self.declare_global_attribute(declaration, id),
            None => {
                // A hint is about this element alone, whatever others of its type have.
                let own = declaration.usage.attributes.get(&id).filter(|_| !value_hints.is_empty());
                let slot =
                    Slot { attribute: Some(id), contexts: &declaration.scope, values: &own.unwrap_or(seen).values };
                self.attribute_type(declaration, id, &slot, value_hints)
            }
        };
        let is_fixed_by_die = self.follows_die() && required && !global && value_hints.is_empty();
        let value = match is_fixed_by_die {
            true => constant(&seen.values, self.options.learning.die.fixed),
            false => self.fixed_namespace(id, seen, &declaration.usage),
        };
        Attribute { required, value, global, ..Attribute::new(name.clone(), type_id) }
    }

    fn is_required(&mut self, declaration: &Declaration<'_>, id: NameId, seen: &AttributeUsage) -> bool {
        let summary = self.summary;
        let member = Some(Member::Attribute(id));
        let is_always_there = declaration.usage.always_has_attribute(id);
        if let Some(hint) = self.effects.last(summary, &declaration.hints, member, Aspect::Presence) {
            if hint.demand == Demand::Required && !is_always_there {
                self.effects.claim(hint, &declaration.scope, Test::HasAttribute(id));
            }
            return hint.demand == Demand::Required;
        }
        if summary.is_machinery(id) {
            return false;
        }
        // A setting with a few values tends to have a default, which some later document will rely on.
        let is_setting = seen.values.listed.as_ref().is_some_and(|listed| listed.len() <= MOST_VALUES_OF_A_SETTING);
        let is_doubtful = is_setting || summary.habits.optional_attributes.contains(&id);
        let rule = if is_doubtful { Rule::DoubtfulAttribute } else { Rule::RequiredAttribute };
        let usage = &declaration.class.usage;
        let is_required =
            usage.always_has_attribute(id) && summary.trusts_required(rule, declaration.name, usage.instances);
        if is_always_there && !is_required {
            self.guesses.push(Guess { kind: GuessKind::Optional, member });
        }
        is_required
    }

    /// A DTD fixes a namespace declaration that is always there and always the same.
    fn fixed_namespace(&self, id: NameId, seen: &AttributeUsage, usage: &Usage) -> Option<ValueConstraint> {
        let listed = seen.values.listed.as_ref().filter(|listed| listed.len() == 1)?;
        let is_constant = seen.written.count + seen.defaulted == usage.instances.count
            && !seen.values.has_blank
            && !seen.values.has_padding;
        let uri = listed.keys().next().filter(|uri| !uri.contains('&'))?;
        (self.summary.origins[id.index()] == XMLNS_NAMESPACE && is_constant)
            .then(|| ValueConstraint { literal: (**uri).into(), fixed: true })
    }

    /// XSD declares a qualified attribute once, so its type must fit its values on every element.
    fn declare_global_attribute(&mut self, first_user: &Declaration<'_>, id: NameId) -> TypeId {
        let summary = self.summary;
        let mut values = Values::default();
        let mut contexts = Vec::new();
        for (&context, seen) in summary.elements.iter().filter_map(|(c, usage)| Some((c, usage.attributes.get(&id)?))) {
            values.absorb(&seen.values);
            contexts.push(context);
        }
        let hints = self.options.hints.iter().filter(|hint| contexts.iter().any(|&c| hint.owner.matches(summary, c)));
        let hints = self.effects.for_value(summary, &Vec::from_iter(hints), Some(Member::Attribute(id)));
        let slot = Slot { attribute: Some(id), contexts: &contexts, values: &values };
        let type_id = self.attribute_type(first_user, id, &slot, hints);
        self.schema.attributes.push(Attribute::new(summary.name(id).clone(), type_id));
        type_id
    }

    fn attribute_type(
        &mut self,
        owner: &Declaration<'_>,
        id: NameId,
        slot: &Slot<'_>,
        hints: ValueHints<'_>,
    ) -> TypeId {
        const SPACE: [&str; 2] = ["default", "preserve"];
        let summary = self.summary;
        let values = slot.values;
        let is_xml = summary.origins[id.index()] == XML_NAMESPACE;
        let is_space =
            || values.listed.as_ref().is_some_and(|listed| listed.keys().all(|value| SPACE.contains(&&**value)));
        let is_untyped = summary.is_machinery(id) || (self.follows_die() && summary.name(id).namespace.is_empty());
        let kind = match summary.local_name(id) {
            _ if is_untyped => ValueKind::TEXT,
            "space" if is_xml && is_space() => ValueKind::Enumeration(SPACE.map(str::to_owned).into()),
            "lang" if is_xml && values.datatypes.fits(Builtin::Language) => ValueKind::Datatype(Builtin::Language),
            _ if is_xml => ValueKind::TEXT,
            _ => self.learn_kind(values, Label::of_attribute(summary, owner.name, &owner.usage, id)),
        };
        if let Some(hinted) = self.hinted_type(hints, slot, &kind) {
            return hinted;
        }
        match self.links.get(&(owner.name, id)).filter(|_| !is_untyped) {
            Some(&link) => {
                let guess = Guess { kind: GuessKind::Link, member: Some(Member::Attribute(id)) };
                self.guesses.extend((!is_xml).then_some(guess));
                link.into()
            }
            // The standards say what these are, so nothing is guessed.
            None if is_xml || is_untyped => {
                self.simple_types.define(&mut self.schema, &kind, values).unwrap_or(TypeId::STRING)
            }
            None => self.learnt_type(slot, &kind),
        }
    }
}

/// DIE fixes a required attribute that has had one value `threshold` times.
fn constant(values: &Values, threshold: u32) -> Option<ValueConstraint> {
    let listed = values.listed.as_ref().filter(|listed| listed.len() == 1)?;
    let is_constant = !values.has_blank && !values.has_padding && values.filled.count >= u64::from(threshold);
    // libxml2 compares fixed values unescaped on one side only.
    let only =
        listed.keys().next().filter(|value| value.chars().all(|c| c.is_ascii_graphic() && !"<>&\"".contains(c)))?;
    is_constant.then(|| ValueConstraint { literal: (&**only).into(), fixed: true })
}
