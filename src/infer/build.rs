//! Walks from the roots and makes an element and a type for each class that it meets.

use std::collections::{BTreeMap, BTreeSet};

use super::classes::{self, Class, Classes};
use super::content::{self, Candidate};
use super::values::ValueTypes;
use super::view::View;
use super::{Dialect, Learner, Learning, links};
use crate::schema::{
    Builtin, ComplexType, Content, Definition, Derivation, Element, ElementId, Entity, Namespaces, Naming, Process,
    Schema, SimpleType, Term, TypeId, Wildcard,
};
use crate::summary::{Column, Context, Summary, Usage};
use crate::syntax::naming::{Namer, pascal_case, type_name};
use crate::xml::{Name, NameId, XSD_NAMESPACE, XSI_NAMESPACE};

pub struct Inferred {
    pub schema: Schema,
    /// The names that the evidence refers to.
    pub names: Vec<Name>,
    /// By element.
    pub evidence: Vec<Evidence>,
    /// Namespaces whose content the schema lets pass unchecked.
    pub unchecked: BTreeSet<String>,
    /// Elements that a DTD had to loosen for the sake of standalone documents.
    pub loosened: Vec<ElementId>,
    /// Elements for which the chosen learner found nothing, and that have the default learner's model.
    pub fallbacks: Vec<ElementId>,
}

/// Why an element's type is what it is.
#[derive(Clone)]
pub struct Evidence {
    pub parents: Vec<Option<NameId>>,
    pub usage: Usage,
    pub candidates: Vec<Candidate>,
}

pub(super) struct Builder<'a> {
    pub view: &'a View,
    classes: &'a Classes,
    learning: &'a Learning,
    pub links: BTreeMap<Column, Builtin>,
    /// By element name.
    open: BTreeMap<NameId, Wildcard>,
    pub schema: Schema,
    pub namer: Namer,
    pub values: ValueTypes,
    pub unchecked: BTreeSet<String>,
    /// By class and name.
    elements: BTreeMap<(usize, NameId), ElementId>,
    empty_type: Option<TypeId>,
}

/// An element that the walk has met.
struct Visit {
    class: usize,
    name: NameId,
    /// The namespace of the file that its type belongs in.
    home: String,
    candidates: Vec<Candidate>,
    is_learnt: bool,
}

/// `rejects` holds documents whose sequences of children the models should not accept.
pub fn infer(summary: &Summary, rejects: &Summary, dialect: Dialect, learning: &Learning) -> Inferred {
    let view = View::new(summary, dialect, learning.strictness);
    let (mut classes, open) = (classes::classify(&view), super::open::containers(&view));
    let rejects = View::new(rejects, dialect, learning.strictness);
    if view.caution.hedges() {
        super::kin::share(&view, &mut classes);
        // Mixed content cannot be narrowed again to keep a document out.
        if rejects.elements.is_empty() {
            super::markup::share(&view, &mut classes);
        }
    }
    let mut schema = Schema::new(if dialect == Dialect::Dtd { Naming::Literal } else { Naming::Namespaced });
    (schema.namespace, schema.prefixes) = (view.namespace.clone(), view.prefixes.clone());
    let entity = |text: &Option<String>| text.clone().map_or(Entity::Undefined, Entity::Internal);
    schema.entities = summary.entities.iter().map(|(name, text)| (name.clone(), entity(text))).collect();
    let (namer, unchecked, elements, empty_type) = Default::default();
    let (links, values) = (links::find(&view, &open), ValueTypes::new(&view));
    let mut builder = Builder {
        view: &view,
        classes: &classes,
        learning,
        links,
        open,
        schema,
        namer,
        values,
        unchecked,
        elements,
        empty_type,
    };

    let visits = builder.declare_elements(&rejects);
    let fallbacks =
        builder.schema.element_ids().zip(&visits).filter(|(_, visit)| !visit.is_learnt).map(|(id, _)| id).collect();
    builder.define_types(&visits);
    let Builder { mut schema, mut unchecked, .. } = builder;
    unchecked.remove(XSI_NAMESPACE);
    let mut loosened = Vec::new();
    let mut evidence = Vec::new();
    for (id, visit) in schema.element_ids().zip(visits) {
        let Class { contexts, usage } = &classes.all[visit.class];
        if content::is_mixed(&view, usage) && !usage.has_text {
            let strict =
                content::learn(&view, &Usage { has_standalone_layout: false, ..usage.clone() }).remove(0).model;
            let strict = strict.without_all(&mut false).without_counts(&mut false).map(&mut |&name| view.name(name));
            schema[id].documentation =
                Some(format!("Without standalone=\"yes\" in the documents this could be {strict}"));
            loosened.push(id);
        }
        let parents =
            BTreeSet::from_iter(contexts.iter().filter(|c| c.name == visit.name).map(|context| context.parent));
        evidence.push(Evidence {
            parents: parents.into_iter().collect(),
            usage: usage.clone(),
            candidates: visit.candidates,
        });
    }
    Inferred { schema, names: view.names, evidence, unchecked, loosened, fallbacks }
}

impl Builder<'_> {
    /// The context of `child` under any element of a class.
    fn child_context(&self, class: usize, child: NameId) -> Option<Context> {
        let parents = self.classes.all[class].contexts.iter().map(|context| context.name);
        parents
            .map(|parent| Context { name: child, parent: Some(parent) })
            .find(|c| self.classes.of_context.contains_key(c))
    }

    /// Depth first, so that declarations come in the order in which a document has them.
    fn declare_elements(&mut self, rejects: &View) -> Vec<Visit> {
        let view = self.view;
        let mut roots: Vec<Context> =
            view.elements.keys().copied().filter(|context| context.parent.is_none()).collect();
        roots.sort_by_key(|root| std::cmp::Reverse(view.elements[root].instances.count));
        let mut pending: Vec<(Context, String)> = roots.iter().rev().map(|&root| (root, String::new())).collect();
        let mut visits = Vec::new();
        while let Some((context, outer_home)) = pending.pop() {
            let (class, name) = (self.classes.of_context[&context], view.name(context.name));
            if self.elements.contains_key(&(class, context.name))
                || (view.is_wildcard(context.name) && context.parent.is_some())
            {
                continue;
            }
            let Class { contexts, usage } = &self.classes.all[class];
            let global = contexts.iter().any(|other| other.name == context.name && self.classes.global.contains(other));
            let nillable =
                view.dialect.is_xsd() && usage.attributes.keys().any(|&id| view.name(id).is(XSI_NAMESPACE, "nil"));
            let id = self.schema.add_element(Element { global, nillable, ..Element::new(name.clone(), TypeId::ANY) });
            self.elements.insert((class, context.name), id);
            let home = if global || !name.namespace.is_empty() { name.namespace.clone() } else { outer_home };
            let mut candidates = content::learn(view, usage);
            let has_model = usage.has_children() && !content::is_mixed(view, usage);
            let is_learnt = !has_model
                || self.learning.refine(&mut candidates, &usage.children, &view.sequences_in(rejects, contexts));
            let children =
                candidates[0].model.symbols().into_iter().rev().filter_map(|&child| self.child_context(class, child));
            let is_skipped = self.wildcard_of(context.name, usage).is_some_and(|any| any.process == Process::Skip);
            pending.extend(children.filter(|_| !is_skipped).map(|child| (child, home.clone())));
            visits.push(Visit { class, name: context.name, home, candidates, is_learnt });
        }
        self.schema.roots =
            roots.iter().map(|root| self.elements[&(self.classes.of_context[root], root.name)]).collect();
        visits
    }

    fn define_types(&mut self, visits: &[Visit]) {
        let mut namesakes: BTreeMap<&str, usize> = BTreeMap::new();
        for visit in visits {
            let usage = &self.classes.all[visit.class].usage;
            usage.types.iter().for_each(|&name| _ = self.namer.reserve(&self.view.name(name).local));
            *namesakes.entry(&self.view.name(visit.name).local).or_default() +=
                usize::from(usage.has_children() || !usage.attributes.is_empty());
        }
        let mut types: BTreeMap<usize, TypeId> = BTreeMap::new();
        for (id, visit) in self.schema.element_ids().zip(visits) {
            let is_ambiguous = namesakes[self.view.name(visit.name).local.as_str()] > 1;
            self.schema[id].type_id = *types.entry(visit.class).or_insert_with(|| {
                let type_id = self.define_type(visit, is_ambiguous);
                self.define_named_types(visit, type_id)
            });
        }
    }

    fn define_type(&mut self, visit: &Visit, is_ambiguous: bool) -> TypeId {
        let (view, class) = (self.view, &self.classes.all[visit.class]);
        let mut complex = ComplexType::new(self.content(visit, &class.usage));
        self.add_attributes(&mut complex, visit.name, &class.usage);
        if self.learning.learner == Learner::Die {
            self.apply_die_rules(&mut complex, &class.usage, self.learning.die.fixed);
        }
        let is_bare = complex.attributes.is_empty() && complex.any_attribute.is_none();
        let local = &view.name(visit.name).local;
        let parents = BTreeSet::from_iter(class.contexts.iter().map(|context| context.parent));
        let by_parent =
            parents.first().copied().flatten().map(|parent| pascal_case(&view.name(parent).local) + &type_name(local));
        let (home, wishes) = match (&complex.content, self.empty_type) {
            (Content::Text(text), _) if is_bare => return *text,
            (Content::Empty, Some(empty)) if is_bare => return empty,
            (Content::Empty, None) if is_bare => (&view.namespace, vec!["EmptyType".to_owned()]),
            _ if is_ambiguous && parents.len() == 1 => {
                (&visit.home, by_parent.into_iter().chain([type_name(local)]).collect())
            }
            _ => (&visit.home, [type_name(local)].into_iter().chain(by_parent).collect()),
        };
        let is_empty = is_bare && complex.content == Content::Empty;
        let name = Name::new(home, &self.namer.pick(&wishes.iter().map(String::as_str).collect::<Vec<_>>()));
        let id = self.schema.add_type(Some(name), Definition::Complex(complex));
        self.empty_type = if is_empty { Some(id) } else { self.empty_type };
        id
    }

    fn wildcard_of(&self, name: NameId, usage: &Usage) -> Option<&Wildcard> {
        self.open.get(&name).filter(|_| usage.types.is_empty() && (usage.has_children() || !usage.has_text))
    }

    fn content(&mut self, visit: &Visit, usage: &Usage) -> Content {
        if let Some(any) = self.wildcard_of(visit.name, usage) {
            let model = crate::automata::Expr::symbol(Term::Any(any.clone())).repeated(crate::automata::Occurs::STAR);
            return Content::Children { model, mixed: usage.has_text };
        } else if usage.has_children() {
            let model = visit.candidates[0].model.map(&mut |&child| self.term(visit.class, child));
            return Content::Children { model, mixed: content::is_mixed(self.view, usage) };
        }
        match self.view.dialect {
            Dialect::Dtd if usage.has_text || usage.has_layout || usage.has_asides => Content::Text(TypeId::STRING),
            // What was only ever nil presumably has a value at other times.
            _ if usage.has_text || usage.has_layout || usage.nil.count == usage.instances.count => {
                Content::Text(self.values.choose(&mut self.schema, &mut self.namer, &usage.text))
            }
            _ => Content::Empty,
        }
    }

    fn term(&mut self, class: usize, child: NameId) -> Term {
        let element = self
            .child_context(class, child)
            .and_then(|context| self.elements.get(&(self.classes.of_context[&context], child)));
        element.map_or_else(
            || {
                let namespace = self.view.name(child).namespace.clone();
                self.unchecked.insert(namespace.clone());
                Term::Any(Wildcard { namespaces: Namespaces::Only([namespace].into()), process: Process::Skip })
            },
            |&id| Term::Element(id),
        )
    }

    /// Defines the types that `xsi:type` names as derivations of `base` that add nothing, and returns
    /// the type to declare the element with.
    fn define_named_types(&mut self, visit: &Visit, base: TypeId) -> TypeId {
        let names = self.classes.all[visit.class].usage.types.iter().map(|&name| self.view.name(name));
        let (builtin, own): (Vec<&Name>, Vec<&Name>) = names.partition(|name| name.namespace == XSD_NAMESPACE);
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
