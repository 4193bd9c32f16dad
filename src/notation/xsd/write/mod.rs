//! Writes a namespaced schema as one XSD file for each namespace.

mod annotations;
mod attributes;
mod complex;
mod elements;
mod groups;
mod plan;
mod simple;

use std::collections::{BTreeMap, BTreeSet};

pub use elements::with_occurs;
use plan::Plan;

use crate::notation::companions;
use crate::notation::groups::Groups;
use crate::notation::lines::Lines;
use crate::notation::markup::Markup;
use crate::notation::naming::{Namer, Prefixes};
use crate::notation::{Loss, Written};
use crate::schema::{ElementId, Schema};
use crate::xml::{Name, XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE};

#[derive(Default)]
struct File {
    components: Vec<Markup>,
    /// The namespaces whose prefixes it uses.
    prefixed: BTreeSet<String>,
    imports: BTreeSet<String>,
    /// The namespaces that its annotations use, by their prefixes there.
    annotation_prefixes: BTreeMap<String, String>,
}

struct Writer<'a> {
    schema: &'a Schema,
    plan: Plan,
    prefixes: Prefixes<'a>,
    files: BTreeMap<String, File>,
    /// The target namespace of the file being written.
    home: String,
    group_names: Namer,
    groups: Groups<'a>,
    /// By the entity that each stands for.
    entity_groups: BTreeMap<usize, (Name, Markup)>,
    /// Local elements that are written once, in a group of their own.
    wrapped: BTreeMap<ElementId, Name>,
    written_annotations: BTreeSet<&'a str>,
    losses: Vec<Loss>,
}

fn xs(local: &str) -> Markup {
    Markup::new(format!("xs:{local}"))
}

/// Companion files are named after `file_name` and their namespace's prefix.
pub fn write(schema: &Schema, file_name: &str) -> Written {
    write_by(schema, Plan::new(schema), file_name)
}

/// As [`write`], but a type without a name is written out for each use. No such type may contain itself.
pub fn write_with_copies(schema: &Schema, file_name: &str) -> Written {
    write_by(schema, Plan::with_copies(schema), file_name)
}

fn write_by(schema: &Schema, plan: Plan, file_name: &str) -> Written {
    let mut writer = Writer {
        schema,
        plan,
        prefixes: Prefixes::new(schema, &[("xs", XSD_NAMESPACE)]),
        files: BTreeMap::from([(schema.namespace.clone(), File::default())]),
        home: String::new(),
        group_names: Namer::default(),
        groups: Groups::new(schema),
        entity_groups: BTreeMap::new(),
        wrapped: BTreeMap::new(),
        written_annotations: BTreeSet::new(),
        losses: Vec::new(),
    };
    writer.components();
    writer.remaining_annotations();
    writer.assemble(file_name)
}

impl Writer<'_> {
    fn components(&mut self) {
        let schema = self.schema;
        // Equal global elements are one declaration.
        let mut written = BTreeSet::new();
        for id in schema.element_ids().filter(|&id| schema[id].global && written.insert(&schema[id].name)) {
            self.add_to(&schema[id].name.namespace, |writer| writer.element(id));
        }
        for attribute in schema.attributes.iter().filter(|attribute| attribute.name.namespace != XSI_NAMESPACE) {
            self.add_to(&attribute.name.namespace, |writer| writer.attribute_declaration(attribute));
        }
        let (complex, simple): (Vec<_>, Vec<_>) = schema.type_ids().partition(|&id| schema[id].complex().is_some());
        for id in complex.into_iter().chain(simple) {
            if let Some(name) = self.plan.type_name(id).cloned() {
                self.add_to(&name.namespace, |writer| writer.type_definition(id, Some(&name.local)));
            }
        }
        for (name, group) in std::mem::take(&mut self.entity_groups).into_values() {
            self.add_to(&name.namespace, |_| group);
        }
        for (name, location) in &schema.notations {
            let public = location.public.as_ref().or(location.system.as_ref());
            let notation = xs("notation").set("name", &name.local).set_if("public", public);
            self.add_to(&name.namespace, |_| notation.set_if("system", location.system.as_ref()));
        }
    }

    fn add_to(&mut self, namespace: &str, build: impl FnOnce(&mut Self) -> Markup) {
        let outer = std::mem::replace(&mut self.home, namespace.to_owned());
        let component = build(self);
        self.file().components.push(component);
        self.home = outer;
    }

    fn file(&mut self) -> &mut File {
        self.files.entry(self.home.clone()).or_default()
    }

    /// A target namespace is the file's default one, unless that would hide names without a namespace.
    fn is_default(&self, namespace: &str) -> bool {
        namespace.is_empty()
            || (namespace == self.home && !self.plan.has_plain_components && namespace != XML_NAMESPACE)
    }

    fn prefixed(&mut self, namespace: &str, local: &str) -> String {
        if namespace.is_empty() {
            return local.to_owned();
        }
        self.file().prefixed.insert(namespace.to_owned());
        format!("{}:{local}", self.prefixes.of(namespace))
    }

    /// How this file refers to a component.
    fn reference(&mut self, name: &Name) -> String {
        self.file().imports.insert(name.namespace.clone());
        if self.is_default(&name.namespace) { name.local.clone() } else { self.prefixed(&name.namespace, &name.local) }
    }

    fn assemble(mut self, file_name: &str) -> Written {
        let stem = companions::stem(file_name);
        let main = &self.schema.namespace;
        let mut files = std::mem::take(&mut self.files);
        // Some file systems cannot tell names apart by case.
        let mut suffixes = Namer::default();
        let mut names = BTreeMap::from([(main.clone(), file_name.to_owned())]);
        for namespace in files.keys().filter(|namespace| *namespace != main) {
            let suffix = suffixes.pick(&[&self.prefixes.of(namespace).to_lowercase()]);
            names.insert(namespace.clone(), format!("{stem}-{suffix}.xsd"));
        }
        // The main file imports every other, so that it alone can be given to a validator.
        files.entry(main.clone()).or_default().imports.extend(names.keys().cloned());
        let mut ordered: Vec<_> = files.into_iter().collect();
        ordered.sort_by_key(|(namespace, _)| namespace != main);
        let files = ordered.into_iter().map(|(namespace, file)| {
            self.home = namespace;
            let mut out = Lines::default();
            self.schema_element(file, &names).write_document(&mut out);
            out.into_file(names[&self.home].clone())
        });
        Written { files: files.collect(), losses: self.losses }
    }

    fn schema_element(&mut self, file: File, names: &BTreeMap<String, String>) -> Markup {
        let target = Some(&self.home).filter(|home| !home.is_empty());
        let mut root =
            xs("schema").set("xmlns:xs", XSD_NAMESPACE).set_if("xmlns", target.filter(|home| self.is_default(home)));
        for namespace in
            file.prefixed.iter().filter(|namespace| ![XSD_NAMESPACE, XML_NAMESPACE].contains(&namespace.as_str()))
        {
            root = root.set(&format!("xmlns:{}", self.prefixes.of(namespace)), namespace);
        }
        for (prefix, namespace) in file.annotation_prefixes.iter().filter(|(prefix, _)| *prefix != "xs") {
            root = root.set(&format!("xmlns:{prefix}"), namespace);
        }
        let qualified = target.is_some_and(|home| self.plan.qualifies_elements(home));
        let imports = file.imports.iter().filter(|namespace| **namespace != self.home).filter_map(|namespace| {
            let import = xs("import").set_if("namespace", Some(namespace).filter(|namespace| !namespace.is_empty()));
            Some(import.set("schemaLocation", companions::as_uri(names.get(namespace)?)))
        });
        root.set_if("targetNamespace", target)
            .set_if("elementFormDefault", qualified.then_some("qualified"))
            .with(imports)
            .with(file.components)
    }
}
