//! The least local tree grammar that contains a schema: one declaration for each name as written.

use indexmap::{IndexMap, IndexSet};

use super::{Losses, ids};
use crate::automata::{Approximation, Expr};
use crate::notation::naming::Prefixes;
use crate::schema::datatypes::WhiteSpace;
use crate::schema::{
    Attribute, Builtin, ComplexType, Content, Definition, Element, ElementId, Model, Naming, Process, Schema,
    SimpleType, Substitutions, Term, TypeId, ValueConstraint,
};
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE, chars};

const ONE_MODEL: &str = "a DTD gives a name one model, so everywhere it allows the content of every";

struct Flattener<'a> {
    from: &'a Schema,
    to: Schema,
    substitutions: Substitutions,
    prefixes: Prefixes<'a>,
    /// The namespace whose elements are written without a prefix.
    default_namespace: &'a str,
    /// The namespaces that got a prefix.
    prefixed: IndexSet<String>,
    /// The declarations of each name. The index is its element in the result.
    namesakes: IndexMap<&'a Name, Vec<ElementId>>,
    keeps_ids: bool,
    losses: &'a mut Losses,
}

pub fn to_literal(from: &Schema, losses: &mut Losses) -> Schema {
    let mut namesakes: IndexMap<&Name, Vec<ElementId>> = IndexMap::new();
    for id in from.element_ids().filter(|&id| !from[id].is_abstract) {
        namesakes.entry(&from[id].name).or_default().push(id);
    }
    let has_plain_names = namesakes.keys().any(|name| name.namespace.is_empty());
    let mut to =
        Schema { sources: from.sources.clone(), entities: from.entities.clone(), ..Schema::new(Naming::Literal) };
    if from.naming == Naming::Literal {
        to.notations.clone_from(&from.notations);
    }
    let mut flattener = Flattener {
        from,
        to,
        substitutions: Substitutions::new(from),
        prefixes: Prefixes::new(from, &[]),
        default_namespace: if has_plain_names { "" } else { &from.namespace },
        prefixed: IndexSet::new(),
        namesakes: namesakes.clone(),
        keeps_ids: ids::follow_from_names(from) && ids::have_one_name(from),
        losses,
    };
    namesakes.values().for_each(|declarations| flattener.declare(declarations));
    if from.naming == Naming::Namespaced {
        flattener.declare_namespaces();
    }
    flattener.to.roots = flattener.to.element_ids().collect();
    flattener.to
}

/// A declaration's documentation and that of its values, since a DTD has one comment for both.
fn with_values(schema: &Schema, documentation: Option<&String>, values: TypeId) -> Option<String> {
    let facets = schema.enumerating_facets(values).into_iter();
    let values =
        facets.filter_map(|facet| Some(format!("\"{}\": {}", facet.value.text, facet.documentation.as_ref()?)));
    documentation.cloned().into_iter().chain(values).reduce(|all, more| format!("{all} {more}"))
}

/// A fixed CDATA value would allow only one spacing of a value whose white space does not count.
fn with_loose_spaces(mut attribute: Attribute, white_space: WhiteSpace) -> Attribute {
    let is_too_strict = attribute.type_id == TypeId::STRING && white_space != WhiteSpace::Preserve;
    if let Some(value) = attribute.value.as_mut().filter(|value| value.fixed && is_too_strict) {
        value.fixed = value.literal.text.split(' ').all(chars::is_nmtoken);
        attribute.type_id = if value.fixed { Builtin::NmTokens.into() } else { TypeId::STRING };
    }
    attribute
}

impl<'a> Flattener<'a> {
    fn spell(&mut self, name: &Name, unprefixed: &str) -> Name {
        if name.namespace == unprefixed {
            return Name::new("", &name.local);
        }
        self.prefixed.insert(name.namespace.clone());
        Name::new("", &format!("{}:{}", self.prefixes.of(&name.namespace), name.local))
    }

    fn lose(&mut self, kind: &'static str, element: &Element) {
        self.losses.note(kind, format_args!("<{}>", element.name), element.span);
    }

    fn declare(&mut self, declarations: &[ElementId]) {
        let from = self.from;
        let first = &self.from[declarations[0]];
        let alternatives = IndexSet::<_>::from_iter(declarations.iter().flat_map(|&id| from.alternative_types(id)));
        let types = IndexSet::<_>::from_iter(
            declarations.iter().map(|&id| from[id].type_id).chain(alternatives.iter().copied()),
        );
        let types = Vec::from_iter(
            types.into_iter().filter(|&id| from[id].complex().is_none_or(|complex| !complex.is_abstract)),
        );
        let is_nillable = declarations.iter().any(|&id| from[id].nillable);
        for constraint in declarations.iter().flat_map(|&id| &from[id].constraints) {
            self.losses.note(
                "a DTD has no keys, so these are left out",
                format_args!("'{}'", constraint.name),
                constraint.span,
            );
        }
        let values = types
            .iter()
            .flat_map(|&id| from.attributes_of(id).iter().map(|own| own.type_id).chain(from.text_type_of(id)));
        if values.flat_map(|id| from.builtins_in(id)).any(|builtin| builtin == Builtin::QName) {
            self.lose(
                "a DTD refuses an xmlns attribute that it does not declare; declare those for the qualified names in",
                first,
            );
        }
        let mut complex = ComplexType::new(self.content(first, &types, is_nillable));
        complex.attributes = self.attributes(first, &types);
        for (local, is_used) in [("nil", is_nillable), ("type", !alternatives.is_empty())] {
            if is_used {
                complex
                    .attributes
                    .push(Attribute::new(self.spell(&Name::new(XSI_NAMESPACE, local), ""), TypeId::STRING));
            }
        }
        let name = self.spell(&first.name, self.default_namespace);
        let type_id = self.to.add_type(None, Definition::Complex(complex));
        self.to[type_id].span = first.span;
        let documentation = match types[..] {
            [only] => {
                let own = first.documentation.as_ref().or(from[only].documentation.as_ref());
                with_values(from, own, from.text_type_of(only).unwrap_or(TypeId::STRING))
            }
            _ => first.documentation.clone(),
        };
        self.to.add_element(Element { global: true, documentation, span: first.span, ..Element::new(name, type_id) });
    }

    fn content(&mut self, element: &Element, types: &[TypeId], is_nillable: bool) -> Content {
        let from = self.from;
        let texts = Vec::from_iter(types.iter().filter_map(|&id| from.text_type_of(id)));
        if texts.iter().any(|&text| !from.accepts_any_text(text)) {
            self.lose("a DTD has no datatypes, so any text is allowed in", element);
        }
        if types.iter().filter_map(|&id| from.model_of(id)).any(Model::has_wildcard) {
            if from.naming == Naming::Namespaced {
                self.losses.has_lost_wildcard = true;
                self.lose(
                    "a DTD has no wildcards, and ANY takes only declared elements; example documents would declare those in use in",
                    element,
                );
            }
            return Content::Children { model: Model::anything(Process::Strict), mixed: true };
        }
        let mut models: Vec<Expr<ElementId>> = Vec::new();
        for &id in types {
            let model =
                from.model_of(id).map_or(Expr::empty(), |model| model.substitute(&mut |term| self.choices(term)));
            if !models.contains(&model) {
                models.push(model);
            }
        }
        if models.len() > 1 && !self.losses.expects_one_model() {
            self.lose(ONE_MODEL, element);
        }
        let is_mixed = |&id: &TypeId| {
            matches!(from[id].complex().map(|complex| &complex.content), Some(Content::Children { mixed: true, .. }))
        };
        let mixed = !texts.is_empty() || types.iter().any(is_mixed);
        let united =
            if models.len() == 1 || mixed { Approximation::exact(Expr::choice(models)) } else { Expr::united(models) };
        if united.expr.symbols().is_empty() {
            let allows_layout = types.iter().any(|&id| from.model_of(id).is_some());
            return if mixed || allows_layout { Content::Text(TypeId::STRING) } else { Content::Empty };
        }
        let model = if mixed {
            let names = IndexSet::<_>::from_iter(united.expr.symbols()).into_iter().map(|&id| Expr::symbol(id));
            let free = Expr::choice(names).repeated(crate::automata::Occurs::STAR);
            Approximation { is_widened: free.word_outside(&united.expr) != Ok(None), expr: free }
        } else {
            let expr = if is_nillable { united.expr.optional() } else { united.expr };
            Approximation { expr, is_widened: united.is_widened }.then(Expr::lowered).then(Expr::made_deterministic)
        };
        if model.is_widened {
            self.lose("a DTD cannot say this order or count of children, so more is allowed in", element);
        }
        Content::Children { model: model.expr.map(&mut |&id| Term::Element(id)), mixed }
    }

    fn choices(&self, term: &Term) -> Expr<ElementId> {
        let members = term.element().into_iter().flat_map(|head| self.substitutions.of(head));
        let indices = members
            .filter(|&id| !self.from[id].is_abstract)
            .filter_map(|id| self.namesakes.get_index_of(&self.from[id].name));
        let mut options = Vec::from_iter(indices.map(|index| Expr::symbol(ElementId(index as u32))));
        // What can never occur is harmless as nothing, and a DTD has no way to write it.
        options.extend(options.is_empty().then(Expr::empty));
        Expr::choice(options)
    }

    fn attributes(&mut self, element: &Element, types: &[TypeId]) -> Vec<Attribute> {
        let from = self.from;
        if types.iter().any(|&id| from[id].complex().is_some_and(|complex| complex.any_attribute.is_some())) {
            self.losses.has_lost_wildcard = true;
            self.lose("a DTD has no attribute wildcards; example documents would declare those in use on", element);
        }
        let mut by_name: IndexMap<&Name, Vec<&Attribute>> = IndexMap::new();
        for attribute in types.iter().flat_map(|&id| from.attributes_of(id)) {
            by_name.entry(&attribute.name).or_default().push(attribute);
        }
        let unite = |uses: &Vec<&Attribute>| {
            let first = uses[0];
            let is_everywhere = uses.len() == types.len();
            let is_text = |id| from.builtins_in(id).iter().all(|builtin| builtin.primitive() == Builtin::String);
            let agreed =
                first.value.clone().filter(|_| is_everywhere && uses.iter().all(|other| other.value == first.value));
            let united = Attribute {
                required: is_everywhere && uses.iter().all(|attribute| attribute.required),
                // A fixed number has several spellings, and a DTD would allow only one.
                value: agreed.map(|value| ValueConstraint { fixed: value.fixed && is_text(first.type_id), ..value }),
                documentation: with_values(
                    from,
                    first.documentation.as_ref().or(from[first.type_id].documentation.as_ref()),
                    first.type_id,
                ),
                span: first.span,
                ..Attribute::new(self.spell(&first.name, ""), self.attribute_type(uses))
            };
            with_loose_spaces(united, from.white_space_of(first.type_id))
        };
        by_name.values().map(unite).collect()
    }

    fn attribute_type(&mut self, uses: &[&Attribute]) -> TypeId {
        let from = self.from;
        let root = |attribute: &Attribute| from.unrestricted(attribute.type_id).0.builtin();
        let is_listable = |attribute: &&Attribute| {
            let values = from.enumeration_of(attribute.type_id);
            let is_name = |builtin: Builtin| {
                builtin.primitive() == Builtin::String
                    || (builtin == Builtin::Notation && from.naming == Naming::Literal)
            };
            root(attribute).is_some_and(is_name)
                && !values.is_empty()
                && values.iter().all(|value| chars::is_nmtoken(&value.text))
        };
        if uses.iter().all(is_listable) {
            let values = uses.iter().flat_map(|attribute| from.enumeration_of(attribute.type_id));
            let base = if uses.iter().all(|attribute| root(attribute) == Some(Builtin::Notation)) {
                Builtin::Notation
            } else {
                Builtin::NmToken
            };
            let listed =
                SimpleType::enumeration(base, IndexSet::<_>::from_iter(values.map(|value| value.text.as_str())));
            return self.to.add_type(None, Definition::Simple(listed));
        }
        let nearest = |attribute: &&Attribute| match root(attribute)
            .map(|builtin| if self.keeps_ids { builtin } else { ids::as_plain_name(builtin) })
        {
            Some(builtin) if builtin.is_in_dtd() => builtin.into(),
            Some(builtin) if builtin.derives_from(Builtin::Name) || builtin == Builtin::Language => {
                Builtin::NmToken.into()
            }
            _ => TypeId::STRING,
        };
        let chosen = uses
            .iter()
            .map(nearest)
            .reduce(|left, right| if left == right { left } else { TypeId::STRING })
            .unwrap_or(TypeId::STRING);
        if let Some(narrower) =
            uses.iter().find(|attribute| attribute.type_id != chosen && !from.accepts_any_text(attribute.type_id))
        {
            let is_link = root(narrower).is_some_and(ids::is_link) && !self.keeps_ids;
            let kind = if is_link { ids::LOSS } else { "a DTD has few attribute types, so more values are allowed in" };
            self.losses.note(kind, format_args!("'{}'", narrower.name), narrower.span);
        }
        chosen
    }

    /// To a DTD, namespace declarations and schema hints are attributes like any other.
    fn declare_namespaces(&mut self) {
        let fixed = |name: &str, namespace: &str| Attribute {
            value: Some(ValueConstraint { literal: namespace.into(), fixed: true }),
            ..Attribute::new(Name::new("", name), TypeId::STRING)
        };
        let mut attributes =
            Vec::from_iter((!self.default_namespace.is_empty()).then(|| fixed("xmlns", self.default_namespace)));
        for namespace in
            self.prefixed.iter().filter(|namespace| ![XML_NAMESPACE, XSI_NAMESPACE].contains(&namespace.as_str()))
        {
            let prefix = self.prefixes.of(namespace);
            if self.from.prefixes.get(namespace) != Some(&prefix) {
                let kind = "a DTD takes names as they are written, so documents must use these prefixes";
                self.losses.note(kind, format_args!("{prefix} ({namespace})"), None);
            }
            attributes.push(fixed(&format!("xmlns:{prefix}"), namespace));
        }
        // Documents often declare the prefix of an attribute right where they use it.
        for complex in self.to.complex_types_mut() {
            let uses = |binding: &&Attribute| {
                let prefix = binding.name.local.strip_prefix("xmlns:");
                complex
                    .attributes
                    .iter()
                    .any(|own| prefix.is_some() && own.name.local.split_once(':').map(|parts| parts.0) == prefix)
            };
            let used = Vec::from_iter(attributes.iter().filter(uses).cloned());
            complex.attributes.extend(used);
        }
        let hint = if self.from.namespace.is_empty() { "xsi:noNamespaceSchemaLocation" } else { "xsi:schemaLocation" };
        attributes.extend(["xmlns:xsi", hint].map(|name| Attribute::new(Name::new("", name), TypeId::STRING)));
        for index in self
            .from
            .roots
            .iter()
            .filter_map(|&root| self.namesakes.get_index_of(&self.from[root].name))
            .collect::<IndexSet<_>>()
        {
            let type_id = self.to.elements[index].type_id;
            if let Some(complex) = self.to[type_id].complex_mut() {
                complex.attributes.retain(|own| !attributes.contains(own));
                complex.attributes.extend(attributes.iter().cloned());
            }
        }
    }
}
