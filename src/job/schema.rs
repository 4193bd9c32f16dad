//! The library's face of a DTD or an XSD.

use std::collections::BTreeMap;
use std::io::Read;

use super::input::{Kind, recognize};
use super::library::Library;
use super::loaded::Loaded;
use super::paths::normalize;
use super::validation::Validator;
use super::{Format, Output, OutputFile, Validation};
use crate::source::Diagnostic;
use crate::xml::Encoding;

/// A DTD or an XSD 1.0 schema.
///
/// ```
/// use schemant::{Schema, Verdict};
///
/// let schema = Schema::load("list.dtd", [("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item EMPTY>")]).unwrap();
/// let validation = schema.validate("a.xml", "<list><itme/></list>".as_bytes());
/// assert_eq!(validation.verdict, Verdict::Invalid);
/// assert!(validation.diagnostics[0].message.ends_with("did you mean <item>?"));
/// ```
pub struct Schema {
    loaded: Loaded,
    library: Library<BTreeMap<String, Vec<u8>>>,
}

impl Schema {
    /// Reads the file `main` among `files`, which are paths with their content. References resolve
    /// among those files: by relative path, by any OASIS catalog among them, then by file name.
    ///
    /// # Errors
    /// Everything that is wrong with the schema, or missing from it.
    pub fn load(
        main: &str,
        files: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>,
    ) -> Result<Self, Vec<Diagnostic>> {
        let files: BTreeMap<String, Vec<u8>> =
            files.into_iter().map(|(path, content)| (normalize(path.as_ref()), content.into())).collect();
        let paths = Vec::from_iter(files.iter().map(|(path, content)| (path.clone(), recognize(path, content))));
        let mut library = Library::new(files, paths.iter().map(|(path, _)| path.as_str()));
        for (path, _) in paths.iter().filter(|(_, kind)| *kind == Kind::Catalog) {
            library.add_catalog(path).map_err(|problem| vec![problem])?;
        }
        Ok(Self { loaded: Loaded::new(&library, &[normalize(main)])?, library })
    }

    /// The texts are decoded already, whatever they declare.
    pub(super) fn from_texts(files: &[OutputFile]) -> Result<Loaded, Vec<Diagnostic>> {
        let texts = BTreeMap::from_iter(files.iter().map(|file| (normalize(&file.name), file.text.clone())));
        let paths = Vec::from_iter(texts.keys().cloned());
        Loaded::new(
            &Library::new(texts, paths.iter().map(String::as_str)),
            &[files.first().map(|main| normalize(&main.name)).unwrap_or_default()],
        )
    }

    /// Reads files that were just written in `format`, whatever their names.
    pub(super) fn reread(files: &[OutputFile], format: Format) -> Result<Loaded, Vec<Diagnostic>> {
        let texts = BTreeMap::from_iter(files.iter().map(|file| (normalize(&file.name), file.text.clone())));
        let paths = Vec::from_iter(texts.keys().cloned());
        let library = Library::new(texts, paths.iter().map(String::as_str));
        let main = library.source(&normalize(&files[0].name)).map_err(|problem| vec![problem])?;
        Loaded::read_as(main, format, &library)
    }

    /// Warnings about the schema: ambiguous models, and undeclared, unreachable or unsatisfiable elements.
    pub fn check(&self) -> Vec<Diagnostic> {
        self.loaded.check()
    }

    /// Validates one document as it is read. `name` is used in messages.
    pub fn validate(&self, name: &str, document: impl Read) -> Validation {
        Validator::new(&self.library, Some(&self.loaded)).validate(name, document, Encoding::Detect)
    }

    /// Writes the schema in another notation, with a warning for whatever that cannot say.
    pub fn convert(&self, format: Format, file_name: &str) -> Output {
        self.loaded.convert(format, file_name)
    }
}
