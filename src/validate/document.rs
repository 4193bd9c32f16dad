//! Validates one document, against a schema that is chosen once its root is in sight.

use std::io::Read;
use std::sync::Arc;

use super::Compiled;
use super::elements::{Pass, State};
use crate::text::Diagnostic;
use crate::xml::dtd::Dtd;
use crate::xml::{self, Aside, Cursor, Handler, ReadOptions, Tag, TextKind};

/// Chooses a document's schema. What it adds to `problems` is reported with the document.
pub trait Schemas {
    fn choose(
        &self,
        dtd: Option<&Arc<Dtd>>,
        root: &Tag<'_>,
        at: &mut Cursor<'_>,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<Arc<Compiled>>;
}

pub struct Checked {
    pub is_well_formed: bool,
    pub has_schema: bool,
    /// Those about the document come in the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    pub broken_keys: Vec<(xml::Name, Diagnostic)>,
}

struct Validator<'a, S> {
    schemas: &'a S,
    /// `None` until the root; then `Some(None)` if there is no schema, and only well-formedness is checked.
    compiled: Option<Option<Arc<Compiled>>>,
    state: State,
    problems: Vec<Diagnostic>,
}

/// Errors beyond `most_errors` are counted rather than listed.
pub fn validate(
    name: &str,
    input: impl Read,
    options: ReadOptions<'_>,
    schemas: &impl Schemas,
    most_errors: usize,
) -> Checked {
    let mut validator = Validator { schemas, compiled: None, state: State::default(), problems: Vec::new() };
    validator.state.most_errors = most_errors;
    let reading = xml::read(name, input, options, &mut validator);
    let is_well_formed = reading.is_ok();
    let Validator { compiled, state, problems: mut diagnostics, .. } = validator;
    let mut errors = state.errors;
    errors.extend(reading.map_or_else(|fatal| vec![fatal], |reading| reading.problems));
    errors.sort_by_key(|error| (error.line, error.column));
    diagnostics.append(&mut errors);
    diagnostics.extend(
        (state.unreported > 0)
            .then(|| Diagnostic::about(name, format!("{} more errors are not listed", state.unreported))),
    );
    Checked { is_well_formed, has_schema: compiled.flatten().is_some(), diagnostics, broken_keys: state.broken_keys }
}

impl<S> Validator<'_, S> {
    #[inline]
    fn pass<'c, 'w>(&'c mut self, at: &'c mut Cursor<'w>, act: impl FnOnce(&mut Pass<'c, 'w>)) {
        if let Some(Some(compiled)) = &self.compiled {
            act(&mut Pass { compiled, state: &mut self.state, at });
        }
    }
}

impl<S: Schemas> Handler for Validator<'_, S> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, _: &mut Cursor<'_>) {
        self.state.dtd = dtd.cloned();
        self.state.standalone = standalone;
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if self.compiled.is_none() {
            self.compiled = Some(self.schemas.choose(self.state.dtd.as_ref(), tag, at, &mut self.problems));
        }
        self.pass(at, |pass| pass.start(tag));
    }

    #[inline]
    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        self.pass(at, |pass| pass.text(text, kind));
    }

    fn aside(&mut self, aside: Aside, at: &mut Cursor<'_>) {
        self.pass(at, |pass| pass.aside(aside));
    }

    #[inline]
    fn end(&mut self, at: &mut Cursor<'_>) {
        self.pass(at, Pass::end);
    }
}
