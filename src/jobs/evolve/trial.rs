//! Tries a patch: reads the patched schema, checks it, and if asked, repairs what the patch broke elsewhere.

use std::collections::BTreeSet;

use super::effect::{Effect, ElementEffect};
use super::plan::{Way, amendment};
use super::revision::Revision;
use crate::files::documents::Documents;
use crate::jobs::check::{exceptions, new_violations};
use crate::jobs::compare::narrowing::{Cause, Narrowing, narrowings};
use crate::jobs::validate::Validator;
use crate::notation::patch::{Action, Order, Patch, Scope};
use crate::schema::{ConstraintKind, ElementId, Schema};
use crate::text::Diagnostic;
use crate::validate::legality::Subject;
use crate::xml::Name;

/// Each repair can call for another further down a chain of derivations.
const MOST_REPAIRS: usize = 8;

/// What a patched schema must keep, besides being legal.
#[derive(Clone, Copy)]
pub enum Promise<'d> {
    /// It accepts all that the schema did before.
    Conservative,
    /// It accepts these documents.
    Accepts(&'d Documents<'d>),
    Nothing,
}

pub struct Trial<'r, 'a> {
    pub before: &'r Revision<'a>,
    pub promise: Promise<'r>,
    /// The elements whose new types are announced, so that `xsi:type` is not held against them.
    pub retyped: BTreeSet<String>,
    pub may_repair: bool,
}

pub struct Passed<'a> {
    /// `None` if the text is as it was.
    pub revision: Option<Revision<'a>>,
    pub repairs: Vec<Effect>,
    pub warnings: Vec<Diagnostic>,
}

fn illegal(violation: Option<&Diagnostic>) -> String {
    format!("the schema would be illegal: {}", violation.map_or("", |found| &found.message))
}

impl<'a> Trial<'_, 'a> {
    /// The error is the first thing that is wrong, as a clause.
    pub fn run(&self, patch: &Patch) -> Result<Passed<'a>, String> {
        let unloadable = |errors: Vec<Diagnostic>| illegal(errors.iter().find(|found| found.is_error()));
        let Some(mut revision) = self.before.patched(patch).map_err(unloadable)? else {
            return Ok(Passed { revision: None, repairs: Vec::new(), warnings: Vec::new() });
        };
        let mut repairs = Vec::new();
        let mut first_reason = None;
        for _ in 0..MOST_REPAIRS {
            let (reason, ways) = match self.check(&revision) {
                Ok(warnings) => return Ok(Passed { revision: Some(revision), repairs, warnings }),
                Err(fault) => fault,
            };
            first_reason.get_or_insert(reason);
            let wanted = ways.iter().filter(|_| self.may_repair);
            let orders = Vec::from_iter(wanted.map(|way| Order { amendments: &way.amendments, scope: Scope::Shared }));
            let Ok(Some(repaired)) = revision.patched(&revision.patch(&revision.loaded.compiled.schema, &orders))
            else {
                break;
            };
            revision = repaired;
            repairs.extend(ways.into_iter().map(|way| way.effect));
        }
        Err(first_reason.unwrap_or_default())
    }

    /// A success has warnings. A failure has its reason, and the changes that may repair it.
    fn check(&self, revision: &Revision<'_>) -> Result<Vec<Diagnostic>, (String, Vec<Way>)> {
        let old = &self.before.loaded;
        let new = &revision.loaded;
        let schema = &new.compiled.schema;
        if let Some(violation) = new_violations(std::slice::from_ref(old), new).first() {
            let repairs = new.compiled.violations().iter().filter_map(|found| legal_again(schema, found.subject));
            return Err((illegal(Some(violation)), repairs.collect()));
        }
        match self.promise {
            Promise::Nothing => Ok(Vec::new()),
            Promise::Accepts(documents) => {
                let validations = Validator::new(&revision.files, Some(new)).validate_all(documents);
                let error = validations.iter().find_map(|validation| validation.first_error());
                error.map_or(Ok(Vec::new()), |error| Err((format!("a document would be invalid: {error}"), Vec::new())))
            }
            Promise::Conservative => {
                let (tolerated, faults): (Vec<_>, Vec<_>) =
                    narrowings(&old.compiled, &new.compiled).into_iter().partition(|found| self.tolerates(found));
                let Some(first) = faults.first() else { return Ok(exceptions(&tolerated)) };
                Err((first.description.clone(), Vec::from_iter(wide_again(schema, &first.cause))))
            }
        }
    }

    /// Nearly every type in a schema derives from some built-in type. Holding an element of a built-in type to all of
    /// those would leave it no type but `anyType`.
    fn tolerates(&self, narrowing: &Narrowing) -> bool {
        matches!(narrowing.cause, Cause::Typing { declared, .. } if declared.is_builtin() || self.retyped.contains(&narrowing.subject))
    }
}

pub fn untyped(schema: &Schema, element: ElementId) -> Way {
    Way::single(
        Effect::on(&schema[element].name, ElementEffect::Untyped),
        (element, schema[element].type_id),
        Action::Untype,
    )
}

fn legal_again(schema: &Schema, subject: Subject) -> Option<Way> {
    match subject {
        Subject::Restriction(id) => {
            let user = schema.element_ids().find(|&user| schema[user].type_id == id).or(schema.element_ids().next())?;
            Some(Way::single(Effect::Unrestricted(schema.describe_type(id)), (user, id), Action::Unrestrict))
        }
        Subject::Substitute(member) => Some(untyped(schema, schema[member].substitutes?)),
        Subject::Type(_) | Subject::Declaration => None,
    }
}

fn wide_again(schema: &Schema, cause: &Cause) -> Option<Way> {
    match cause {
        Cause::Typing { element, .. } => Some(untyped(schema, (*element)?)),
        Cause::Key(name) => Some(without_constraint(schema, name, Effect::ConstraintGivenUp(name.to_string()))),
        _ => None,
    }
}

/// Removes an identity constraint, and each keyref that refers to it.
pub fn without_constraint(schema: &Schema, name: &Name, effect: Effect) -> Way {
    let mut amendments = Vec::new();
    for (id, element) in schema.element_ids().zip(&schema.elements) {
        let going = element
            .constraints
            .iter()
            .filter(|key| key.name == *name || key.kind == ConstraintKind::KeyRef(name.clone()));
        amendments.extend(
            going.filter_map(|key| Some(amendment((id, element.type_id), Action::RemoveConstraint(key.span?)))),
        );
    }
    let all = schema.elements.iter().flat_map(|element| &element.constraints);
    let references = Vec::from_iter(
        all.filter(|key| key.kind == ConstraintKind::KeyRef(name.clone())).map(|key| key.name.to_string()),
    );
    Way {
        consequence: (!references.is_empty()).then_some(Effect::KeyRefsRemoved(references)),
        ..Way::new(effect, amendments)
    }
}
