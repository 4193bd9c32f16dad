//! The named groups that a DTD's parameter entities become.

use super::{Writer, with_occurs, xs};
use crate::automata::{Expr, Node};
use crate::notation::groups::{Body, Folded};
use crate::notation::markup::Markup;
use crate::schema::{Attribute, Model, Term};
use crate::xml::Name;

impl Writer<'_> {
    /// A type's outermost particle, which must be a group or a reference to one.
    pub(super) fn content_model(&mut self, model: &Model) -> Markup {
        let folded = self.groups.model(model);
        if folded.symbols().iter().any(|symbol| matches!(symbol, Folded::Group(_))) {
            self.folded_particle(&folded)
        } else {
            self.model_group(model)
        }
    }

    fn folded_particle(&mut self, particle: &Expr<Folded<Term>>) -> Markup {
        let markup = match &particle.node {
            Node::Symbol(Folded::Own(term)) => self.particle(&Model::symbol(term.clone())),
            Node::Symbol(Folded::Group(group)) => self.group_reference("group", *group),
            Node::Group(compositor, members) => xs(compositor.xsd_name())
                .with(Vec::from_iter(members.iter().map(|member| self.folded_particle(member)))),
        };
        with_occurs(markup, particle.occurs)
    }

    pub(super) fn folded_attribute(&mut self, attribute: &Folded<Attribute>) -> Markup {
        match attribute {
            Folded::Own(own) => self.attribute_use(own, own.required.then_some("required")),
            Folded::Group(group) => self.group_reference("attributeGroup", *group),
        }
    }

    /// Writes the group at its first use.
    fn group_reference(&mut self, kind: &str, group: usize) -> Markup {
        let home = &self.schema.namespace;
        if !self.entity_groups.contains_key(&group) {
            let entity = self.groups.made[&group].entity;
            let local = self.group_names.pick(&[&entity.name]);
            let outer = std::mem::replace(&mut self.home, home.clone());
            let members = match self.groups.made[&group].body.clone() {
                Body::Model(model) => vec![self.folded_particle(&model)],
                Body::Attributes(attributes) => attributes.iter().map(|own| self.folded_attribute(own)).collect(),
            };
            let markup =
                xs(kind).set("name", &local).with(self.annotation(None, entity.documentation.as_ref())).with(members);
            self.home = outer;
            self.entity_groups.insert(group, (Name::new(home, &local), markup));
        }
        xs(kind).set("ref", self.reference(&self.entity_groups[&group].0.clone()))
    }
}
