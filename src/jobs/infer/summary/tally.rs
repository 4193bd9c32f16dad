use serde::{Deserialize, Serialize};

const WEIGHT_UNIT: f64 = 256.0;

/// How often something was seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    pub count: u64,
    pub documents: u64,
    /// Fixed-point, so that sums do not depend on their order.
    weight: u64,
}

impl Tally {
    /// Ends the counting of one document.
    pub(super) fn seal(&mut self) {
        if self.count > 0 {
            self.documents = 1;
            self.weight = ((1.0 + libm::log2(self.count as f64)) * WEIGHT_UNIT) as u64;
        }
    }

    /// The worth of these sightings as evidence. One document's elements tend to be alike, so n
    /// sightings in it are worth only 1 + log₂ n.
    pub fn evidence(self) -> f64 {
        self.weight as f64 / WEIGHT_UNIT
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Tally) {
        self.count += other.count;
        self.documents += other.documents;
        self.weight += other.weight;
    }
}
