//! Validates one document, against a schema that is chosen once its root is in sight.

use std::cell::OnceCell;
use std::io::Read;
use std::sync::Arc;

use super::Compiled;
use super::elements::{Pass, State};
use super::grammar::Follower;
use super::xml_model::XmlModel;
use crate::text::Diagnostic;
use crate::xml::dtd::Dtd;
use crate::xml::{self, Aside, Cursor, Handler, ReadOptions, Reading, Tag, TextKind};

/// Chooses a document's schema.
pub trait Schemas {
    /// Whether the user has named it, so that what the document names does not count.
    fn is_given(&self) -> bool;

    /// `models` are its `xml-model` instructions. What it adds to `problems` is reported with the
    /// document.
    fn choose(
        &self,
        dtd: Option<&Arc<Dtd>>,
        models: &[XmlModel],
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

pub(super) struct Validator<'a, S> {
    schemas: &'a S,
    /// Empty until the root; then `None` if there is no schema, and only well-formedness is checked.
    compiled: &'a OnceCell<Option<Arc<Compiled>>>,
    follower: Option<Follower<'a>>,
    models: Vec<XmlModel>,
    pub state: State,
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
    let compiled = OnceCell::new();
    let mut validator = Validator::new(schemas, &compiled, most_errors);
    let reading = xml::read(name, input, options, &mut validator);
    validator.finish(name, reading)
}

impl<'a, S> Validator<'a, S> {
    pub fn new(schemas: &'a S, compiled: &'a OnceCell<Option<Arc<Compiled>>>, most_errors: usize) -> Self {
        let mut state = State::default();
        state.most_errors = most_errors;
        Self { schemas, compiled, follower: None, models: Vec::new(), state, problems: Vec::new() }
    }

    pub fn finish(self, name: &str, reading: Result<Reading, Diagnostic>) -> Checked {
        let is_well_formed = reading.is_ok();
        let Self { state, compiled, problems: mut diagnostics, .. } = self;
        let mut errors = state.errors;
        errors.extend(reading.map_or_else(|fatal| vec![fatal], |reading| reading.problems));
        errors.sort_by_key(|error| (error.line, error.column));
        diagnostics.append(&mut errors);
        diagnostics.extend(
            (state.unreported > 0)
                .then(|| Diagnostic::about(name, format!("{} more errors are not listed", state.unreported))),
        );
        Checked {
            is_well_formed,
            has_schema: matches!(compiled.get(), Some(Some(_))),
            diagnostics,
            broken_keys: state.broken_keys,
        }
    }

    /// `None` without a schema, and under a RELAX NG grammar.
    pub fn schema_pass<'c, 'w>(&'c mut self, at: &'c mut Cursor<'w>) -> Option<Pass<'c, 'w>> {
        let compiled = self.compiled.get()?.as_deref().filter(|_| self.follower.is_none())?;
        Some(Pass { compiled, state: &mut self.state, at })
    }

    /// Hands an event to the grammar's follower, if there is one, or else to the schema's own pass.
    #[inline]
    fn pass<'c, 'w>(
        &'c mut self,
        at: &'c mut Cursor<'w>,
        act: impl FnOnce(&mut Pass<'c, 'w>, Option<&mut Follower<'a>>),
    ) {
        if let Some(Some(compiled)) = self.compiled.get() {
            let follower = self.follower.as_mut().inspect(|_| crate::starter::leave_to_worker());
            act(&mut Pass { compiled, state: &mut self.state, at }, follower);
        }
    }
}

impl<S: Schemas> Handler for Validator<'_, S> {
    fn prolog(&mut self, dtd: Option<&Arc<Dtd>>, standalone: bool, _: &mut Cursor<'_>) {
        self.state.dtd = dtd.cloned();
        self.state.standalone = standalone;
    }

    fn remark(&mut self, markup: &str) {
        if self.compiled.get().is_none() {
            self.models.extend(XmlModel::parse(markup));
        }
    }

    #[inline]
    fn start(&mut self, tag: &Tag<'_>, at: &mut Cursor<'_>) {
        if self.compiled.get().is_none() {
            let chosen = self.schemas.choose(self.state.dtd.as_ref(), &self.models, tag, at, &mut self.problems);
            let compiled = self.compiled.get_or_init(|| chosen).as_deref();
            self.state.heeds_hints =
                !self.schemas.is_given() && compiled.is_some_and(|own| !own.capabilities().doctype);
            self.follower = compiled.and_then(|compiled| Some(Follower::new(compiled, compiled.grammar.as_ref()?)));
        }
        self.pass(at, |pass, follower| match follower {
            Some(follower) => follower.start(pass, tag),
            None => pass.start(tag),
        });
    }

    #[inline]
    fn text(&mut self, text: &str, kind: TextKind, at: &mut Cursor<'_>) {
        self.pass(at, |pass, follower| match follower {
            Some(follower) => follower.text(text),
            None => pass.text(text, kind),
        });
    }

    fn aside(&mut self, aside: Aside, at: &mut Cursor<'_>) {
        if self.follower.is_none() {
            self.pass(at, |pass, _| pass.aside(aside));
        }
    }

    #[inline]
    fn end(&mut self, at: &mut Cursor<'_>) {
        self.pass(at, |pass, follower| match follower {
            Some(follower) => follower.end(pass),
            None => pass.end(),
        });
    }
}
