//! What two sequences have in common, and where they differ.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::udiff::UnifiedHunkHeader;
use similar::{ChangeTag, DiffOp, group_diff_ops};

/// Items are numbered first, so that the page downloads one algorithm for one type rather than all of `similar`.
pub fn align<T: Eq + Hash>(old: &[T], new: &[T]) -> Vec<DiffOp> {
    let mut numbers = IndexSet::with_hasher(FxBuildHasher);
    let [old, new] = [old, new].map(|items| Vec::from_iter(items.iter().map(|item| numbers.insert_full(item).0)));
    let mut found = Compact::new(Replace::new(Capture::new()), &old, &new);
    let Ok(()) = myers::diff(&mut found, &old, 0..old.len(), &new, 0..new.len());
    found.into_inner().into_inner().into_ops()
}

/// The hunks of a unified diff. As for `patch`, a line is any bytes up to an LF.
pub fn hunks(old: &[u8], new: &[u8]) -> Vec<u8> {
    const CONTEXT: usize = 3;
    let [old, new] = [old, new].map(|bytes| Vec::from_iter(bytes.split_inclusive(|&byte| byte == b'\n')));
    let mut written = Vec::new();
    for hunk in group_diff_ops(align(&old, &new), CONTEXT) {
        written.extend(format!("{}\n", UnifiedHunkHeader::new(&hunk)).bytes());
        for change in hunk.iter().flat_map(|run| run.iter_changes(&old, &new)) {
            written.push(match change.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            written.extend_from_slice(change.value());
            if !change.value().ends_with(b"\n") {
                written.extend_from_slice(b"\n\\ No newline at end of file\n");
            }
        }
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hunks_mark_an_unfinished_last_line() {
        let hunks = |old: &str, new: &str| String::from_utf8(hunks(old.as_bytes(), new.as_bytes())).unwrap();
        assert_eq!(hunks("a\r\nb", "a\r\nc\n"), "@@ -1,2 +1,2 @@\n a\r\n-b\n\\ No newline at end of file\n+c\n");
        assert_eq!(hunks("", "a\n"), "@@ -0,0 +1 @@\n+a\n");
        assert_eq!(hunks("a\n", "a\n"), "");
    }
}
