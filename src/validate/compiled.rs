//! A schema made ready for validating any number of documents.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::facets::Facets;
use super::legality::{self, Violation};
use super::values::{Checker, Checkers, PrefixResolver};
use crate::automata::Matcher;
use crate::schema::datatypes::Value;
use crate::schema::grammar::Grammar;
use crate::schema::{
    Attribute, Builtin, Capabilities, ElementId, Facet, Literal, Schema, Substitutions, Term, TypeId, ValueConstraint,
};
use crate::text::{Diagnostic, Span, excerpt};
use crate::xml::Name;

pub struct Compiled {
    pub schema: Schema,
    /// What documents are validated against, if the schema is the widened model of a RELAX NG grammar.
    pub grammar: Option<Grammar>,
    pub substitutions: Substitutions,
    checkers: Checkers,
    /// By type; built when a document first needs one.
    matchers: Vec<OnceLock<Option<Matcher<Term>>>>,
    violations: OnceLock<Vec<Violation>>,
    /// By type, how many attributes are required or have a default.
    notable_attributes: Vec<usize>,
    pub(super) elements: FxHashMap<Name, ElementId>,
    pub(super) types: FxHashMap<Name, TypeId>,
    pub(super) attributes: FxHashMap<Name, usize>,
}

impl Compiled {
    /// Also returns the errors in the schema's facets and default values.
    pub fn new(schema: Schema) -> (Self, Vec<Diagnostic>) {
        let mut faults = Vec::new();
        let all_types = || (0..schema.types.len() as u32).map(TypeId);
        let notable = |id| schema.attributes_of(id).iter().filter(|attribute| is_notable(attribute)).count();
        let compiled = Self {
            grammar: None,
            substitutions: Substitutions::new(&schema),
            checkers: Checkers::new(&schema, &mut faults),
            matchers: all_types().map(|_| OnceLock::new()).collect(),
            violations: OnceLock::new(),
            notable_attributes: all_types().map(notable).collect(),
            elements: schema
                .element_ids()
                .filter(|&id| schema[id].global)
                .map(|id| (schema[id].name.clone(), id))
                .collect(),
            types: all_types().filter_map(|id| Some((schema[id].name.clone()?, id))).collect(),
            attributes: schema
                .attributes
                .iter()
                .enumerate()
                .map(|(index, attribute)| (attribute.name.clone(), index))
                .collect(),
            schema,
        };
        faults.extend(compiled.bad_defaults());
        faults.sort();
        faults.dedup();
        let problems =
            faults.into_iter().map(|(span, message)| compiled.schema.sources.error_near(span, message)).collect();
        (compiled, problems)
    }

    pub(super) fn declares_in(&self, namespace: &str) -> bool {
        self.elements
            .keys()
            .chain(self.types.keys())
            .chain(self.attributes.keys())
            .any(|name| name.namespace == namespace)
    }

    fn bad_defaults(&self) -> Vec<(Option<Span>, String)> {
        let schema = &self.schema;
        let declared = schema
            .all_attributes()
            .map(|attribute| (&attribute.name, &attribute.value, attribute.type_id, attribute.span))
            .chain(
                schema.elements.iter().map(|element| (&element.name, &element.value, element.type_id, element.span)),
            );
        let check = |(name, value, type_id, span): (&Name, &Option<ValueConstraint>, TypeId, _)| {
            let literal = &value.as_ref()?.literal;
            let reason = self.checker(schema.text_type_of(type_id)?)?.check_literal(literal, true).err()?;
            Some((span, format!("the default '{}' of '{name}' {reason}", excerpt(&literal.text))))
        };
        declared.filter_map(check).collect()
    }

    #[inline]
    pub fn capabilities(&self) -> Capabilities {
        self.schema.capabilities()
    }

    /// The breaches of the notation's constraints, in spite of which the schema can be used.
    pub fn violations(&self) -> &[Violation] {
        self.violations.get_or_init(|| if self.grammar.is_some() { Vec::new() } else { legality::violations(self) })
    }

    pub fn declares(&self, root: &Name) -> bool {
        self.elements.contains_key(&self.key(root))
    }

    pub fn global(&self, name: &Name) -> Option<ElementId> {
        self.elements.get(name).copied()
    }

    pub fn named_type(&self, name: &Name) -> Option<TypeId> {
        self.types.get(name).copied()
    }

    /// The built-in type of a value or of its items; `None` if the type refuses it.
    pub fn kind_of_value(&self, id: TypeId, text: &str, resolve: &PrefixResolver<'_>) -> Option<Builtin> {
        match self.checker(id).filter(|checker| !checker.accepts_anything()) {
            Some(checker) => checker.check(text, resolve).ok().map(|typed| typed.builtin),
            None => Some(Builtin::String),
        }
    }

    /// Every prefix counts as bound.
    pub fn accepts_value(&self, id: TypeId, text: &str) -> bool {
        self.kind_of_value(id, text, &|qname| crate::xml::chars::is_qname(qname).then(|| Name::new("", qname)))
            .is_some()
    }

    pub fn accepts_literal(&self, id: TypeId, literal: &Literal) -> bool {
        self.checker(id).is_some_and(|checker| checker.check_literal(literal, true).is_ok())
    }

    pub fn is_same_value(&self, id: TypeId, text: &str, literal: &Literal) -> bool {
        text == literal.text
            || self.are_same_literals(id, literal, &Literal { text: text.to_owned(), ..literal.clone() })
    }

    pub fn are_same_literals(&self, id: TypeId, left: &Literal, right: &Literal) -> bool {
        left == right || self.value_of(id, left).is_some_and(|value| Some(value) == self.value_of(id, right))
    }

    /// The value that a literal has in a simple type, whether or not the type's facets allow it.
    pub fn value_of(&self, id: TypeId, literal: &Literal) -> Option<Value<'static>> {
        Some(self.checker(id)?.check_literal(literal, false).ok()?.value)
    }

    /// Whether all of `texts` would be valid if `base` were restricted by `facets`.
    pub fn would_accept<'t>(&self, base: TypeId, facets: &[Facet], texts: impl IntoIterator<Item = &'t str>) -> bool {
        let (Some(base), mut faults) = (self.checker(base), Vec::new()) else { return false };
        let step = Facets::new(
            facets,
            &|literal, with_facets| Ok(base.check_literal(literal, with_facets)?.value),
            &mut faults,
        );
        faults.is_empty()
            && texts.into_iter().all(|text| {
                base.check_literal(&text.into(), true)
                    .is_ok_and(|typed| step.check(&base.normalized(text), &typed.value).is_ok())
            })
    }

    pub(super) fn checker(&self, id: TypeId) -> Option<&Checker> {
        self.checkers.get(id).map(|checker| &**checker)
    }

    pub fn matcher(&self, id: TypeId) -> Option<&Matcher<Term>> {
        self.matchers[id.0 as usize].get_or_init(|| self.schema.model_of(id).map(Matcher::new)).as_ref()
    }

    pub(super) fn notable_attributes(&self, id: TypeId) -> usize {
        self.notable_attributes[id.0 as usize]
    }

    /// A document's name as this schema would write it.
    pub fn key(&self, name: &Name) -> Name {
        if self.capabilities().namespaces {
            Name::new(&name.namespace, &name.local)
        } else {
            Name::new("", &name.to_string())
        }
    }
}

/// Whether the attribute's absence matters.
pub(super) fn is_notable(attribute: &Attribute) -> bool {
    attribute.required || attribute.value.is_some()
}
