//! Declarations for the elements and attributes that a schema lacks.

use super::Corrector;
use crate::automata::{Expr, Occurs};
use crate::jobs::evolve::alphabet::Alphabet;
use crate::jobs::evolve::effect::{Effect, ElementEffect};
use crate::jobs::evolve::observations::{Column, Evidence, Seen, Subject};
use crate::jobs::evolve::plan::{Way, amendment};
use crate::jobs::evolve::{Change, Need, Standing};
use crate::jobs::infer::numbers::names_a_unit;
use crate::jobs::infer::{Dialect, learn_samples};
use crate::learners::Samples;
use crate::notation::patch::Action;
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, Element, ElementId, Process, SimpleType, TypeId,
};
use crate::xml::{Name, XMLNS_NAMESPACE, chars};

/// An attribute of a new element is required only if this many instances all have it.
pub const INSTANCES_TO_REQUIRE: u64 = 2;

/// The default learner's best model that fits the samples, or else exactly those.
pub fn learnt_model(samples: &Samples, dialect: Dialect) -> Expr<usize> {
    let exact = || {
        Expr::choice(samples.words().map(|word| Expr::sequence(word.iter().map(|&name| Expr::symbol(name)))))
            .made_deterministic()
            .expr
    };
    learn_samples(samples, dialect).into_iter().find(|model| samples.fit(model)).unwrap_or_else(exact)
}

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
        let schema = &self.compiled.schema;
        let globals = schema.elements.iter().filter(|element| element.global).count();
        // A new global declaration would constrain what a lax wildcard has let pass.
        let prefers_global = globals * 2 > schema.elements.len().max(2) && !schema.is_open_to(&schema.namespace);
        for &(name, seen) in &new {
            let written = &self.observations.names[name];
            let global = seen.needs_global
                || !self.compiled.capabilities().local_elements
                || (prefers_global && written.namespace == schema.namespace);
            let element = Element { global, nillable: seen.nil.exists(), ..Element::new(written.clone(), TypeId::ANY) };
            self.new_elements.insert(name, self.plan.draft.add_element(element));
        }
        for (name, seen) in new {
            let id = self.new_elements[&name];
            let written = &self.observations.names[name];
            self.plan.draft[id].type_id = self.new_type(name, seen);
            // A DTD may mention an element that it never declares.
            let is_mentioned =
                !self.compiled.capabilities().abstract_elements && self.compiled.global(written).is_some();
            let key = format!("{written}!");
            if seen.needs_global || is_mentioned {
                let ways = self.ways_to_declare(name, id);
                self.propose(key, &seen.evidence, ways);
            } else {
                let effect = Effect::on(written, ElementEffect::Declared);
                let need = self.need(&key, &effect, &seen.evidence);
                self.plan.declarations.push((written.clone(), Change::new(key, effect, vec![need])));
            }
        }
    }

    /// For an element that must be global, though lax wildcards may have let its name pass unchecked.
    fn ways_to_declare(&mut self, name: usize, id: ElementId) -> Vec<Way> {
        let schema = &self.compiled.schema;
        let written = &self.observations.names[name];
        let is_root = self.observations.roots.contains_key(&Subject::New(name));
        let effect = if is_root { ElementEffect::DeclaredAsRoot } else { ElementEffect::Declared };
        let target = (id, self.plan.draft[id].type_id);
        let way = |effect, target| Way::single(Effect::on(written, effect), target, Action::Declare);
        let mut ways = vec![way(effect.clone(), target)];
        if !self.compiled.capabilities().wildcards || !schema.is_open_to(&written.namespace) {
            return ways;
        }
        let with_remark = |remark: &str| ElementEffect::With(Box::new(effect.clone()), remark.to_owned());
        ways.extend(self.lax_parents(name).filter(|_| !is_root));
        let mut skipping =
            way(with_remark("the lax wildcards that would now check it no longer check anything"), target);
        let models = schema.type_ids().filter_map(|id| schema.model_of(id));
        let wildcards = models.flat_map(|model| model.wildcards(Process::Lax, Some(&written.namespace))).flatten();
        let wildcards = std::collections::BTreeSet::from_iter(wildcards);
        skipping
            .amendments
            .splice(..0, wildcards.into_iter().map(|span| amendment(target, Action::SetProcess(span, Process::Skip))));
        let open = self.plan.draft.add_element(Element {
            global: true,
            nillable: true,
            ..Element::new(written.clone(), TypeId::ANY)
        });
        let open = way(
            with_remark("it has no type, since old documents may hold anything under that name"),
            (open, TypeId::ANY),
        );
        ways.extend((skipping.amendments.len() > 1).then_some(skipping));
        ways.push(open);
        ways
    }

    /// Whether a part of a new element is declined or too rare. A later round then finds it missing, and lists it.
    fn is_left_out(&self, keys: [String; 2], evidence: &Evidence) -> bool {
        let [key, alias] = keys;
        self.standing(&Need { aliases: vec![alias], ..self.need(key, "", evidence) }) != Standing::Accepted
    }

    pub(super) fn learn(&self, samples: &Samples) -> Expr<usize> {
        learnt_model(samples, if self.compiled.capabilities().counts { Dialect::Xsd } else { Dialect::Dtd })
    }

    /// The sequences of a new element's children, without those that are left out.
    fn kept_sequences(&self, element: &Name, seen: &Seen) -> Vec<(Vec<usize>, u64)> {
        let is_kept = |child: &usize| {
            let mut evidence = Evidence::default();
            seen.sequences
                .iter()
                .filter(|(names, _)| names.contains(child))
                .for_each(|(_, (_, more))| evidence.absorb(more));
            let name = &self.observations.names[*child];
            !self.is_left_out([format!("{element}/{name}"), format!("{name}!")], &evidence)
        };
        let kept = Vec::from_iter(seen.children.keys().copied().filter(is_kept));
        let sequence = |names: &Vec<usize>| names.iter().copied().filter(|name| kept.contains(name)).collect();
        seen.sequences.iter().map(|(names, (count, _))| (sequence(names), *count)).collect()
    }

    fn new_type(&mut self, name: usize, seen: &Seen) -> TypeId {
        let capabilities = self.compiled.capabilities();
        let element = &self.observations.names[name];
        let rejected =
            self.rejects.names.get_index_of(element).and_then(|name| self.rejects.subjects.get(&Subject::New(name)));
        match Vec::from_iter(&seen.known_types)[..] {
            [] => {}
            [(&only, &count)] if count == seen.instances => return only,
            _ => return TypeId::ANY,
        }
        let sequences = self.kept_sequences(element, seen);
        let content = if sequences.iter().any(|(names, _)| !names.is_empty()) {
            let mut alphabet = Alphabet::default();
            let mixed = seen.words.exists() || (capabilities.doctype && seen.standalone_layout.exists());
            let mut samples = self.samples(&mut alphabet, seen, &sequences);
            self.add_rejected(&mut samples, &alphabet, rejected.iter().flat_map(|rejected| rejected.sequences.keys()));
            let model = if mixed {
                Expr::choice((0..alphabet.terms.len()).map(Expr::symbol)).repeated(Occurs::STAR)
            } else {
                self.learn(&samples)
            };
            Content::Children { model: alphabet.model(&self.plan.draft, &model, None), mixed }
        } else if seen.words.exists() || seen.layout.exists() || seen.nil.exists() {
            let has_unit = seen.attributes.keys().any(|&name| names_a_unit(&self.observations.names[name].local));
            Content::Text(match capabilities.datatypes {
                true => self.value_type(
                    &seen.text,
                    rejected.map(|rejected| &rejected.text),
                    seen.text.guess(&element.local, has_unit),
                ),
                false => TypeId::STRING,
            })
        } else {
            Content::Empty
        };
        let mut attributes = Vec::new();
        for (&name, column) in &seen.attributes {
            let written = &self.observations.names[name];
            if !self.is_left_out([format!("{element}@{written}"), String::new()], &column.evidence) {
                let required = column.count == seen.instances
                    && seen.instances >= INSTANCES_TO_REQUIRE
                    && !written.local.starts_with("xmlns");
                attributes.push(Attribute { required, ..self.new_attribute(name, column, rejected) });
            }
        }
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

    pub(super) fn new_attribute(&mut self, name: usize, column: &Column, rejected: Option<&Seen>) -> Attribute {
        let written = &self.observations.names[name];
        Attribute::new(
            written.clone(),
            self.value_type(column, self.rejected_column(rejected, name), column.guess(&written.local, false)),
        )
    }

    /// Exactly the values seen, if a document to reject has another; otherwise the `guess`.
    fn value_type(&mut self, column: &Column, rejected: Option<&Column>, guess: Option<Builtin>) -> TypeId {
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
        guess.filter(|_| capabilities.datatypes).map_or(TypeId::STRING, TypeId::from)
    }
}
