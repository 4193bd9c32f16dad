//! XSD 1.0's constraints on the components of a schema. Other validators refuse a schema that breaks one. Schemant
//! can still work with it, so they are checked apart from reading.
//!
//! The standard's name for each rule is given where it is checked. What only the text shows, such as the order of
//! tags, is checked by the reader.

mod ambiguity;
mod attributes;
mod facets;
mod particles;

use std::collections::BTreeMap;

use ambiguity::ambiguity;
pub use attributes::second_id;

use super::Compiled;
use crate::automata::{Compositor, Node};
use crate::schema::{
    Blocked, Builtin, ComplexType, Content, Derivation, Element, ElementId, Literal, Model, Schema, Substitutions,
    TypeId, ValueConstraint,
};
use crate::text::{Code, Diagnostic, Span};
use crate::xml::Name;

#[derive(Clone, Debug)]
pub struct Violation {
    pub subject: Subject,
    pub code: Code,
    pub span: Option<Span>,
    /// What is wrong, and how to mend it.
    pub message: String,
}

/// The component that would have to change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Subject {
    Type(TypeId),
    /// A complex type that allows more than the base that it restricts.
    Restriction(TypeId),
    /// An element whose type does not derive from that of its substitution group's head.
    Substitute(ElementId),
    Declaration,
}

/// Decides whether one complex type is a restriction of another.
pub struct Restrictions<'a> {
    pub schema: &'a Schema,
    pub substitutions: &'a Substitutions,
    pub is_same_value: &'a dyn Fn(TypeId, &Literal, &Literal) -> bool,
}

/// The steps that a restriction's elements and attributes may not take from their counterparts' types.
const BY_RESTRICTION_ONLY: Blocked = Blocked { extension: true, restriction: false, substitution: false };

impl Restrictions<'_> {
    /// What `derived` allows beyond `base`, as a clause (derivation-ok-restriction).
    pub fn mismatch(&self, derived: &ComplexType, base: &ComplexType) -> Option<String> {
        self.content_mismatch(&derived.content, &base.content).or_else(|| self.attribute_mismatch(derived, base))
    }

    fn content_mismatch(&self, derived: &Content, base: &Content) -> Option<String> {
        let words = match (derived, base) {
            (Content::Empty, Content::Empty) => return None,
            (Content::Text(text), Content::Text(wider)) if self.schema.derives(*text, *wider, BY_RESTRICTION_ONLY) => {
                return None;
            }
            (Content::Text(_), Content::Text(_)) => "the type of its text does not derive from the base's",
            (Content::Text(_), Content::Children { model, mixed: true })
            | (Content::Empty, Content::Children { model, .. })
                if model.is_nullable() =>
            {
                return None;
            }
            (Content::Empty, _) => "it is empty, and the base requires content",
            (Content::Text(_), _) => "it holds only text, which the base does not allow",
            (Content::Children { mixed: true, .. }, Content::Children { mixed: false, .. }) => {
                "it is mixed, and the base is not"
            }
            (Content::Children { model, .. }, Content::Children { model: wider, .. }) => {
                return self.particle_mismatch(model, wider);
            }
            (Content::Children { model, mixed: false }, Content::Empty) if model.symbols().is_empty() => return None,
            (Content::Children { .. }, _) => "it has complex content, and the base has none",
        };
        Some(words.to_owned())
    }

    /// Whether a value that the base fixes is fixed alike.
    fn keeps_fixed(&self, type_id: TypeId, own: Option<&ValueConstraint>, base: Option<&ValueConstraint>) -> bool {
        let text = self.schema.text_type_of(type_id).unwrap_or(TypeId::STRING);
        base.filter(|base| base.fixed).is_none_or(|base| {
            own.is_some_and(|own| own.fixed && (self.is_same_value)(text, &own.literal, &base.literal))
        })
    }
}

/// The violations in the order of the text. A schema written by a faulty program can have thousands, so not all.
pub fn warnings(compiled: &Compiled) -> Vec<Diagnostic> {
    const MOST_REPORTED: usize = 200;
    let mut violations = Vec::from_iter(compiled.violations());
    violations.sort_by_key(|violation| (violation.span, &violation.message));
    violations.dedup_by_key(|violation| (violation.span, &violation.message));
    let warning = |violation: &&Violation| {
        let mut found = violation.located(&compiled.schema).into_warning();
        if let (Code::AmbiguousModel, Subject::Type(id)) = (violation.code, violation.subject) {
            found.message += &format!("; {}", ambiguity::advice(compiled, id));
        }
        found
    };
    violations.iter().take(MOST_REPORTED).map(warning).collect()
}

impl Violation {
    pub fn located(&self, schema: &Schema) -> Diagnostic {
        schema.sources.error_near(self.span, &self.message).coded(self.code)
    }
}

/// Of all these constraints, a DTD has only that its models be deterministic.
pub(super) fn violations(compiled: &Compiled) -> Vec<Violation> {
    let schema = &compiled.schema;
    let violation = |subject, (span, message)| Violation { subject, code: Code::InvalidSchema, span, message };
    let ambiguous = schema.type_ids().filter_map(|id| {
        let breach = (schema[id].span, ambiguity(compiled, id)?);
        Some(Violation { code: Code::AmbiguousModel, ..violation(Subject::Type(id), breach) })
    });
    let mut found = Vec::from_iter(ambiguous);
    if compiled.capabilities().doctype {
        return found;
    }
    let restrictions = Restrictions {
        schema,
        substitutions: &compiled.substitutions,
        is_same_value: &|id, left, right| compiled.are_same_literals(id, left, right),
    };
    for id in schema.type_ids() {
        let breaches = match schema[id].complex() {
            Some(complex) => complex_type(&restrictions, id, complex),
            None => facets::simple_type(compiled, id),
        };
        found.extend(breaches.into_iter().map(|breach| violation(Subject::Type(id), breach)));
        found.extend(
            restriction(&restrictions, id)
                .map(|message| violation(Subject::Restriction(id), (schema[id].span, message))),
        );
    }
    for (id, element) in schema.element_ids().zip(&schema.elements) {
        found.extend(
            substitute(schema, element).map(|message| violation(Subject::Substitute(id), (element.span, message))),
        );
        found.extend(
            element_value(schema, element).map(|message| violation(Subject::Declaration, (element.span, message))),
        );
    }
    for attribute in &schema.attributes {
        let message = declaration(schema, &attribute.name, attribute.type_id, attribute.value.as_ref());
        found.extend(message.map(|message| violation(Subject::Declaration, (attribute.span, message))));
    }
    found
}

type Breach = (Option<Span>, String);

fn restriction(restrictions: &Restrictions<'_>, id: TypeId) -> Option<String> {
    let schema = restrictions.schema;
    let base = schema.complex_base(id, Derivation::Restriction)?;
    let mismatch = restrictions.mismatch(schema[id].complex()?, schema[base].complex()?)?;
    let [own, base] = [id, base].map(|id| schema.describe_type(id));
    Some(format!(
        "{own} must allow no more than {base}, which it restricts, but {mismatch}; narrow it, or widen the base"
    ))
}

fn complex_type(restrictions: &Restrictions<'_>, id: TypeId, complex: &ComplexType) -> Vec<Breach> {
    let schema = restrictions.schema;
    let mut breaches = restrictions.attribute_breaches(complex);
    breaches.extend(second_id(schema, &complex.attributes).map(|message| (schema[id].span, message)));
    if complex.any_attribute.as_ref().is_some_and(|any| !any.namespaces.is_expressible()) {
        let message = "its attribute wildcards combine to one that XSD 1.0 cannot express; make them alike";
        breaches.push((schema[id].span, message.to_owned()));
    }
    if let Some(model) = schema.model_of(id) {
        breaches.extend(misplaced_all(model));
        breaches.extend(inconsistent_declaration(restrictions, model));
    }
    breaches
}

/// cos-all-limited
fn misplaced_all(model: &Model) -> Option<Breach> {
    let mut breach = None;
    model.visit(&mut |particle| {
        let is_whole = std::ptr::eq(particle, model) && !particle.occurs.repeats();
        if matches!(particle.node, Node::Group(Compositor::All, _)) && !is_whole {
            let message = "an <all> must be a type's whole content, once; use a <choice> or a <sequence> here";
            breach = Some((particle.span, message.to_owned()));
        }
    });
    breach
}

/// cos-element-consistent
fn inconsistent_declaration(restrictions: &Restrictions<'_>, model: &Model) -> Option<Breach> {
    let schema = restrictions.schema;
    let mut types: BTreeMap<&Name, TypeId> = BTreeMap::new();
    let heads = model.symbols().into_iter().filter_map(|term| term.element());
    let mut children = heads.flat_map(|head| restrictions.substitutions.of(head)).map(|id| &schema[id]);
    let odd = children.find(|child| *types.entry(&child.name).or_insert(child.type_id) != child.type_id)?;
    let message =
        format!("<{}> has two types in one content model; give both declarations the same named type", odd.name);
    Some((odd.span, message))
}

/// e-props-correct.4
fn substitute(schema: &Schema, element: &Element) -> Option<String> {
    let head = &schema[element.substitutes?];
    if schema.derives(element.type_id, head.type_id, Blocked::default()) {
        return None;
    }
    let base = match schema[head.type_id].name {
        Some(_) => schema.describe_type(head.type_id),
        None => "that element's, which needs a name for it".to_owned(),
    };
    Some(format!(
        "<{}> can stand for <{}> only if its type derives from {base}; derive it, or remove the substitutionGroup",
        element.name, head.name
    ))
}

/// cos-valid-default
fn element_value(schema: &Schema, element: &Element) -> Option<String> {
    let name = &element.name;
    let takes_value = match schema[element.type_id].complex().map(|complex| &complex.content) {
        None | Some(Content::Text(_)) => true,
        Some(Content::Children { model, mixed }) => *mixed && model.is_nullable(),
        Some(Content::Empty) => false,
    };
    if element.value.is_some() && !takes_value {
        return Some(format!(
            "<{name}> cannot hold just text, and so cannot have a default or a fixed value; remove that"
        ));
    }
    declaration(schema, name, schema.text_type_of(element.type_id)?, element.value.as_ref())
}

/// What elements and attributes of a simple type have in common.
fn declaration(schema: &Schema, name: &Name, simple: TypeId, value: Option<&ValueConstraint>) -> Option<String> {
    match schema.unrestricted(simple).0.builtin()? {
        Builtin::Id if value.is_some() => {
            Some(format!("'{name}' is an ID, and so cannot have a default or a fixed value; remove that"))
        }
        Builtin::Notation if schema.enumeration_of(simple).is_empty() => Some(format!(
            "'{name}' cannot have the type NOTATION as it is; restrict that to a list of declared notations"
        )),
        _ => None,
    }
}
