use serde::{Deserialize, Serialize};

/// The kind of a [`Diagnostic`](super::Diagnostic), for programs to act on. A message's wording may change in any
/// release. Its code changes only from [`Code::Other`] to a new one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// A document is not XML, or could not be read to its end.
    IllFormed,
    /// A reference names a file that was not supplied.
    MissingFile,
    /// No schema was given for a document, and it names none.
    NoSchema,
    /// A schema breaks the rules of its notation.
    InvalidSchema,
    /// A content model is not deterministic.
    AmbiguousModel,
    /// A schema has an element that is undeclared, unreachable or unsatisfiable.
    UselessElement,
    /// An element is not allowed where it stands.
    UnexpectedElement,
    /// An element ends before all its required children have come.
    MissingElement,
    /// Text or other markup is not allowed where it stands.
    UnexpectedText,
    /// An attribute is not allowed on its element.
    UnexpectedAttribute,
    /// A required attribute is absent.
    MissingAttribute,
    /// A text or an attribute is not a value of its type.
    InvalidValue,
    /// `xsi:type` or `xsi:nil` is wrong, or is needed and absent.
    InvalidInstanceType,
    /// An ID is used twice, or a reference matches none.
    BrokenId,
    /// An `xs:key`, `xs:unique` or `xs:keyref` does not hold.
    BrokenKey,
    /// A document says that it is standalone, but relies on its external DTD.
    NotStandalone,
    /// The notation being written cannot say something.
    ConversionLoss,
    /// An inferred schema goes beyond what the documents show, or a repair is not sure of an edit.
    Guess,
    /// A document contradicts a hint.
    RefusedHint,
    /// A hint or a rule has no effect.
    UnusedHint,
    /// A schema that is meant to accept all that another did has an exception, which XSD leaves no way to avoid.
    Narrowing,
    /// No result passed the job's own check, so there is none.
    FailedCheck,
    /// A document stays invalid, because a change that it needs was declined.
    DeclinedChange,
    /// A repair drops some of a document's data, replaces it or gives it another name.
    LostData,
    /// A repair makes something up.
    InventedData,
    /// A value can be read in several ways, and the user has to choose one.
    AmbiguousValue,
    /// A changed file is now in UTF-8, because its old encoding cannot hold the new text.
    ChangedEncoding,
    /// A file is packed in a way that Schemant cannot open.
    UnreadArchive,
    /// A catalog could not be read, and is passed over.
    UnreadCatalog,
    /// An output would replace a file that must be kept, so nothing is written.
    OutputClash,
    /// Anything else.
    #[default]
    Other,
}
