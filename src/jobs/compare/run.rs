//! Where the front ends come in to compare two schemas.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::findings::{Draft, drafts};
use super::hits::Trial;
use super::report::{Comparison, Direction, Finding};
use super::walk::{Purpose, Side, Walk};
use super::wording::NAMESPACE;
use super::{accepted, grammars, namespaces};
use crate::files::documents::Documents;
use crate::files::schema::LoadedSchema;
use crate::instance::{Dom, Smallest};
use crate::jobs::validate::{Validation, Validator, Verdict};
use crate::notation::fit::{self, Losses};
use crate::schema::{ElementId, Schema, TypeId};
use crate::text::{Diagnostic, Source, counted, listing, nearest, quoted};
use crate::xml::{Encoding, Externals, NoExternals, ReadOptions};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Request {
    pub direction: Direction,
    /// Local names. Without any, it starts from the main file's roots.
    pub roots: Vec<String>,
    /// Also compare the main file's named types by their names, as is done for a file that has only types.
    pub types: bool,
}

pub struct Sources<'a> {
    pub old: &'a LoadedSchema,
    pub new: &'a LoadedSchema,
    /// Lists of accepted findings.
    pub accepted: &'a [Source],
    /// Real documents, to count how many each change would hit.
    pub documents: &'a Documents<'a>,
    pub externals: &'a dyn Externals,
}

/// Every witness in the report has been validated against both schemas.
pub fn run(request: &Request, sources: &Sources<'_>) -> Result<Comparison, Diagnostic> {
    let acceptances: Vec<_> = sources.accepted.iter().map(accepted::read).collect::<Result<_, _>>()?;
    let is_mixed = sources.old.format() != sources.new.format();
    let [old, real_new] =
        [sources.old, sources.new].map(|schema| if is_mixed { with_namespaces(schema) } else { schema.clone() });
    let predecessors = namespaces::predecessors(&old.compiled.schema, &real_new.compiled.schema);
    let new = if predecessors.is_empty() {
        real_new.clone()
    } else {
        LoadedSchema::unwritten(namespaces::aligned(&real_new.compiled.schema, &old.compiled.schema, &predecessors))
    };
    let schemas = [&old.compiled.schema, &new.compiled.schema];
    let roots =
        [(schemas[0], sources.old), (schemas[1], sources.new)].map(|(schema, given)| match given.is_relaxng() {
            // A grammar's start says which they are.
            true if request.roots.is_empty() => schema.roots.clone(),
            _ => roots_of(schema, &request.roots),
        });
    check_roots(request, schemas, &roots)?;
    let by_types = request.types || roots[0].is_empty() || roots[1].is_empty();
    let smallest = [&old, &new].map(|schema| Smallest::new(&schema.compiled));
    let [backward, forward] = [(0, &new), (1, &old)].map(|(side, other)| {
        let mut walk = Walk::new(&smallest[side], &other.compiled, Purpose::Explaining);
        walk.walk_from(&roots[side]);
        walk.walk_types(own_types(schemas[side]).filter(|_| by_types && (request.types || request.roots.is_empty())));
        walk
    });
    let only_old =
        |document: &str| verdict(&old, document) == Verdict::Valid && verdict(&new, document) == Verdict::Invalid;
    let only_new =
        |document: &str| verdict(&real_new, document) == Verdict::Valid && verdict(&old, document) == Verdict::Invalid;
    let mut lost = drafts(&backward, true, request.direction.has_backward().then_some(&only_old));
    let mut gained = drafts(&forward, false, request.direction.has_forward().then_some(&only_new));
    let mut warnings = Vec::new();
    let mut tried = Vec::new();
    sources.documents.each(|item, _| {
        let ways = [(&backward, [&old, &new], &mut lost), (&forward, [&new, &old], &mut gained)].into_iter();
        let mut ways = ways.take(if request.direction.has_forward() { 2 } else { 1 });
        let counted = item.source().and_then(|source| {
            let is_counted =
                ways.any(|(walk, schemas, drafts)| count_hits(walk, schemas, drafts, &source, sources.externals));
            let message =
                "this document is left out, since it is not valid against the old schema, or is nested too deeply";
            is_counted.then_some(source).ok_or_else(|| Diagnostic::about(&item.name, message))
        });
        match counted {
            Ok(_) if predecessors.is_empty() => tried.push((item.name.clone(), BTreeSet::new())),
            Ok(source) => tried.push((item.name.clone(), namespaces_in(source, sources.externals))),
            Err(problem) => warnings.push(problem.into_warning()),
        }
    });
    let moves = predecessors.iter().map(|(new, old)| namespace_finding(old, new, schemas[0], &roots[0], &tried));
    let mut findings = Vec::from_iter(moves.chain(lost.into_iter().chain(gained).map(|draft| draft.finding)));
    grammars::review(sources.old, sources.new, &request.roots, &mut findings);
    warnings.extend(accepted::apply(&acceptances.into_iter().flatten().collect::<Vec<_>>(), &mut findings));
    warnings.extend((!by_types && request.roots.is_empty()).then(|| unreached_types(&backward)).flatten());
    Ok(Comparison {
        direction: request.direction,
        findings,
        scope: scope(schemas[0], &roots[0], by_types),
        same: unchanged(&backward, &forward),
        documents: (!sources.documents.items.is_empty()).then_some(tried.len()),
        warnings,
    })
}

/// A DTD's names are literal, and must be read with namespaces to be compared with an XSD's.
pub(in crate::jobs) fn with_namespaces(schema: &LoadedSchema) -> LoadedSchema {
    if schema.compiled.capabilities().namespaces {
        schema.clone()
    } else {
        LoadedSchema::unwritten(fit::for_xsd(&schema.compiled.schema, &mut Losses::default()))
    }
}

fn own_types(schema: &Schema) -> impl Iterator<Item = TypeId> {
    schema.type_ids().filter(|&id| schema[id].name.as_ref().is_some_and(|name| name.namespace == schema.namespace))
}

fn roots_of(schema: &Schema, wanted: &[String]) -> Vec<ElementId> {
    if !wanted.is_empty() {
        return schema.roots.iter().copied().filter(|&id| wanted.contains(&schema[id].name.local)).collect();
    }
    let mut roots = schema.main_roots();
    // A file of types may import elements, which are not what it is about.
    if own_types(schema).next().is_some() {
        roots.retain(|&id| schema[id].name.namespace == schema.namespace);
    }
    roots
}

fn check_roots(request: &Request, schemas: [&Schema; 2], roots: &[Vec<ElementId>; 2]) -> Result<(), Diagnostic> {
    let globals =
        || schemas.into_iter().flat_map(|schema| schema.roots.iter().map(|&id| schema[id].name.local.as_str()));
    if let Some(unknown) = request.roots.iter().find(|root| globals().all(|name| name != *root)) {
        let hint = nearest(unknown, globals()).map_or(String::new(), |near| format!("; did you mean <{near}>?"));
        return Err(Diagnostic::about("", format!("neither schema has a global element <{unknown}>{hint}")));
    } else if roots.iter().all(Vec::is_empty) && schemas.iter().all(|schema| own_types(schema).next().is_none()) {
        return Err(Diagnostic::about(
            "",
            "neither schema declares an element or a named type, so there is nothing to compare",
        ));
    }
    Ok(())
}

fn scope(schema: &Schema, roots: &[ElementId], by_types: bool) -> String {
    let from_roots = match roots {
        [] => return "by the names of the types".to_owned(),
        [_, _, _, _, ..] => format!("from {}", counted(roots.len(), "possible root")),
        _ => format!("from the root {}", listing(roots.iter().map(|&id| format!("<{}>", schema[id].name)), "or")),
    };
    if by_types { format!("{from_roots} and by the names of the types") } else { from_roots }
}

fn unchanged(backward: &Walk<'_>, forward: &Walk<'_>) -> usize {
    let lost = backward.gaps.iter().filter_map(|(index, _)| Some(backward.pair((*index)?).ours));
    let gained = forward.gaps.iter().filter_map(|(index, _)| Some(forward.pair((*index)?).theirs));
    let identity = |side: Side| side.element.ok_or(side.type_id);
    let changed = BTreeSet::from_iter(lost.chain(gained).map(identity));
    let compared = backward.pairs.iter().filter(|(_, place)| !place.is_under_wildcard);
    BTreeSet::from_iter(compared.map(|(pair, _)| identity(pair.ours))).difference(&changed).count()
}

/// A file of shared types can have a few elements too, and then a change to one of the other types would pass unseen.
fn unreached_types(walk: &Walk<'_>) -> Option<Diagnostic> {
    let schema = walk.left();
    let is_used = BTreeSet::from_iter(schema.elements.iter().flat_map(|element| schema.lineage(element.type_id)));
    let compared = BTreeSet::from_iter(walk.pairs.keys().flat_map(|pair| schema.lineage(pair.ours.type_id)));
    let idle = own_types(schema)
        .filter(|id| schema[*id].complex().is_some() && !is_used.contains(id) && !compared.contains(id));
    let names = Vec::from_iter(idle.filter_map(|id| schema[id].name.as_ref()));
    let message = format!("no element has these types, so they are not compared: {}", listing(&names, "and"));
    (!names.is_empty()).then(|| Diagnostic::about("", message).into_warning())
}

fn namespaces_in(document: Source, externals: &dyn Externals) -> BTreeSet<String> {
    let dom = Dom::read(document, ReadOptions { externals, ..ReadOptions::default() });
    dom.into_iter().flat_map(|dom| dom.names).map(|name| name.namespace).collect()
}

/// `tried` has each document with the namespaces of its names.
fn namespace_finding(
    old: &str,
    new: &str,
    schema: &Schema,
    roots: &[ElementId],
    tried: &[(String, BTreeSet<String>)],
) -> Finding {
    let shown = |namespace: &str| if namespace.is_empty() { "none".to_owned() } else { namespace.to_owned() };
    let mut elements = Vec::from_iter(roots.first().map(|&id| schema[id].name.to_string()));
    elements.resize(1, "schema".to_owned());
    Finding {
        code: NAMESPACE[0].to_owned(),
        key: format!("{} {}", NAMESPACE[0], quoted(new)),
        description: format!(
            "the namespace changed from {} to {}; the rest is compared by local name",
            shown(old),
            shown(new)
        ),
        heading: "The schema".to_owned(),
        elements,
        paths: vec![new.to_owned()],
        is_breaking: true,
        breaks_forward: true,
        is_certain: true,
        documents: tried.iter().filter(|(_, used)| used.contains(old)).map(|(name, _)| name.clone()).collect(),
        ..Finding::default()
    }
}

/// Adds a document to the findings that it falls under. Returns `false` if it is not valid against the first schema.
fn count_hits(
    walk: &Walk<'_>,
    schemas: [&LoadedSchema; 2],
    drafts: &mut [Draft],
    document: &Source,
    externals: &dyn Externals,
) -> bool {
    let validate = |schema: &LoadedSchema| -> Validation {
        Validator::new(externals, Some(schema)).validate(
            &document.name,
            document.text.as_bytes(),
            Encoding::AlreadyDecoded,
        )
    };
    if validate(schemas[0]).verdict != Verdict::Valid {
        return false;
    }
    let validation = validate(schemas[1]);
    if validation.verdict == Verdict::Valid {
        return true;
    }
    let options = ReadOptions { externals, dtd: schemas[0].external_subset(), ..ReadOptions::default() };
    let Ok(dom) = Dom::read(document.clone(), options) else { return false };
    let hit = Trial { walk, dom: &dom, validation: &validation }.gaps_hit();
    for draft in drafts.iter_mut().filter(|draft| draft.gaps.iter().any(|gap| hit.contains(gap))) {
        draft.finding.documents.push(document.name.to_string());
    }
    true
}

fn verdict(schema: &LoadedSchema, document: &str) -> Verdict {
    let bare = schema.without_text();
    Validator::new(&NoExternals, Some(&bare)).validate("", document.as_bytes(), Encoding::AlreadyDecoded).verdict
}
