//! Why a schema has no document, down to the element and the facets in the way.

use super::automata::Automata;
use crate::automata::{Compositor, Node};
use crate::instance::{Child, UNREACHABLE};
use crate::schema::{Builtin, ElementId, Model, Schema, Term, TypeId};
use crate::text::{Code, Diagnostic, Span, nearest};
use crate::validate::Compiled;
use crate::values::{Inclusion, Texts, ValueSet, describe, inclusion};

pub fn unknown_root(schema: &Schema, wanted: &str) -> Diagnostic {
    let near = nearest(wanted, schema.roots.iter().map(|&id| schema[id].name.local.as_str()));
    let hint = near.map_or(String::new(), |near| format!("; did you mean <{near}>?"));
    let message = match wanted {
        "" => "the schema declares no element that could be a root".to_owned(),
        _ => format!("the schema has no global element <{wanted}>{hint}"),
    };
    Diagnostic::about("", message)
}

/// Whether the search for a value of this type met its limit.
fn is_undecided(compiled: &Compiled, id: TypeId) -> bool {
    let [set, nothing] = [Texts::Of(id), Texts::None].map(|texts| ValueSet::new(compiled, texts));
    inclusion(set, nothing) == Inclusion::Undecided
}

fn valueless(compiled: &Compiled, holder: &str, id: TypeId) -> String {
    let schema = &compiled.schema;
    match schema.unrestricted(id).0.builtin() {
        Some(Builtin::Entity | Builtin::Entities) => {
            format!("{holder} must name an unparsed entity, and none is declared")
        }
        _ if is_undecided(compiled, id) => {
            format!("no value of {holder} was found, though its type may have one: {}", describe(schema, id))
        }
        _ => format!("no value of {holder} fits its type: {}", describe(schema, id)),
    }
}

/// A warning for each text and attribute under these kinds that can have no value, and so is in no sample.
pub fn of_columns(automata: &Automata<'_>, kinds: impl IntoIterator<Item = usize>) -> Vec<Diagnostic> {
    let schema = &automata.smallest.compiled.schema;
    let columns = kinds.into_iter().flat_map(|kind| automata.kinds[kind].columns.clone());
    let empty = columns.filter(|&column| automata.columns[column].domain.as_ref().is_some_and(Vec::is_empty));
    let warning = |column: usize| {
        let id = automata.columns[column].type_id;
        let message = format!(
            "{}, so the samples leave it out",
            valueless(automata.smallest.compiled, &automata.label(column), id)
        );
        Some(schema.sources.error(schema[id].span?, message).into_warning().coded(Code::UselessElement))
    };
    empty.filter_map(warning).collect()
}

/// Follows what the root requires, to the first thing that cannot be made.
pub fn of_root(automata: &Automata<'_>, root: ElementId) -> Diagnostic {
    let schema = &automata.smallest.compiled.schema;
    let mut path = vec![root];
    let (span, reason) = loop {
        let id = path[path.len() - 1];
        match first_obstacle(automata, id) {
            Ok(child) if path.contains(&child) => {
                break (
                    schema[id].span,
                    format!("<{}> must contain <{}> again, without end", schema[id].name, schema[child].name),
                );
            }
            Ok(child) => path.push(child),
            Err(found) => break found,
        }
    };
    let way = Vec::from_iter(path.iter().map(|&id| schema[id].name.to_string())).join("/");
    let needs = if path.len() > 1 { format!("it needs {way}, and ") } else { String::new() };
    let mut empty = automata.columns.iter().filter(|column| column.domain.as_ref().is_some_and(Vec::is_empty));
    let verdict = match empty.any(|column| is_undecided(automata.smallest.compiled, column.type_id)) {
        true => format!("no <{}> document could be made", schema[root].name),
        false => format!("the schema has no <{}> document", schema[root].name),
    };
    schema.sources.error_near(span, format!("{verdict}: {needs}{reason}"))
}

/// A required child that cannot be made, or else what is wrong with the element itself.
fn first_obstacle(automata: &Automata<'_>, id: ElementId) -> Result<ElementId, (Option<Span>, String)> {
    let schema = &automata.smallest.compiled.schema;
    let element = &schema[id];
    let name = &element.name;
    if element.is_abstract {
        let fault = if schema.capabilities().abstract_elements {
            "is abstract, with no usable substitute"
        } else {
            "is not declared"
        };
        return Err((element.span, format!("<{name}> {fault}")));
    }
    let is_abstract = schema[element.type_id].complex().is_some_and(|complex| complex.is_abstract);
    let type_id = if is_abstract { schema.alternative_types(id).next() } else { Some(element.type_id) };
    let type_id = type_id
        .ok_or_else(|| (element.span, format!("the type of <{name}> is abstract, and none is derived from it")))?;
    let required = schema.attributes_of(type_id).iter().filter(|attribute| attribute.required);
    let attributes = required
        .map(|own| (format!("the attribute '{}' of <{name}>", own.name), own.type_id, own.value.as_ref(), own.span));
    let text =
        schema.text_type_of(type_id).map(|text| (format!("<{name}>"), text, element.value.as_ref(), element.span));
    for (holder, simple, value, span) in attributes.chain(text) {
        if automata.domain(simple, value).is_some_and(|values| values.is_empty()) {
            return Err((schema[simple].span.or(span), valueless(automata.smallest.compiled, &holder, simple)));
        }
    }
    match schema.model_of(type_id).and_then(|model| blocked(automata, model)) {
        Some(Model { node: Node::Symbol(Term::Element(child)), .. }) => Ok(*child),
        Some(Model { node: Node::Symbol(Term::Any(_)), span, .. }) => {
            Err((*span, format!("<{name}> has a strict wildcard that no declared element fits")))
        }
        other => Err((
            other.and_then(|particle| particle.span).or(element.span),
            format!("no children fit the model of <{name}>"),
        )),
    }
}

/// A required particle that nothing can stand for.
fn blocked<'m>(automata: &Automata<'_>, model: &'m Model) -> Option<&'m Model> {
    let schema = &automata.smallest.compiled.schema;
    let is_possible = |child: &Child| {
        let &Child::Declared(id) = child else { return true };
        let is_it = |kind: usize| {
            *automata.name(kind) == schema[id].name && schema.may_have_type(id, automata.kinds[kind].type_id)
        };
        let kinds = Vec::from_iter((0..automata.kinds.len()).filter(|&kind| is_it(kind)));
        automata.smallest.size(child) < UNREACHABLE
            && (kinds.is_empty() || kinds.iter().any(|&kind| automata.is_possible(kind)))
    };
    match &model.node {
        _ if model.occurs.min == 0 => None,
        Node::Symbol(term) => (!automata.smallest.children(term).iter().any(is_possible)).then_some(model),
        Node::Group(Compositor::Choice, members) => {
            let each: Option<Vec<&Model>> = members.iter().map(|member| blocked(automata, member)).collect();
            Some(each?.first().copied().unwrap_or(model))
        }
        Node::Group(_, members) => members.iter().find_map(|member| blocked(automata, member)),
    }
}
