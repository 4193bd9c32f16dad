//! Where new components go, and what a reference to one needs: a prefix, an import, perhaps a new file.

use super::Patcher;
use super::compose::tag;
use crate::files::paths::{file_name, unescape};
use crate::notation::companions;
use crate::notation::lines::Lines;
use crate::notation::markup::Markup;
use crate::notation::naming::Prefixes;
use crate::notation::patch::Edit;
use crate::notation::xsd::read::tree::Node;
use crate::text::SourceId;
use crate::xml::{Name, XML_NAMESPACE, XSD_NAMESPACE};

/// Where markup is going.
#[derive(Clone, Copy)]
pub enum Site<'a> {
    /// Into a node, or next to it.
    At(&'a Node),
    /// To the top level, after the component that holds a node.
    Beside(&'a Node),
    /// Into the new file of a namespace.
    NewFile(&'a str),
}

impl<'a> Site<'a> {
    pub fn node(self) -> Option<&'a Node> {
        match self {
            Site::At(node) | Site::Beside(node) => Some(node),
            Site::NewFile(_) => None,
        }
    }

    pub fn at_top_level(self) -> Self {
        self.node().map_or(self, Site::Beside)
    }
}

impl<'a> Patcher<'a> {
    /// A file without a target namespace has that of the file that includes it.
    pub(super) fn namespace_at(&self, site: Site<'a>) -> &'a str {
        match site {
            Site::NewFile(namespace) => namespace,
            Site::At(node) | Site::Beside(node) => self.file(node).root.get("targetNamespace").unwrap_or_else(|| {
                let named = self.draft.types.iter().map(|found| (found.span, found.name.as_ref()));
                let globals = self.draft.elements.iter().map(|found| (found.span, found.global.then_some(&found.name)));
                let mut here =
                    named.chain(globals).filter(|(span, _)| span.is_some_and(|span| span.source == node.span.source));
                let named = here.find_map(|(_, name)| name).map(|name| name.namespace.as_str());
                named.or_else(|| self.namespace_of_includer(node.span.source)).unwrap_or_default()
            }),
        }
    }

    /// For a file whose components have all lost their names to a redefinition.
    fn namespace_of_includer(&self, source: SourceId) -> Option<&'a str> {
        let includer = |source: SourceId| {
            let name = file_name(&self.draft.sources.get(source).name);
            let leads_here = |child: &Node| {
                child.kind != "import"
                    && child.get("schemaLocation").is_some_and(|location| unescape(file_name(location)) == name)
            };
            self.outline
                .roots
                .values()
                .find(|root| root.span.source != source && root.children.iter().any(|child| leads_here(child)))
        };
        let includers = std::iter::successors(includer(source), |root| includer(root.span.source));
        includers.take(self.outline.roots.len()).find_map(|root| root.get("targetNamespace"))
    }

    fn prefix_for(&self, namespace: &str) -> String {
        let prefix = Prefixes::new(self.draft, &[("xs", XSD_NAMESPACE)]).of(namespace);
        let sources = &self.draft.sources;
        if prefix.is_ascii() || sources.ids().all(|id| sources.get(id).charset.is_unicode()) {
            return prefix;
        }
        // No character reference can stand in a prefix, and a file should not change its encoding for one.
        let ascii = |c: char| if c.is_ascii() { c.to_string() } else { format!("u{:x}", u32::from(c)) };
        prefix.chars().map(ascii).collect()
    }

    /// The name as it must be written at `site`, with a declaration for the tag if no prefix will do.
    pub(super) fn qualified(&mut self, site: Site<'a>, name: &Name) -> (String, Option<(String, String)>) {
        self.import(site, &name.namespace);
        let bindings = match site {
            Site::At(node) => Some(&node.bindings),
            Site::Beside(node) => Some(&self.file(node).root.bindings),
            Site::NewFile(_) => None,
        };
        let is_home = name.namespace == self.namespace_at(site);
        let own_prefix = self.prefix_for(&name.namespace);
        let bound = match bindings.zip(site.node()) {
            _ if name.namespace == XML_NAMESPACE => Some("xml"),
            None if name.namespace.is_empty() => Some(""),
            None => (is_home || name.namespace == XSD_NAMESPACE).then_some(own_prefix.as_str()),
            Some((bindings, node)) => {
                let is_chameleon = self.file(node).root.get("targetNamespace").is_none();
                let is_plain = name.namespace.is_empty() || (is_chameleon && is_home);
                let unprefixed = (is_plain && bindings.get("").is_none_or(String::is_empty)).then_some("");
                unprefixed.or(bindings
                    .iter()
                    .find(|(_, namespace)| **namespace == name.namespace)
                    .map(|(prefix, _)| prefix.as_str()))
            }
        };
        match bound {
            Some("") => (name.local.clone(), None),
            Some(prefix) => (format!("{prefix}:{}", name.local), None),
            None if name.namespace.is_empty() => (name.local.clone(), Some(("xmlns".to_owned(), String::new()))),
            None => {
                let is_taken = |prefix: &String| bindings.is_some_and(|bindings| bindings.contains_key(prefix));
                let prefix = std::iter::successors(Some(own_prefix.clone()), |prefix| Some(format!("{prefix}_")))
                    .find(|prefix| !is_taken(prefix))
                    .unwrap_or_default();
                (format!("{prefix}:{}", name.local), Some((format!("xmlns:{prefix}"), name.namespace.clone())))
            }
        }
    }

    pub(super) fn refer(&mut self, site: Site<'a>, markup: Markup, attribute: &str, name: &Name) -> Markup {
        let (written, declaration) = self.qualified(site, name);
        declaration
            .into_iter()
            .fold(markup.set(attribute, written), |markup, (attribute, namespace)| markup.set(&attribute, namespace))
    }

    pub(super) fn repoint(&mut self, node: &'a Node, attribute: &str, name: &Name) -> Vec<Edit> {
        let (written, declaration) = self.qualified(Site::At(node), name);
        [(attribute.to_owned(), written)]
            .into_iter()
            .chain(declaration)
            .filter_map(|(attribute, value)| self.file(node).set(node, &attribute, Some(&value)))
            .collect()
    }

    /// The top level of a file that has `namespace`, or else a new file.
    pub(super) fn home_of(&self, namespace: &'a str, near: Site<'a>) -> Site<'a> {
        if self.namespace_at(near) == namespace {
            return near.at_top_level();
        }
        let files = self.outline.roots.values().filter(|root| {
            !self.is_built_in(root.span.source) && root.get("targetNamespace").unwrap_or_default() == namespace
        });
        files.filter_map(|root| root.children.last()).next().map_or(Site::NewFile(namespace), |last| Site::Beside(last))
    }

    pub(super) fn import(&mut self, site: Site<'a>, namespace: &str) {
        if namespace == XSD_NAMESPACE || namespace == self.namespace_at(site) {
            return;
        }
        let is_loaded = self.outline.roots.values().any(|root| {
            !self.is_built_in(root.span.source) && root.get("targetNamespace").unwrap_or_default() == namespace
        });
        let location = (!is_loaded).then(|| self.companion_name(namespace));
        let import = tag("import").set_if("namespace", Some(namespace).filter(|namespace| !namespace.is_empty()));
        let node = match site {
            Site::At(node) | Site::Beside(node) => node,
            Site::NewFile(home) => {
                return self.companion(home).insert_once(0, import.set_if("schemaLocation", location));
            }
        };
        let file = self.file(node);
        let is_main = Some(&node.span.source) == self.outline.roots.keys().next();
        if !file
            .root
            .children
            .iter()
            .any(|child| child.kind == "import" && child.get("namespace").unwrap_or_default() == namespace)
        {
            let import = import.set_if("schemaLocation", location.clone().filter(|_| is_main));
            let edit = file.before(&file.root.children[0], &import, 0);
            if !self.support.contains(&edit) {
                self.support.push(edit);
            }
        }
        // A new file lies beside the main one, so only that knows the way to it.
        if let Some(main) = self
            .outline
            .roots
            .values()
            .next()
            .and_then(|root| root.children.first())
            .filter(|_| !is_main && location.is_some())
        {
            self.import(Site::At(main), namespace);
        }
    }

    fn companion_name(&mut self, namespace: &str) -> String {
        let main = self.draft.sources.names().next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
        let wanted = format!("{}-{}.xsd", companions::stem(main), self.prefix_for(namespace).to_lowercase());
        let wanted = wanted.replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c), "_");
        let is_for_other_namespace =
            |name: &str| self.added.companion_namespaces.get(name).is_some_and(|other| other != namespace);
        let name = companions::free_name(&wanted, |name| is_for_other_namespace(name) || (self.is_taken)(name));
        self.added.companion_namespaces.insert(name.clone(), namespace.to_owned());
        name
    }

    fn companion(&mut self, namespace: &str) -> &mut Markup {
        let target = Some(namespace).filter(|namespace| !namespace.is_empty());
        let root = tag("schema")
            .set("xmlns:xs", XSD_NAMESPACE)
            .set_if(&format!("xmlns:{}", self.prefix_for(namespace)), target.filter(|_| namespace != XML_NAMESPACE))
            .set_if("targetNamespace", target);
        let name = self.companion_name(namespace);
        self.added.companions.entry(name).or_insert(root.set("elementFormDefault", "qualified"))
    }

    pub(super) fn companion_texts(&self) -> impl Iterator<Item = (String, String)> {
        self.added.companions.iter().map(|(name, root)| {
            let mut out = Lines::default();
            root.clone().with_prefix("xs:").write_document(&mut out);
            (name.clone(), out.into_file(String::new()).text)
        })
    }

    pub(super) fn add_component(&mut self, site: Site<'a>, component: Markup) {
        match site {
            Site::At(node) | Site::Beside(node) => {
                let file = self.file(node);
                // Components come after every import, include and redefine.
                let header =
                    file.root.children.iter().rfind(|top| top.get("schemaLocation").is_some() || top.kind == "import");
                let top = self
                    .outline
                    .top(node.span)
                    .into_iter()
                    .chain(header.map(|last| &**last))
                    .max_by_key(|top| top.span);
                self.support.extend(top.map(|top| file.after(top, &component, 0)))
            }
            Site::NewFile(namespace) => self.companion(namespace).insert_once(usize::MAX, component),
        }
    }
}
