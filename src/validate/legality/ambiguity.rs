//! Unique Particle Attribution: each child must match one place in its parent's model, without looking ahead.

use crate::automata::{Expr, NoRewrite};
use crate::schema::{OTHER_NAME, TypeId};
use crate::validate::Compiled;
use crate::xml::Name;

const LONGEST_REWRITE: usize = 60;

fn named_model(compiled: &Compiled, id: TypeId) -> Option<Expr<Name>> {
    Some(compiled.schema.named_model(&compiled.substitutions, compiled.schema.model_of(id)?, &[]))
}

/// Says where a type's model is not deterministic (cos-nonambig).
pub fn ambiguity(compiled: &Compiled, id: TypeId) -> Option<String> {
    let schema = &compiled.schema;
    let example = named_model(compiled, id)?.clash()?.example;
    let (clashing, before) = example.split_last()?;
    let child = if clashing.local == OTHER_NAME {
        "an element that a wildcard matches".to_owned()
    } else {
        format!("<{clashing}>")
    };
    let owner = schema.describe_type(id);
    let place = if before.is_empty() {
        "as the first child".to_owned()
    } else {
        format!("after '{}'", Vec::from_iter(before.iter().map(Name::to_string)).join(" "))
    };
    Some(format!("the content model of {owner} is not deterministic: {child} {place} fits two places"))
}

/// How to mend an ambiguous model. Finding that takes far longer than finding the fault.
pub fn advice(compiled: &Compiled, id: TypeId) -> String {
    let is_readable = |rewrite: &Expr<Name>| {
        rewrite.symbols().len() <= LONGEST_REWRITE && rewrite.symbols().iter().all(|name| name.local != OTHER_NAME)
    };
    match named_model(compiled, id).map(|model| model.deterministic()) {
        Some(Ok(rewrite)) if is_readable(&rewrite) => {
            format!("{} means the same and is deterministic", rewrite.parenthesized())
        }
        Some(Err(NoRewrite::Impossible)) => "no deterministic model means the same".to_owned(),
        _ => "remove one of them, or make what lies between them required".to_owned(),
    }
}
