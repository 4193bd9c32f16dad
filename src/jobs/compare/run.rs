//! Where the front ends come in to compare two schemas.

use super::{Comparison, compare};
use crate::files::schema::LoadedSchema;
use crate::jobs::validate::{Validator, Verdict};
use crate::notation::fit::{self, Losses};
use crate::xml::{Encoding, NoExternals};

/// Every witness in the report has been validated against both schemas.
pub fn run(old: &LoadedSchema, new: &LoadedSchema) -> Comparison {
    let is_mixed = old.format() != new.format();
    let old = if is_mixed { with_namespaces(old) } else { old.clone() };
    let new = if is_mixed { with_namespaces(new) } else { new.clone() };
    let is_witness =
        |document: &str| verdict(&old, document) == Verdict::Valid && verdict(&new, document) == Verdict::Invalid;
    compare(&old.compiled, &new.compiled, &is_witness)
}

/// A DTD's names are literal, and must be read with namespaces to be compared with an XSD's.
pub(in crate::jobs) fn with_namespaces(schema: &LoadedSchema) -> LoadedSchema {
    if schema.compiled.capabilities().namespaces {
        schema.clone()
    } else {
        LoadedSchema::unwritten(fit::for_xsd(&schema.compiled.schema, &mut Losses::default()))
    }
}

fn verdict(schema: &LoadedSchema, document: &str) -> Verdict {
    let bare = schema.without_text();
    Validator::new(&NoExternals, Some(&bare)).validate("", document.as_bytes(), Encoding::AlreadyDecoded).verdict
}
