//! New markup for an existing file, with the declarations and types that it needs.

use super::Patcher;
use super::references::Site;
use crate::automata;
use crate::notation::markup::Markup;
use crate::notation::xsd::read::tree::Node;
use crate::notation::xsd::write::with_occurs;
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, Derivation, ElementId, Model, Namespaces, Process,
    SimpleType, Term, TypeId, Wildcard,
};
use crate::text::Span;
use crate::xml::Name;

pub fn tag(kind: &str) -> Markup {
    Markup::new(kind)
}

pub fn group_tag(particle: &Model) -> Markup {
    let automata::Node::Group(compositor, _) = particle.node else { return tag("sequence") };
    with_occurs(tag(compositor.xsd_name()), particle.occurs)
}

impl<'a> Patcher<'a> {
    /// Names the type in `attribute`, or writes it inside. A new complex type becomes a component first.
    pub(super) fn typed(&mut self, site: Site<'a>, markup: Markup, attribute: &str, id: TypeId, owner: &str) -> Markup {
        match (self.draft[id].name.as_ref().or(self.added.types.get(&id)).cloned(), &self.draft[id].definition) {
            (Some(name), _) => self.refer(site, markup, attribute, &name),
            (None, Definition::Simple(_)) if attribute != "base" => markup.with([self.definition(site, id, None)]),
            (None, _) => {
                let name = Name::new(self.namespace_at(site), &self.type_name(owner));
                self.added.types.insert(id, name.clone());
                let component = self.definition(site.at_top_level(), id, Some(&name.local));
                self.add_component(site, component);
                self.refer(site, markup, attribute, &name)
            }
        }
    }

    fn definition(&mut self, site: Site<'a>, id: TypeId, name: Option<&str>) -> Markup {
        let variety = match &self.draft[id].definition {
            Definition::Complex(complex) => {
                let start = tag("complexType").set_if("name", name);
                let derived = (complex.derivation == Derivation::Extension)
                    .then(|| self.empty_extension(site, start.clone(), complex.base));
                return derived.flatten().unwrap_or_else(|| self.complex_type(site, start, complex));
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

    /// `None` if the base has no name.
    pub(super) fn empty_extension(&mut self, site: Site<'a>, start: Markup, base: TypeId) -> Option<Markup> {
        let wrapper = if self.draft.text_type_of(base).is_some() { "simpleContent" } else { "complexContent" };
        let extension = self.refer(site, tag("extension"), "base", self.draft[base].name.as_ref()?);
        Some(start.set_if("mixed", self.draft.is_mixed(base).then_some(true)).with([tag(wrapper).with([extension])]))
    }

    /// With everything that it inherits spelt out.
    pub(super) fn complex_type(&mut self, site: Site<'a>, start: Markup, complex: &ComplexType) -> Markup {
        let mixed = matches!(complex.content, Content::Children { mixed: true, .. });
        start.set_if("mixed", mixed.then_some(true)).with(self.complex_body(site, complex))
    }

    pub(super) fn complex_body(&mut self, site: Site<'a>, complex: &ComplexType) -> Vec<Markup> {
        let mut attributes = Vec::from_iter(complex.attributes.iter().map(|attribute| self.attribute(site, attribute)));
        attributes.extend(complex.any_attribute.iter().map(|any| wildcard("anyAttribute", any)));
        match &complex.content {
            Content::Empty => attributes,
            Content::Text(text) => {
                vec![
                    tag("simpleContent")
                        .with([self.typed(site, tag("extension"), "base", *text, "value").with(attributes)]),
                ]
            }
            Content::Children { model, .. } => {
                self.model_group(site, model, &[]).into_iter().chain(attributes).collect()
            }
        }
    }

    pub(super) fn model_group(&mut self, site: Site<'a>, model: &Model, staying: &[Span]) -> Option<Markup> {
        let particle = (!model.is_empty()).then(|| self.particle(site, model, staying))?;
        Some(if matches!(model.node, automata::Node::Symbol(_)) { tag("sequence").with([particle]) } else { particle })
    }

    /// The node at `span`, if its text means the same at `site`.
    fn copyable(&self, site: Site<'a>, span: Option<Span>) -> Option<&'a Node> {
        let node = self.outline.node(span)?;
        let target = site.node().filter(|target| target.span.source == node.span.source)?;
        let bindings = if let Site::At(_) = site { &target.bindings } else { &self.file(target).root.bindings };
        (self.outline.ancestry(node.span).iter().nth_back(1)?.bindings == *bindings).then_some(node)
    }

    /// A particle that is written already is copied. If the original is `staying`, it alone keeps the annotation.
    pub(super) fn particle(&mut self, site: Site<'a>, particle: &Model, staying: &[Span]) -> Markup {
        let local = match particle.node {
            automata::Node::Symbol(Term::Element(id)) if !self.draft[id].global => self.draft[id].span,
            _ => None,
        };
        let is_whole = |node: &&Node| node.kind == "group" || particle.members().is_empty();
        if let Some(node) = self.copyable(site, particle.span.or(local)).filter(is_whole) {
            let file = self.file(node);
            let mut edits = [file.without_ids(node), file.set_occurs(node, particle.occurs)].concat();
            if staying.contains(&node.span) {
                edits.extend(file.without_annotations(node));
            }
            return file.excerpt(node.span, edits);
        }
        let markup = match &particle.node {
            automata::Node::Group(_, members) => {
                return group_tag(particle)
                    .with(Vec::from_iter(members.iter().map(|member| self.particle(site, member, staying))));
            }
            automata::Node::Symbol(Term::Any(any)) => wildcard("any", any),
            automata::Node::Symbol(Term::Element(id)) => self.element_particle(site, *id),
        };
        with_occurs(markup, particle.occurs)
    }

    fn element_particle(&mut self, site: Site<'a>, id: ElementId) -> Markup {
        let element = &self.draft[id];
        let namespace = &element.name.namespace;
        let is_foreign = !namespace.is_empty() && namespace != self.namespace_at(site);
        // A file can declare elements of another namespace only by way of that namespace's own file.
        let may_be_global = || element.span.is_none() && !self.draft.is_open_to(namespace);
        if element.global || (is_foreign && may_be_global()) {
            self.declare_globally(site, id);
            return self.refer(site, tag("element"), "ref", &element.name);
        } else if is_foreign {
            let group = self.holding_group(site, id);
            return self.refer(site, tag("group"), "ref", &group);
        }
        let is_qualified =
            site.node().is_none_or(|node| self.file(node).root.get("elementFormDefault") == Some("qualified"));
        let form = if namespace.is_empty() { "unqualified" } else { "qualified" };
        let is_unusual = !self.namespace_at(site).is_empty() && is_qualified == namespace.is_empty();
        self.declaration(site, id).set_if("form", is_unusual.then_some(form))
    }

    /// A group that holds a local element, in a file of that element's namespace.
    fn holding_group(&mut self, near: Site<'a>, id: ElementId) -> Name {
        let element = &self.draft[id].name;
        if let Some(known) = self.added.groups.get(&id) {
            return known.clone();
        }
        let name = Name::new(&element.namespace, &self.unused(&element.local));
        self.added.groups.insert(id, name.clone());
        let home = self.home_of(&element.namespace, near);
        let group =
            tag("group").set("name", &name.local).with([tag("sequence").with([self.element_particle(home, id)])]);
        self.add_component(home, group);
        name
    }

    fn declaration(&mut self, site: Site<'a>, id: ElementId) -> Markup {
        let element = &self.draft[id];
        let start = tag("element").set("name", &element.name.local);
        let is_new_complex =
            self.draft[element.type_id].complex().is_some() && self.draft[element.type_id].name.is_none();
        let mut markup = match element.global && is_new_complex && element.substitutes.is_none() {
            true => start.with([self.definition(site, element.type_id, None)]),
            false => self.typed(site, start, "type", element.type_id, &element.name.local),
        };
        if let Some(head) = element.substitutes {
            markup = self.refer(site, markup, "substitutionGroup", &self.draft[head].name);
        }
        if let Some(value) = &element.value {
            markup = markup.set(if value.fixed { "fixed" } else { "default" }, &value.literal.text);
        }
        markup.set_if("nillable", element.nillable.then_some(true))
    }

    pub(super) fn declare_globally(&mut self, near: Site<'a>, id: ElementId) {
        let element = &self.draft[id];
        let is_declared =
            self.draft.elements.iter().any(|other| other.global && other.span.is_some() && other.name == element.name);
        if !is_declared && self.added.components.insert(("element", element.name.clone())) {
            let site = self.home_of(&element.name.namespace, near);
            self.import(near, &element.name.namespace);
            let declaration = self.declaration(site, id);
            self.add_component(site, declaration);
        }
    }

    pub(super) fn attribute(&mut self, site: Site<'a>, attribute: &Attribute) -> Markup {
        let Attribute { name, type_id, required, value, .. } = attribute;
        if let Some(node) = self.copyable(site, attribute.span) {
            let file = self.file(node);
            let usage = file.set(node, "use", required.then_some("required"));
            return file.excerpt(node.span, file.without_ids(node).into_iter().chain(usage).collect());
        }
        let declare = |patcher: &mut Self, site| {
            patcher.typed(site, tag("attribute").set("name", &name.local), "type", *type_id, &name.local)
        };
        let markup = if name.namespace.is_empty() && !attribute.global {
            let is_qualified =
                site.node().is_some_and(|node| self.file(node).root.get("attributeFormDefault") == Some("qualified"));
            declare(self, site).set_if("form", is_qualified.then_some("unqualified"))
        } else {
            let is_declared = self.draft.attributes.iter().any(|global| global.name == *name);
            if !is_declared && self.added.components.insert(("attribute", name.clone())) {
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

pub fn wildcard(kind: &str, any: &Wildcard) -> Markup {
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
