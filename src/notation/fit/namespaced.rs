//! Gives a DTD's literal names the namespaces that its `xmlns` defaults imply.

use std::collections::{BTreeMap, VecDeque};

use super::Losses;
use crate::automata::{Node, Occurs};
use crate::schema::{
    Attribute, Builtin, Content, Definition, ElementId, Fragment, Model, Naming, Schema, SimpleType, TypeId,
};
use crate::text::Span;
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE, presumed_namespace};

struct Bindings<'a> {
    namespaces: BTreeMap<String, String>,
    losses: &'a mut Losses,
}

impl Bindings<'_> {
    fn resolve(&mut self, literal: &str, unprefixed: &str, span: Option<Span>) -> Name {
        let Some((prefix, local)) = literal.split_once(':') else { return Name::new(unprefixed, literal) };
        let namespace = self.namespaces.entry(prefix.to_owned()).or_insert_with(|| {
            let presumed = presumed_namespace(prefix);
            let kind = "the DTD gives no namespace for these prefixes, so one is assumed";
            self.losses.note(kind, format_args!("{prefix} ({presumed})"), span);
            presumed
        });
        Name::new(namespace, local)
    }
}

fn declared_namespace<'s>(schema: &'s Schema, attribute: &'s Attribute) -> Option<&'s str> {
    let default = attribute.value.as_ref().map(|value| &value.literal);
    default.or(schema.enumeration_of(attribute.type_id).first().copied()).map(|literal| literal.text.as_str())
}

pub fn to_namespaced(dtd: &Schema, losses: &mut Losses) -> Schema {
    let mut namespaces = BTreeMap::from(
        [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE)].map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned())),
    );
    for attribute in dtd.all_attributes() {
        if let Some((prefix, namespace)) =
            attribute.name.local.strip_prefix("xmlns:").zip(declared_namespace(dtd, attribute))
        {
            namespaces.entry(prefix.to_owned()).or_insert_with(|| namespace.to_owned());
        }
    }
    let mut schema = Schema { naming: Naming::Namespaced, entities: Vec::new(), notations: Vec::new(), ..dtd.clone() };
    if let Some(root) = dtd.likeliest_root() {
        schema.roots.sort_by_key(|&id| id != root);
    }
    let mut bindings = Bindings { namespaces, losses };
    for (id, default) in default_namespaces(dtd, &schema.roots) {
        schema[id].name = bindings.resolve(&dtd[id].name.local, default, dtd[id].span);
        let is_open = |own: &&Attribute| own.name.local == "xmlns" && declared_namespace(dtd, own).is_none();
        if let Some(xmlns) = dtd.attributes_of(dtd[id].type_id).iter().find(is_open).filter(|_| default.is_empty()) {
            let kind = "'xmlns' has no default, so the result is for documents without a namespace; give it one on";
            bindings.losses.note(kind, format_args!("<{}>", dtd[id].name), xmlns.span);
        }
    }
    for complex in schema.complex_types_mut() {
        complex.attributes.retain(|attribute| attribute.name.local.split(':').next() != Some("xmlns"));
        for attribute in &mut complex.attributes {
            attribute.name = bindings.resolve(&attribute.name.local, "", attribute.span);
        }
        // Two prefixes of one namespace can give one name twice.
        let mut distinct: Vec<Attribute> = Vec::new();
        for attribute in complex.attributes.drain(..) {
            match distinct.iter_mut().find(|other| other.name == attribute.name) {
                Some(twin) if (twin.type_id, &twin.value) == (attribute.type_id, &attribute.value) => {}
                Some(twin) => *twin = Attribute { span: twin.span, ..Attribute::new(attribute.name, TypeId::STRING) },
                None => distinct.push(attribute),
            }
        }
        complex.attributes = distinct;
    }
    schema.prefixes = bindings.namespaces.into_iter().rev().map(|(prefix, namespace)| (namespace, prefix)).collect();
    schema.namespace = schema.roots.first().map(|&root| schema[root].name.namespace.clone()).unwrap_or_default();
    for (name, _) in dtd.entities.iter().filter(|(name, _)| !crate::xml::PREDEFINED_ENTITIES.contains(&name.as_str())) {
        losses.note(
            "only a DTD can declare entities, so documents that use these still need one",
            format_args!("&{name};"),
            None,
        );
    }
    drop_entity_types(&mut schema, losses);
    name_types(&mut schema);
    for complex in schema.complex_types_mut() {
        if let Content::Children { model, .. } = &mut complex.content {
            drop_wrappers(model);
        }
    }
    share_qualified_attributes(&mut schema);
    for id in schema.element_ids() {
        if let Some(complex) = schema[schema[id].type_id].complex().filter(|complex| complex.attributes.is_empty())
            && let Content::Text(text) = complex.content
        {
            schema[id].type_id = text;
        }
    }
    schema
}

/// For each element, its own `xmlns` default, or else that of the first parent found for it.
fn default_namespaces<'s>(dtd: &'s Schema, roots: &[ElementId]) -> BTreeMap<ElementId, &'s str> {
    let own = |id: ElementId| {
        let attribute = dtd.attributes_of(dtd[id].type_id).iter().find(|attribute| attribute.name.local == "xmlns");
        attribute.and_then(|attribute| declared_namespace(dtd, attribute))
    };
    let outermost = roots.first().and_then(|&root| own(root)).unwrap_or_default();
    let mut found = BTreeMap::new();
    for start in roots.iter().copied().chain(dtd.element_ids()) {
        let mut pending = VecDeque::from([(start, outermost)]);
        while let Some((id, inherited)) = pending.pop_front() {
            if let std::collections::btree_map::Entry::Vacant(entry) = found.entry(id) {
                let namespace = *entry.insert(own(id).unwrap_or(inherited));
                pending.extend(dtd.children_of(dtd[id].type_id).map(|child| (child, namespace)));
            }
        }
    }
    found
}

/// A DTD needs parentheses around a single name, as in `(row)+`, and entities bring more of them.
fn drop_wrappers(model: &mut Model) {
    let Node::Group(_, members) = &mut model.node else { return };
    members.iter_mut().for_each(drop_wrappers);
    if let [only] = &members[..] {
        let occurs =
            Occurs::new(model.occurs.min == 0 || only.occurs.min == 0, model.occurs.repeats() || only.occurs.repeats());
        *model = Model { occurs, ..only.clone() };
    }
}

/// An entity that stands for the type of attributes becomes a named type.
fn name_types(schema: &mut Schema) {
    let mut named = BTreeMap::new();
    for id in schema.type_ids() {
        for position in 0..schema.attributes_of(id).len() {
            let Attribute { name, type_id, span, .. } = schema.attributes_of(id)[position].clone();
            // Validators know IDs best under their own names, and a prefixed attribute is declared in another file.
            let may_be_named = name.namespace.is_empty() && !type_id.builtin().is_some_and(super::ids::is_link);
            let Some(entity) =
                span.and_then(|span| schema.fragments.types.get(&span).copied()).filter(|_| may_be_named)
            else {
                continue;
            };
            let new = *named.entry(entity).or_insert_with(|| {
                let simple = match schema[type_id].simple() {
                    Some(listed) if !type_id.is_builtin() => listed.clone(),
                    _ => SimpleType::Restriction { base: type_id, facets: Vec::new() },
                };
                let Fragment { name, documentation, .. } = schema.fragments.entities[entity].clone();
                let new = schema.add_type(Some(Name::new(&schema.namespace, &name)), Definition::Simple(simple));
                schema[new].documentation = documentation;
                new
            });
            schema[id].complex_mut().into_iter().for_each(|complex| complex.attributes[position].type_id = new);
        }
    }
}

fn drop_entity_types(schema: &mut Schema, losses: &mut Losses) {
    for attribute in schema.all_attributes() {
        if matches!(
            schema.unrestricted(attribute.type_id).0.builtin(),
            Some(Builtin::Entity | Builtin::Entities | Builtin::Notation)
        ) {
            losses.note(
                "entity and notation names are checked only as names",
                format_args!("'{}'", attribute.name),
                attribute.span,
            );
        }
    }
    schema.replace_builtins(|builtin| match builtin {
        Builtin::Entity | Builtin::Notation => Builtin::NcName,
        Builtin::Entities => Builtin::NmTokens,
        other => other,
    });
}

/// A prefixed attribute that has the same type everywhere is declared once, in its own namespace.
pub fn share_qualified_attributes(schema: &mut Schema) {
    let mut types: BTreeMap<Name, Option<TypeId>> = BTreeMap::new();
    for attribute in schema.all_attributes().filter(|attribute| !attribute.name.namespace.is_empty()) {
        let agreed = types.entry(attribute.name.clone()).or_insert(Some(attribute.type_id));
        *agreed = agreed.filter(|&id| id == attribute.type_id);
    }
    for attribute in schema.complex_types_mut().flat_map(|complex| &mut complex.attributes) {
        attribute.global = types.get(&attribute.name).is_some_and(Option::is_some);
    }
    schema.attributes = types.into_iter().filter_map(|(name, type_id)| Some(Attribute::new(name, type_id?))).collect();
}
