//! Streaming validation with located errors. One validator serves DTD and XSD, since both are read
//! into the one schema model.

mod attributes;
mod children;
mod compiled;
mod derivatives;
mod document;
mod elements;
mod facets;
mod grammar;
mod hints;
mod ids;
mod keys;
pub mod legality;
mod lint;
mod pieces;
mod text;
mod trail;
mod tuples;
mod usage;
mod value_error;
mod values;
mod xml_model;

pub use compiled::Compiled;
pub use derivatives::{Derivatives, Step};
pub use document::{Checked, Schemas, validate};
pub use hints::locations;
pub use keys::lacks_field;
pub use lint::lint;
pub use pieces::{Piece, join_pieces};
pub use usage::{Component, Usage};
pub use xml_model::XmlModel;
