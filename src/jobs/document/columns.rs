//! The columns of a table of members, in either layout.

use super::article::{Inline, Line, Member};

pub struct Column {
    pub heading: &'static str,
    pub lines: fn(&Member) -> Vec<Line>,
}

fn words(text: Option<String>) -> Vec<Line> {
    Vec::from_iter(text.filter(|text| !text.is_empty()).map(|text| vec![Inline::Text(text)]))
}

/// Those in which some member has something.
pub fn columns(members: &[Member]) -> Vec<Column> {
    let all = [
        Column { heading: "Name", lines: |member| vec![member.name.clone()] },
        Column {
            heading: "Type",
            lines: |member| Vec::from_iter(Some(member.kind.clone()).filter(|line| !line.is_empty())),
        },
        Column { heading: "Occurs", lines: |member| words(Some(member.occurs.clone())) },
        Column { heading: "Seen", lines: |member| words(member.seen.map(|seen| seen.to_string())) },
        Column { heading: "Notes", lines: |member| member.notes.clone() },
    ];
    all.into_iter().filter(|column| members.iter().any(|member| !(column.lines)(member).is_empty())).collect()
}
