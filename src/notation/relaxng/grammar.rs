//! Turns a schema's elements and complex types into named patterns.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::extension::Extension;
use super::nesting::{in_chunks, without_long_runs};
use super::{Define, Grammar, Leaf, NameClass, Notes, Pattern};
use crate::automata::{Approximation, Compositor, Expr, Node, Occurs};
use crate::notation::Loss;
use crate::notation::groups::{Body, Folded, Groups};
use crate::notation::naming::Namer;
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Derivations, ElementId, Model, Namespaces, Schema, Term, TypeId, Wildcard,
};
use crate::text::Span;
use crate::xml::{Name, XSI_NAMESPACE};

/// What gets a named pattern.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Defined {
    Element(ElementId),
    Type(TypeId),
    /// What a parameter entity stands for.
    Group(usize),
    /// Any attributes, text and elements.
    Anything,
    /// The xsi attributes that any element may have.
    Instance,
    /// Those of them that name schemas.
    Locations,
}

pub struct Builder<'a> {
    pub schema: &'a Schema,
    names: BTreeMap<Defined, String>,
    namer: Namer,
    pending: VecDeque<Defined>,
    /// How many elements have each type.
    users: BTreeMap<TypeId, usize>,
    /// The types that get a named pattern for the sake of others: what those extend, and what `xsi:type` can name.
    referred_to: BTreeSet<TypeId>,
    /// Names that several elements with named patterns share.
    ambiguous: BTreeSet<&'a str>,
    derivations: Derivations,
    groups: Groups<'a>,
    losses: Vec<Loss>,
}

pub fn build(schema: &Schema) -> (Grammar, Vec<Loss>) {
    let mut builder = Builder {
        schema,
        names: Default::default(),
        namer: Default::default(),
        pending: Default::default(),
        users: Default::default(),
        referred_to: Default::default(),
        ambiguous: Default::default(),
        derivations: Derivations::new(schema),
        groups: Groups::new(schema),
        losses: Default::default(),
    };
    builder.namer.reserve("start");
    let mut seen = BTreeSet::new();
    for id in schema.element_ids() {
        *builder.users.entry(schema[id].type_id).or_default() += 1;
        builder.referred_to.extend(builder.alternatives(id));
        let bases = std::iter::successors(Some(schema[id].type_id), |&own| Some(Extension::of(schema, own)?.base));
        builder.referred_to.extend(bases.skip(1));
        if !builder.is_inline(id) && !seen.insert(&schema[id].name.local) {
            builder.ambiguous.insert(&schema[id].name.local);
        }
    }
    let start =
        Expr::choice(schema.roots.iter().map(|&root| builder.reference(Defined::Element(root))).collect::<Vec<_>>());
    let mut defines = Vec::new();
    while let Some(defined) = builder.pending.pop_front() {
        defines.push((defined, builder.define(defined)));
    }
    defines.sort_by_key(|(defined, _)| *defined);
    (
        Grammar { start: without_long_runs(start), defines: defines.into_iter().map(|(_, define)| define).collect() },
        builder.losses,
    )
}

impl Builder<'_> {
    pub fn lose(&mut self, message: String, span: Option<Span>) {
        self.losses.push(Loss { message, span });
    }

    /// An element with plain text or nothing in it reads best where it is used.
    fn is_inline(&self, id: ElementId) -> bool {
        let element = &self.schema[id];
        let bare = |complex: &ComplexType| complex.content == Content::Empty && complex.attributes.is_empty();
        let is_plain = self.schema[element.type_id].complex().is_none_or(bare) && self.alternatives(id).is_empty();
        !element.global && element.documentation.is_none() && is_plain
    }

    /// The other types that `xsi:type` may give it.
    fn alternatives(&self, id: ElementId) -> Vec<TypeId> {
        if self.schema.implies_xsi { self.derivations.alternatives(self.schema, id) } else { Vec::new() }
    }

    pub fn reference(&mut self, defined: Defined) -> Pattern {
        if !self.names.contains_key(&defined) {
            let type_name =
                |id: TypeId| self.schema[id].name.as_ref().filter(|_| !id.is_builtin()).map(|name| name.local.as_str());
            let wish = match defined {
                Defined::Element(id) => {
                    let local = self.schema[id].name.local.as_str();
                    let type_id = self.schema[id].type_id;
                    let distinctive =
                        type_name(type_id).filter(|_| self.ambiguous.contains(local) && self.users[&type_id] == 1);
                    distinctive
                        .map_or(local, |name| name.strip_suffix("Type").filter(|stem| !stem.is_empty()).unwrap_or(name))
                }
                Defined::Type(id) => type_name(id).unwrap_or("content"),
                Defined::Group(group) => &self.groups.made[&group].entity.name,
                Defined::Anything => "anything",
                Defined::Instance => "xsi",
                Defined::Locations => "xsi.locations",
            };
            let name = match defined {
                // An XSD often names a type after its element.
                Defined::Type(id) if type_name(id).is_some() => self.namer.pick(&[wish, &format!("{wish}.type")]),
                _ => self.namer.pick(&[wish]),
            };
            self.names.insert(defined, name);
            self.pending.push_back(defined);
        }
        Expr::symbol(Leaf::Reference(self.names[&defined].clone()))
    }

    fn define(&mut self, defined: Defined) -> Define {
        let schema = self.schema;
        let (pattern, documentation, subject) = match defined {
            Defined::Element(id) => {
                let pattern = self.element(id);
                let type_id = schema[id].type_id;
                // A type without a definition of its own is written in the element.
                let of_type = schema[type_id].documentation.clone();
                let of_type = of_type.filter(|_| !self.names.contains_key(&Defined::Type(type_id)));
                (pattern, schema[id].documentation.clone().or(of_type), Some(id))
            }
            Defined::Type(id) => {
                let pattern = match schema[id].complex() {
                    Some(_) if let Some(extension) = Extension::of(schema, id) => {
                        self.extension(&extension, schema[id].span)
                    }
                    Some(complex) => self.complex(complex, None, schema[id].span),
                    None => self.simple_definition(id),
                };
                (pattern, schema[id].documentation.clone(), None)
            }
            Defined::Group(group) => {
                let pattern = match self.groups.made[&group].body.clone() {
                    Body::Model(model) => in_chunks(self.particles(&model, &[])),
                    Body::Attributes(attributes) => Expr::sequence(self.attributes(&attributes)),
                };
                (pattern, self.groups.made[&group].entity.documentation.clone(), None)
            }
            Defined::Instance => {
                (Expr::sequence([self.reference(Defined::Locations), named_type().optional()]), None, None)
            }
            Defined::Locations => {
                let location = |local| attribute(Name::new(XSI_NAMESPACE, local), Expr::symbol(Leaf::Text)).optional();
                (Expr::sequence(["schemaLocation", "noNamespaceSchemaLocation"].map(location)), None, None)
            }
            Defined::Anything => {
                let any = NameClass::Any(Namespaces::any(), Vec::new());
                let attribute = Leaf::Attribute(any.clone(), Box::new(Expr::symbol(Leaf::Text)), Notes::default());
                let element = Leaf::Element(any, Box::new(self.reference(Defined::Anything)), None);
                (Expr::choice([attribute, Leaf::Text, element].map(Expr::symbol)).repeated(Occurs::STAR), None, None)
            }
        };
        Define { name: self.names[&defined].clone(), pattern: without_long_runs(pattern), documentation, subject }
    }

    fn element(&mut self, id: ElementId) -> Pattern {
        let schema = self.schema;
        let element = &schema[id];
        let is_usable = schema[element.type_id].complex().is_none_or(|complex| !complex.is_abstract);
        let has_other_uses = self.users[&element.type_id] > 1 || self.referred_to.contains(&element.type_id);
        let is_shared = has_other_uses && !self.is_inline(id);
        let own = is_usable.then(|| self.content(id, element.type_id, is_shared));
        let mut others = Vec::new();
        for type_id in self.alternatives(id) {
            // Types that differ only in their names have one pattern.
            let other = self.content(id, type_id, true);
            if !others.contains(&other) {
                others.push(other);
            }
        }
        let content = match own {
            Some(own) if !schema.implies_xsi || element.type_id == TypeId::ANY => own,
            Some(own) if others.is_empty() => Expr::sequence([self.reference(Defined::Instance), own]),
            _ => {
                let own = own.map(|own| Expr::sequence([named_type().optional(), own]));
                let others = Expr::sequence([named_type(), Expr::choice(others)]);
                Expr::sequence([self.reference(Defined::Locations), Expr::choice(own.into_iter().chain([others]))])
            }
        };
        Expr::symbol(Leaf::Element(NameClass::Name(element.name.clone()), Box::new(content), Some(id)))
    }

    /// What an element holds if it has this type.
    fn content(&mut self, id: ElementId, type_id: TypeId, is_shared: bool) -> Pattern {
        let element = &self.schema[id];
        let is_as_defined = element.value.is_none() && !element.nillable;
        match self.schema[type_id].complex() {
            _ if type_id == TypeId::ANY => self.reference(Defined::Anything),
            Some(_) if is_as_defined && let Some(base) = self.equal_base(type_id) => {
                self.reference(Defined::Type(base))
            }
            Some(_) if is_as_defined && is_shared => self.reference(Defined::Type(type_id)),
            Some(_) if is_as_defined && let Some(extension) = Extension::of(self.schema, type_id) => {
                self.extension(&extension, element.span)
            }
            Some(complex) => self.complex(complex, Some(id), element.span),
            None if element.nillable => nillable(self.element_text(type_id, Some(id))),
            None => self.element_text(type_id, Some(id)),
        }
    }

    /// The furthest base from which a complex type differs only in its name.
    fn equal_base(&self, id: TypeId) -> Option<TypeId> {
        let schema = self.schema;
        let own = schema[id].complex()?;
        let text = |id: TypeId| {
            schema.text_type_of(id).map(|text| schema.unrestricted(text)).map(|(root, steps)| (root, steps.concat()))
        };
        let is_equal = |&base: &TypeId| {
            schema[base].complex().is_some_and(|other| {
                (&other.attributes, &other.any_attribute) == (&own.attributes, &own.any_attribute)
                    && (other.content == own.content || text(id).is_some() && text(id) == text(base))
            })
        };
        schema.lineage(id).skip(1).take_while(is_equal).last()
    }

    /// An element with a default may also be empty.
    fn element_text(&mut self, text: TypeId, element: Option<ElementId>) -> Pattern {
        let value = element.and_then(|id| self.schema[id].value.as_ref());
        let pattern = self.constrained(text, value);
        if value.is_some() && pattern != Expr::symbol(Leaf::Text) { pattern.optional() } else { pattern }
    }

    fn attributes(&mut self, attributes: &[Folded<Attribute>]) -> Vec<Pattern> {
        let pattern = |folded: &Folded<Attribute>| match folded {
            Folded::Group(group) => self.reference(Defined::Group(*group)),
            Folded::Own(attribute) => {
                let value = Box::new(self.constrained(attribute.type_id, attribute.value.as_ref()));
                let default =
                    attribute.value.as_ref().filter(|_| !attribute.required).map(|own| own.literal.text.clone());
                let notes = Notes { documentation: attribute.documentation.clone(), default };
                let pattern = Expr::symbol(Leaf::Attribute(NameClass::Name(attribute.name.clone()), value, notes));
                pattern.repeated(Occurs::new(!attribute.required, false))
            }
        };
        attributes.iter().map(pattern).collect()
    }

    fn complex(&mut self, complex: &ComplexType, element: Option<ElementId>, span: Option<Span>) -> Pattern {
        let folded = self.groups.attributes(&complex.attributes);
        let mut members = self.attributes(&folded);
        let is_nillable = element.is_some_and(|id| self.schema[id].nillable);
        if let Some(Wildcard { namespaces, .. }) =
            complex.any_attribute.as_ref().filter(|any| !any.namespaces.is_empty())
        {
            let declared = complex.attributes.iter().map(|attribute| attribute.name.clone());
            let implied =
                ["type", "schemaLocation", "noNamespaceSchemaLocation"].into_iter().filter(|_| self.schema.implies_xsi);
            let implied = implied.map(|local| Name::new(XSI_NAMESPACE, local)).chain(is_nillable.then(nil_name));
            let taken = declared.chain(implied).filter(|name| namespaces.contains(&name.namespace));
            let others = Leaf::Attribute(
                NameClass::Any(namespaces.clone(), taken.collect()),
                Box::new(Expr::symbol(Leaf::Text)),
                Notes::default(),
            );
            members.push(Expr::symbol(others).repeated(Occurs::STAR));
        }
        let content = self.text_and_children(&complex.content, element, span);
        members.push(if is_nillable { nillable(content) } else { content });
        Expr::sequence(members)
    }

    fn extension(&mut self, extension: &Extension, span: Option<Span>) -> Pattern {
        let mut members = vec![self.reference(Defined::Type(extension.base))];
        let folded = self.groups.attributes(&extension.attributes);
        members.extend(self.attributes(&folded));
        members.push(self.text_and_children(&extension.content, None, span));
        Expr::sequence(members)
    }

    fn text_and_children(&mut self, content: &Content, element: Option<ElementId>, span: Option<Span>) -> Pattern {
        in_chunks(match content {
            Content::Empty => Expr::empty(),
            Content::Text(text) => self.element_text(*text, element),
            Content::Children { model, mixed: false } => self.children(model, span),
            Content::Children { model, mixed: true } => mixed(self.children(model, span)),
        })
    }

    fn children(&mut self, model: &Model, span: Option<Span>) -> Pattern {
        let Approximation { expr: folded, is_widened } = self.groups.model(model).without_counts();
        if is_widened {
            self.lose("RELAX NG cannot count this high, so the repetition has no bound".to_owned(), span);
        }
        self.particles(&folded, &self.named_beside_wildcards(&model.without_counts().expr))
    }

    /// A wildcard leaves out the names that are `taken`.
    fn particles(&mut self, model: &Expr<Folded<Term>>, taken: &[Name]) -> Pattern {
        model.substitute(&mut |symbol| match symbol {
            Folded::Group(group) => self.reference(Defined::Group(*group)),
            Folded::Own(Term::Element(id)) if self.is_inline(*id) => self.element(*id),
            Folded::Own(Term::Element(id)) => self.reference(Defined::Element(*id)),
            Folded::Own(Term::Any(wildcard)) if wildcard.namespaces.is_empty() => Expr::choice([]),
            Folded::Own(Term::Any(wildcard)) => {
                let taken = taken.iter().filter(|name| wildcard.namespaces.contains(&name.namespace));
                let class = NameClass::Any(wildcard.namespaces.clone(), taken.cloned().collect());
                Expr::symbol(Leaf::Element(class, Box::new(self.reference(Defined::Anything)), None))
            }
        })
    }

    /// The elements in one choice with a wildcard. It must leave them out, or their declarations would check nothing.
    fn named_beside_wildcards(&self, model: &Model) -> Vec<Name> {
        let mut names = Vec::new();
        model.visit(&mut |particle| {
            if let Node::Group(Compositor::Choice, members) = &particle.node {
                let terms =
                    members.iter().filter_map(|m| if let Node::Symbol(term) = &m.node { Some(term) } else { None });
                if terms.clone().any(|term| term.element().is_none()) {
                    names.extend(terms.filter_map(Term::element).map(|id| self.schema[id].name.clone()));
                }
            }
        });
        names
    }
}

fn attribute(name: Name, value: Pattern) -> Pattern {
    Expr::symbol(Leaf::Attribute(NameClass::Name(name), Box::new(value), Notes::default()))
}

fn named_type() -> Pattern {
    attribute(Name::new(XSI_NAMESPACE, "type"), Expr::symbol(Leaf::Data(Builtin::QName, Vec::new())))
}

fn nil_name() -> Name {
    Name::new(XSI_NAMESPACE, "nil")
}

fn nillable(content: Pattern) -> Pattern {
    let nil = |value: &str| attribute(nil_name(), Expr::symbol(Leaf::Value(Builtin::Boolean, value.to_owned(), None)));
    Expr::choice([Expr::sequence([nil("false").optional(), content]), nil("true")])
}

/// `(text | a | b)*` where that says the same as `mixed { (a | b)* }`.
fn mixed(children: Pattern) -> Pattern {
    let text = Expr::symbol(Leaf::Text);
    match children.node {
        _ if children.is_empty() => text,
        Node::Symbol(_) | Node::Group(Compositor::Choice, _) if children.occurs == Occurs::STAR => {
            Expr::choice([text, Expr { occurs: Occurs::ONCE, ..children }]).repeated(Occurs::STAR)
        }
        _ => Expr::symbol(Leaf::Mixed(Box::new(children))),
    }
}
