//! Tests through the public interface, judged by validators that others wrote. One binary, so that
//! they share one Java process.

mod cli;
mod corpora;
mod inference;
mod judges;
mod random_documents;
mod support;
