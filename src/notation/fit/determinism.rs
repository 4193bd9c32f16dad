//! Replaces the content models that DTD and XSD validators would refuse.

use std::collections::BTreeMap;

use super::Losses;
use crate::automata::{Approximation, Expr};
use crate::schema::{Content, Derivation, Model, Process, Schema, Substitutions, Term, TypeId};

pub fn enforce(schema: &mut Schema, losses: &mut Losses) {
    let substitutions = Substitutions::new(schema);
    for id in schema.type_ids() {
        let clashes = |model: &Model| schema.named_model(&substitutions, model, &[]).clash().is_some();
        let Some(model) = schema.model_of(id).filter(|model| clashes(model)) else { continue };
        let replacement = rewritten(schema, model)
            .filter(|rewrite| !clashes(&rewrite.expr))
            .unwrap_or_else(|| Approximation { expr: Model::anything(process_for(schema, model)), is_widened: true });
        if replacement.is_widened {
            losses.note(
                "no deterministic model means the same, so more is allowed in",
                schema.describe_type(id),
                schema[id].span,
            );
        }
        if let Some(complex) = schema[id].complex_mut()
            && let Content::Children { model, .. } = &mut complex.content
        {
            *model = replacement.expr;
            complex.base = TypeId::ANY;
            complex.derivation = Derivation::Restriction;
        }
    }
}

/// For a wildcard that replaces the model. A lax one would check local and unchecked elements by their global namesakes.
fn process_for(schema: &Schema, model: &Model) -> Process {
    let is_checked_globally = |term: &&Term| match term {
        Term::Element(id) => schema[*id].global,
        Term::Any(any) => any.process != Process::Skip,
    };
    if model.symbols().iter().all(is_checked_globally) { Process::Lax } else { Process::Skip }
}

fn rewritten(schema: &Schema, model: &Model) -> Option<Approximation<Term>> {
    if model.has_wildcard() {
        return None;
    }
    let mut by_name = BTreeMap::new();
    let elements: Expr<_> = model
        .expand(&mut |term| Vec::from_iter(term.element().map(|id| *by_name.entry(&schema[id].name).or_insert(id))));
    let Approximation { expr, is_widened } = elements.made_deterministic();
    Some(Approximation { expr: expr.map(&mut |&id| Term::Element(id)), is_widened })
}
