//! Tables of key values. A document may have millions, so each is a few bytes in one buffer, not values of its own.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use crate::schema::datatypes::Value;

/// Appends bytes that are the same for two values exactly if the values are equal.
pub fn encode(value: &Value<'_>, bytes: &mut Vec<u8>) {
    value.hash(&mut Encoder(bytes));
}

/// Keeps all that a value would give a hasher. `Value` derives `Hash`, which gives every field and ends each string.
struct Encoder<'b>(&'b mut Vec<u8>);

impl Hasher for Encoder<'_> {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Lengths and the numbers of variants are small, so they take seven bits to a byte.
    fn write_usize(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn write_isize(&mut self, number: isize) {
        self.write_usize(number as usize);
    }

    fn finish(&self) -> u64 {
        FxBuildHasher.hash_one(&self.0)
    }
}

/// Byte strings, each with a `T`, in the order in which they came.
pub struct List<T> {
    bytes: Vec<u8>,
    /// Each with the end of its bytes.
    entries: Vec<(usize, T)>,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self { bytes: Vec::new(), entries: Vec::new() }
    }
}

impl<T> List<T> {
    pub fn push(&mut self, bytes: &[u8], value: T) {
        self.bytes.extend_from_slice(bytes);
        self.entries.push((self.bytes.len(), value));
    }

    fn bytes_of(&self, index: usize) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.entries[before].0);
        &self.bytes[start..self.entries[index].0]
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], &T)> {
        self.entries.iter().enumerate().map(|(index, (_, value))| (self.bytes_of(index), value))
    }
}

/// A list without repeats, in which a tuple can be looked up.
pub struct Table<T> {
    pub list: List<T>,
    /// Each index with its hash, which spares growing the table a look at the bytes.
    places: HashTable<(u32, u32)>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { list: List::default(), places: HashTable::new() }
    }
}

fn short_hash(tuple: &[u8]) -> u32 {
    FxBuildHasher.hash_one(tuple) as u32
}

/// The table takes its buckets from the low bits and its tags from the high ones.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<T> Table<T> {
    pub fn get(&self, tuple: &[u8]) -> Option<&T> {
        let hash = short_hash(tuple);
        let found =
            self.places.find(widened(hash), |&(index, own)| own == hash && self.list.bytes_of(index as usize) == tuple);
        found.map(|&(index, _)| &self.list.entries[index as usize].1)
    }

    /// Adds a tuple that is new. For one that is not, it returns the value that the tuple has.
    pub fn add(&mut self, tuple: &[u8], value: T) -> Option<&mut T> {
        let Self { list, places } = self;
        let hash = short_hash(tuple);
        let is_same = |&(index, own): &(u32, u32)| own == hash && list.bytes_of(index as usize) == tuple;
        match places.entry(widened(hash), is_same, |&(_, own)| widened(own)) {
            Entry::Occupied(known) => Some(&mut list.entries[known.get().0 as usize].1),
            Entry::Vacant(free) => {
                free.insert((list.entries.len() as u32, hash));
                list.push(tuple, value);
                None
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schema::Builtin::{Date, Decimal, Double, Int, String, Token};

    #[test]
    fn tuples_have_the_same_bytes_exactly_if_they_are_equal() {
        let fields = [
            (String, ""),
            (String, "1"),
            (String, "11"),
            (Token, "1"),
            (Int, "1"),
            (Int, "11"),
            (Decimal, "1.0"),
            (Decimal, "1.1"),
            (Double, "1"),
            (Date, "2001-01-01"),
        ];
        let values = fields.map(|(builtin, text)| Value::parse(builtin, text, &|_| None).unwrap());
        let tuples = Vec::from_iter(values.iter().flat_map(|first| values.iter().map(move |second| [first, second])));
        let bytes = |tuple: &[&Value<'_>; 2]| {
            let mut bytes = Vec::new();
            tuple.iter().for_each(|value| encode(value, &mut bytes));
            bytes
        };
        for (own, other) in tuples.iter().flat_map(|own| tuples.iter().map(move |other| (own, other))) {
            assert_eq!(bytes(own) == bytes(other), own == other, "{own:?} {other:?}");
        }
    }
}
