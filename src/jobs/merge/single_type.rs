//! The least single-type tree grammar that contains a set of declarations, by a subset construction from the roots
//! down. Each element of the result stands for the set of declarations that compete at one place, its `Rivals`.
//!
//! Source: Amavi, Chabin, Halfeld Ferrari and Réty, *A ToolBox for Conservative XML Schema Evolution and Document
//! Adaptation*. Section 1 names this result of ExtSchemaGenerator (an STTG), but section 2 describes only the DTD case.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};

use crate::automata::{Approximation, Expr};
use crate::jobs::compare::value_inclusion::is_same;
use crate::notation::fit::{self, Losses};
use crate::notation::naming::{Namer, type_name};
use crate::schema::{
    Attribute, ComplexType, Content, Definition, Derivation, Element, ElementId, FacetKind, Model, Process, Schema,
    SimpleType, Substitutions, Term, TypeId, ValueConstraint, Wildcard,
};
use crate::xml::Name;

type Rivals = BTreeSet<ElementId>;

struct Uniter<'a> {
    from: &'a Schema,
    to: Schema,
    substitutions: Substitutions,
    /// The index is the element in the result.
    elements: IndexSet<Rivals>,
    types: BTreeMap<Vec<TypeId>, TypeId>,
    simple_types: BTreeMap<TypeId, TypeId>,
    namer: Namer,
    losses: &'a mut Losses,
}

/// Merges the competing declarations of `together`, and notes in `losses` what could not be kept exactly.
pub fn unite(together: &Schema, losses: &mut Losses) -> Schema {
    let mut from = together.clone();
    fit::keep_ids_compatible(&mut from, losses);
    let to = Schema {
        namespace: from.namespace.clone(),
        prefixes: from.prefixes.clone(),
        sources: from.sources.clone(),
        ..Schema::new(from.naming)
    };
    let mut globals: IndexMap<&Name, Rivals> = IndexMap::new();
    from.roots
        .iter()
        .filter(|&&id| !from[id].is_abstract)
        .for_each(|&id| _ = globals.entry(&from[id].name).or_default().insert(id));
    let elements = globals.values().cloned().collect();
    let types = BTreeMap::new();
    let simple_types = BTreeMap::new();
    let namer = Namer::default();
    let mut uniter = Uniter {
        from: &from,
        to,
        substitutions: Substitutions::new(&from),
        elements,
        types,
        simple_types,
        namer,
        losses,
    };
    from.element_ids()
        .flat_map(|id| from.alternative_types(id))
        .filter_map(|id| from[id].name.as_ref())
        .for_each(|name| _ = uniter.namer.reserve(&name.local));
    while let Some(rivals) = uniter.elements.get_index(uniter.to.elements.len()).cloned() {
        let element = uniter.element(&rivals);
        uniter.to.add_element(Element { global: uniter.to.elements.len() < globals.len(), ..element });
    }
    uniter.to.roots = uniter.to.element_ids().take(globals.len()).collect();
    uniter.to
}

impl Uniter<'_> {
    fn element(&mut self, rivals: &Rivals) -> Element {
        let from = self.from;
        let declared = Vec::from_iter(rivals.iter().map(|&id| &self.from[id]));
        let alternatives = BTreeSet::from_iter(rivals.iter().flat_map(|&id| from.alternative_types(id)));
        let all =
            BTreeSet::from_iter(declared.iter().map(|element| element.type_id).chain(alternatives.iter().copied()));
        let types =
            Vec::from_iter(all.into_iter().filter(|&id| from[id].complex().is_none_or(|complex| !complex.is_abstract)));
        for constraint in declared.iter().flat_map(|element| &element.constraints) {
            self.losses.note(
                "a merged schema keeps no keys, so these are left out",
                format_args!("'{}'", constraint.name),
                constraint.span,
            );
        }
        let type_id = self.types.get(&types).copied().unwrap_or_else(|| {
            let type_id = self.complex_type(declared[0], &types);
            self.name_alternatives(type_id, &alternatives);
            *self.types.entry(types).or_insert(type_id)
        });
        let agreed = declared.iter().all(|element| element.value == declared[0].value);
        let value = declared
            .iter()
            .find_map(|element| element.value.clone())
            .filter(|_| self.to.text_type_of(type_id).is_some());
        Element {
            nillable: declared.iter().any(|element| element.nillable),
            value: value.map(|value| ValueConstraint { fixed: value.fixed && agreed, ..value }),
            documentation: declared.iter().find_map(|element| element.documentation.clone()),
            span: declared[0].span,
            ..Element::new(declared[0].name.clone(), type_id)
        }
    }

    /// What `xsi:type` could name is now the united type under another name.
    fn name_alternatives(&mut self, base: TypeId, alternatives: &BTreeSet<TypeId>) {
        for alternative in alternatives.iter().map(|&id| &self.from[id]) {
            let complex = self.to[base].complex().cloned().unwrap_or_else(|| ComplexType::new(Content::Text(base)));
            if self.to.types.iter().any(|known| known.name == alternative.name) {
                self.losses.note(
                    "xsi:type may name these only for the first element that has them",
                    format_args!("'{}'", alternative.name.clone().unwrap_or_default()),
                    alternative.span,
                );
            } else {
                self.to.add_type(
                    alternative.name.clone(),
                    Definition::Complex(ComplexType { base, derivation: Derivation::Extension, ..complex }),
                );
            }
        }
    }

    fn complex_type(&mut self, element: &Element, types: &[TypeId]) -> TypeId {
        let from = self.from;
        if types.contains(&TypeId::ANY) || types.is_empty() {
            return TypeId::ANY;
        }
        let mut complex = ComplexType::new(self.content(element, types));
        let wildcards = types.iter().filter_map(|&id| from[id].complex()?.any_attribute.as_ref());
        complex.any_attribute = wildcards
            .map(|any| any.namespaces.clone())
            .reduce(|left, right| left.union(&right))
            .map(|namespaces| Wildcard { namespaces, process: Process::Skip });
        let mut by_name: IndexMap<&Name, Vec<&Attribute>> = IndexMap::new();
        types
            .iter()
            .flat_map(|&id| from.attributes_of(id))
            .for_each(|attribute| by_name.entry(&attribute.name).or_default().push(attribute));
        for (name, uses) in by_name {
            let is_everywhere = uses.len() == types.len();
            let is_open = !is_everywhere
                && complex.any_attribute.as_ref().is_some_and(|any| any.namespaces.contains(&name.namespace));
            let type_id = if is_open {
                TypeId::STRING
            } else {
                self.simple_union(uses.iter().map(|attribute| attribute.type_id))
            };
            let value =
                uses[0].value.clone().filter(|_| !is_open && uses.iter().all(|other| other.value == uses[0].value));
            let required = is_everywhere && uses.iter().all(|attribute| attribute.required);
            complex.attributes.push(Attribute {
                required,
                value,
                span: uses[0].span,
                documentation: uses[0].documentation.clone(),
                ..Attribute::new(name.clone(), type_id)
            });
        }
        match complex.content {
            Content::Text(text) if complex.attributes.is_empty() && complex.any_attribute.is_none() => text,
            _ => {
                let wish = from[types[0]]
                    .name
                    .as_ref()
                    .filter(|_| !types[0].is_builtin())
                    .map_or_else(|| type_name(&element.name.local), |name| name.local.clone());
                let home = if element.name.namespace.is_empty() {
                    from[types[0]].name.as_ref().filter(|_| !types[0].is_builtin()).map_or("", |name| &name.namespace)
                } else {
                    &element.name.namespace
                };
                let id =
                    self.to.add_type(Some(Name::new(home, &self.namer.pick(&[&wish]))), Definition::Complex(complex));
                self.to[id].span = element.span;
                id
            }
        }
    }

    fn content(&mut self, element: &Element, types: &[TypeId]) -> Content {
        let from = self.from;
        let texts = Vec::from_iter(types.iter().filter_map(|&id| from.text_type_of(id)));
        let models = Vec::from_iter(types.iter().filter_map(|&id| from.model_of(id)));
        if models.is_empty() {
            return match texts.len() {
                0 => Content::Empty,
                count if count == types.len() => Content::Text(self.simple_union(texts)),
                _ => Content::Text(TypeId::STRING),
            };
        }
        let members = |term: &Term| {
            Vec::from_iter(
                term.element()
                    .into_iter()
                    .flat_map(|head| self.substitutions.of(head))
                    .filter(|&id| !from[id].is_abstract),
            )
        };
        let mut rivals: IndexMap<&Name, Rivals> = IndexMap::new();
        models
            .iter()
            .flat_map(|model| model.symbols())
            .flat_map(members)
            .for_each(|id| _ = rivals.entry(&from[id].name).or_default().insert(id));
        let united: BTreeMap<&Name, Term> = rivals
            .into_iter()
            .map(|(name, rivals)| (name, Term::Element(ElementId(self.elements.insert_full(rivals).0 as u32))))
            .collect();
        let renamed = |term: &Term| match term {
            Term::Any(any) => vec![Term::Any(Wildcard { process: Process::Skip, ..any.clone() })],
            Term::Element(_) => members(term).iter().map(|&id| united[&from[id].name].clone()).collect(),
        };
        let mut options: Vec<Model> = Vec::new();
        for model in models
            .iter()
            .map(|model| model.expand(&mut { renamed }))
            .chain((models.len() < types.len()).then(Expr::empty))
        {
            options.extend((!options.contains(&model)).then_some(model));
        }
        let is_mixed = |&id: &TypeId| {
            matches!(from[id].complex().map(|complex| &complex.content), Some(Content::Children { mixed: true, .. }))
        };
        let mut widened = options.len() > 1 && options.iter().any(Model::has_wildcard);
        let model = match options.len() {
            1 => options.remove(0),
            _ if widened => Model::anything(Process::Skip),
            _ => {
                let elements = |model: &Model| model.expand(&mut |term| Vec::from_iter(term.element())).without_all();
                let (options, is_widened) = Approximation::gather(options.iter().map(elements));
                let union = Expr::united(options);
                widened = is_widened || union.is_widened;
                union.expr.map(&mut |&id| Term::Element(id))
            }
        };
        if widened {
            self.losses.note(
                "no deterministic model is exactly the union, so more is allowed in",
                format_args!("<{}>", element.name),
                element.span,
            );
        }
        Content::Children { model, mixed: !texts.is_empty() || types.iter().any(is_mixed) }
    }

    fn simple_union(&mut self, types: impl IntoIterator<Item = TypeId>) -> TypeId {
        let from = self.from;
        let mut distinct = Vec::<TypeId>::new();
        for id in types {
            distinct.extend((!distinct.iter().any(|&known| is_same((from, known), (from, id)))).then_some(id));
        }
        let root = from.unrestricted(distinct[0]).0;
        let is_list_of_values = |&id: &TypeId| matches!(from[id].simple(), Some(SimpleType::Restriction { base, facets }) if *base == root && facets.iter().all(|facet| facet.kind == FacetKind::Enumeration) && !facets.is_empty());
        let definition = match (&distinct[..], root.builtin()) {
            (&[only], _) => return self.copy(only),
            _ if distinct.iter().any(|&id| from.accepts_any_text(id)) => return TypeId::STRING,
            (_, Some(base)) if distinct.iter().all(is_list_of_values) => SimpleType::enumeration(
                base,
                IndexSet::<_>::from_iter(
                    distinct.iter().flat_map(|&id| from.enumeration_of(id)).map(|value| value.text.as_str()),
                ),
            ),
            _ => SimpleType::Union(distinct.iter().map(|&id| self.copy(id)).collect()),
        };
        self.to.add_type(None, Definition::Simple(definition))
    }

    fn copy(&mut self, id: TypeId) -> TypeId {
        if let Some(known) = Some(id).filter(|id| id.is_builtin()).or(self.simple_types.get(&id).copied()) {
            return known;
        }
        let mut copy = self.from[id].clone();
        match &mut copy.definition {
            Definition::Simple(SimpleType::Restriction { base: part, .. } | SimpleType::List(part)) => {
                *part = self.copy(*part)
            }
            Definition::Simple(SimpleType::Union(members)) => {
                members.iter_mut().for_each(|member| *member = self.copy(*member))
            }
            _ => {}
        }
        copy.name.iter_mut().for_each(|name| name.local = self.namer.pick(&[&name.local]));
        self.to.types.push(copy);
        *self.simple_types.entry(id).or_insert(TypeId(self.to.types.len() as u32 - 1))
    }
}
