//! Decides, before anything is written, which types need a name.

use std::collections::BTreeMap;

use crate::notation::naming::{self, Namer};
use crate::schema::{Content, ElementId, Schema, SimpleType, Term, TypeId};
use crate::xml::Name;

pub struct Plan {
    type_names: Vec<Option<Name>>,
    /// How many particles name each element.
    mentions: Vec<usize>,
    /// The first element of each type, which the type's lines are about.
    owners: BTreeMap<TypeId, ElementId>,
    /// For each namespace, its local elements less those that have no namespace.
    qualified_lead: BTreeMap<String, isize>,
    /// Whether any component that can be referred to has no namespace.
    pub has_plain_components: bool,
}

impl Plan {
    pub fn new(schema: &Schema) -> Self {
        Self::naming_by(schema, name_types)
    }

    /// Names no type that has no name.
    pub fn with_copies(schema: &Schema) -> Self {
        Self::naming_by(schema, |schema, _| schema.types.iter().map(|known| known.name.clone()).collect())
    }

    fn naming_by(schema: &Schema, name_types: fn(&Schema, &[usize]) -> Vec<Option<Name>>) -> Self {
        let mut mentions = vec![0; schema.elements.len()];
        let mut qualified_lead = BTreeMap::new();
        for (id, model) in schema.type_ids().filter_map(|id| Some((id, schema.model_of(id)?))) {
            let home = schema[id].name.as_ref().map_or(&schema.namespace, |name| &name.namespace);
            for term in model.symbols() {
                let Term::Element(child) = term else { continue };
                mentions[child.0 as usize] += 1;
                if !schema[*child].global {
                    *qualified_lead.entry(home.clone()).or_default() +=
                        if schema[*child].name.namespace.is_empty() { -1 } else { 1 };
                }
            }
        }
        let owners =
            schema.element_ids().map(|id| (schema[id].type_id, id)).collect::<Vec<_>>().into_iter().rev().collect();
        let type_names = name_types(schema, &mentions);
        let global_elements = schema.elements.iter().filter(|element| element.global).map(|element| &element.name);
        let has_plain_components = global_elements
            .chain(schema.attributes.iter().map(|attribute| &attribute.name))
            .chain(schema.notations.iter().map(|notation| &notation.0))
            .chain(type_names.iter().flatten())
            .any(|name| name.namespace.is_empty());
        Self { type_names, mentions, owners, qualified_lead, has_plain_components }
    }

    pub fn type_name(&self, id: TypeId) -> Option<&Name> {
        self.type_names[id.0 as usize].as_ref()
    }

    pub fn owner(&self, id: TypeId) -> Option<ElementId> {
        self.owners.get(&id).copied()
    }

    pub fn is_mentioned_twice(&self, id: ElementId) -> bool {
        self.mentions[id.0 as usize] > 1
    }

    pub fn qualifies_elements(&self, namespace: &str) -> bool {
        self.qualified_lead.get(namespace).is_none_or(|lead| *lead >= 0)
    }
}

/// An anonymous type gets a name when it would be written twice, or where XSD allows only a name.
fn name_types(schema: &Schema, mentions: &[usize]) -> Vec<Option<Name>> {
    let mut names: Vec<_> = schema.types.iter().map(|known| known.name.clone()).collect();
    let mut namer = Namer::default();
    names.iter().flatten().for_each(|name| _ = namer.reserve(&name.local));
    let mut uses = vec![0; names.len()];
    let mut count = |id: TypeId, times: usize, user: &Name| {
        let index = id.0 as usize;
        uses[index] += times;
        if uses[index] > 1 && names[index].is_none() {
            let namespace = if user.namespace.is_empty() { &schema.namespace } else { &user.namespace };
            names[index] = Some(Name::new(namespace, &namer.pick(&[&naming::type_name(&user.local)])));
        }
    };
    for (element, &mentions) in schema.elements.iter().zip(mentions) {
        count(element.type_id, if element.global { 1 } else { mentions }, &element.name);
        if let Some(complex) = schema[element.type_id].complex()
            && let (Content::Text(text), TypeId::ANY) = (&complex.content, complex.base)
        {
            count(*text, 2, &Name { local: format!("{}-value", element.name.local), ..element.name.clone() });
        }
    }
    let unnamed = Name::new(&schema.namespace, "value");
    for id in schema.type_ids() {
        for attribute in schema.attributes_of(id).iter().filter(|attribute| !attribute.global) {
            count(attribute.type_id, 1, &attribute.name);
        }
        match (schema[id].complex(), schema[id].simple()) {
            (Some(complex), _) => {
                // A redefinition takes its original's name.
                let as_base = schema[id].name.as_ref().filter(|_| schema[complex.base].complex().is_some());
                let as_base = as_base.map(|name| Name { local: format!("{}-base", name.local), ..name.clone() });
                count(complex.base, 2, as_base.as_ref().unwrap_or(&unnamed));
                if let (Content::Text(text), TypeId::ANY) = (&complex.content, complex.base) {
                    count(*text, 2, &unnamed);
                }
            }
            (_, Some(SimpleType::Restriction { base: used, .. } | SimpleType::List(used))) => count(*used, 1, &unnamed),
            _ => {}
        }
    }
    names
}
