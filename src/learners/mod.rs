//! Searching for content models, and the cost by which they are compared. Names are numbers here.

pub mod ants;
mod description_length;
pub mod die;
pub mod illa;
pub mod ll1;
mod samples;
pub mod silla;
#[cfg(test)]
mod tomita;

pub use description_length::{DescriptionLength, NAME_BITS, choice_bits, model_bits};
pub use samples::{Samples, Word};

/// Receives an algorithm's steps, for display. A step is only built if there is a listener.
pub struct Observer<'a, Step>(Option<&'a mut dyn FnMut(Step)>);

impl<'a, Step> Observer<'a, Step> {
    pub fn none() -> Self {
        Self(None)
    }

    pub fn new(listener: &'a mut dyn FnMut(Step)) -> Self {
        Self(Some(listener))
    }

    fn is_listening(&self) -> bool {
        self.0.is_some()
    }

    fn tell(&mut self, step: impl FnOnce() -> Step) {
        if let Some(listener) = &mut self.0 {
            listener(step());
        }
    }
}

pub type Rng = rand_chacha::ChaCha8Rng;

pub fn seeded(seed: u64) -> Rng {
    rand_chacha::rand_core::SeedableRng::seed_from_u64(seed)
}

/// From 0 up to, but without, `bound`.
pub fn below(rng: &mut Rng, bound: usize) -> usize {
    (unit(rng) * bound as f64) as usize
}

/// A number from 0 up to 1. Made from integers, so that it is the same on every platform.
pub fn unit(rng: &mut impl rand_chacha::rand_core::RngCore) -> f64 {
    (rng.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

/// The index of one of `weights`, each as likely as its share. There must be one.
pub fn pick_weighted(
    rng: &mut impl rand_chacha::rand_core::RngCore,
    weights: impl Iterator<Item = f64> + Clone,
) -> usize {
    let mut rest = unit(rng) * weights.clone().sum::<f64>();
    let mut last = 0;
    for (index, weight) in weights.enumerate().filter(|(_, weight)| *weight > 0.0) {
        rest -= weight;
        last = index;
        if rest < 0.0 {
            break;
        }
    }
    last
}
