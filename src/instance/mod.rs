//! Making documents from a schema: the smallest content of each element, values of each simple type,
//! and markup. Witnesses, repairs and generated documents are all built from these.

mod dom;
mod patterns;
mod smallest;
mod tree;
mod values;

pub use dom::{Dom, DomAttribute, DomNode, is_data};
pub use smallest::{Child, Smallest, UNREACHABLE, foreign_name};
pub use tree::Tree;
pub use values::ValueMaker;

pub type Rng = rand_chacha::ChaCha8Rng;

pub fn seeded(seed: u64) -> Rng {
    rand_chacha::rand_core::SeedableRng::seed_from_u64(seed)
}

/// From 0 up to, but without, `bound`.
pub fn below(rng: &mut Rng, bound: usize) -> usize {
    (crate::learners::unit(rng) * bound as f64) as usize
}
