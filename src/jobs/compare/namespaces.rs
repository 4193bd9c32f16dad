//! Many standards put the version into the namespace. To see what else has changed, the new schema gets the old
//! one's namespaces.

use std::collections::{BTreeMap, BTreeSet};

use crate::automata::Node;
use crate::schema::{
    Attribute, ConstraintKind, Content, Definition, Literal, Namespaces, Schema, SimpleType, Term, Wildcard,
};
use crate::xml::Name;

/// By namespace, the local names that are declared in it.
fn vocabulary(schema: &Schema) -> BTreeMap<&str, BTreeSet<&str>> {
    let globals = schema.roots.iter().map(|&id| &schema[id].name);
    let types = schema.type_ids().filter_map(|id| schema[id].name.as_ref());
    let mut names: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for name in globals.chain(types).chain(schema.attributes.iter().map(|attribute| &attribute.name)) {
        names.entry(&name.namespace).or_default().insert(&name.local);
    }
    names
}

/// Each namespace that only the new schema has, with the one that only the old has and that shares most names with it.
pub fn predecessors(old: &Schema, new: &Schema) -> BTreeMap<String, String> {
    let [before, after] = [old, new].map(vocabulary);
    let mut candidates = Vec::new();
    for (gone, own) in before.iter().filter(|(namespace, _)| !after.contains_key(*namespace)) {
        for (come, other) in after.iter().filter(|(namespace, _)| !before.contains_key(*namespace)) {
            let shared = own.intersection(other).count();
            let are_main = old.namespace == *gone && new.namespace == *come;
            // Two unrelated imports can have a few names in common.
            if shared > 0 && (are_main || 2 * shared > own.len().min(other.len())) {
                candidates.push((are_main, shared, *gone, *come));
            }
        }
    }
    candidates.sort_unstable();
    let mut found = BTreeMap::<String, String>::new();
    for (.., gone, come) in candidates.into_iter().rev() {
        if !found.contains_key(come) && !found.values().any(|taken| taken == gone) {
            found.insert(come.to_owned(), gone.to_owned());
        }
    }
    found
}

struct Renaming<'r> {
    predecessors: &'r BTreeMap<String, String>,
}

/// `new` with the namespaces of `old`.
pub fn aligned(new: &Schema, old: &Schema, predecessors: &BTreeMap<String, String>) -> Schema {
    let renaming = Renaming { predecessors };
    let mut schema = new.clone();
    // Local elements without a namespace stay so, unless the old schema qualified its own.
    let qualifies = old.elements.iter().any(|element| !element.global && !element.name.namespace.is_empty());
    renaming.namespace(&mut schema.namespace);
    for element in &mut schema.elements {
        if element.global || qualifies || !element.name.namespace.is_empty() {
            renaming.namespace(&mut element.name.namespace);
        }
        element.value.iter_mut().for_each(|value| renaming.literal(&mut value.literal));
        for key in &mut element.constraints {
            renaming.namespace(&mut key.name.namespace);
            if let ConstraintKind::KeyRef(Name { namespace, .. }) = &mut key.kind {
                renaming.namespace(namespace);
            }
            for path in key.selector.iter_mut().chain(key.fields.iter_mut().flatten()) {
                let steps = path.steps.iter_mut().filter_map(|test| test.namespace.as_mut());
                steps.filter(|own| qualifies || !own.is_empty()).for_each(|own| renaming.namespace(own));
                path.attribute
                    .iter_mut()
                    .filter_map(|test| test.namespace.as_mut())
                    .for_each(|own| renaming.unless_absent(own));
            }
        }
    }
    schema.attributes.iter_mut().for_each(|attribute| renaming.attribute(attribute));
    for id in schema.type_ids() {
        schema[id].name.iter_mut().for_each(|name| renaming.namespace(&mut name.namespace));
        renaming.definition(&mut schema[id].definition);
    }
    schema
}

impl Renaming<'_> {
    fn namespace(&self, namespace: &mut String) {
        if let Some(old) = self.predecessors.get(namespace) {
            namespace.clone_from(old);
        }
    }

    /// Attributes and wildcards mean "no namespace" literally, whatever the schema's own is.
    fn unless_absent(&self, namespace: &mut String) {
        if !namespace.is_empty() {
            self.namespace(namespace);
        }
    }

    fn literal(&self, literal: &mut Literal) {
        literal.bindings.values_mut().for_each(|namespace| self.unless_absent(namespace));
    }

    fn attribute(&self, attribute: &mut Attribute) {
        self.unless_absent(&mut attribute.name.namespace);
        attribute.value.iter_mut().for_each(|value| self.literal(&mut value.literal));
    }

    fn wildcard(&self, any: &mut Wildcard) {
        let (Namespaces::Only(listed) | Namespaces::Except(listed)) = &mut any.namespaces;
        let mut renamed = Vec::from_iter(std::mem::take(listed));
        renamed.iter_mut().for_each(|namespace| self.unless_absent(namespace));
        listed.extend(renamed);
    }

    fn definition(&self, definition: &mut Definition) {
        match definition {
            Definition::Simple(SimpleType::Restriction { facets, .. }) => {
                facets.iter_mut().for_each(|facet| self.literal(&mut facet.value));
            }
            Definition::Simple(_) => {}
            Definition::Complex(complex) => {
                complex.attributes.iter_mut().for_each(|attribute| self.attribute(attribute));
                complex.any_attribute.iter_mut().for_each(|any| self.wildcard(any));
                if let Content::Children { model, .. } = &mut complex.content {
                    model.visit_mut(&mut |particle| {
                        if let Node::Symbol(Term::Any(any)) = &mut particle.node {
                            self.wildcard(any);
                        }
                    });
                }
            }
        }
    }
}
