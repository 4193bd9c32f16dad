//! What a translation takes from its mapping.

use std::collections::{BTreeMap, BTreeSet};

use super::Operation;
use crate::files::paths::file_name;
use crate::files::schema::LoadedSchema;

/// All names are local. For a plain repair it is empty.
#[derive(Default)]
pub struct Guide {
    /// For each element of the source, the children that it allows, and its attributes with `@` before each. A name
    /// among these was no slip, and did not become one of the others.
    pub children: BTreeMap<String, BTreeSet<String>>,
    /// The renames in the script. It pairs by position, so each needs other evidence too.
    pub renames: BTreeMap<String, String>,
    /// By element, and by `@attribute` or nothing for its text. It is `None` where elements of one name disagree.
    pub defaults: BTreeMap<(String, String), Option<String>>,
    /// Those of the source's elements.
    pub namespaces: BTreeSet<String>,
    /// The file name of the destination.
    pub main_file: Option<String>,
}

impl Guide {
    pub(super) fn new(sources: &[LoadedSchema], script: &[Operation], destination: &LoadedSchema) -> Self {
        let local = |name: &crate::xml::Name| name.local.rsplit(':').next().unwrap_or_default().to_owned();
        let mut guide = Self { main_file: Some(file_name(destination.main_path()).to_owned()), ..Self::default() };
        for compiled in sources.iter().map(|source| &source.compiled) {
            let schema = &compiled.schema;
            for element in &schema.elements {
                let children = schema.children_of(element.type_id).flat_map(|head| compiled.substitutions.of(head));
                let attributes = schema
                    .attributes_of(element.type_id)
                    .iter()
                    .map(|attribute| format!("@{}", local(&attribute.name)));
                guide
                    .children
                    .entry(local(&element.name))
                    .or_default()
                    .extend(children.map(|id| local(&schema[id].name)).chain(attributes));
                let attributes = schema
                    .attributes_of(element.type_id)
                    .iter()
                    .filter(|attribute| !attribute.name.local.starts_with("xmlns"));
                let parts = attributes.map(|attribute| (format!("@{}", local(&attribute.name)), &attribute.value));
                for (part, value) in parts.chain([(String::new(), &element.value)]) {
                    let text = value.as_ref().map(|value| value.literal.text.clone());
                    let known = guide.defaults.entry((local(&element.name), part)).or_insert_with(|| text.clone());
                    known.take_if(|known| Some(&*known) != text.as_ref());
                }
                guide.namespaces.insert(element.name.namespace.clone());
            }
        }
        for operation in script {
            if let Operation::RelRoot { from, to, .. } = operation {
                guide
                    .renames
                    .values_mut()
                    .filter(|earlier| *earlier == from)
                    .for_each(|earlier| earlier.clone_from(to));
                guide.renames.insert(from.clone(), to.clone());
            }
        }
        // Where two siblings were renamed, their positions are as likely to be swapped as not.
        let renamed = BTreeSet::from_iter(guide.renames.keys().cloned());
        let crowded =
            Vec::from_iter(guide.children.values().filter(|siblings| siblings.intersection(&renamed).nth(1).is_some()));
        guide.renames.retain(|old, _| !crowded.iter().any(|siblings| siblings.contains(old)));
        guide
    }
}
