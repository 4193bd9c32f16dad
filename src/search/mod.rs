//! The cost by which content models are compared.

mod description_length;

pub use description_length::{DescriptionLength, NAME_BITS, choice_bits, model_bits};
