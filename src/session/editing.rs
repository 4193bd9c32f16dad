//! What the editor asks about the file in it.

use std::io::Read;
use std::sync::Arc;

use super::dropped;
use super::errors::QueryError;
use super::finished::Finished;
use super::protocol::{Completions, Download, FileId, Fix, Status};
use crate::files::documents::InputFile;
use crate::files::paths;
use crate::files::schema::LoadedSchema;
use crate::jobs::complete::{complete, fixes};
use crate::text::{Charset, Source};
use crate::xml::{self, Encoding};

/// By the user's schema, or else by the document's own DOCTYPE, or else by the schema that the other documents give.
pub fn completions(finished: &Finished, items: &[Arc<InputFile>], before: &str, after: &str) -> Completions {
    let by_doctype = || {
        let prolog =
            format!("{}<root/>", before.split_inclusive("]>").next().filter(|head| head.contains("<!DOCTYPE"))?);
        LoadedSchema::read(&[Source::new("document.xml", &prolog)], &dropped::resolver(items).0).ok()
    };
    let written = finished.given.clone().or_else(by_doctype).map(|schema| schema.compiled);
    let compiled = written.or_else(|| Some(finished.reference().ok()?.compiled.clone()));
    compiled.map(|compiled| complete(&compiled, before, after)).unwrap_or_default()
}

pub fn fixes_of(finished: &Finished, items: &[Arc<InputFile>], id: FileId) -> Result<Vec<Fix>, QueryError> {
    let item = items.iter().find(|item| item.id == id).ok_or(QueryError::NoFile)?;
    let report = finished.outcome.files.iter().find(|report| report.id == id && !report.diagnostics.is_empty());
    let Some(report) = report else { return Ok(Vec::new()) };
    let schema = finished.given.as_ref().filter(|_| report.status == Status::Invalid);
    Ok(fixes(&item.source()?, &report.diagnostics, schema, &dropped::resolver(items).0))
}

/// As it was given. The page keeps edited text as UTF-8, so that goes back into the encoding that it declares.
pub fn saved(item: &InputFile) -> Result<Download, QueryError> {
    let name = paths::file_name(&item.name);
    let mut bytes = Vec::new();
    item.content.open()?.read_to_end(&mut bytes)?;
    if item.encoding != Encoding::AlreadyDecoded {
        return Ok(Download { name: name.to_owned(), bytes });
    }
    let text = String::from_utf8_lossy(&bytes);
    let charset = xml::as_declared(name, &text).charset;
    let is_legacy = !charset.is_utf16() && charset != Charset::default();
    let original = Source { charset, legacy_bytes: is_legacy.then(Arc::default), ..Source::new(name, "") };
    Ok(Download { name: paths::without_gz(name).to_owned(), bytes: xml::encode(&original, &text).bytes })
}
