//! Tests through the public interface, judged by validators that others wrote. One binary, so that
//! they share one Java process.

mod cases;
mod cli;
mod comparison;
mod conformance;
mod conversion;
mod corpora;
mod deciding;
mod edits;
mod evolution;
mod frozen;
mod generation;
mod hints;
mod inference;
mod judges;
mod learners;
mod legality;
mod limits;
mod manual;
mod parsers;
mod promises;
mod random_documents;
mod random_schemas;
mod real_evolution;
mod real_schemas;
mod repairs;
mod shrinking;
mod strictness;
mod structure;
mod styles;
mod support;
mod tightening;
mod validation;
