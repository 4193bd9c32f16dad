//! What the reader refuses. docs/limits.md repeats these figures.

use super::violation::Violation;

/// Elements open at once.
pub const DEPTH: usize = 10_000;
/// Entities being expanded inside one another.
pub const ENTITY_DEPTH: usize = 64;
/// Groups inside one another in a content model.
pub const GROUP_DEPTH: usize = 200;
/// Bytes in one tag, comment, CDATA section or DOCTYPE. Plain text has no limit.
pub const TOKEN_BYTES: usize = 128 << 20;

pub(super) const FREE_EXPANSION: u64 = 16 << 20;
pub(super) const EXPANSION_PER_BYTE: u64 = 20;
/// Charged for each reference, so that a flood of empty entities also runs out.
const REFERENCE_COST: u64 = 16;

/// How much text entities may still produce. It grows with the input, so that a large honest file
/// passes and a small bomb does not.
pub struct ExpansionBudget {
    allowed: u64,
    spent: u64,
}

impl ExpansionBudget {
    pub fn new() -> Self {
        Self { allowed: FREE_EXPANSION, spent: 0 }
    }

    pub fn earn(&mut self, input_bytes: usize) {
        self.allowed += input_bytes as u64 * EXPANSION_PER_BYTE;
    }

    pub fn spend(&mut self, name: &str, bytes: usize, depth: usize) -> Result<(), Violation> {
        if depth >= ENTITY_DEPTH {
            return Err(Violation::EntityTooDeep(name.to_owned()));
        }
        self.charge(bytes as u64 + REFERENCE_COST)
    }

    /// A default is copied into every tag that lacks the attribute, so it multiplies like an entity.
    pub fn spend_on_default(&mut self, bytes: usize) -> Result<(), Violation> {
        self.charge(bytes as u64 / 16 + 1)
    }

    fn charge(&mut self, cost: u64) -> Result<(), Violation> {
        self.spent += cost;
        if self.spent > self.allowed {
            return Err(Violation::TooMuchExpansion);
        }
        Ok(())
    }
}
