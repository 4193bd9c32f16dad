//! Element declarations, and the particles that hold them.

use super::{Writer, xs};
use crate::automata::{Compositor, Node, Occurs};
use crate::notation::markup::Markup;
use crate::schema::{Blocked, ConstraintKind, ElementId, IdentityConstraint, Model, NameTest, Path, Term, TypeId};
use crate::xml::Name;

pub fn block_list(blocked: Blocked) -> Option<String> {
    let words = [
        (blocked.extension, "extension"),
        (blocked.restriction, "restriction"),
        (blocked.substitution, "substitution"),
    ];
    let words: Vec<&str> = words.iter().filter(|word| word.0).map(|word| word.1).collect();
    (!words.is_empty()).then(|| words.join(" "))
}

pub fn with_occurs(particle: Markup, Occurs { min, max }: Occurs) -> Markup {
    let max = (max != Some(1)).then(|| max.map_or("unbounded".to_owned(), |max| max.to_string()));
    particle.set_if("minOccurs", (min != 1).then_some(min)).set_if("maxOccurs", max)
}

impl Writer<'_> {
    pub(super) fn element(&mut self, id: ElementId) -> Markup {
        let element = &self.schema[id];
        let qualified = !element.name.namespace.is_empty();
        let unusual_form =
            !element.global && !self.home.is_empty() && qualified != self.plan.qualifies_elements(&self.home);
        let head = element.substitutes.map(|head| self.reference(&self.schema[head].name));
        let declaration = xs("element")
            .set("name", &element.name.local)
            .with(self.annotation(element.span, element.documentation.as_ref()));
        let declaration = match element.type_id {
            TypeId::ANY if head.is_none() => declaration,
            type_id => self.typed(declaration, "type", type_id),
        };
        self.with_value(declaration, &element.value, element.type_id)
            .set_if("form", unusual_form.then_some(if qualified { "qualified" } else { "unqualified" }))
            .set_if("nillable", element.nillable.then_some(true))
            .set_if("abstract", element.is_abstract.then_some(true))
            .set_if("substitutionGroup", head)
            .set_if("block", block_list(element.blocked))
            .with(element.constraints.iter().map(|constraint| self.identity_constraint(constraint)).collect::<Vec<_>>())
            .about(Some(id))
    }

    /// A type's outermost particle must be a group.
    pub(super) fn model_group(&mut self, model: &Model) -> Markup {
        match model.node {
            Node::Symbol(_) => xs("sequence").with([self.particle(model)]),
            Node::Group(..) => self.particle(model),
        }
    }

    pub(super) fn particle(&mut self, particle: &Model) -> Markup {
        let markup = match &particle.node {
            Node::Symbol(Term::Element(id)) => self.element_particle(*id),
            Node::Symbol(Term::Any(wildcard)) => match self.wildcard_home(wildcard) {
                Some(home) => {
                    let group =
                        self.group_in(&home, "any", |writer| xs("sequence").with([writer.wildcard("any", wildcard)]));
                    xs("group").set("ref", self.reference(&group))
                }
                None => self.wildcard("any", wildcard),
            },
            // An unordered group cannot hold a group, so it moves whole.
            Node::Group(Compositor::All, members)
                if let Some(home) = members.iter().find_map(|m| self.foreign_home(m)) =>
            {
                let whole = Model { occurs: Occurs::ONCE, span: None, ..particle.clone() };
                let group = self.group_in(&home, "members", |writer| writer.particle(&whole));
                xs("group").set("ref", self.reference(&group))
            }
            Node::Group(compositor, members) => {
                xs(compositor.xsd_name()).with(members.iter().map(|member| self.particle(member)).collect::<Vec<_>>())
            }
        };
        let is_declaration = matches!(particle.node, Node::Symbol(Term::Element(id)) if !self.schema[id].global);
        let annotation = self.annotation(particle.span.filter(|_| !is_declaration), None);
        with_occurs(annotation.into_iter().fold(markup, Markup::led_by), particle.occurs)
    }

    /// The namespace of a local element that this file cannot declare.
    fn foreign_home(&self, particle: &Model) -> Option<String> {
        let Node::Symbol(Term::Element(id)) = particle.node else { return None };
        let namespace = &self.schema[id].name.namespace;
        (!self.schema[id].global && !namespace.is_empty() && *namespace != self.home).then(|| namespace.clone())
    }

    fn element_particle(&mut self, id: ElementId) -> Markup {
        let element = &self.schema[id];
        if element.global {
            return xs("element").set("ref", self.reference(&element.name)).about(Some(id));
        }
        // Identity constraints have names, and so can be written only once.
        let unrepeatable = !element.constraints.is_empty() && self.plan.is_mentioned_twice(id);
        let foreign = self.foreign_home(&Model::symbol(Term::Element(id)));
        let Some(home) = foreign.or_else(|| unrepeatable.then(|| self.home.clone())) else { return self.element(id) };
        if !self.wrapped.contains_key(&id) {
            let group = self.group_in(&home, &element.name.local, |writer| xs("sequence").with([writer.element(id)]));
            self.wrapped.insert(id, group);
        }
        xs("group").set("ref", self.reference(&self.wrapped[&id].clone())).about(Some(id))
    }

    fn group_in(&mut self, home: &str, wish: &str, build: impl FnOnce(&mut Self) -> Markup) -> Name {
        let local = self.group_names.pick(&[wish]);
        self.add_to(home, |writer| xs("group").set("name", &local).with([build(writer)]));
        Name::new(home, &local)
    }

    fn identity_constraint(&mut self, constraint: &IdentityConstraint) -> Markup {
        let (local, refer) = match &constraint.kind {
            ConstraintKind::Unique => ("unique", None),
            ConstraintKind::Key => ("key", None),
            ConstraintKind::KeyRef(key) => ("keyref", Some(self.reference(key))),
        };
        let mut markup = xs(local)
            .set("name", &constraint.name.local)
            .set_if("refer", refer)
            .with(self.annotation(constraint.span, None));
        for (part, paths) in
            [("selector", &constraint.selector)].into_iter().chain(constraint.fields.iter().map(|f| ("field", f)))
        {
            let paths: Vec<String> = paths.iter().map(|path| self.path(path)).collect();
            markup = markup.with([xs(part).set("xpath", paths.join("|"))]);
        }
        markup
    }

    fn path(&mut self, path: &Path) -> String {
        let mut step = |axis: &str, test: &NameTest| {
            let namespace = test.namespace.as_deref().unwrap_or("");
            let local = test.local.as_deref().unwrap_or("*");
            format!("{axis}{}", self.prefixed(namespace, local))
        };
        let tests = path.steps.iter().map(|test| ("", test)).chain(path.attribute.iter().map(|test| ("@", test)));
        let steps: Vec<String> = tests.map(|(axis, test)| step(axis, test)).collect();
        let start = if path.descendant { ".//" } else { "" };
        format!("{start}{}", if steps.is_empty() { ".".to_owned() } else { steps.join("/") })
    }
}
