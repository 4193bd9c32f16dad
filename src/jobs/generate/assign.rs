//! Gives values to the constrained leaves. The old and new marks say how many distinct values each field has. Fields
//! are filled smallest first, and each value drawn for one is passed on to those that include it.
//!
//! Source: Abiteboul et al., *Finding Optimal Probabilistic Generators for XML Collections*, sections 6.1 and 6.2.
//!
//! - y_i, the number of distinct values of a label: `wanted`.
//! - The order σ of the labels: `order`.
//! - The test and rollback of steps 6 and 7: `is_usable`, which checks a value before it is placed.

use indexmap::IndexSet;

use super::Generator;
use super::skeleton::Skeleton;
use crate::instance::{Rng, below};

const ATTEMPTS: u32 = 80;

impl Generator<'_> {
    /// `None` if the draws hit a dead end.
    pub(super) fn assign(&self, skeleton: &mut Skeleton, rng: &mut Rng) -> Option<()> {
        let fields = &self.fields;
        if fields.is_empty() {
            return Some(());
        }
        let mut wanted = vec![0; fields.list.len()];
        let mut columns = vec![Vec::new(); fields.list.len()];
        for (leaf, field) in skeleton.leaves_mut().filter_map(|leaf| fields.of[leaf.column].map(|field| (leaf, field)))
        {
            wanted[field] += usize::from(leaf.is_new);
            columns[field].push(leaf.column);
        }
        // One column of each type is enough to check a value against.
        let mut checks = columns.clone();
        for checks in &mut checks {
            checks.sort_by_key(|&column| {
                (self.automata.columns[column].type_id, self.automata.columns[column].domain.as_ref())
            });
            checks.dedup_by_key(|column| {
                (self.automata.columns[*column].type_id, self.automata.columns[*column].domain.as_ref())
            });
        }
        let mut order = Vec::from_iter(0..wanted.len());
        let mut sets = vec![IndexSet::<String>::new(); wanted.len()];
        order.sort_by_key(|&field| (wanted[field], std::cmp::Reverse(fields.list[field].supersets.len())));
        for index in order {
            let field = &fields.list[index];
            while sets[index].len() < wanted[index] {
                let suits = |other: &usize, value: &String| {
                    let has_room = sets[*other].len() < wanted[*other]
                        && fields.list[*other].rivals.iter().all(|&rival| !sets[rival].contains(value));
                    sets[*other].contains(value)
                        || (has_room
                            && checks[*other].iter().all(|&column| self.values.fits(&self.automata, column, value)))
                };
                let is_usable = |value: &String| {
                    !sets[index].contains(value)
                        && field.domain.as_ref().is_none_or(|domain| domain.contains(value))
                        && field.supersets.iter().all(|other| suits(other, value))
                };
                let donors = Vec::from_iter(
                    field.supersets.iter().filter_map(|&other| columns[other].get(below(rng, columns[other].len()))),
                );
                let drawn = (0..ATTEMPTS)
                    .map(|attempt| {
                        self.values.candidate(&self.automata, *donors[attempt as usize % donors.len()], attempt, rng)
                    })
                    .find(is_usable);
                let listed = || {
                    let known = Vec::from_iter(
                        field.domain.iter().flatten().chain(field.supersets.iter().flat_map(|&other| &sets[other])),
                    );
                    known
                        .iter()
                        .cycle()
                        .skip(below(rng, known.len()))
                        .take(known.len())
                        .copied()
                        .find(|value| is_usable(value))
                        .cloned()
                };
                let value = drawn.or_else(listed)?;
                field.supersets.iter().for_each(|&other| _ = sets[other].insert(value.clone()));
            }
        }
        let mut used = vec![0; sets.len()];
        for leaf in skeleton.leaves_mut() {
            let Some(field) = fields.of[leaf.column] else { continue };
            let set = &mut sets[field];
            let used = &mut used[field];
            if leaf.is_new {
                set.swap_indices(*used, *used + below(rng, set.len() - *used));
                *used += 1;
            }
            leaf.value = set.get_index(if leaf.is_new { *used - 1 } else { below(rng, *used) }).cloned();
        }
        Some(())
    }
}
