//! Reads a grammar in either syntax. The section numbers are those of the RELAX NG specification.
//!
//! `forms` checks the tree of each file and turns it into forms, with includes followed and names and datatypes
//! resolved (sections 3 to 4.17). `simplify` replaces references by what they stand for (4.18 to 4.21). `restrictions`
//! checks what is left (section 7), and `model` widens it into a [`Schema`] for the jobs that need one.

mod components;
mod datatypes;
mod forms;
mod ids;
mod model;
mod names;
mod narrow;
mod restrictions;
mod simplify;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use forms::{Context, Reader};
use model::Namesakes;
pub use restrictions::is_legal_content;

use super::form::Forms;
use super::syntax::Tag;
use crate::notation::fit::Losses;
use crate::schema::Schema;
use crate::schema::grammar::Grammar;
use crate::text::{Code, Diagnostic, Source, SourceId};
use crate::validate::Compiled;
use crate::xml::Externals;

const SCHEMATRON: [&str; 2] = ["http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron"];

/// A grammar's files as they are written.
#[derive(Default)]
pub struct Files {
    pub trees: BTreeMap<SourceId, Arc<Tag>>,
    /// By the place of an `include` or an `externalRef`, the file that it names.
    pub targets: BTreeMap<crate::text::Span, SourceId>,
}

/// What stays of a grammar beside its compiled form.
pub struct Details {
    pub files: Files,
    pub forms: Forms,
    /// Where the common model accepts more than the grammar.
    pub widenings: Vec<Diagnostic>,
    /// A schema with only the grammar's datatypes.
    datatypes: Schema,
    narrowed: OnceLock<Compiled>,
}

impl Details {
    /// A model of which nearly every document is valid by the grammar.
    pub fn narrowed(&self, grammar: &Grammar) -> &Compiled {
        self.narrowed.get_or_init(|| {
            let mut schema = self.datatypes.clone();
            model::fill(&mut schema, &narrow::narrowed(grammar), Namesakes::Apart, &mut Losses::default());
            Compiled::new(schema).0
        })
    }
}

pub struct Reading {
    pub grammar: Grammar,
    /// It has the grammar's datatypes, and accepts all that the grammar does.
    pub schema: Schema,
    pub details: Details,
    pub warnings: Vec<Diagnostic>,
}

pub fn read(main: &Source, externals: &dyn Externals) -> Result<Reading, Diagnostic> {
    crate::starter::leave_to_worker();
    let mut reader = Reader::new(externals);
    let start = reader.in_file(main, None, |reader, root| reader.pattern(root, &Context::outermost(main)))?;
    reader.check_references()?;
    let Reader { mut schema, files, declarations, values, contents, scopes, .. } = reader;
    let forms = Forms { start, contents, scopes };
    let (mut grammar, places) = simplify::grammar(&schema.sources, &forms, declarations, values)?;
    let id_fault = ids::fault(&grammar, &schema);
    grammar.checks_ids = id_fault.is_none();
    restrictions::check(&grammar, &places, &schema.sources)?;
    let mut warnings = Vec::from_iter(id_fault.into_iter().chain(schematron_warning(&files, &schema)));
    let mut losses = Losses::default();
    for root in files.trees.values() {
        for (prefix, namespace) in root.bindings.iter().filter(|(_, namespace)| !namespace.is_empty()) {
            schema.prefixes.entry(namespace.clone()).or_insert_with(|| prefix.clone());
        }
    }
    let datatypes = schema.clone();
    warnings.extend(model::fill(&mut schema, &grammar, Namesakes::United, &mut losses));
    let located = |loss: crate::notation::Loss| {
        schema.sources.error_near(loss.span, loss.message).into_warning().coded(Code::ConversionLoss)
    };
    let widenings = losses.into_list().into_iter().map(located).collect();
    Ok(Reading {
        grammar,
        schema,
        details: Details { files, forms, widenings, datatypes, narrowed: OnceLock::new() },
        warnings,
    })
}

fn schematron_warning(files: &Files, schema: &Schema) -> Option<Diagnostic> {
    let mut first = None;
    for root in files.trees.values() {
        root.visit(&mut |tag| first = first.or(SCHEMATRON.contains(&tag.name.namespace.as_str()).then_some(tag.span)));
    }
    Some(schema.sources.error(first?, "the grammar has Schematron rules in it, which are not checked").into_warning())
}
