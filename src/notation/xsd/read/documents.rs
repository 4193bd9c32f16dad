//! Follows include, import and redefine, and lists the named components that they bring.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;

use super::tree::{self, Node, ParsedFile, Trees};
use crate::text::{Code, Diagnostic, Source, SourceId, Sources};
use crate::xml::{ExternalId, Externals, Name, XML_NAMESPACE, XSD_NAMESPACE};

/// Files inside one another.
const DEEPEST: usize = 200;

/// One use of a file. A file without a namespace takes that of each file that includes it.
pub struct Document {
    pub root: Arc<Node>,
    pub namespace: String,
    pub is_chameleon: bool,
    /// The namespaces that this file imports.
    pub imports: BTreeSet<String>,
}

/// A node, with what is needed to read it.
#[derive(Clone)]
pub struct Place {
    pub node: Arc<Node>,
    pub document: Rc<Document>,
    /// Inside a redefinition: its name, and the definition that this name means there.
    pub redefines: Option<Rc<(Name, Place)>>,
}

/// Identifies a [`Place`].
pub type PlaceKey = (*const Node, *const Document);

impl Place {
    pub fn at(&self, node: &Arc<Node>) -> Place {
        Place { node: node.clone(), ..self.clone() }
    }

    pub fn children(&self) -> Vec<Place> {
        self.node.children.iter().map(|child| self.at(child)).collect()
    }

    pub fn child(&self, kinds: &[&str]) -> Option<Place> {
        self.node.child(kinds).map(|child| self.at(child))
    }

    pub fn key(&self) -> PlaceKey {
        (Arc::as_ptr(&self.node), Rc::as_ptr(&self.document))
    }

    /// Names of different kinds do not collide, but simple and complex types are one kind.
    pub fn symbol_space(&self) -> &str {
        if self.node.kind.ends_with("Type") { "type" } else { &self.node.kind }
    }
}

/// What becomes of an import of the namespace of XSD itself.
#[derive(Clone, Copy, PartialEq)]
pub enum OwnNamespace {
    Skipped,
    Imported,
}

pub struct Documents<'a> {
    own_namespace: OwnNamespace,
    pub externals: &'a dyn Externals,
    pub sources: Sources,
    pub trees: Trees,
    earlier: &'a Trees,
    pub loaded: BTreeSet<(SourceId, String)>,
    pub components: IndexMap<(String, Name), Place>,
    /// The files that were not found, each with the namespace it would have added to.
    pub absent: Vec<(String, Diagnostic)>,
    pub problems: Vec<Diagnostic>,
}

impl<'a> Documents<'a> {
    pub fn new(externals: &'a dyn Externals, earlier: &'a Trees, own_namespace: OwnNamespace) -> Self {
        Self {
            own_namespace,
            externals,
            sources: Sources::default(),
            trees: Trees::default(),
            earlier,
            loaded: BTreeSet::new(),
            components: IndexMap::new(),
            absent: Vec::new(),
            problems: Vec::new(),
        }
    }

    fn parse(&mut self, source: &Source) -> Option<(SourceId, Arc<Node>)> {
        let id = self.sources.add(source.clone());
        let file = self.trees.0.entry(id).or_insert_with(|| {
            let known = self.earlier.0.get(&id).filter(|known| Arc::ptr_eq(&known.text, &source.text));
            let file = known.cloned().unwrap_or_else(|| {
                let mut problems = Vec::new();
                let root = tree::parse(source, id, self.externals, &mut problems);
                Arc::new(ParsedFile { text: source.text.clone(), root, problems })
            });
            self.problems.extend(file.problems.iter().cloned());
            file
        });
        Some((id, file.root.clone()?))
    }

    /// Adds a file that the user named, and returns its namespace.
    pub fn add_main(&mut self, source: &Source) -> Option<String> {
        let namespace = self.parse(source)?.1.get("targetNamespace").unwrap_or_default().to_owned();
        self.add(source, &namespace, 0);
        Some(namespace)
    }

    /// Supplies `xml:lang` and its kin if they are imported and no file has them.
    pub fn add_xml_namespace(&mut self) {
        let imports = self.trees.roots().flat_map(|root| &root.children);
        let is_wanted =
            imports.into_iter().any(|child| child.kind == "import" && child.get("namespace") == Some(XML_NAMESPACE));
        if is_wanted && !self.loaded.iter().any(|(_, namespace)| namespace == XML_NAMESPACE) {
            self.add_main(&Source::new(super::BUILT_IN_XML, include_str!("xml.xsd")));
        }
    }

    fn add(&mut self, source: &Source, namespace: &str, depth: usize) {
        let Some((id, root)) = self.parse(source) else { return };
        if !self.loaded.insert((id, namespace.to_owned())) {
            return;
        }
        let is_chameleon = root.get("targetNamespace").is_none();
        let imports = root.children.iter().filter(|child| child.kind == "import");
        let imports = imports.map(|import| import.get("namespace").unwrap_or_default().to_owned()).collect();
        let document = Rc::new(Document { root: root.clone(), namespace: namespace.to_owned(), is_chameleon, imports });
        for child in (Place { node: root, document, redefines: None }).children() {
            match child.node.kind.as_str() {
                "include" | "import" | "redefine" if depth == DEEPEST => {
                    self.report(&child, format!("files refer to one another deeper than the limit of {DEEPEST}"));
                }
                "include" | "import" | "redefine" => {
                    self.follow(source, &child, depth);
                    child.children().into_iter().for_each(|redefinition| self.register(redefinition, true));
                }
                _ => self.register(child, false),
            }
        }
    }

    fn follow(&mut self, from: &Source, reference: &Place, depth: usize) {
        let is_import = reference.node.kind == "import";
        let namespace =
            if is_import { reference.node.get("namespace").unwrap_or_default() } else { &reference.document.namespace };
        if is_import
            && reference.document.is_chameleon
            && !namespace.is_empty()
            && namespace == reference.document.namespace
        {
            let message = "this file takes the namespace that it imports from the one that includes it; use <include>";
            self.problems
                .push(self.sources.error(reference.node.span, message).into_warning().coded(Code::InvalidSchema));
        }
        let location = reference.node.get("schemaLocation");
        let system = location.unwrap_or(namespace).to_owned();
        let opened = self.externals.open(&ExternalId::of_xsd(&system, &from.name));
        let source = match opened {
            _ if is_import && namespace == XSD_NAMESPACE && self.own_namespace == OwnNamespace::Skipped => return,
            Ok(source) => source,
            Err(undecodable) if undecodable.line > 0 => return self.problems.push(undecodable),
            Err(_) if is_import && let Some(spare) = self.spare_for(namespace) => spare,
            Err(_) if location.is_none() && !is_import => {
                return self.report(reference, "schemaLocation is missing".to_owned());
            }
            Err(_) if location.is_none() || (is_import && namespace == XML_NAMESPACE) => return,
            Err(absent) => {
                let problem = self.sources.error(reference.node.span, absent.message).lacking(&system);
                return self.absent.push((namespace.to_owned(), problem));
            }
        };
        match self.parse(&source).map(|(_, root)| root.get("targetNamespace").unwrap_or_default().to_owned()) {
            Some(found) if found == namespace || (found.is_empty() && !is_import) => {
                self.add(&source, namespace, depth + 1)
            }
            Some(found) => {
                self.report(reference, format!("{} has the namespace '{found}', not '{namespace}'", source.name))
            }
            None => {}
        }
    }

    fn spare_for(&self, namespace: &str) -> Option<Source> {
        let has_namespace = |spare: &&Source| {
            let root = tree::parse(spare, Sources::default().add((*spare).clone()), self.externals, &mut Vec::new());
            root.is_some_and(|root| root.get("targetNamespace").unwrap_or_default() == namespace)
        };
        self.externals.spare_xsds().iter().filter(|spare| spare.text.contains(namespace)).find(has_namespace).cloned()
    }

    fn register(&mut self, mut place: Place, is_redefinition: bool) {
        let Some(local) = place.node.get("name") else {
            return self.report(&place, format!("a top-level <{}> needs a name", place.node.kind));
        };
        let key = (place.symbol_space().to_owned(), Name::new(&place.document.namespace, local));
        match (self.components.get(&key), is_redefinition) {
            (Some(earlier), true) => place.redefines = Some(Rc::new((key.1.clone(), earlier.clone()))),
            (Some(earlier), false) => {
                let first = self.sources.error(earlier.node.span, "");
                return self.report(
                    &place,
                    format!("the {} '{local}' is already defined at {}:{}", key.0, first.file, first.line),
                );
            }
            (None, true) if self.absent.is_empty() => {
                return self.report(&place, format!("there is no {} '{local}' to redefine", key.0));
            }
            (None, _) => {}
        }
        self.components.insert(key, place);
    }

    fn report(&mut self, place: &Place, message: String) {
        self.problems.push(self.sources.error(place.node.span, message));
    }
}
