//! [`Schema`], the public interface to a schema in any notation.

mod changing;
mod comparing;
mod documents;

use std::collections::BTreeMap;
use std::io::Read;
use std::sync::Arc;

pub use changing::Revision;
pub use comparing::{Comparison, Difference};

use crate::files::documents::{Documents, InputFile};
use crate::files::input::{Kind, recognize};
use crate::files::paths::normalize;
use crate::files::resolver::Resolver;
use crate::files::schema::LoadedSchema;
use crate::jobs::validate::{Validation, Validator};
use crate::jobs::{convert, document};
use crate::notation::{Format, Output};
use crate::text::Diagnostic;
use crate::xml::Encoding;

/// A DTD, an XSD 1.0 schema or a RELAX NG grammar.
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
    loaded: LoadedSchema,
    resolver: Resolver<BTreeMap<String, Vec<u8>>>,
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
        let mut resolver = Resolver::new(files, paths.iter().map(|(path, _)| path.as_str()));
        for (path, _) in paths.iter().filter(|(_, kind)| *kind == Kind::Catalog) {
            resolver.add_catalog(path).map_err(|problem| vec![problem])?;
        }
        Ok(Self { loaded: LoadedSchema::new(&resolver, &[normalize(main)])?, resolver })
    }

    /// An error for each breach of XSD 1.0's constraints on schemas, in spite of which the schema has loaded. Then
    /// warnings: a DTD's ambiguous models, and undeclared, unreachable or unsatisfiable elements.
    pub fn check(&self) -> Vec<Diagnostic> {
        self.loaded.check()
    }

    /// Validates one document as it is read. `name` is used in messages.
    pub fn validate(&self, name: &str, document: impl Read) -> Validation {
        Validator::new(&self.resolver, Some(&self.loaded)).validate(name, document, Encoding::Detect)
    }

    /// Writes the schema in another notation, with a warning for whatever that cannot say. An error among the
    /// diagnostics means that no legal schema could be written.
    pub fn convert(&self, format: Format, file_name: &str) -> Output {
        convert::convert(&self.loaded, format, file_name).output()
    }

    /// Writes a reference manual as one HTML page.
    pub fn to_html(&self) -> Output {
        self.manual(document::Layout::Html)
    }

    /// Writes a reference manual in Markdown.
    pub fn to_markdown(&self) -> Output {
        self.manual(document::Layout::Markdown)
    }

    fn manual(&self, layout: document::Layout) -> Output {
        document::run(
            layout,
            &document::Sources { schema: &self.loaded, documents: &no_documents(), externals: &self.resolver },
        )
    }
}

fn held(documents: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<u8>>)>) -> Documents<'static> {
    let items = documents
        .into_iter()
        .map(|(name, content)| Arc::new(InputFile::new(0, normalize(name.as_ref()), Encoding::Detect, content.into())));
    Documents { items: items.collect(), progress: &|_, _| () }
}

fn no_documents() -> Documents<'static> {
    Documents { items: Vec::new(), progress: &|_, _| () }
}

/// The warnings, unless there is an error among them. A result must not look whole if a part of the job has failed.
fn only_warnings(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    if diagnostics.iter().any(Diagnostic::is_error) { Err(diagnostics) } else { Ok(diagnostics) }
}
