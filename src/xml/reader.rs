//! Slides a window over the input and feeds it to the tokenizer.

use std::io::Read;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::context::Context;
use super::decode::Decoder;
use super::dtd::Dtd;
use super::limits::{self, ExpansionBudget};
use super::{Attribute, Cursor, Encoding, Externals, Handler, Name, NoExternals};
use crate::text::{Code, Diagnostic, Position, Source};

/// Beyond this many, further problems of the same document go unreported.
const MOST_PROBLEMS: usize = 200;

#[derive(Clone, Copy)]
pub struct ReadOptions<'a> {
    pub encoding: Encoding,
    /// Lets slips that leave no doubt about the content pass with a warning.
    pub lenient: bool,
    pub externals: &'a dyn Externals,
    /// Takes the place of the document's external DTD.
    pub dtd: Option<&'a Source>,
}

impl Default for ReadOptions<'_> {
    fn default() -> Self {
        Self { encoding: Encoding::Detect, lenient: false, externals: &NoExternals, dtd: None }
    }
}

/// What is left of a well-formed document once its events have passed.
pub struct Reading {
    /// By [`NameId`](super::NameId).
    pub names: IndexSet<Name, FxBuildHasher>,
    /// Problems that did not stop the reading.
    pub problems: Vec<Diagnostic>,
    /// The entities it uses but does not declare itself, with their text where a DTD gave it.
    pub borrowed_entities: IndexMap<String, Option<Arc<str>>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// Nothing but white space so far.
    Start,
    Prolog,
    AfterDoctype,
    Root,
    Epilog,
}

pub(super) struct Parser<'a, H: ?Sized> {
    pub handler: &'a mut H,
    pub options: ReadOptions<'a>,
    pub context: Context,
    pub stage: Stage,
    pub standalone: bool,
    pub dtd: Option<Arc<Dtd>>,
    pub budget: ExpansionBudget,
    pub problems: Vec<Diagnostic>,
    pub borrowed_entities: IndexMap<String, Option<Arc<str>>>,
    /// Elements that were open when the current entity began; it may not close them.
    pub entity_floor: usize,
    pub opened_entities: IndexSet<Arc<str>>,
    pub tags_read: u64,
    pub attributes: Vec<Attribute>,
    pub rewritten_values: String,
}

/// Streams one document to `handler`. The error is the first that makes it ill-formed or unreadable.
pub fn read(
    name: &str,
    input: impl Read,
    options: ReadOptions<'_>,
    handler: &mut (impl Handler + ?Sized),
) -> Result<Reading, Diagnostic> {
    parse(name, input, options, handler).map_err(|fatal| fatal.coded(Code::IllFormed))
}

/// As [`read`], for inputs too short for its speed to matter. [`read`] compiles the parser anew for each handler, and the
/// page would have to download every copy.
pub fn read_short(
    name: &str,
    mut input: impl Read,
    options: ReadOptions<'_>,
    handler: &mut dyn Handler,
) -> Result<Reading, Diagnostic> {
    read(name, &mut input as &mut dyn Read, options, handler)
}

fn parse(
    name: &str,
    input: impl Read,
    options: ReadOptions<'_>,
    handler: &mut (impl Handler + ?Sized),
) -> Result<Reading, Diagnostic> {
    let mut decoder =
        Decoder::new(input, options.encoding).map_err(|message| Diagnostic::error(name, Position::START, message))?;
    let mut parser = Parser {
        handler,
        options,
        context: Context::new(name),
        stage: Stage::Start,
        standalone: false,
        dtd: None,
        budget: ExpansionBudget::new(),
        problems: Vec::new(),
        borrowed_entities: IndexMap::new(),
        entity_floor: 0,
        opened_entities: IndexSet::new(),
        tags_read: 0,
        attributes: Vec::new(),
        rewritten_values: String::new(),
    };
    if let Some(mismatch) = decoder.mismatch.take() {
        parser.tolerate(Diagnostic::error(name, Position::START, mismatch))?;
    }
    parser.run(&mut decoder)?;
    let Parser { context, problems, borrowed_entities, .. } = parser;
    Ok(Reading { names: context.names.table, problems, borrowed_entities })
}

impl<H: Handler + ?Sized> Parser<'_, H> {
    fn run(&mut self, decoder: &mut Decoder<impl Read>) -> Result<(), Diagnostic> {
        let mut window = String::new();
        loop {
            // Doubling keeps the rescanning of one long token linear overall.
            let kept = window.len();
            let mut state = decoder.read_into(&mut window);
            while state == Ok(false) && window.len() < (kept * 2).min(limits::TOKEN_BYTES) {
                state = decoder.read_into(&mut window);
            }
            self.budget.earn(window.len() - kept);
            let ended = state == Ok(true);
            // What follows may turn these into `]]>` or CR LF.
            let undecided = window.bytes().rev().take(2).take_while(|&b| !ended && matches!(b, b']' | b'\r')).count();
            let used = self.content(&window, &window[..window.len() - undecided], ended)?;
            self.context.discard(&window, used);
            window.drain(..used);
            self.context.token = 0..window.len();
            match state {
                Err(message) => return Err(self.error(&window, window.len(), message)),
                Ok(true) => return self.finish(),
                Ok(false) if window.len() >= limits::TOKEN_BYTES => {
                    let limit = limits::TOKEN_BYTES >> 20;
                    return Err(self.error(&window, 0, format!("this markup is longer than the limit of {limit} MiB")));
                }
                Ok(false) => {}
            }
        }
    }

    fn finish(&mut self) -> Result<(), Diagnostic> {
        let message = match self.stage {
            Stage::Epilog => return Ok(()),
            Stage::Start => "the file is empty".to_owned(),
            Stage::Prolog | Stage::AfterDoctype => "the file has no root element".to_owned(),
            Stage::Root => {
                let line = self.cursor("").element_position().line;
                format!("the file ends before <{}> from line {line} is closed", self.context.open_name())
            }
        };
        Err(self.error("", 0, message))
    }

    pub(super) fn cursor<'c>(&'c mut self, window: &'c str) -> Cursor<'c> {
        Cursor { context: &mut self.context, window }
    }

    /// An error `offset` bytes into the current token.
    #[cold]
    pub(super) fn error(&mut self, window: &str, offset: usize, message: impl Into<String>) -> Diagnostic {
        self.cursor(window).error(offset, message)
    }

    pub(super) fn report(&mut self, problem: Diagnostic) {
        if self.problems.len() < MOST_PROBLEMS && !self.problems.iter().any(|known| known.message == problem.message) {
            self.problems.push(if self.options.lenient { problem.into_warning() } else { problem });
        }
    }

    /// Fatal by the standard, but a warning when lenient.
    pub(super) fn tolerate(&mut self, problem: Diagnostic) -> Result<(), Diagnostic> {
        if !self.options.lenient {
            return Err(problem);
        }
        self.report(problem);
        Ok(())
    }
}
