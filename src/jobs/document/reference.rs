//! Every component of a schema, with its label, its documentation and its users.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::prose;
use crate::files::documents::Documents;
use crate::files::paths;
use crate::files::schema::LoadedSchema;
use crate::notation::fit::trailing_comment;
use crate::schema::{Annotations, Derivations, ElementId, Facet, FacetKind, Schema, TypeId};
use crate::text::{Diagnostic, Span};
use crate::validate::{Compiled, Component, Usage};
use crate::xml::{Externals, Name, ReadOptions, XML_NAMESPACE};

pub(super) struct Entry {
    /// Unique, and the same for as long as the schema is. Links and the page's selection use it.
    pub label: String,
    pub documentation: Vec<String>,
    /// Of an element, its parents. Of a type, what has it for its content or for an attribute.
    pub users: IndexSet<Component>,
}

pub struct Reference {
    pub(crate) compiled: Arc<Compiled>,
    pub(super) entries: IndexMap<Component, Entry>,
    pub(super) derivations: Derivations,
    pub(super) root: Option<Component>,
    /// `None` without documents.
    pub(super) usage: Option<Usage>,
    by_label: BTreeMap<String, Component>,
    annotations: Annotations,
}

/// Namesakes are told apart by a parent, and failing that by a number.
pub fn element_labels(schema: &Schema) -> Vec<String> {
    let mut counts = BTreeMap::new();
    let mut parents = BTreeMap::new();
    for element in &schema.elements {
        *counts.entry(&element.name.local).or_insert(0) += 1;
        schema.children_of(element.type_id).for_each(|child| _ = parents.entry(child).or_insert(&element.name));
    }
    let label = |id: ElementId| match (&schema[id].name, parents.get(&id)) {
        (name, Some(parent)) if counts[&name.local] > 1 => format!("{name} (in {parent})"),
        (name, _) => name.to_string(),
    };
    numbered(schema.element_ids().map(label))
}

fn numbered(labels: impl Iterator<Item = String>) -> Vec<String> {
    let mut counts = BTreeMap::<String, usize>::new();
    let distinct = |label: String| match counts.entry(label.clone()).and_modify(|count| *count += 1).or_insert(1) {
        1 => label,
        number => format!("{label} ({number})"),
    };
    labels.map(distinct).collect()
}

impl Reference {
    pub(crate) fn new(loaded: &LoadedSchema) -> Self {
        let schema = &loaded.compiled.schema;
        let types = Vec::from_iter(schema.type_ids().filter_map(|id| Some((id, schema[id].name.as_ref()?))));
        let type_labels = numbered(types.iter().map(|(_, name)| format!("type {}", name.local)));
        let components =
            schema.element_ids().map(Component::Element).chain(types.iter().map(|(id, _)| Component::Type(*id)));
        let mut reference = Self {
            compiled: loaded.compiled.clone(),
            entries: IndexMap::new(),
            derivations: Derivations::new(schema),
            root: schema.likeliest_root().map(Component::Element),
            usage: None,
            by_label: BTreeMap::new(),
            annotations: loaded.annotations(),
        };
        for (component, label) in components.zip(element_labels(schema).into_iter().chain(type_labels)) {
            let documentation = reference.own_documentation(component);
            reference.by_label.insert(label.clone(), component);
            reference.entries.insert(component, Entry { label, documentation, users: IndexSet::new() });
        }
        reference.root = reference.root.or(reference.entries.keys().next().copied());
        reference.find_users();
        reference
    }

    fn find_users(&mut self) {
        let compiled = self.compiled.clone();
        let schema = &compiled.schema;
        let types_of_elements = BTreeSet::from_iter(schema.elements.iter().map(|element| element.type_id));
        for user in Vec::from_iter(self.entries.keys().copied()) {
            let type_id = self.type_of(user);
            let mut used = Vec::new();
            // A type stands in for its elements only where it has none.
            if matches!(user, Component::Element(_)) || !types_of_elements.contains(&type_id) {
                used.extend(schema.children_of(type_id).map(Component::Element));
            }
            if let Component::Element(_) = user {
                used.push(Component::Type(type_id));
            }
            if user == Component::Type(type_id) || schema[type_id].name.is_none() {
                let values =
                    schema.attributes_of(type_id).iter().map(|own| own.type_id).chain(schema.text_type_of(type_id));
                used.extend(values.flat_map(|id| schema.parts_of(id)).filter(|&id| id != type_id).map(Component::Type));
            }
            for component in used {
                self.entries.get_mut(&component).into_iter().for_each(|entry| _ = entry.users.insert(user));
            }
        }
    }

    /// Counts what the documents use. Returns a warning for each that cannot be read.
    pub(crate) fn count(
        &mut self,
        loaded: &LoadedSchema,
        documents: &Documents<'_>,
        externals: &dyn Externals,
    ) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        documents.each(|item, content| {
            let options =
                ReadOptions { encoding: item.encoding, externals, dtd: loaded.external_subset(), lenient: true };
            let usage = self.usage.get_or_insert_default();
            let counted = content.and_then(|content| usage.add(&self.compiled, &item.name, content, options));
            warnings.extend(counted.err().map(Diagnostic::into_warning));
        });
        warnings
    }

    pub(super) fn schema(&self) -> &Schema {
        &self.compiled.schema
    }

    /// The root, for no label or for one that the schema does not have.
    pub(super) fn find(&self, label: Option<&str>) -> Option<Component> {
        label.and_then(|label| self.by_label.get(label).copied()).or(self.root)
    }

    pub(super) fn type_of(&self, component: Component) -> TypeId {
        match component {
            Component::Element(id) => self.schema()[id].type_id,
            Component::Type(id) => id,
        }
    }

    pub(super) fn span_of(&self, component: Component) -> Option<Span> {
        match component {
            Component::Element(id) => self.schema()[id].span,
            Component::Type(id) => self.schema()[id].span,
        }
    }

    pub(super) fn name_of(&self, component: Component) -> Option<&Name> {
        match component {
            Component::Element(id) => Some(&self.schema()[id].name),
            Component::Type(id) => self.schema()[id].name.as_ref(),
        }
    }

    /// With the usual prefix, if it is of another namespace than the main file's.
    pub(super) fn spelt(&self, name: &Name) -> String {
        let schema = self.schema();
        match schema.prefixes.get(&name.namespace) {
            _ if name.namespace == XML_NAMESPACE => format!("xml:{}", name.local),
            Some(prefix) if name.namespace != schema.namespace && !prefix.is_empty() => {
                format!("{prefix}:{}", name.local)
            }
            _ => name.local.clone(),
        }
    }

    pub(super) fn title(&self, component: Component) -> String {
        self.name_of(component).map(|name| self.spelt(name)).unwrap_or_default()
    }

    /// What is written on the tag or before the declaration at this place.
    pub(super) fn documentation_at(&self, span: Option<Span>) -> Vec<String> {
        match span {
            Some(span) if self.compiled.capabilities().doctype => {
                let before = self.schema().sources.get(span.source).text.get(..span.start);
                Vec::from_iter(before.and_then(trailing_comment))
            }
            _ => span
                .and_then(|span| self.annotations.get(&span))
                .map_or(Vec::new(), |found| prose::of_annotations(found)),
        }
    }

    /// An element without any has that of its type. A schema that was converted has no annotations, only their text.
    fn own_documentation(&self, component: Component) -> Vec<String> {
        let schema = self.schema();
        let own_type = &schema[self.type_of(component)];
        let element = if let Component::Element(id) = component { Some(&schema[id]) } else { None };
        let of_element = element.map(|element| (element.span, &element.documentation));
        let written = of_element.into_iter().chain([(own_type.span, &own_type.documentation)]).map(|(span, text)| {
            Some(self.documentation_at(span)).filter(|found| !found.is_empty()).unwrap_or(Vec::from_iter(text.clone()))
        });
        written.into_iter().find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The elements that name this one as the head of their substitution group, and may take its place.
    pub(super) fn direct_substitutes(&self, component: Component) -> Vec<Component> {
        let Component::Element(head) = component else { return Vec::new() };
        let members = self.compiled.substitutions.of(head).filter(|&id| self.schema()[id].substitutes == Some(head));
        members.map(Component::Element).collect()
    }

    /// The named types that have its type as their base, and that it does not block.
    pub(super) fn direct_derivatives(&self, component: Component) -> Vec<Component> {
        let schema = self.schema();
        let base = self.type_of(component);
        let is_direct = |id: TypeId| !base.is_builtin() && schema.base_of(id).is_some_and(|(own, _)| own == base);
        let is_usable = |&id: &TypeId| match component {
            _ if schema[id].name.is_none() => false,
            Component::Element(element) => schema.may_have_type(element, id),
            Component::Type(_) => true,
        };
        self.derivations.below(base, is_direct).into_iter().filter(is_usable).map(Component::Type).collect()
    }

    /// A DTD can use a name that it never declares, and no document can have that.
    pub(super) fn is_undeclared(&self, component: Component) -> bool {
        matches!(component, Component::Element(id) if self.schema()[id].is_abstract)
            && !self.compiled.capabilities().abstract_elements
    }

    /// The values that a simple type lists, and that its other facets allow.
    pub(super) fn listed(&self, id: TypeId) -> Vec<&Facet> {
        let is_listed = |facet: &&Facet| facet.kind == FacetKind::Enumeration;
        let narrowest =
            self.schema().unrestricted(id).1.into_iter().find(|step| step.iter().any(|facet| is_listed(&facet)));
        narrowest
            .into_iter()
            .flatten()
            .filter(is_listed)
            .filter(|facet| self.compiled.accepts_literal(id, &facet.value))
            .collect()
    }

    /// How often the documents have a child in this parent, counting its substitutes.
    pub(super) fn count_of_child(&self, parent: Component, child: ElementId) -> Option<u64> {
        let usage = self.usage.as_ref()?;
        Some(self.compiled.substitutions.of(child).map(|id| usage.of_child(parent, id)).sum())
    }

    /// From the main file's folder, so that a written page is the same wherever the schema lies.
    pub(super) fn short_path(&self, path: &str) -> String {
        let main = self.schema().sources.names().next().unwrap_or_default();
        let relative = paths::relative(main, path);
        if paths::is_absolute(&relative) { paths::file_name(path).to_owned() } else { relative }
    }
}
