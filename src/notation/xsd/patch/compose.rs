//! New markup for an existing file, and whatever it needs elsewhere: declarations, imports, prefixes.

use super::Patcher;
use crate::automata::{self, Occurs};
use crate::notation::lines::Lines;
use crate::notation::markup::Markup;
use crate::notation::naming::Prefixes;
use crate::notation::patch::Edit;
use crate::notation::xsd::read::tree::Node;
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, ElementId, Model, Namespaces, Process, SimpleType, Term,
    TypeId, Wildcard,
};
use crate::xml::{Name, XML_NAMESPACE, XSD_NAMESPACE};

/// Where markup is going: inside or beside a node, or into the new file of a namespace.
#[derive(Clone, Copy)]
pub enum Site<'a> {
    At(&'a Node),
    NewFile(&'a str),
}

pub fn tag(kind: &str) -> Markup {
    Markup::new(kind)
}

pub fn group_tag(particle: &Model) -> Markup {
    let automata::Node::Group(compositor, _) = particle.node else { return tag("sequence") };
    with_occurs(tag(compositor.xsd_name()), particle.occurs)
}

fn with_occurs(markup: Markup, occurs: Occurs) -> Markup {
    crate::notation::xsd::write::with_occurs(markup, occurs)
}

impl<'a> Patcher<'a> {
    /// A file without a target namespace has that of the file that includes it.
    pub(super) fn namespace_at(&self, site: Site<'a>) -> &'a str {
        match site {
            Site::NewFile(namespace) => namespace,
            Site::At(node) => self.file(node).root.get("targetNamespace").unwrap_or_else(|| {
                let named = self.draft.types.iter().map(|found| (found.span, found.name.as_ref()));
                let globals = self.draft.elements.iter().map(|found| (found.span, found.global.then_some(&found.name)));
                let mut here =
                    named.chain(globals).filter(|(span, _)| span.is_some_and(|span| span.source == node.span.source));
                here.find_map(|(_, name)| name).map_or("", |name| &name.namespace)
            }),
        }
    }

    fn prefix_for(&self, namespace: &str) -> String {
        Prefixes::new(self.draft, &[("xs", XSD_NAMESPACE)]).of(namespace)
    }

    /// The name as it must be written at `site`, with a declaration for the tag if no prefix will do.
    pub(super) fn qualified(&mut self, site: Site<'a>, name: &Name) -> (String, Option<(String, String)>) {
        self.import(site, &name.namespace);
        let bound = match site {
            _ if name.namespace == XML_NAMESPACE => Some("xml"),
            Site::NewFile(_) => {
                (name.namespace == XSD_NAMESPACE).then_some("xs").or(name.namespace.is_empty().then_some(""))
            }
            Site::At(node) => {
                let is_plain = name.namespace.is_empty()
                    || (self.file(node).root.get("targetNamespace").is_none()
                        && name.namespace == self.namespace_at(site));
                let unprefixed = (is_plain && node.bindings.get("").is_none_or(String::is_empty)).then_some("");
                unprefixed.or(node
                    .bindings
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
                let is_taken = |prefix: &String| matches!(site, Site::At(node) if node.bindings.contains_key(prefix));
                let prefix =
                    std::iter::successors(Some(self.prefix_for(&name.namespace)), |prefix| Some(format!("{prefix}_")))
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

    /// The last component of a file that has `namespace`, or else a new file.
    pub(super) fn home_of(&self, namespace: &'a str, near: Site<'a>) -> Site<'a> {
        if self.namespace_at(near) == namespace {
            return near;
        }
        let files = self.outline.roots.values().filter(|root| {
            !self.is_built_in(root.span.source) && root.get("targetNamespace").unwrap_or_default() == namespace
        });
        files.filter_map(|root| root.children.last()).next().map_or(Site::NewFile(namespace), |last| Site::At(last))
    }

    fn import(&mut self, site: Site<'a>, namespace: &str) {
        if namespace == XSD_NAMESPACE || namespace == self.namespace_at(site) {
            return;
        }
        let is_loaded = self.outline.roots.values().any(|root| {
            !self.is_built_in(root.span.source) && root.get("targetNamespace").unwrap_or_default() == namespace
        });
        let location = (!is_loaded).then(|| self.companion_name(namespace));
        let import = tag("import").set_if("namespace", Some(namespace).filter(|namespace| !namespace.is_empty()));
        let node = match site {
            Site::At(node) => node,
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

    fn companion_name(&self, namespace: &str) -> String {
        let main = self.draft.sources.names().next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
        let stem = main
            .rsplit_once('.')
            .map_or(main, |(stem, _)| stem)
            .replace(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c), "_");
        format!("{stem}-{}.xsd", self.prefix_for(namespace).to_lowercase())
    }

    fn companion(&mut self, namespace: &str) -> &mut Markup {
        let root = tag("schema")
            .set("xmlns:xs", XSD_NAMESPACE)
            .set_if("targetNamespace", Some(namespace).filter(|namespace| !namespace.is_empty()));
        self.companions.entry(self.companion_name(namespace)).or_insert(root.set("elementFormDefault", "qualified"))
    }

    pub(super) fn companion_texts(&self) -> impl Iterator<Item = (String, String)> {
        self.companions.iter().map(|(name, root)| {
            let mut out = Lines::default();
            root.clone().with_prefix("xs:").write_document(&mut out);
            (name.clone(), out.into_file(String::new()).text)
        })
    }

    pub(super) fn add_component(&mut self, site: Site<'a>, component: Markup) {
        match site {
            Site::At(node) => {
                self.support.extend(self.outline.top(node.span).map(|top| self.file(top).after(top, &component, 0)))
            }
            Site::NewFile(namespace) => self.companion(namespace).insert_once(usize::MAX, component),
        }
    }

    /// Names the type in `attribute`, or writes it inside. A new complex type becomes a component first.
    pub(super) fn typed(&mut self, site: Site<'a>, markup: Markup, attribute: &str, id: TypeId, owner: &str) -> Markup {
        match (self.draft[id].name.as_ref().or(self.named.get(&id)).cloned(), &self.draft[id].definition) {
            (Some(name), _) => self.refer(site, markup, attribute, &name),
            (None, Definition::Simple(_)) if attribute != "base" => markup.with([self.definition(site, id, None)]),
            (None, _) => {
                let name = Name::new(self.namespace_at(site), &self.type_name(owner));
                self.named.insert(id, name.clone());
                let component = self.definition(site, id, Some(&name.local));
                self.add_component(site, component);
                self.refer(site, markup, attribute, &name)
            }
        }
    }

    fn definition(&mut self, site: Site<'a>, id: TypeId, name: Option<&str>) -> Markup {
        let variety = match &self.draft[id].definition {
            Definition::Complex(complex) => {
                return self.complex_type(site, tag("complexType").set_if("name", name), complex);
            }
            Definition::Simple(SimpleType::Builtin(builtin)) => {
                self.typed(site, tag("restriction"), "base", (*builtin).into(), "")
            }
            Definition::Simple(SimpleType::List(item)) => self.typed(site, tag("list"), "itemType", *item, ""),
            Definition::Simple(SimpleType::Restriction { base, facets }) => self
                .typed(site, tag("restriction"), "base", *base, "value")
                .with(facets.iter().map(|facet| tag(facet.kind.name()).set("value", &facet.value.text))),
            Definition::Simple(SimpleType::Union(members)) => {
                tag("union").with(Vec::from_iter(members.iter().map(|&member| {
                    tag("simpleType").with([self.typed(site, tag("restriction"), "base", member, "value")])
                })))
            }
        };
        tag("simpleType").set_if("name", name).with([variety])
    }

    /// With everything that it inherits spelt out.
    pub(super) fn complex_type(&mut self, site: Site<'a>, start: Markup, complex: &ComplexType) -> Markup {
        let mut attributes = Vec::from_iter(complex.attributes.iter().map(|attribute| self.attribute(site, attribute)));
        attributes.extend(complex.any_attribute.iter().map(|any| wildcard("anyAttribute", any)));
        match &complex.content {
            Content::Empty => start.with(attributes),
            Content::Text(text) => start.with([tag("simpleContent")
                .with([self.typed(site, tag("extension"), "base", *text, "value").with(attributes)])]),
            Content::Children { model, mixed } => {
                start.set_if("mixed", mixed.then_some(true)).with(self.model_group(site, model)).with(attributes)
            }
        }
    }

    pub(super) fn model_group(&mut self, site: Site<'a>, model: &Model) -> Option<Markup> {
        let particle = (!model.is_empty()).then(|| self.particle(site, model))?;
        Some(if matches!(model.node, automata::Node::Symbol(_)) { tag("sequence").with([particle]) } else { particle })
    }

    pub(super) fn particle(&mut self, site: Site<'a>, particle: &Model) -> Markup {
        let id = match &particle.node {
            automata::Node::Group(_, members) => {
                return group_tag(particle)
                    .with(Vec::from_iter(members.iter().map(|member| self.particle(site, member))));
            }
            automata::Node::Symbol(Term::Any(any)) => return with_occurs(wildcard("any", any), particle.occurs),
            automata::Node::Symbol(Term::Element(id)) => *id,
        };
        let element = &self.draft[id];
        let is_foreign = !element.name.namespace.is_empty() && element.name.namespace != self.namespace_at(site);
        if let Some(node) = self
            .outline
            .node(element.span)
            .filter(|_| !element.global && !is_foreign && self.draft[element.type_id].name.is_none())
        {
            let file = self.file(node);
            let written = Occurs { min: u32::MAX, max: Some(u32::MAX) };
            return file.copy(node, file.set_occurs(node, written, particle.occurs));
        }
        if element.global || is_foreign {
            self.declare_globally(site, id);
            return with_occurs(self.refer(site, tag("element"), "ref", &element.name), particle.occurs);
        }
        let is_qualified = match site {
            Site::At(node) => self.file(node).root.get("elementFormDefault") == Some("qualified"),
            Site::NewFile(_) => true,
        };
        let form = if element.name.namespace.is_empty() { "unqualified" } else { "qualified" };
        let is_unusual = !self.namespace_at(site).is_empty() && is_qualified == element.name.namespace.is_empty();
        with_occurs(self.declaration(site, id).set_if("form", is_unusual.then_some(form)), particle.occurs)
    }

    fn declaration(&mut self, site: Site<'a>, id: ElementId) -> Markup {
        let element = &self.draft[id];
        let start = tag("element").set("name", &element.name.local);
        let is_new_complex =
            self.draft[element.type_id].complex().is_some() && self.draft[element.type_id].name.is_none();
        let typed = match element.global && is_new_complex {
            true => start.with([self.definition(site, element.type_id, None)]),
            false => self.typed(site, start, "type", element.type_id, &element.name.local),
        };
        typed
            .set_if("default", element.value.as_ref().map(|value| &value.literal.text))
            .set_if("nillable", element.nillable.then_some(true))
    }

    pub(super) fn declare_globally(&mut self, near: Site<'a>, id: ElementId) {
        let element = &self.draft[id];
        let is_declared =
            self.draft.elements.iter().any(|other| other.global && other.span.is_some() && other.name == element.name);
        if !is_declared && self.declared.insert(("element", element.name.clone())) {
            let site = self.home_of(&element.name.namespace, near);
            self.import(near, &element.name.namespace);
            let declaration = self.declaration(site, id);
            self.add_component(site, declaration);
        }
    }

    pub(super) fn attribute(&mut self, site: Site<'a>, attribute: &Attribute) -> Markup {
        let Attribute { name, type_id, required, value, .. } = attribute;
        let declare = |patcher: &mut Self, site| {
            patcher.typed(site, tag("attribute").set("name", &name.local), "type", *type_id, &name.local)
        };
        let markup = if name.namespace.is_empty() && !attribute.global {
            let is_qualified =
                matches!(site, Site::At(node) if self.file(node).root.get("attributeFormDefault") == Some("qualified"));
            declare(self, site).set_if("form", is_qualified.then_some("unqualified"))
        } else {
            let is_declared = self.draft.attributes.iter().any(|global| global.name == *name);
            if !is_declared && self.declared.insert(("attribute", name.clone())) {
                let namespace = self.draft.prefixes.get_key_value(&name.namespace).map_or("", |known| known.0);
                // Whatever other elements hold in it must fit too.
                let home = self.home_of(namespace, site);
                let declaration =
                    self.typed(home, tag("attribute").set("name", &name.local), "type", Builtin::String.into(), "");
                self.add_component(home, declaration);
            }
            self.refer(site, tag("attribute"), "ref", name)
        };
        let markup = value.iter().fold(markup, |markup, value| {
            markup.set(if value.fixed { "fixed" } else { "default" }, &value.literal.text)
        });
        markup.set_if("use", required.then_some("required"))
    }
}

fn wildcard(kind: &str, any: &Wildcard) -> Markup {
    let namespaces = match &any.namespaces {
        Namespaces::Only(listed) => Some(
            Vec::from_iter(listed.iter().map(|namespace| if namespace.is_empty() { "##local" } else { namespace }))
                .join(" "),
        ),
        Namespaces::Except(excluded) => (!excluded.is_empty()).then(|| "##other".to_owned()),
    };
    let process = [(Process::Skip, "skip"), (Process::Lax, "lax")].into_iter().find(|known| known.0 == any.process);
    tag(kind).set_if("namespace", namespaces).set_if("processContents", process.map(|known| known.1))
}
