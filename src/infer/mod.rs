//! From a summary to a schema, in phases: see the names as the notation does (`view`), decide which
//! contexts share a type (`classes`), learn each type's children (`content`) and values (`values`,
//! `links`), and put them together (`build`).

mod attributes;
mod build;
mod caution;
mod classes;
mod content;
mod kin;
mod learners;
mod links;
mod markup;
mod open;
mod values;
mod view;

pub use build::{Evidence, Inferred, infer};
pub use caution::Strictness;
pub use content::{Method, learn_samples};
pub use learners::{Learner, Learning, MOST_ANT_STATES};

/// What the notation being written can say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Literal names, one type for each, and no datatypes.
    Dtd,
    Xsd,
    /// An XSD that must fit in one file, and so leaves other namespaces unchecked.
    SingleXsd,
    RelaxNg,
}

impl Dialect {
    fn is_xsd(self) -> bool {
        matches!(self, Dialect::Xsd | Dialect::SingleXsd)
    }
}
