//! Declarations for the elements and attributes that a schema lacks.

use super::alphabet::Alphabet;
use super::change::{Effect, ElementEffect};
use super::correct::Corrector;
use super::observations::{Column, Seen, Subject};
use super::{Proposal, Target};
use crate::automata::{Expr, Occurs};
use crate::jobs::infer::{Dialect, learn_samples};
use crate::learners::Samples;
use crate::notation::patch::Action;
use crate::schema::{Attribute, Builtin, ComplexType, Content, Definition, Element, Process, SimpleType, Term, TypeId};
use crate::xml::{XMLNS_NAMESPACE, chars};

/// An attribute of a new element is required only if this many instances all have it.
const INSTANCES_TO_REQUIRE: u64 = 2;

impl Corrector<'_> {
    pub(super) fn declare_new_elements(&mut self) {
        let new =
            Vec::from_iter(self.observations.subjects.iter().filter_map(|(subject, seen)| {
                if let Subject::New(name) = subject { Some((*name, seen)) } else { None }
            }));
        let draft = &mut self.plan.draft;
        for (namespace, prefix) in
            self.observations.prefixes.iter().filter(|(namespace, _)| *namespace != XMLNS_NAMESPACE)
        {
            draft.prefixes.entry(namespace.clone()).or_insert_with(|| prefix.clone());
        }
        let unknown_types = self.observations.subjects.values().flat_map(|seen| seen.unknown_types.keys());
        for name in self.observations.names.iter().chain(unknown_types).filter(|name| !name.namespace.is_empty()) {
            draft.prefixes.entry(name.namespace.clone()).or_default();
        }
        let is_global = self.prefers_global();
        for &(name, seen) in &new {
            let written = &self.observations.names[name];
            let global = seen.needs_global
                || !self.compiled.capabilities().local_elements
                || (is_global && written.namespace == self.compiled.schema.namespace);
            let element =
                Element { global, nillable: seen.nil.is_some(), ..Element::new(written.clone(), TypeId::ANY) };
            self.new_elements.insert(name, self.plan.draft.add_element(element));
        }
        for (name, seen) in new {
            let id = self.new_elements[&name];
            let written = &self.observations.names[name];
            let rejected = self
                .rejects
                .names
                .get_index_of(written)
                .and_then(|name| self.rejects.subjects.get(&Subject::New(name)));
            self.plan.draft[id].type_id = self.new_type(seen, rejected);
            // A DTD may mention an element that it never declares.
            let is_mentioned =
                !self.compiled.capabilities().abstract_elements && self.compiled.global(written).is_some();
            let is_own_change = seen.needs_global || is_mentioned;
            let is_root = is_own_change && self.observations.roots.contains_key(&Subject::New(name));
            let effect = if is_root { ElementEffect::DeclaredAsRoot } else { ElementEffect::Declared };
            let change = self.change(format!("{written}!"), Effect::on(written, effect), seen.first);
            if is_own_change {
                self.plan.propose((id, self.plan.draft[id].type_id), Action::Declare, change);
            } else {
                self.plan.proposals.push(Proposal { change, amendments: Vec::new(), problem: None });
            }
        }
    }

    /// Follows the schema's habit, unless a new global declaration would constrain what a lax wildcard let pass.
    fn prefers_global(&self) -> bool {
        let schema = &self.compiled.schema;
        let is_lax = |id| {
            schema.model_of(id).is_some_and(|model| {
                model.symbols().iter().any(|term| matches!(term, Term::Any(any) if any.process == Process::Lax))
            })
        };
        !schema.elements.iter().any(|element| is_lax(element.type_id))
            && schema.elements.iter().filter(|element| element.global).count() * 2 > schema.elements.len().max(2)
    }

    pub(super) fn learn(&self, samples: &Samples) -> Expr<usize> {
        let models =
            learn_samples(samples, if self.compiled.capabilities().counts { Dialect::Xsd } else { Dialect::Dtd });
        let exact = || {
            Expr::choice(samples.words().map(|word| Expr::sequence(word.iter().map(|&name| Expr::symbol(name)))))
                .made_deterministic()
                .expr
        };
        models.into_iter().find(|model| samples.fit(model)).unwrap_or_else(exact)
    }

    fn new_type(&mut self, seen: &Seen, rejected: Option<&Seen>) -> TypeId {
        let capabilities = self.compiled.capabilities();
        let content = if !seen.children.is_empty() {
            let mut alphabet = Alphabet::default();
            let mixed = seen.words.is_some() || (capabilities.doctype && seen.standalone_layout.is_some());
            let mut samples = self.samples(&mut alphabet, seen, &seen.sequences);
            self.add_rejected(&mut samples, &alphabet, rejected.iter().flat_map(|rejected| &rejected.sequences));
            let model = if mixed {
                Expr::choice((0..alphabet.terms.len()).map(Expr::symbol)).repeated(Occurs::STAR)
            } else {
                self.learn(&samples)
            };
            Content::Children { model: alphabet.model(&self.plan.draft, &model, None), mixed }
        } else if seen.words.is_some() || seen.layout.is_some() || seen.nil.is_some() {
            Content::Text(if capabilities.datatypes {
                self.value_type(&seen.text, rejected.map(|rejected| &rejected.text))
            } else {
                TypeId::STRING
            })
        } else {
            Content::Empty
        };
        let attributes = Vec::from_iter(seen.attributes.iter().map(|(&name, column)| Attribute {
            required: column.count == seen.instances
                && seen.instances >= INSTANCES_TO_REQUIRE
                && !self.observations.names[name].local.starts_with("xmlns"),
            ..self.new_attribute(name, column, rejected)
        }));
        match content {
            Content::Text(text) if attributes.is_empty() && capabilities.datatypes => text,
            content => self
                .plan
                .draft
                .add_type(None, Definition::Complex(ComplexType { attributes, ..ComplexType::new(content) })),
        }
    }

    pub(super) fn rejected_column<'s>(&self, rejected: Option<&'s Seen>, name: usize) -> Option<&'s Column> {
        rejected?.attributes.get(&self.rejects.names.get_index_of(&self.observations.names[name])?)
    }

    fn new_attribute(&mut self, name: usize, column: &Column, rejected: Option<&Seen>) -> Attribute {
        Attribute::new(
            self.observations.names[name].clone(),
            self.value_type(column, self.rejected_column(rejected, name)),
        )
    }

    pub(super) fn add_attribute(&mut self, target: Target, name: usize, column: &Column) {
        let attribute = self.new_attribute(name, column, self.rejected(target));
        let element = self.label(target);
        let change = self.change(
            format!("{element}@{}", attribute.name),
            Effect::on(element, ElementEffect::AttributeAdded(attribute.name.to_string())),
            column.first,
        );
        self.plan.propose(target, Action::AddAttribute(attribute), change);
    }

    /// Exactly the values seen, if a document to reject has another; otherwise their datatype.
    fn value_type(&mut self, column: &Column, rejected: Option<&Column>) -> TypeId {
        let capabilities = self.compiled.capabilities();
        let must_exclude =
            rejected.is_some_and(|rejected| rejected.values.keys().any(|value| !column.values.contains_key(value)));
        if must_exclude
            && !column.is_partial
            && (capabilities.datatypes || column.values.keys().all(|value| chars::is_nmtoken(value)))
        {
            let listed = SimpleType::enumeration(
                if capabilities.datatypes { Builtin::String } else { Builtin::NmToken },
                column.values.keys().map(String::as_str),
            );
            return self.plan.draft.add_type(None, Definition::Simple(listed));
        }
        column.datatype().filter(|_| capabilities.datatypes).map_or(TypeId::STRING, TypeId::from)
    }
}
