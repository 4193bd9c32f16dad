//! Turns a DTD's declarations into a schema, and checks the rules that span declarations.

use std::collections::BTreeMap;

use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, Element, ElementId, Entity, Model, Naming, Process, Schema,
    SimpleType, Term, TypeId, ValueConstraint,
};
use crate::text::Diagnostic;
use crate::xml::Name;
use crate::xml::dtd::{
    AttributeDeclaration, AttributeDefault, AttributeType, ContentSpec, Dtd, EntityContent, Notation, Table,
};

struct Reader<'a> {
    dtd: &'a Dtd,
    schema: Schema,
    ids: Table<ElementId>,
    /// Equal lists of values share a type.
    enumerations: BTreeMap<(Builtin, &'a [String]), TypeId>,
    problems: Vec<Diagnostic>,
}

/// A name that is used but not declared becomes an abstract element: nothing valid can match it.
pub fn read(dtd: &Dtd) -> (Schema, Vec<Diagnostic>) {
    let mut schema = Schema { sources: dtd.sources.clone(), ..Schema::new(Naming::Literal) };
    let declare = |(name, declared): (&String, &crate::xml::dtd::ElementDeclaration)| {
        let element =
            Element { global: true, span: Some(declared.span), ..Element::new(Name::new("", name), TypeId::ANY) };
        (name.clone(), schema.add_element(element))
    };
    let ids = dtd.elements.iter().map(declare).collect();
    schema.roots = schema.element_ids().collect();
    let mut reader = Reader { dtd, schema, ids, enumerations: BTreeMap::new(), problems: dtd.violations.clone() };
    for (name, declared) in &dtd.elements {
        let mut complex = ComplexType::new(reader.content(&declared.content));
        let attributes = dtd.attributes.get(name).into_iter().flatten();
        complex.attributes = attributes.map(|(name, declared)| reader.attribute(name, declared)).collect();
        let type_id = reader.schema.add_type(None, Definition::Complex(complex));
        reader.schema[type_id].span = Some(declared.span);
        reader.schema[reader.ids[name]].type_id = type_id;
    }
    dtd.attributes.iter().for_each(|(element, attributes)| reader.check_list(element, attributes));
    reader.entities();
    (reader.schema, reader.problems)
}

impl<'a> Reader<'a> {
    fn content(&mut self, spec: &ContentSpec) -> Content {
        match spec {
            ContentSpec::Empty => Content::Empty,
            ContentSpec::Mixed(names) if names.members().is_empty() => Content::Text(TypeId::STRING),
            ContentSpec::Any => Content::Children { model: Model::anything(Process::Strict), mixed: true },
            ContentSpec::Mixed(model) | ContentSpec::Children(model) => {
                model.visit(&mut |particle| {
                    if let crate::automata::Node::Symbol(name) = &particle.node
                        && !self.ids.contains_key(name)
                    {
                        let undeclared = Element::new(Name::new("", name), TypeId::ANY);
                        let id = self.schema.add_element(Element {
                            global: true,
                            is_abstract: true,
                            span: particle.span,
                            ..undeclared
                        });
                        self.ids.insert(name.clone(), id);
                    }
                });
                let mixed = matches!(spec, ContentSpec::Mixed(_));
                Content::Children { model: model.map(&mut |name| Term::Element(self.ids[name])), mixed }
            }
        }
    }

    fn attribute(&mut self, name: &str, declared: &'a AttributeDeclaration) -> Attribute {
        let mut enumeration = |base: Builtin, values: &'a [String]| {
            let simple = SimpleType::enumeration(base, values.iter().map(String::as_str));
            *self
                .enumerations
                .entry((base, values))
                .or_insert_with(|| self.schema.add_type(None, Definition::Simple(simple)))
        };
        let type_id = match &declared.kind {
            AttributeType::Text => TypeId::STRING,
            AttributeType::Tokenized(keyword) => Builtin::from_name(keyword).map_or(TypeId::STRING, TypeId::from),
            AttributeType::Notation(values) => enumeration(Builtin::Notation, values),
            AttributeType::Enumeration(values) => enumeration(Builtin::NmToken, values),
        };
        let fixed = matches!(declared.default, AttributeDefault::Fixed(_));
        Attribute {
            required: declared.default == AttributeDefault::Required,
            value: declared.default.value().map(|text| ValueConstraint { literal: text.into(), fixed }),
            span: Some(declared.span),
            ..Attribute::new(Name::new("", name), type_id)
        }
    }

    fn check_list(&mut self, element: &str, attributes: &Table<AttributeDeclaration>) {
        let mut has_id = false;
        let mut has_notation = false;
        let content = self.dtd.elements.get(element).map(|declared| &declared.content);
        for (index, (name, declared)) in attributes.iter().enumerate() {
            let error = |message: String| self.dtd.sources.error(declared.span, message);
            if content.is_none() && index == 0 {
                self.problems.push(error(format!("<{element}> has attributes but is not declared")).into_warning());
            }
            let fault = match &declared.kind {
                AttributeType::Tokenized("ID") if declared.default.value().is_some() => {
                    "is an ID, and so cannot have a default".to_owned()
                }
                AttributeType::Tokenized("ID") if std::mem::replace(&mut has_id, true) => {
                    "is a second ID; an element can have one".to_owned()
                }
                AttributeType::Notation(_) if std::mem::replace(&mut has_notation, true) => {
                    "is a second NOTATION; an element can have one".to_owned()
                }
                AttributeType::Notation(_) if matches!(content, Some(ContentSpec::Empty)) => {
                    "is a NOTATION, which an EMPTY element cannot have".to_owned()
                }
                AttributeType::Notation(names)
                    if let Some(absent) = names.iter().find(|name| !self.dtd.notations.contains_key(*name)) =>
                {
                    format!("lists the notation '{absent}', which is not declared")
                }
                _ => continue,
            };
            self.problems.push(error(format!("the attribute '{name}' of <{element}> {fault}")));
        }
    }

    fn entities(&mut self) {
        for (name, declared) in &self.dtd.entities {
            let external = |id: &crate::xml::ExternalId, notation| Entity::External {
                location: Notation { public: id.public.clone(), system: Some(id.system.clone()) },
                notation,
            };
            let entity = match &declared.content {
                EntityContent::Internal(replacement) => Entity::Internal(replacement.text.to_string()),
                EntityContent::External(id) => external(id, None),
                EntityContent::Unparsed(id, notation) => {
                    if !self.dtd.notations.contains_key(notation) {
                        self.problems.push(
                            self.dtd.sources.error(declared.span, format!("the notation '{notation}' is not declared")),
                        );
                    }
                    external(id, Some(notation.clone()))
                }
            };
            self.schema.entities.push((name.clone(), entity));
        }
        self.schema.notations =
            self.dtd.notations.iter().map(|(name, notation)| (Name::new("", name), notation.clone())).collect();
    }
}
