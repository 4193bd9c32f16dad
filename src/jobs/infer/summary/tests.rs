use super::children::{LONGEST_SEQUENCE, MOST_SEQUENCES};
use super::datatype::Datatypes;
use super::*;
use crate::schema::Builtin;
use crate::xml::ReadOptions;

fn summary(document: &str) -> Summary {
    summarize("t.xml", document.as_bytes(), ReadOptions::default()).unwrap().0
}

fn id(summary: &Summary, local: &str) -> NameId {
    NameId(summary.names.get_index_of(&Name::new("", local)).unwrap() as u32)
}

fn children<'a>(summary: &'a Summary, local: &str) -> &'a Children {
    &summary.elements.iter().find(|(context, _)| context.name == id(summary, local)).unwrap().1.children
}

#[test]
fn a_datatype_fits_every_value_and_is_typical_of_one() {
    use Builtin::*;
    let cases: &[(&[&str], Option<Builtin>)] = &[
        (&["007"], None),
        (&["12", "007"], None),
        (&["-012"], None),
        (&["00.5"], None),
        (&["0", "1"], Some(Integer)),
        (&["0", "true"], Some(Boolean)),
        (&["True"], None),
        (&["3", "-4", "+5"], Some(Integer)),
        (&["+4915112345"], None),
        (&["12345678901234567890"], Some(Integer)),
        (&["1234567890123456789012345"], None),
        (&["1", "0.5", ".5"], Some(Decimal)),
        (&["1.5", "2e10", "NaN"], Some(Double)),
        (&["NaN"], None),
        (&["12E3"], None),
        (&["1e-5"], Some(Double)),
        (&["+"], None),
        (&["-"], None),
        (&["."], None),
        (&["1e"], None),
        (&["e5"], None),
        (&["1,5"], None),
        (&["٣"], None),
        (&["2024-02-29", "2000-02-29Z"], Some(Date)),
        (&["2023-02-29"], None),
        (&["1900-02-29"], None),
        (&["2024-04-31"], None),
        (&["0000-01-01"], None),
        (&["2024-01-01T23:59:59.5+02:00"], Some(DateTime)),
        (&["2024-01-01 10:00:00"], None),
        (&["2024-01-01", "2024-01-01T10:00:00"], None),
        (&["10:00:00"], Some(Time)),
        (&["10:00"], None),
        (&["10:60:00"], None),
        (&["PT1H30M", "P2D"], Some(Duration)),
        (&["P"], None),
        (&["P1DT"], None),
        (&["https://example.org/a?b=c%20d#e"], Some(AnyUri)),
        (&["https://example.org/100%"], None),
        (&["en"], None),
    ];
    for (values, expected) in cases {
        let mut datatypes = Datatypes::default();
        values.iter().for_each(|value| datatypes.add(value));
        assert_eq!(datatypes.best(), *expected, "{values:?}");
    }
}

#[test]
fn the_graph_and_the_bounds_stay_exact_past_the_cap() {
    let row = |n: u32| (0..10).map(|bit| if n >> bit & 1 == 1 { "<a/>" } else { "<b/>" }).collect::<String>();
    let rows: String = (0..1024).map(|n| format!("<r>{}</r>", row(n))).collect();
    let summary = summary(&format!("<t>{rows}<r><z/><z/></r></t>"));
    let seen = children(&summary, "r");
    let [a, b, z] = ["a", "b", "z"].map(|name| id(&summary, name));
    assert_eq!((seen.sequences.len(), seen.total()), (MOST_SEQUENCES, 1025));
    assert_eq!(seen.edges[&(Some(a), Some(b))].count, 9 * 256);
    assert_eq!(seen.edges[&(Some(z), None)].count, 1);
    assert_eq!(
        (seen.occurrences[&a].present.count, seen.occurrences[&a].least, seen.occurrences[&a].most),
        (1023, 1, 10)
    );
    assert_eq!((seen.occurrences[&z].least, seen.occurrences[&z].most), (2, 2));
}

#[test]
fn a_very_long_sequence_is_counted_without_being_kept() {
    let pairs = LONGEST_SEQUENCE as u64 * 3;
    let summary = summary(&format!("<t>{}</t>", "<a/><b/>".repeat(pairs as usize)));
    let seen = children(&summary, "t");
    let [a, b] = ["a", "b"].map(|name| id(&summary, name));
    assert_eq!((seen.sequences.len(), seen.total(), seen.edges.len()), (0, 1, 4));
    assert_eq!((seen.edges[&(Some(b), Some(a))].count, seen.occurrences[&b].most), (pairs - 1, pairs));
}

#[test]
fn merging_adds_counts_and_documents() {
    let mut merged = summary("<t><a/><a/></t>");
    merged.merge(&summary("<t><b/><a/></t>"));
    let a = children(&merged, "t").occurrences[&id(&merged, "a")];
    assert_eq!((merged.documents, a.present.count, a.present.documents, a.least, a.most), (2, 2, 2, 1, 2));
}
