//! Reads one document into the observations. A child's declaration follows from its name and its parent's
//! type alone, so content is still understood where the order of children is wrong.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Column, Evidence, MOST_MISFITS, Observations, Seen, Subject};
use crate::schema::{Builtin, ElementId, Process, Term, TypeId, ValueConstraint};
use crate::text::Position;
use crate::validate::Compiled;
use crate::xml::dtd::Dtd;
use crate::xml::{Aside, Cursor, Handler, NameId, Tag, TextKind, XMLNS_NAMESPACE, XSI_NAMESPACE, chars};

struct Open {
    /// Its index among the subjects; `None` if it is not checked.
    subject: Option<usize>,
    /// Whether declared elements inside it are checked, though it is not.
    is_lax: bool,
    is_nil: bool,
    children: Vec<usize>,
}

/// A subject's index, and an attribute's name or `None` for the text.
type Slot = (usize, Option<usize>);

pub struct Reader<'a> {
    observations: &'a mut Observations,
    compiled: &'a Compiled,
    document: usize,
    /// The observations' number for each of the document's names.
    names: FxHashMap<NameId, usize>,
    open: Vec<Open>,
    text: String,
    /// The document's own declarations, which the schema must not repeat.
    own: Option<Arc<Dtd>>,
    is_standalone: bool,
    ids: FxHashMap<String, Slot>,
    references: Vec<(String, Slot, Position)>,
}

impl<'a> Reader<'a> {
    pub fn new(observations: &'a mut Observations, compiled: &'a Compiled) -> Self {
        Self {
            document: observations.documents.len() - 1,
            observations,
            compiled,
            names: Default::default(),
            open: Default::default(),
            text: Default::default(),
            own: Default::default(),
            is_standalone: Default::default(),
            ids: Default::default(),
            references: Default::default(),
        }
    }

    fn name(&mut self, id: NameId, at: &Cursor<'_>) -> usize {
        *self.names.entry(id).or_insert_with(|| {
            let written = at.name(id);
            if !written.prefix.is_empty() {
                self.observations.prefixes.entry(written.namespace.clone()).or_insert_with(|| written.prefix.clone());
            }
            self.observations.names.insert_full(self.compiled.key(written)).0
        })
    }

    /// Notes that this document has something of a subject's, at the present element.
    fn sight(&mut self, subject: usize, at: &mut Cursor<'_>, evidence: impl FnOnce(&mut Seen) -> &mut Evidence) {
        evidence(&mut self.observations.subjects[subject]).add(self.document, || at.element_position());
    }

    fn declared(&self, id: ElementId) -> Subject {
        let schema = &self.compiled.schema;
        let is_twin =
            |other: &ElementId| schema[*other].type_id == schema[id].type_id && schema[*other].name == schema[id].name;
        Subject::Declared(
            if schema[id].global { id } else { schema.element_ids().find(is_twin).unwrap_or(id) },
            schema[id].type_id,
        )
    }

    /// What a name means under `parent`, or at the root, and how a wildcard let it in, if one did.
    fn meaning(&self, parent: Option<Subject>, name: usize) -> (Option<Subject>, Option<Process>) {
        let compiled = self.compiled;
        let schema = &self.compiled.schema;
        let written = &self.observations.names[name];
        let model = if let Some(Subject::Declared(_, type_id)) = parent { schema.model_of(type_id) } else { None };
        let terms = model.map(|model| model.symbols()).unwrap_or_default();
        let members = terms.iter().filter_map(|term| term.element()).flat_map(|head| compiled.substitutions.of(head));
        let wildcard = terms.iter().find_map(|term| match term {
            Term::Any(any) if any.namespaces.contains(&written.namespace) => Some(any.process),
            _ => None,
        });
        let is_real = |id: &ElementId| compiled.capabilities().abstract_elements || !schema[*id].is_abstract;
        let global = compiled.global(written).filter(is_real);
        // Related types must agree on the type of a child.
        let inherited = || {
            let Some(Subject::Declared(_, type_id)) = parent else { return None };
            let top = schema.lineage(type_id).last();
            let family =
                schema.lineage(type_id).chain(schema.type_ids().filter(|&id| schema.lineage(id).last() == top));
            family.flat_map(|id| schema.children_of(id)).find(|&id| schema[id].name == *written).filter(is_real)
        };
        // A local element that has strayed keeps its type, if that can be named.
        let namesake = || {
            let can_stray =
                |id: ElementId| schema[schema[id].type_id].name.is_some() && schema[id].constraints.is_empty();
            schema
                .element_ids()
                .find(|&id| parent.is_some() && schema[id].name == *written && can_stray(id))
                .filter(is_real)
        };
        let declaration = match (members.filter(is_real).find(|&id| schema[id].name == *written), wildcard) {
            (Some(member), _) => return (Some(self.declared(member)), None),
            (None, Some(Process::Skip)) => return (None, wildcard),
            (None, Some(Process::Lax)) if global.is_none() => return (None, wildcard),
            (None, Some(_)) => global,
            (None, None) => inherited().or(global).or_else(namesake),
        };
        let is_own = self.own.as_ref().is_some_and(|dtd| dtd.elements.contains_key(&written.local));
        (declaration.map(|id| self.declared(id)).or((!is_own).then_some(Subject::New(name))), wildcard)
    }

    /// Returns the subject, whether it needs a global declaration, and whether its content is lax.
    fn place(&mut self, name: usize) -> (Option<Subject>, bool, bool) {
        let Some(parent) = self.open.last_mut() else { return (self.meaning(None, name).0, true, false) };
        parent.children.push(name);
        let Some(index) = parent.subject else {
            let is_lax = parent.is_lax;
            return (
                self.compiled.global(&self.observations.names[name]).filter(|_| is_lax).map(|id| self.declared(id)),
                false,
                is_lax,
            );
        };
        if let Some(&Some(known)) = self.observations.subjects[index].children.get(&name) {
            return (Some(known), false, false);
        }
        let (subject, wildcard) = self.meaning(self.observations.subjects.get_index(index).map(|entry| *entry.0), name);
        self.observations.subjects[index].children.insert(name, subject);
        (subject, wildcard == Some(Process::Strict), wildcard != Some(Process::Skip))
    }

    fn column(&mut self, (subject, attribute): Slot) -> &mut Column {
        let seen = &mut self.observations.subjects[subject];
        match attribute {
            Some(name) => seen.attributes.entry(name).or_default(),
            None => &mut seen.text,
        }
    }

    fn value(
        &mut self,
        slot: Slot,
        text: &str,
        declared: Option<(TypeId, Option<&ValueConstraint>)>,
        at: &mut Cursor<'_>,
    ) {
        let document = self.document;
        let compiled = self.compiled;
        let column = self.column(slot);
        column.add(text);
        column.evidence.add(document, || at.element_position());
        let Some((type_id, constraint)) = declared else { return };
        if constraint
            .is_some_and(|constraint| constraint.fixed && !compiled.is_same_value(type_id, text, &constraint.literal))
        {
            column.breaks_fixed.add(document, || at.element_position());
        }
        let is_broken_link = match compiled.kind_of_value(type_id, text, &|qname| at.resolve(qname)) {
            None => {
                column.has_misfit.add(document, || at.element_position());
                if column.misfits.len() <= MOST_MISFITS || column.misfits.contains_key(text) {
                    column.misfits.entry(text.to_owned()).or_default().add(document, || at.element_position());
                }
                false
            }
            Some(Builtin::Id) => self.ids.insert(chars::trim(text).to_owned(), slot).is_some(),
            Some(Builtin::IdRef) => {
                let position = at.element_position();
                self.references.extend(text.split_ascii_whitespace().map(|word| (word.to_owned(), slot, position)));
                false
            }
            Some(Builtin::Entity) => text
                .split_ascii_whitespace()
                .any(|name| self.own.as_ref().is_none_or(|dtd| !dtd.entities.contains_key(name))),
            Some(_) => false,
        };
        if is_broken_link {
            self.column(slot).broken_link.add(document, || at.element_position());
        }
    }

    /// Returns whether the element is nil.
    fn attributes(&mut self, index: usize, subject: Subject, tag: &Tag<'_>, at: &mut Cursor<'_>) -> bool {
        let schema = &self.compiled.schema;
        let mut is_nil = false;
        let complex = if let Subject::Declared(_, type_id) = subject { schema[type_id].complex() } else { None };
        let declarations = complex.map_or(&[][..], |complex| &complex.attributes);
        for attribute in tag.attributes {
            let number = self.name(attribute.name, at);
            let value = tag.value(attribute);
            let name = &self.observations.names[number];
            let declared = declarations.iter().find(|declared| declared.name == *name);
            let wildcard = complex
                .and_then(|complex| complex.any_attribute.as_ref())
                .filter(|any| any.namespaces.contains(&name.namespace));
            let own_list = || self.own.as_ref().and_then(|dtd| dtd.attributes.get(&at.name(tag.name).to_string()));
            if name.is(XSI_NAMESPACE, "nil") {
                is_nil = matches!(value.trim(), "true" | "1");
                self.sight(index, at, |seen| &mut seen.nil);
            } else if attribute.defaulted && self.is_standalone && self.compiled.capabilities().doctype {
                self.sight(index, at, |seen| &mut seen.attributes.entry(number).or_default().borrowed_default);
            } else if (declared.is_some()
                || !([XSI_NAMESPACE, XMLNS_NAMESPACE].contains(&name.namespace.as_str())
                    || wildcard.is_some_and(|any| {
                        any.process != Process::Strict || schema.attributes.iter().any(|global| global.name == *name)
                    })
                    || (self.compiled.capabilities().doctype
                        && own_list().is_some_and(|list| list.contains_key(&name.local)))))
                && (!attribute.defaulted || !self.compiled.capabilities().doctype)
            {
                self.value(
                    (index, Some(number)),
                    value,
                    declared.filter(|_| !attribute.unknown).map(|declared| (declared.type_id, declared.value.as_ref())),
                    at,
                );
            }
        }
        for (place, required) in declarations.iter().enumerate().filter(|(_, declared)| declared.required) {
            if !tag
                .attributes
                .iter()
                .any(|attribute| self.observations.names[self.names[&attribute.name]] == required.name)
            {
                self.sight(index, at, |seen| seen.absent.entry(place).or_default());
            }
        }
        is_nil
    }

    fn note_layout(&mut self, is_white_space: bool, at: &mut Cursor<'_>) {
        let Some(index) = self.open.last().and_then(|open| open.subject) else { return };
        self.sight(index, at, |seen| &mut seen.layout);
        if self.is_standalone && is_white_space {
            self.sight(index, at, |seen| &mut seen.standalone_layout);
        }
    }
}

impl Handler for Reader<'_> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, _: &mut Cursor<'_>) {
        self.own = dtd.cloned();
        self.is_standalone = standalone;
    }

    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        let name = self.name(tag.name, at);
        let (mut subject, needs_global, is_lax) = self.place(name);
        let named = tag.attributes.iter().find(|attribute| {
            self.compiled.capabilities().instance_attributes && at.name(attribute.name).is(XSI_NAMESPACE, "type")
        });
        let named =
            named.and_then(|attribute| at.resolve(tag.value(attribute).trim())).map(|name| self.compiled.key(&name));
        let known = named.as_ref().and_then(|name| self.compiled.named_type(name));
        if let (Some(Subject::Declared(_, type_id)), Some(known)) = (&mut subject, known) {
            *type_id = known;
        }
        let guest = known.filter(|&id| subject.is_none() && is_lax && self.compiled.schema[id].complex().is_some());
        let host = subject.is_none().then(|| self.open.iter().rev().find_map(|open| open.subject)).flatten();
        if let Some((type_id, (&Subject::Declared(element, _), _))) =
            guest.zip(host.and_then(|host| self.observations.subjects.get_index(host)))
        {
            subject = Some(Subject::Declared(element, type_id));
            self.observations.subjects.entry(Subject::Declared(element, type_id)).or_default().is_guest = true;
        }
        let unknown = named.filter(|_| known.is_none());
        let mut open = Open { subject: None, is_lax, is_nil: false, children: Vec::new() };
        if let Some(subject) = subject {
            let entry = self.observations.subjects.entry(subject);
            let index = entry.index();
            let seen = entry.or_default();
            seen.instances += 1;
            seen.needs_global = seen.needs_global || needs_global;
            known.into_iter().for_each(|id| *seen.known_types.entry(id).or_default() += 1);
            self.sight(index, at, |seen| &mut seen.evidence);
            if let Some(name) = unknown {
                self.sight(index, at, |seen| seen.unknown_types.entry(name).or_default());
            }
            if self.open.is_empty() {
                *self.observations.roots.entry(subject).or_default() += 1;
            }
            (open.subject, open.is_nil) = (Some(index), self.attributes(index, subject, tag, at));
        } else if let Some((name, outer)) = unknown.filter(|_| is_lax).zip(host) {
            self.sight(outer, at, |seen| seen.unknown_inner_types.entry(name).or_default());
        }
        self.open.push(open);
        self.text.clear();
    }

    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        let Some(Open { subject: Some(index), children, .. }) = self.open.last() else { return };
        if children.is_empty() {
            self.text.push_str(text);
        }
        if chars::is_blank(text) && kind == TextKind::Plain {
            self.note_layout(true, at);
        } else {
            self.sight(*index, at, |seen| &mut seen.words);
        }
    }

    fn aside(&mut self, _: Aside, at: &mut Cursor<'_>) {
        if self.compiled.capabilities().markup_constraints {
            self.note_layout(false, at);
        }
    }

    fn end(&mut self, at: &mut Cursor<'_>) {
        if let Some(Open { subject: Some(index), is_nil: false, children, .. }) = self.open.pop() {
            let schema = &self.compiled.schema;
            let (text_type, constraint) = match self.observations.subjects.get_index(index) {
                Some((&Subject::Declared(id, type_id), _)) => (schema.text_type_of(type_id), schema[id].value.as_ref()),
                _ => (None, None),
            };
            let text = std::mem::take(&mut self.text);
            if children.is_empty() && !(text.is_empty() && constraint.is_some()) {
                self.value(
                    (index, None),
                    &text,
                    text_type.or(constraint.map(|_| TypeId::STRING)).map(|id| (id, constraint)),
                    at,
                );
            }
            self.text = text;
            self.sight(index, at, |seen| {
                let (count, evidence) = seen.sequences.entry(children).or_default();
                *count += 1;
                evidence
            });
        }
        if self.open.is_empty() {
            let document = self.document;
            for (name, slot, position) in std::mem::take(&mut self.references) {
                if !self.ids.contains_key(&name) {
                    self.column(slot).broken_link.add(document, || position);
                }
            }
        }
    }
}
