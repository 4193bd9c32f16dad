//! Keeps a DTD in step with a log of edits, without reading the documents. Edits go to a draft of the schema, so that
//! many lines about one element's content give one change.
//!
//! Source: Guo, *Designing and Implementing the DTD Inference Engine for the I-Wiz Project*, chapter 7. Figure 10 shows
//! a log.
//!
//! - Insert Leaf (section 7.1) and Delete Leaf (section 7.2): `Follower::insert` and `Follower::delete`.
//! - Add and Delete Attribute (section 7.3): `Follower::add_attribute` and `Follower::delete_attribute`.
//! - Degeneration (rule 9 of section 6.1.1): `Follower::degenerate`.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use super::effect::{Effect, ElementEffect};
use super::plan::{Plan, Way};
use crate::automata::{Compositor, Expr, Occurs};
use crate::notation::dtd::content_spec;
use crate::notation::patch::{Action, Retyping};
use crate::schema::{Attribute, Builtin, ComplexType, Content, Definition, Element, ElementId, Term, TypeId};
use crate::text::{Diagnostic, Source, excerpt, lines};
use crate::validate::Compiled;
use crate::xml::{Name, chars};

const FORMS: &str = "insert-leaf PARENT LEAF, delete-leaf PARENT LEAF, add-attribute ELEMENT NAME TYPE VALUE or delete-attribute ELEMENT NAME";

/// Why a line of a log cannot be followed.
#[derive(Debug, thiserror::Error)]
pub(super) enum LogError {
    #[error("a log can be followed only for a DTD")]
    NotADtd,
    #[error("found '{}', expected {FORMS}", excerpt(.0))]
    UnknownForm(String),
    #[error("<{}> is not declared, and no earlier line inserts it", excerpt(.0))]
    Undeclared(String),
    #[error("found the type '{}', expected CDATA, ID, IDREF, NMTOKEN or the like", excerpt(.0))]
    UnknownType(String),
    #[error("{}=\"{}\" is not an attribute of the type {kind}", excerpt(name), excerpt(value))]
    InvalidAttribute { name: String, value: String, kind: String },
}

struct Follower<'a> {
    compiled: &'a Compiled,
    declined: &'a BTreeSet<String>,
    plan: Plan,
    /// The elements whose content has changed, each with the first line that changed it.
    touched: IndexMap<ElementId, Diagnostic>,
    place: Diagnostic,
}

/// Plans the changes that `log` calls for. The error names the first line that cannot be followed.
pub fn follow_log(compiled: &Compiled, log: &Source, declined: &BTreeSet<String>) -> Result<Plan, Diagnostic> {
    let mut follower = Follower {
        compiled,
        declined,
        plan: Plan::new(&compiled.schema),
        touched: IndexMap::new(),
        place: log.error(0, ""),
    };
    for (number, line) in (1..).zip(lines(&log.text)) {
        let words = Vec::from_iter(line.split_ascii_whitespace());
        follower.place = Diagnostic { line: number, column: 1, ..follower.place }.into_warning();
        let followed = match words[..] {
            [] => Ok(()),
            [first, ..] if first.starts_with('#') => Ok(()),
            ["insert-leaf", parent, _, ..] => follower.insert(parent, &words[2..].join(" ")),
            ["delete-leaf", parent, _, ..] => follower.delete(parent, &words[2..].join(" ")),
            ["add-attribute", element, name, kind, ..] => {
                follower.add_attribute(element, name, kind, words[4..].join(" ").trim_matches('"'))
            }
            ["delete-attribute", element, name] => follower.delete_attribute(element, name),
            _ => Err(LogError::UnknownForm(line.trim().to_owned())),
        };
        followed.map_err(|error| Diagnostic {
            message: error.to_string(),
            severity: crate::text::Severity::Error,
            ..follower.place.clone()
        })?;
    }
    Ok(follower.finish())
}

impl Follower<'_> {
    fn find(&self, name: &str) -> Option<ElementId> {
        self.plan
            .draft
            .element_ids()
            .find(|&id| self.plan.draft[id].name.local == name && !self.plan.draft[id].is_abstract)
    }

    fn require(&self, name: &str) -> Result<ElementId, LogError> {
        self.find(name).ok_or_else(|| LogError::Undeclared(name.to_owned()))
    }

    fn complex(&mut self, id: ElementId) -> Result<&mut ComplexType, LogError> {
        let type_id = self.plan.draft[id].type_id;
        self.plan.draft[type_id].complex_mut().ok_or(LogError::NotADtd)
    }

    /// The paper's log has the same form for text and for elements. Under an element that holds only
    /// text, an undeclared name is text, as in its example; `<name>` says otherwise.
    fn leaf_name<'l>(&mut self, parent: ElementId, leaf: &'l str) -> Result<Option<&'l str>, LogError> {
        let holds_only_text = matches!(self.complex(parent)?.content, Content::Text(_));
        let tagged =
            leaf.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).map(|name| name.trim_end_matches('/'));
        Ok(tagged
            .or((!holds_only_text || self.find(leaf).is_some()).then_some(leaf))
            .filter(|name| chars::is_qname(name)))
    }

    /// Makes the content a repeated choice of its children, since the log does not say where an edit took place.
    fn degenerate(&mut self, id: ElementId, child: Option<ElementId>, adds_text: bool) -> Result<(), LogError> {
        let children = IndexSet::<_>::from_iter(self.plan.draft.children_of(self.plan.draft[id].type_id).chain(child));
        let content = &mut self.complex(id)?.content;
        if !matches!(content, Content::Children { model, .. } if model.has_wildcard()) {
            let mixed = adds_text || matches!(content, Content::Text(_) | Content::Children { mixed: true, .. });
            let model = Expr {
                occurs: Occurs::STAR,
                ..Expr::group(Compositor::Choice, children.iter().map(|&id| Expr::symbol(Term::Element(id))).collect())
            };
            *content = match children.is_empty() {
                true if mixed => Content::Text(TypeId::STRING),
                true => Content::Empty,
                false => Content::Children { model, mixed },
            };
        }
        self.touched.entry(id).or_insert_with(|| self.place.clone());
        Ok(())
    }

    fn insert(&mut self, parent: &str, leaf: &str) -> Result<(), LogError> {
        let parent = self.require(parent)?;
        let Some(name) = self.leaf_name(parent, leaf)? else { return self.degenerate(parent, None, true) };
        let child = match self.find(name) {
            Some(known) => self.degenerate(known, None, true).map(|()| known)?,
            None => {
                let type_id = self
                    .plan
                    .draft
                    .add_type(None, Definition::Complex(ComplexType::new(Content::Text(TypeId::STRING))));
                let id =
                    self.plan.draft.add_element(Element { global: true, ..Element::new(Name::new("", name), type_id) });
                self.touched.insert(id, self.place.clone());
                id
            }
        };
        self.degenerate(parent, Some(child), false)
    }

    fn delete(&mut self, parent: &str, leaf: &str) -> Result<(), LogError> {
        let parent = self.require(parent)?;
        if self.leaf_name(parent, leaf)?.is_some() { self.degenerate(parent, None, false) } else { Ok(()) }
    }

    fn propose(&mut self, id: ElementId, name: &str, action: Action, effect: ElementEffect) {
        let element = &self.plan.draft[id];
        let key = format!("{}@{name}", element.name);
        let way = Way::single(Effect::on(&element.name, effect), (id, element.type_id), action);
        if element.span.is_some() && !self.plan.proposals.iter().any(|earlier| earlier.ways[0].effect == way.effect) {
            self.plan.add_unless_declined(&key, way, Some(self.place.clone()), self.declined);
        }
    }

    fn add_attribute(&mut self, element: &str, name: &str, kind: &str, value: &str) -> Result<(), LogError> {
        let id = self.require(element)?;
        let builtin = Builtin::from_name(kind)
            .filter(|builtin| builtin.is_in_dtd())
            .or((kind == "CDATA").then_some(Builtin::String));
        let builtin = builtin.ok_or_else(|| LogError::UnknownType(kind.to_owned()))?;
        if !chars::is_qname(name) || !self.compiled.accepts_value(builtin.into(), value) {
            return Err(LogError::InvalidAttribute {
                name: name.to_owned(),
                value: value.to_owned(),
                kind: kind.to_owned(),
            });
        }
        let attributes = &mut self.complex(id)?.attributes;
        let Some(index) = attributes.iter().position(|attribute| attribute.name.local == name) else {
            let attribute = Attribute::new(Name::new("", name), builtin.into());
            attributes.push(attribute.clone());
            self.propose(id, name, Action::AddAttribute(attribute), ElementEffect::AttributeAdded(name.to_owned()));
            return Ok(());
        };
        let old = attributes[index].clone();
        if old.value.is_some_and(|fixed| fixed.fixed && fixed.literal.text != value) {
            self.propose(id, name, Action::Unfix(Some(index)), ElementEffect::AttributeUnfixed(name.to_owned()));
        }
        if !self.compiled.accepts_value(old.type_id, value) {
            let is_listed = !self.plan.draft.enumeration_of(old.type_id).is_empty() && chars::is_nmtoken(value);
            let retyping = if is_listed {
                Retyping::Enumerate(old.type_id, vec![value.to_owned()])
            } else {
                Retyping::Builtin(Builtin::String)
            };
            self.propose(
                id,
                name,
                Action::Retype(Some(index), retyping),
                ElementEffect::AttributeValueAdded { attribute: name.to_owned(), value: value.to_owned() },
            );
        }
        Ok(())
    }

    fn delete_attribute(&mut self, element: &str, name: &str) -> Result<(), LogError> {
        let id = self.require(element)?;
        if let Some(index) =
            self.complex(id)?.attributes.iter().position(|attribute| attribute.name.local == name && attribute.required)
        {
            self.propose(
                id,
                name,
                Action::SetRequired(index, false),
                ElementEffect::AttributeOptional(name.to_owned()),
            );
        }
        Ok(())
    }

    fn finish(mut self) -> Plan {
        for (id, place) in std::mem::take(&mut self.touched) {
            let draft = &self.plan.draft;
            let old = &self.compiled.schema;
            let Some(content) = draft[draft[id].type_id].complex().map(|complex| complex.content.clone()) else {
                continue;
            };
            let name = draft[id].name.clone();
            let type_id = draft[id].type_id;
            let spec = content_spec(draft, &content);
            let before =
                draft[id].span.and_then(|_| old[type_id].complex()).map(|complex| content_spec(old, &complex.content));
            let children = Vec::from_iter(draft.children_of(type_id).map(|child| draft[child].name.to_string()));
            let text = matches!(content, Content::Text(_) | Content::Children { mixed: true, .. });
            let (action, effect) = match before {
                None => (Action::Declare, ElementEffect::Declared),
                Some(before) if before == spec => continue,
                Some(_) if children.is_empty() => (Action::SetContent(content), ElementEffect::MayHoldText),
                Some(_) => (Action::SetContent(content), ElementEffect::MayHoldInAnyOrder { children, text }),
            };
            let way = Way::single(Effect::on(&name, effect), (id, type_id), action);
            self.plan.add_unless_declined(&name.to_string(), way, Some(place), self.declined);
        }
        // Parents come first, so that new elements are declared beside them.
        self.plan.proposals.sort_by_key(|proposal| matches!(proposal.ways[0].amendments[0].action, Action::Declare));
        self.plan
    }
}
