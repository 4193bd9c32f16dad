//! Walks from the roots, and makes an element and a type for each declaration that it meets.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::Classes;
use super::coverage::Coverage;
use super::declarations::{Declaration, Declarations};
use super::dialect_summary::DialectSummary;
use super::guesses::{self, Guess, GuessKind};
use super::hints::{Effects, Obstacle};
use super::models::Learnt;
use super::simple_types::SimpleTypes;
use super::summary::{Column, Context, Summary, Usage};
use super::type_names::unnamed_in;
use super::wildcards::{Bag, Scope, own_namespace};
use super::{Dialect, Evidence, Learner, Options, content, links, values};
use crate::automata::Expr;
use crate::schema::{
    Builtin, ComplexType, Content, Definition, Derivation, Element, ElementId, Entity, Model, Namespaces, Naming,
    Process, Schema, SimpleType, Term, TypeId, Wildcard,
};
use crate::xml::{Name, NameId, XSD_NAMESPACE, XSI_NAMESPACE};

/// A schema whose types are yet to be merged and named. [`Inferred`](super::Inferred) explains the fields.
pub struct Built {
    pub schema: Schema,
    pub evidence: Vec<Evidence>,
    pub unchecked: BTreeSet<String>,
    pub loosened: Vec<ElementId>,
    pub fallbacks: Vec<ElementId>,
    pub effects: Effects,
}

pub(super) struct Builder<'a> {
    pub summary: &'a DialectSummary,
    pub coverage: &'a Coverage,
    pub rejects: &'a DialectSummary,
    pub options: Options<'a>,
    declarations: &'a Declarations<'a>,
    pub links: BTreeMap<Column, Builtin>,
    pub mixes_truths: bool,
    pub schema: Schema,
    pub simple_types: SimpleTypes,
    pub unchecked: BTreeSet<String>,
    pub effects: Effects,
    /// Those made so far for the type being defined.
    pub guesses: Vec<Guess>,
    /// By the index of the declaration.
    elements: BTreeMap<usize, ElementId>,
}

/// A declaration that the walk has met.
struct Visit<'a> {
    declaration: &'a Declaration<'a>,
    /// The namespace of the file that its type belongs in.
    home: String,
    learnt: Learnt,
}

pub fn build(
    summary: &DialectSummary,
    coverage: &Coverage,
    classes: &Classes,
    rejects: &DialectSummary,
    options: Options<'_>,
) -> Built {
    let declarations = Declarations::new(summary, coverage, classes, options.hints);
    let mut schema = Schema::new(if summary.dialect == Dialect::Dtd { Naming::Literal } else { Naming::Namespaced });
    schema.namespace.clone_from(&summary.namespace);
    schema.prefixes.clone_from(&summary.prefixes);
    let mut builder = Builder {
        summary,
        coverage,
        rejects,
        options,
        declarations: &declarations,
        links: links::find(summary, coverage, options.hints),
        mixes_truths: values::mixes_truths(summary),
        schema,
        simple_types: SimpleTypes::new(summary.dialect),
        unchecked: BTreeSet::new(),
        effects: Effects::default(),
        guesses: Vec::new(),
        elements: BTreeMap::new(),
    };
    let visits = builder.declare_elements();
    builder.define_types(visits)
}

/// The entities that the documents expect their DTD to declare.
pub fn entities(summary: &Summary) -> Vec<(String, Entity)> {
    let entity = |text: &Option<String>| text.clone().map_or(Entity::Undefined, Entity::Internal);
    summary.entities.iter().map(|(name, text)| (name.clone(), entity(text))).collect()
}

impl<'a> Builder<'a> {
    /// Depth first, so that declarations come in the order in which a document has them.
    fn declare_elements(&mut self) -> Vec<Visit<'a>> {
        let summary = self.summary;
        let declarations = self.declarations;
        let mut roots = Vec::from_iter(summary.elements.keys().copied().filter(|context| context.parent.is_none()));
        roots.sort_by_key(|root| std::cmp::Reverse(summary.elements[root].instances.count));
        let indices = |contexts: &[Context]| Vec::from_iter(contexts.iter().filter_map(|&c| declarations.index_of(c)));
        // No content model names what only a lax wildcard reaches.
        let starts = [indices(&roots), indices(&Vec::from_iter(self.coverage.checked_laxly.iter().copied()))].concat();
        let mut pending = Vec::from_iter(starts.into_iter().rev().map(|index| (index, String::new())));
        let mut visits = Vec::new();
        while let Some((index, outer_home)) = pending.pop() {
            if self.elements.contains_key(&index) {
                continue;
            }
            let declaration = &declarations.all[index];
            let name = summary.name(declaration.name);
            let nillable = summary.dialect.is_xsd()
                && declaration.usage.attributes.keys().any(|&id| summary.name(id).is(XSI_NAMESPACE, "nil"));
            let element =
                Element { global: declaration.is_global, nillable, ..Element::new(name.clone(), TypeId::ANY) };
            self.elements.insert(index, self.schema.add_element(element));
            let has_own_home = declaration.is_global || !name.namespace.is_empty();
            let home = if has_own_home { name.namespace.clone() } else { outer_home };
            let learnt = self.learn_model(declaration);
            let beside_wildcard = self.bag(declaration).into_iter().flat_map(|bag| &bag.declared);
            let children = Vec::from_iter(learnt.model.symbols().into_iter().chain(beside_wildcard));
            let children = children.into_iter().rev().filter_map(|&child| declarations.of_child(declaration, child));
            pending.extend(children.map(|child| (child, home.clone())));
            visits.push(Visit { declaration, home, learnt });
        }
        self.schema.roots = indices(&roots).iter().map(|index| self.elements[index]).collect();
        visits
    }

    fn bag(&self, declaration: &Declaration<'_>) -> Option<&'a Bag> {
        self.coverage.bag(declaration.name, &declaration.class.usage)
    }

    fn define_types(mut self, visits: Vec<Visit<'_>>) -> Built {
        let mut evidence = Vec::new();
        let mut loosened = Vec::new();
        let mut fallbacks = Vec::new();
        // Elements that xsi:type ties together have one scope, and must have one type.
        let mut by_scope: BTreeMap<Context, (TypeId, Vec<Guess>)> = BTreeMap::new();
        for (id, visit) in self.schema.element_ids().zip(visits) {
            let declaration = visit.declaration;
            let (type_id, guesses) = by_scope.entry(declaration.scope[0]).or_insert_with(|| {
                let type_id = self.define_type(&visit);
                (self.define_named_types(declaration, type_id), std::mem::take(&mut self.guesses))
            });
            self.schema[id].type_id = *type_id;
            if let Some(stricter) = self.model_but_for_standalone(declaration) {
                let words = format!("Without standalone=\"yes\" in the documents this could be {stricter}");
                self.schema[id].documentation = Some(words);
                loosened.push(id);
            }
            fallbacks.extend(visit.learnt.is_fallback.then_some(id));
            evidence.push(Evidence {
                contexts: declaration.contexts.clone(),
                usage: Usage::total(declaration.scope.iter().map(|context| &self.summary.elements[context])),
                candidates: visit.learnt.candidates,
                guesses: guesses.clone(),
            });
        }
        self.unchecked.remove(XSI_NAMESPACE);
        Built { schema: self.schema, evidence, unchecked: self.unchecked, loosened, fallbacks, effects: self.effects }
    }

    /// `None` unless a DTD allows text here only for the sake of standalone documents.
    fn model_but_for_standalone(&self, declaration: &Declaration<'_>) -> Option<Expr<&Name>> {
        let usage = &declaration.class.usage;
        (content::is_mixed(self.summary, usage) && !usage.has_text).then(|| {
            let usage = Usage { has_standalone_layout: false, ..usage.clone() };
            let model = content::learn(self.summary, declaration.name, &usage).remove(0).model;
            model.lowered().expr.map(&mut |&name| self.summary.name(name))
        })
    }

    fn define_type(&mut self, visit: &Visit<'_>) -> TypeId {
        let mut complex = ComplexType::new(self.content(visit));
        self.add_attributes(&mut complex, visit.declaration);
        match complex.content {
            Content::Text(text) if complex.attributes.is_empty() && complex.any_attribute.is_none() => text,
            _ => self.schema.add_type(Some(unnamed_in(&visit.home)), Definition::Complex(complex)),
        }
    }

    fn content(&mut self, Visit { declaration, learnt, .. }: &Visit<'_>) -> Content {
        let summary = self.summary;
        let usage = &declaration.class.usage;
        let value_hints = self.effects.for_value(summary, &declaration.hints, None);
        let bag = self.bag(declaration);
        if usage.has_children() || bag.is_some() {
            for hint in value_hints.all() {
                self.effects.obstruct(hint, Obstacle::HasChildren);
            }
            self.guesses.extend(guesses::about_children(summary, declaration, &learnt.model, bag));
            let model = learnt.model.substitute(&mut |&child| self.term(declaration, child));
            return Content::Children { model, mixed: usage.has_text || content::is_mixed(summary, usage) };
        }
        // What was only ever nil presumably has a value at other times.
        let has_value = usage.has_text || usage.has_layout || usage.nil.count == usage.instances.count;
        if has_value || !value_hints.is_empty() || (summary.dialect == Dialect::Dtd && usage.has_asides) {
            return Content::Text(self.text_type(declaration, value_hints));
        }
        Content::Empty
    }

    pub(super) fn follows_die(&self) -> bool {
        self.options.learning.learner == Learner::Die
    }

    fn element(&self, parent: &Declaration<'_>, child: NameId) -> Option<Model> {
        Some(Expr::symbol(Term::Element(*self.elements.get(&self.declarations.of_child(parent, child)?)?)))
    }

    fn term(&mut self, parent: &Declaration<'_>, child: NameId) -> Model {
        if let Some(bag) = self.bag(parent).filter(|_| child == self.summary.made_up) {
            return self.bag_term(parent, bag);
        }
        self.element(parent, child).unwrap_or_else(|| {
            let namespace = self.summary.name(child).namespace.clone();
            self.unchecked.insert(namespace.clone());
            Expr::symbol(Term::Any(Wildcard {
                namespaces: Namespaces::Only([namespace].into()),
                process: Process::Skip,
            }))
        })
    }

    fn bag_term(&self, parent: &Declaration<'_>, bag: &Bag) -> Model {
        let namespaces = match bag.scope {
            Scope::AnyName => Namespaces::any(),
            Scope::OtherNamespaces => self.other_namespaces(parent.name),
        };
        let is_xsd = self.summary.dialect.is_xsd();
        let process = if is_xsd && !bag.declared.is_empty() { Process::Lax } else { Process::Skip };
        // XSD finds the declared ones through the lax wildcard. RELAX NG can name them beside it.
        let declared = bag.declared.iter().filter(|_| !is_xsd).filter_map(|&child| self.element(parent, child));
        Expr::choice(declared.chain([Expr::symbol(Term::Any(Wildcard { namespaces, process }))]))
    }

    /// What XSD calls `##other`.
    pub(super) fn other_namespaces(&self, element: NameId) -> Namespaces {
        Namespaces::Except([own_namespace(self.summary, element).to_owned(), String::new()].into())
    }

    /// Defines the types that `xsi:type` names as derivations of `base` that add nothing, and returns
    /// the type to declare the element with.
    fn define_named_types(&mut self, declaration: &Declaration<'_>, base: TypeId) -> TypeId {
        let names = declaration.class.usage.types.iter().map(|&name| self.summary.name(name));
        let (builtin, own): (Vec<&Name>, Vec<&Name>) = names.partition(|name| name.namespace == XSD_NAMESPACE);
        if own.len() > 1 {
            self.guesses.push(Guess { kind: GuessKind::NamedTypes, member: None });
        }
        for name in own {
            let definition = match self.schema[base].complex() {
                Some(complex) => {
                    Definition::Complex(ComplexType { base, derivation: Derivation::Extension, ..complex.clone() })
                }
                None => Definition::Simple(SimpleType::Restriction { base, facets: Vec::new() }),
            };
            self.schema.add_type(Some(name.clone()), definition);
        }
        match self.schema[base].simple() {
            _ if builtin.is_empty() => base,
            Some(_) if builtin.iter().all(|name| name.local != "anyType") => Builtin::AnySimpleType.into(),
            _ => TypeId::ANY,
        }
    }
}
