//! What two sequences have in common, and where they differ.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use similar::{Algorithm, DiffOp, capture_diff_slices};

/// Items are numbered first: `similar` adds some 50 kB to the page's download for each type that it compares.
pub fn align<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<DiffOp> {
    let mut numbers = IndexSet::with_hasher(FxBuildHasher);
    let [old, new] = [old, new].map(|items| Vec::from_iter(items.iter().map(|item| numbers.insert_full(item).0)));
    capture_diff_slices(Algorithm::Myers, &old, &new)
}
