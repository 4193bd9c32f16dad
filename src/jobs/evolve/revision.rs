//! A schema's files as they are being patched.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use crate::files::paths;
use crate::files::schema::{LoadedSchema, Origin};
use crate::notation::patch::{Order, Patch};
use crate::notation::{OutputFile, dtd, xsd};
use crate::schema::Schema;
use crate::text::diff::hunks;
use crate::text::{Charset, Diagnostic, Source};
use crate::xml::{ExternalId, Externals, ParsedDtd};

/// The user's files, with the patched ones in their place.
#[derive(Clone)]
pub struct Overlay<'a> {
    under: &'a dyn Externals,
    patched: BTreeMap<String, Source>,
    main_dtd: (String, OnceLock<ParsedDtd>),
}

impl Overlay<'_> {
    fn current(&self, source: &Source) -> Source {
        self.patched.get(&*source.name).unwrap_or(source).clone()
    }
}

impl Externals for Overlay<'_> {
    fn open(&self, reference: &ExternalId) -> Result<Source, Diagnostic> {
        let beside = paths::resolve(&reference.base, &reference.system).and_then(|path| self.patched.get(&path));
        beside.cloned().map_or_else(|| self.under.open(reference).map(|source| self.current(&source)), Ok)
    }

    fn shared_dtd(&self, source: &Source, parse: &dyn Fn() -> ParsedDtd) -> ParsedDtd {
        match &self.main_dtd {
            _ if self.patched.is_empty() => self.under.shared_dtd(source, parse),
            (name, parsed) if **name == *source.name => parsed.get_or_init(parse).clone(),
            _ => parse(),
        }
    }

    fn spare_xsds(&self) -> Vec<Source> {
        self.under.spare_xsds().iter().map(|source| self.current(source)).collect()
    }
}

#[derive(Clone)]
pub struct Revision<'a> {
    pub original: LoadedSchema,
    pub loaded: LoadedSchema,
    pub(crate) files: Overlay<'a>,
}

/// Why a patch gave no schema.
pub(super) enum Unusable {
    Encoding(Diagnostic),
    Errors(Vec<Diagnostic>),
}

/// One file of the schema, before and after.
pub struct RevisedFile {
    /// As it was given.
    pub path: String,
    /// `None` for a new file.
    pub before: Option<String>,
    /// Named by its path from the main file's folder.
    pub after: OutputFile,
}

impl RevisedFile {
    pub fn is_changed(&self) -> bool {
        self.before.as_ref() != Some(&self.after.text)
    }

    /// As `patch -p1` and `git apply` take it in the main file's folder.
    pub fn unified_diff(&self) -> String {
        let name = &self.after.name;
        let before = self.before.as_deref();
        let marked = |text: &str| [if self.after.charset.has_mark { "\u{FEFF}" } else { "" }, text].concat();
        let hunks = hunks(&marked(before.unwrap_or_default()), &marked(&self.after.text));
        let old_name = before.map_or("/dev/null".to_owned(), |_| format!("a/{name}"));
        if hunks.is_empty() { hunks } else { format!("--- {old_name}\n+++ b/{name}\n{hunks}") }
    }

    /// The unified diff with its lines in the file's encoding, as `patch` needs them.
    pub fn patch(&self) -> Result<Vec<u8>, Diagnostic> {
        let diff = self.unified_diff();
        let charset = Charset { has_mark: false, ..self.after.charset };
        if charset.is_utf16() {
            return Err(Diagnostic::about(
                &self.path,
                "no patch applies to a file in UTF-16; save the changed file instead",
            ));
        }
        let (head, hunks) = diff.split_at(diff.find("\n@@").unwrap_or(0));
        Ok([head.as_bytes(), &charset.encode(hunks)].concat())
    }
}

impl<'a> Revision<'a> {
    pub(super) fn new(schema: &LoadedSchema, under: &'a dyn Externals) -> Self {
        let files = Overlay {
            under,
            patched: BTreeMap::new(),
            main_dtd: (schema.mains()[0].name.to_string(), OnceLock::new()),
        };
        Self { original: schema.clone(), loaded: schema.clone(), files }
    }

    pub(super) fn patch(&self, draft: &Schema, orders: &[Order<'_>]) -> Patch {
        match &self.loaded.origin {
            Origin::Dtd(_, parsed) | Origin::Doctype(_, parsed) => dtd::patch(parsed, draft, orders),
            Origin::Xsd(_, trees) => xsd::patch(draft, trees, orders),
        }
    }

    /// `None` if the patch changes nothing.
    pub(super) fn patched(&self, patch: &Patch) -> Result<Option<Self>, Unusable> {
        let main = &self.loaded.mains()[0];
        let mut changed = patch.apply(&self.loaded.compiled.schema);
        changed.retain(|(source, text)| *source.text != **text);
        if changed.is_empty() {
            return Ok(None);
        }
        let mut files = Overlay { main_dtd: (main.name.to_string(), OnceLock::new()), ..self.files.clone() };
        for (source, text) in changed {
            // The source of an internal subset is only the DOCTYPE.
            let (whole, text) = if source.name == main.name && source.text != main.text {
                (main, main.text.replacen(&*source.text, &text, 1))
            } else {
                (source, text)
            };
            // A name in a DTD cannot be written with character references.
            if self.loaded.compiled.capabilities().doctype
                && let Some(lacking) = whole.charset.lacks(&text)
            {
                let message = format!(
                    "a change needs the character '{lacking}', which this file's encoding lacks; save it as UTF-8 first"
                );
                return Err(Unusable::Encoding(Diagnostic::about(&whole.name, message)));
            }
            files.patched.insert(whole.name.to_string(), Source { text: text.into(), ..whole.clone() });
        }
        for (name, text) in &patch.new_files {
            let path = paths::resolve(&main.name, name).unwrap_or_default();
            files.patched.insert(path.clone(), Source::new(&path, text));
        }
        let mains = Vec::from_iter(self.loaded.mains().iter().map(|main| files.current(main)));
        let loaded = self.loaded.revised(mains, &files).map_err(Unusable::Errors)?;
        Ok(Some(Self { original: self.original.clone(), loaded, files }))
    }

    /// The main file first.
    pub fn files(&self) -> Vec<RevisedFile> {
        let before = self.original.whole_sources();
        let after = self.loaded.whole_sources();
        let revised = |source: &Source| RevisedFile {
            path: source.name.to_string(),
            before: before.iter().find(|old| old.name == source.name).map(|old| old.text.to_string()),
            after: OutputFile {
                name: paths::relative(&after[0].name, &source.name),
                text: source.text.to_string(),
                charset: source.charset,
            },
        };
        after.iter().map(revised).collect()
    }
}
