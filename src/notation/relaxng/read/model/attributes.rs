//! The attributes of an element pattern as a plain list, in which each is required or not whatever the others do.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};

use super::{Builder, unchecked};
use crate::schema::grammar::{Pattern, PatternId, Patterns};
use crate::schema::{Attribute, Namespaces, Schema, ValueConstraint, Wildcard};
use crate::text::{Diagnostic, excerpt};
use crate::validate::Compiled;
use crate::xml::Name;

#[derive(Clone, Default)]
pub struct Uses<'g> {
    /// Each with its attribute patterns, and whether it is required.
    named: IndexMap<&'g Name, (IndexSet<PatternId>, bool)>,
    others: Option<Namespaces>,
    /// The list allows combinations that the pattern does not.
    is_widened: bool,
}

impl<'g> Uses<'g> {
    fn together<'u>(parts: impl Iterator<Item = &'u Self>) -> Self
    where
        'g: 'u,
    {
        let mut all = Self::default();
        for part in parts {
            for (&name, (patterns, is_required)) in &part.named {
                let own = all.named.entry(name).or_default();
                own.0.extend(patterns);
                own.1 |= is_required;
            }
            all.others = all.others.iter().chain(&part.others).cloned().reduce(|own, more| own.union(&more));
            all.is_widened |= part.is_widened;
        }
        all
    }

    fn either(parts: &[Rc<Self>]) -> Self {
        let mut all = Self::together(parts.iter().map(|part| &**part));
        for (name, (_, is_required)) in &mut all.named {
            *is_required = parts.iter().all(|part| part.named.get(name).is_some_and(|own| own.1));
        }
        all
    }
}

impl<'b> Builder<'b> {
    fn uses(&mut self, id: PatternId) -> Rc<Uses<'b>> {
        if let Some(known) = self.attribute_uses.get(&id) {
            return known.clone();
        }
        let grammar = self.grammar;
        let pattern = &grammar.patterns[id];
        let mut parts = || Vec::from_iter(Patterns::parts(pattern).into_iter().map(|part| self.uses(part)));
        let uses = match pattern {
            &Pattern::Attribute(index, _) => {
                let names = &grammar.declarations[index].names;
                let is_alone = names.alternatives().len() == 1;
                let named = names.names().map(|name| (name, (IndexSet::from([id]), is_alone))).collect();
                Uses { named, others: names.namespaces(), is_widened: !is_alone }
            }
            Pattern::Choice(members) => {
                let mut uses = Uses::either(&parts());
                let is_plain =
                    |&member: &PatternId| matches!(grammar.patterns[member], Pattern::Attribute(..) | Pattern::Empty);
                uses.is_widened |= uses.named.len() > usize::from(members.iter().all(is_plain));
                uses
            }
            Pattern::Group(..) | Pattern::Interleave(..) | Pattern::OneOrMore(_) => {
                Uses::together(parts().iter().map(|part| &**part))
            }
            _ => Uses::default(),
        };
        self.attribute_uses.entry(id).or_insert(Rc::new(uses)).clone()
    }

    pub(super) fn attributes(&mut self, contents: &[PatternId]) -> (Vec<Attribute>, Option<Wildcard>) {
        let grammar = self.grammar;
        let Uses { named, others, is_widened } =
            Uses::either(&Vec::from_iter(contents.iter().map(|&content| self.uses(content))));
        if is_widened {
            self.note("attributes that depend on each other or on the content are each optional in");
        }
        if others.is_some() {
            self.note("what a wildcard matches is not checked in");
        }
        let attribute = |(name, (patterns, required)): (&Name, (IndexSet<PatternId>, bool))| {
            let values = Vec::from_iter(patterns.iter().flat_map(|&own| Patterns::parts(&grammar.patterns[own])));
            let is_also_let_in = others.is_some() && self.is_let_in(contents, name);
            let declarations = || patterns.iter().filter_map(|&own| grammar.declaration(own));
            let default = declarations().find_map(|own| own.default.as_deref()).filter(|_| !required);
            Attribute {
                required,
                value: default.map(|text| ValueConstraint { literal: text.into(), fixed: false }),
                documentation: declarations().find_map(|own| own.documentation.clone()),
                span: declarations().next().map(|own| own.span),
                ..Attribute::new(
                    name.clone(),
                    self.value_type(if is_also_let_in { &[PatternId::TEXT] } else { &values }),
                )
            }
        };
        let attributes = named.into_iter().map(attribute).collect();
        (attributes, others.map(unchecked))
    }

    /// Whether a wildcard also allows the attribute, with other values.
    fn is_let_in(&self, contents: &[PatternId], name: &Name) -> bool {
        let grammar = self.grammar;
        let leaves = contents.iter().flat_map(|&content| grammar.patterns.leaves(content, false));
        let mut attributes = leaves
            .filter(|&leaf| matches!(grammar.patterns[leaf], Pattern::Attribute(..)))
            .filter_map(|leaf| grammar.declaration(leaf));
        attributes.any(|own| own.names.contains(name) && own.names.names().all(|listed| listed != name))
    }
}

pub fn drop_bad_defaults(schema: &mut Schema) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if schema.all_attributes().all(|attribute| attribute.value.is_none()) {
        return warnings;
    }
    let compiled = Compiled::new(schema.clone()).0;
    for attribute in schema.complex_types_mut().flat_map(|complex| &mut complex.attributes) {
        if let Some(default) =
            attribute.value.take_if(|value| !compiled.accepts_literal(attribute.type_id, &value.literal))
        {
            let message =
                format!("the default '{}' is not a value of '{}'", excerpt(&default.literal.text), attribute.name);
            let warning = compiled.schema.sources.error_near(attribute.span, message).into_warning();
            warnings.extend((!warnings.contains(&warning)).then_some(warning));
        }
    }
    warnings
}
