//! Reads XSD files into a schema. Groups are expanded and derivations applied, so every type ends up
//! with its whole content; each particle keeps the place where it was written.

mod annotations;
mod attributes;
mod constraints;
mod documents;
mod elements;
mod grammar;
mod identity;
pub mod tree;
mod types;
mod vocabulary;

use std::collections::{BTreeMap, VecDeque};

pub use annotations::annotations;
use documents::{Documents, OwnNamespace, Place, PlaceKey};
use indexmap::IndexMap;
pub use tree::Trees;

use crate::schema::{Attribute, Blocked, ElementId, Literal, Naming, Schema, TypeId, ValueConstraint};
use crate::text::{Code, Diagnostic, Source, excerpt, nearest};
use crate::xml::dtd::Notation;
use crate::xml::{Externals, Name, XSD_NAMESPACE};

/// The name under which `xml:lang` and its kin are supplied when no file has them.
pub const BUILT_IN_XML: &str = "xml.xsd (built in)";
/// Groups and base types that may be in the middle of being read at once.
const DEEPEST: usize = 200;

struct Reader {
    schema: Schema,
    components: IndexMap<(String, Name), Place>,
    absent: Vec<(String, Diagnostic)>,
    elements: BTreeMap<PlaceKey, ElementId>,
    types: BTreeMap<PlaceKey, TypeId>,
    attributes: BTreeMap<PlaceKey, Attribute>,
    /// Elements and types get their number when first mentioned and their content later, so that
    /// reading does not recurse as deep as the grammar does.
    pending_elements: VecDeque<(ElementId, Place)>,
    pending_types: BTreeMap<TypeId, Place>,
    /// What is being read, outermost first.
    active: Vec<PlaceKey>,
    particles: usize,
    /// Where each type that has been read is written.
    definitions: BTreeMap<TypeId, Place>,
    problems: Vec<Diagnostic>,
}

/// Reads `mains` and all that they refer to. The schema is of no use if any problem is an error. A breach of
/// the standard that leaves the meaning clear is a warning with the code [`Code::InvalidSchema`].
pub fn read(mains: &[Source], externals: &dyn Externals) -> (Schema, Vec<Diagnostic>) {
    read_again(mains, externals, &mut Trees::default())
}

/// As [`read`], but takes the files that have not changed from `trees`, and leaves its own there.
pub fn read_again(mains: &[Source], externals: &dyn Externals, trees: &mut Trees) -> (Schema, Vec<Diagnostic>) {
    // Many schemas import XSD's own namespace only for its built-in types, and need nothing from that file.
    // Those for documents that embed a schema do need it.
    let reading = read_with(mains, externals, trees, OwnNamespace::Skipped);
    if reading.1.iter().any(Diagnostic::is_error) {
        let complete = read_with(mains, externals, trees, OwnNamespace::Imported);
        if !complete.1.iter().any(Diagnostic::is_error) {
            return complete;
        }
    }
    reading
}

fn read_with(
    mains: &[Source],
    externals: &dyn Externals,
    kept: &mut Trees,
    own_namespace: OwnNamespace,
) -> (Schema, Vec<Diagnostic>) {
    let mut documents = Documents::new(externals, kept, own_namespace);
    let namespaces: Vec<String> = mains.iter().filter_map(|main| documents.add_main(main)).collect();
    documents.add_xml_namespace();
    let Documents { sources, trees, components, mut absent, problems, .. } = documents;
    let mut schema = Schema {
        sources,
        namespace: namespaces.into_iter().next().unwrap_or_default(),
        ..Schema::new(Naming::Namespaced)
    };
    for (prefix, namespace) in trees.roots().flat_map(|root| root.bindings.iter()) {
        if !prefix.is_empty() && namespace != XSD_NAMESPACE {
            schema.prefixes.entry(namespace.clone()).or_insert_with(|| prefix.clone());
        }
    }
    *kept = trees;
    // A file that turns out to be needed becomes an error again.
    absent.iter_mut().for_each(|(_, problem)| *problem = problem.clone().into_warning());
    let mut reader = Reader {
        schema,
        components,
        absent,
        elements: Default::default(),
        types: Default::default(),
        attributes: Default::default(),
        pending_elements: Default::default(),
        pending_types: Default::default(),
        active: Default::default(),
        particles: Default::default(),
        definitions: Default::default(),
        problems,
    };
    reader.read_components();
    let mut problems: Vec<Diagnostic> = reader.absent.into_iter().map(|(_, problem)| problem).collect();
    problems.append(&mut reader.problems);
    (reader.schema, problems)
}

impl Reader {
    fn read_components(&mut self) {
        let components = self.components.clone();
        for ((space, name), place) in &components {
            match space.as_str() {
                "element" => _ = self.element_at(place, true),
                "type"
                    if name.namespace == XSD_NAMESPACE && crate::schema::Builtin::from_name(&name.local).is_some() => {}
                "type" => {
                    let id = self.type_at(place);
                    self.schema[id].name = Some(name.clone());
                }
                "notation" => {
                    let identifier = |attribute| place.node.get(attribute).map(str::to_owned);
                    self.schema
                        .notations
                        .push((name.clone(), Notation { public: identifier("public"), system: identifier("system") }));
                }
                _ => {}
            }
        }
        self.schema.roots = self.schema.element_ids().collect();
        for ((space, _), place) in &components {
            match space.as_str() {
                "attribute" => {
                    let attribute = self.attribute_declaration(place, true);
                    self.schema.attributes.push(Attribute { global: false, ..attribute });
                }
                // Read for their errors' sake, even if nothing uses them.
                "group" => _ = self.named_group(place),
                "attributeGroup" => self.check_attribute_group(place),
                _ => {}
            }
        }
        let redefinitions = self.read_redefinitions();
        loop {
            if let Some((id, place)) = self.pending_elements.pop_front() {
                self.define_element(id, &place);
            } else if let Some(&id) = self.pending_types.keys().next() {
                self.define_type(id);
            } else {
                break;
            }
        }
        self.link_substitutions();
        self.check_key_references();
        if !self.problems.iter().any(Diagnostic::is_error) {
            self.check_finality();
            self.check_redefinitions(&redefinitions);
        }
    }

    fn report(&mut self, place: &Place, message: impl Into<String>) {
        self.add_problem(place, message, |error| error);
    }

    /// Reports a breach of the standard that does not stop the reading.
    fn object(&mut self, place: &Place, message: impl Into<String>) {
        self.add_problem(place, message, violation);
    }

    fn add_problem(&mut self, place: &Place, message: impl Into<String>, grade: fn(Diagnostic) -> Diagnostic) {
        const MOST: usize = 200;
        let severity = grade(Diagnostic::about("", "")).severity;
        if self.problems.iter().filter(|known| known.severity == severity).count() < MOST {
            let problem = grade(self.schema.sources.error(place.node.span, message));
            if !self.problems.contains(&problem) {
                self.problems.push(problem);
            }
        }
    }

    /// Runs `read` unless `place` is already being read, which would never end.
    fn guarded<T>(&mut self, place: &Place, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.active.contains(&place.key()) {
            let name = place.node.get("name").unwrap_or_default();
            self.report(place, format!("the {} '{name}' is defined in terms of itself", place.symbol_space()));
            return None;
        }
        if self.active.len() == DEEPEST {
            self.report(place, format!("groups and base types are nested deeper than the limit of {DEEPEST}"));
            return None;
        }
        self.active.push(place.key());
        let result = read(self);
        self.active.pop();
        Some(result)
    }

    fn name_in(&mut self, place: &Place, qname: &str) -> Option<Name> {
        let Some(mut name) = place.node.resolve(qname) else {
            self.report(place, format!("'{}' is not a name with a declared prefix", excerpt(qname)));
            return None;
        };
        if name.namespace.is_empty() && place.document.is_chameleon {
            name.namespace.clone_from(&place.document.namespace);
        }
        Some(name)
    }

    /// Finds the component that `qname`, written at `place`, refers to.
    fn find(&mut self, place: &Place, space: &str, qname: &str) -> Option<Place> {
        let name = self.name_in(place, qname)?;
        let means_original = space != "type" || matches!(place.node.kind.as_str(), "extension" | "restriction");
        if let Some((redefined, original)) = place.redefines.as_deref()
            && (redefined, original.symbol_space()) == (&name, space)
            && means_original
        {
            return Some(original.clone());
        }
        if let Some(found) = self.components.get(&(space.to_owned(), name.clone())).cloned() {
            self.check_import(place, &name);
            return Some(found);
        }
        let mut explained = false;
        for (_, problem) in self.absent.iter_mut().filter(|(namespace, _)| *namespace == name.namespace) {
            problem.severity = crate::text::Severity::Error;
            explained = true;
        }
        if !explained {
            let hint = self.hint(space, &name);
            self.report(place, format!("the {space} '{qname}' is not defined{hint}"));
        }
        None
    }

    fn hint(&self, space: &str, name: &Name) -> String {
        let builtins = self.schema.types.iter().take(TypeId::ANY.0 as usize + 1).flat_map(|builtin| &builtin.name);
        let defined = self.components.keys().filter(|(other, _)| other == space).map(|(_, name)| name);
        let known: Vec<&Name> = defined.chain(builtins.filter(|_| space == "type")).collect();
        match known.iter().find(|other| other.local == name.local) {
            Some(other) => format!(" in the namespace '{}', though it is in '{}'", name.namespace, other.namespace),
            None => nearest(&name.local, known.iter().map(|other| other.local.as_str()))
                .map(|near| format!("; did you mean '{near}'?"))
                .unwrap_or_default(),
        }
    }

    /// The name that a declaration gives; `default` is the schema's attribute that sets its form.
    fn declared_name(&mut self, place: &Place, global: bool, default: &str) -> Name {
        let qualified = global || place.node.get("form").or(place.document.root.get(default)) == Some("qualified");
        if place.node.get("name").is_none() {
            self.report(place, format!("<{}> needs a name or a ref", place.node.kind));
        }
        Name::new(if qualified { &place.document.namespace } else { "" }, place.node.get("name").unwrap_or_default())
    }

    fn value_constraint(&mut self, place: &Place) -> Option<ValueConstraint> {
        let fixed = place.node.raw("fixed");
        let default = place.node.raw("default");
        if fixed.is_some() && default.is_some() {
            self.report(place, "a declaration cannot have both a default and a fixed value");
        }
        fixed.or(default).map(|text| ValueConstraint { literal: literal(place, text), fixed: fixed.is_some() })
    }
}

fn violation(error: Diagnostic) -> Diagnostic {
    error.into_warning().coded(Code::InvalidSchema)
}

fn literal(place: &Place, text: &str) -> Literal {
    let binding = |word: &str| Some((Literal::prefix_of(word).to_owned(), place.node.resolve(word)?.namespace));
    Literal { text: text.to_owned(), bindings: text.split_ascii_whitespace().filter_map(binding).collect() }
}

fn blocked(place: &Place) -> Blocked {
    let list = place.node.get("block").or(place.document.root.get("blockDefault")).unwrap_or_default();
    let has = |word: &str| list == "#all" || list.split_ascii_whitespace().any(|listed| listed == word);
    Blocked {
        extension: has("extension"),
        restriction: has("restriction"),
        substitution: has("substitution") && place.node.kind == "element",
    }
}
