//! Warnings about a schema that is legal but is not what its author can have meant.

use super::Compiled;
use crate::automata::{Compositor, Node};
use crate::schema::{ElementId, Model, Process, Term};
use crate::text::{Code, Diagnostic, Span, listing};

pub fn lint(compiled: &Compiled) -> Vec<Diagnostic> {
    let mut findings = useless_elements(compiled);
    findings.sort();
    let sources = &compiled.schema.sources;
    let warning = |(span, message)| sources.error_near(span, message).into_warning().coded(Code::UselessElement);
    findings.into_iter().map(warning).collect()
}

fn useless_elements(compiled: &Compiled) -> Vec<(Option<Span>, String)> {
    let schema = &compiled.schema;
    let mut findings = Vec::new();
    let satisfiable = satisfiable(compiled);
    for (id, element) in schema.element_ids().zip(&schema.elements) {
        let name = &element.name;
        if element.is_abstract && !compiled.capabilities().abstract_elements {
            findings.push((element.span, format!("<{name}> is used here but never declared")));
        } else if !element.is_abstract && !satisfiable[id.0 as usize] {
            findings.push((
                element.span,
                format!("no <{name}> can be valid: it must contain itself, or something else that cannot be valid"),
            ));
        }
    }
    let (roots, unreachable) = unreachable(compiled);
    if let Some(&first) = unreachable.first() {
        let names = |ids: &[ElementId]| {
            listing(indexmap::IndexSet::<_>::from_iter(ids.iter().map(|&id| format!("<{}>", schema[id].name))), "and")
        };
        let start =
            if compiled.capabilities().declared_roots { "any global element".to_owned() } else { names(&roots) };
        // In an XSD, other declarations of the same names may well be in use.
        let these = if compiled.capabilities().local_elements { "some declarations of " } else { "" };
        findings.push((schema[first].span, format!("{these}{} cannot be reached from {start}", names(&unreachable))));
    }
    findings
}

/// By element, whether some finite document can be valid against it.
fn satisfiable(compiled: &Compiled) -> Vec<bool> {
    fn holds(model: &Model, test: &impl Fn(&Term) -> bool) -> bool {
        model.occurs.min == 0
            || match &model.node {
                Node::Symbol(term) => test(term),
                Node::Group(Compositor::Choice, members) => members.iter().any(|member| holds(member, test)),
                Node::Group(_, members) => members.iter().all(|member| holds(member, test)),
            }
    }
    let schema = &compiled.schema;
    let mut known = vec![false; schema.elements.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        // Children tend to be declared after their parents.
        for (index, element) in schema.elements.iter().enumerate().rev() {
            let test = |term: &Term| match term {
                Term::Element(id) => compiled.substitutions.of(*id).any(|id| known[id.0 as usize]),
                Term::Any(any) => !any.namespaces.is_empty(),
            };
            if !known[index]
                && !element.is_abstract
                && (element.nillable || schema.model_of(element.type_id).is_none_or(|model| holds(model, &test)))
            {
                known[index] = true;
                changed = true;
            }
        }
    }
    known
}

/// The elements taken as roots, and those that they cannot reach. A DTD names no root, so its
/// likeliest one is taken.
fn unreachable(compiled: &Compiled) -> (Vec<ElementId>, Vec<ElementId>) {
    let schema = &compiled.schema;
    let roots = if compiled.capabilities().declared_roots {
        schema.roots.clone()
    } else {
        Vec::from_iter(schema.likeliest_root())
    };
    let reached = schema.reachable_from(&roots);
    let has_any = |&id: &ElementId| {
        schema.model_of(schema[id].type_id).is_some_and(|model| {
            model.symbols().iter().any(|term| matches!(term, Term::Any(any) if any.process == Process::Strict))
        })
    };
    if !compiled.capabilities().wildcards && reached.iter().any(has_any) {
        return (roots, Vec::new());
    }
    (roots, schema.element_ids().filter(|id| !reached.contains(id) && !schema[*id].is_abstract).collect())
}
