//! A diagram's figures as SVG. `diagram.css` has their looks.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::diagram::{Fold, Stop};
use super::html::escape;
use crate::automata::Compositor;

pub const STYLE: &str = include_str!("diagram.css");
pub const MARGIN: usize = 14;
/// Between a figure and those that branch off it.
pub const GAP: usize = 26;
const ROW: usize = 32;
const HEIGHT: usize = 24;
const PADDING: usize = 8;
const MARK: usize = 22;
const TOGGLE: usize = 22;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Element,
    Type,
    Attribute,
    /// Text, or whatever a wildcard lets in.
    Text,
    Group(Compositor),
    Alternatives,
}

pub struct Figure {
    pub shape: Shape,
    pub text: String,
    pub count: String,
    /// Stands beside it.
    pub note: String,
    pub seen: Option<u64>,
    pub is_optional: bool,
    pub repeats: bool,
    pub is_abstract: bool,
    pub is_selected: bool,
    pub fold: Fold,
    /// Its index among the stops.
    pub stop: Option<usize>,
    pub parent: Option<usize>,
    pub x: usize,
    pub row: usize,
}

/// What the boxes of components do.
#[derive(Clone, Copy)]
pub enum Links<'a> {
    /// Nothing, in a file of its own.
    None,
    /// They are the items of a tree that the page operates.
    Stops,
    /// They lead to these anchors, which are by label.
    Anchors(&'a BTreeMap<&'a str, String>),
}

/// In a monospaced font of 12 pixels, in which East Asian characters take two places.
fn text_width(text: &str) -> usize {
    (text.chars().map(|c| if c >= '\u{2E80}' { 2 } else { 1 }).sum::<usize>() * 73).div_ceil(10)
}

impl Figure {
    pub fn new(shape: Shape, text: impl Into<String>) -> Self {
        Self {
            shape,
            text: text.into(),
            count: String::new(),
            note: String::new(),
            seen: None,
            is_optional: false,
            repeats: false,
            is_abstract: false,
            is_selected: false,
            fold: Fold::Leaf,
            stop: None,
            parent: None,
            x: 0,
            row: 0,
        }
    }

    /// After the name, in the box.
    fn figures(&self) -> String {
        let seen = self.seen.filter(|&seen| seen > 0).map(|seen| format!("×{seen}"));
        Vec::from_iter(
            Some(self.count.clone())
                .filter(|count| !count.is_empty())
                .into_iter()
                .chain(seen)
                .map(|part| format!(" {part}")),
        )
        .concat()
    }

    fn mark_width(&self) -> usize {
        if matches!(self.shape, Shape::Group(_)) { MARK } else { 0 }
    }

    fn width(&self) -> usize {
        let toggle = if self.fold == Fold::Leaf { 0 } else { TOGGLE };
        2 * PADDING + self.mark_width() + text_width(&self.text) + text_width(&self.figures()) + toggle
    }

    pub fn right(&self) -> usize {
        self.x + self.width()
    }

    fn middle(&self) -> usize {
        MARGIN + self.row * ROW + HEIGHT / 2
    }

    fn classes(&self) -> String {
        let shape = match self.shape {
            Shape::Element => "of-element",
            Shape::Type => "of-type",
            Shape::Attribute => "of-attribute",
            Shape::Text => "of-text",
            Shape::Group(_) | Shape::Alternatives => "of-group",
        };
        let traits =
            [(self.is_optional, " optional"), (self.is_abstract, " abstract"), (self.seen == Some(0), " unused")];
        traits.iter().filter(|(holds, _)| *holds).fold(format!("figure {shape}"), |classes, (_, class)| classes + class)
    }

    /// For a screen reader, and as a tooltip.
    fn in_words(&self) -> String {
        let name = match self.shape {
            Shape::Group(Compositor::Sequence) => "sequence: in this order",
            Shape::Group(Compositor::Choice) => "choice: one of these",
            Shape::Group(Compositor::All) => "all: in any order",
            _ => &self.text,
        };
        let traits = [
            (self.is_optional, ", optional"),
            (self.fold == Fold::Recursive, ", recursive"),
            (self.seen == Some(0), ", never used"),
        ];
        traits
            .iter()
            .filter(|(holds, _)| *holds)
            .fold(format!("{name}{}", self.figures()), |words, (_, more)| words + more)
    }

    fn write(&self, out: &mut String) -> std::fmt::Result {
        let [x, y, width] = [self.x, self.middle(), self.width()];
        let top = y - HEIGHT / 2;
        let radius = if matches!(self.shape, Shape::Element | Shape::Attribute) { 2 } else { HEIGHT / 2 };
        write!(out, "<title>{}</title>", escape(&self.in_words()))?;
        for shift in [3, 0].into_iter().filter(|&shift| shift == 0 || self.repeats) {
            write!(
                out,
                r#"<rect x="{}" y="{}" width="{width}" height="{HEIGHT}" rx="{radius}"/>"#,
                x + shift,
                top + shift
            )?;
        }
        if let Shape::Group(compositor) = self.shape {
            let strokes = match compositor {
                Compositor::Sequence => "h22m-18.5-1.5h3v3h-3zm6 0h3v3h-3zm6 0h3v3h-3z",
                Compositor::Choice => "h5l7-6m3 0h7m-7 6h7m-7 6h7",
                Compositor::All => "h22m-17-6h12v12h-12z",
            };
            write!(out, r#"<path class="sign" d="M{} {y}{strokes}"/>"#, x + PADDING)?;
        }
        let baseline = y + 4;
        write!(out, r#"<text x="{}" y="{baseline}">{}"#, x + PADDING + self.mark_width(), escape(&self.text))?;
        write!(out, r#"<tspan class="aside">{}</tspan></text>"#, self.figures().replace(' ', "\u{A0}"))?;
        let sign = match self.fold {
            Fold::Leaf => None,
            Fold::Folded => Some("m-4 0h8m-4-4v8"),
            Fold::Unfolded => Some("m-4 0h8"),
            Fold::Recursive => Some("m-4-2a4.5 4.5 0 1 1 0 4m0-8v4h4"),
        };
        if let Some(sign) = sign {
            let left = x + width - TOGGLE;
            write!(out, r#"<rect class="toggle" x="{left}" y="{top}" width="{TOGGLE}" height="{HEIGHT}"/>"#)?;
            write!(out, r#"<path class="sign" d="M{} {y}{sign}"/>"#, left + TOGGLE / 2 - 2)?;
        }
        if !self.note.is_empty() {
            write!(out, r#"<text class="aside" x="{}" y="{baseline}">{}</text>"#, x + width + 10, escape(&self.note))?;
        }
        Ok(())
    }
}

pub fn width(figures: &[Figure]) -> usize {
    figures.iter().map(|figure| figure.right() + 10 + text_width(&figure.note)).max().unwrap_or(0) + MARGIN
}

pub fn write(figures: &[Figure], stops: &[Stop], links: Links<'_>) -> String {
    let width = width(figures);
    let height = figures.iter().map(Figure::middle).max().unwrap_or(0) + HEIGHT / 2 + MARGIN;
    let title = escape(figures.first().map_or("", |root| &root.text));
    let role = match links {
        Links::None => format!(r#"xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{title}""#),
        Links::Stops => r#"role="none""#.to_owned(),
        Links::Anchors(_) => format!(r#"role="group" aria-label="Diagram of {title}""#),
    };
    let mut out =
        format!(r#"<svg class="boxes" {role} viewBox="0 0 {width} {height}" width="{width}" height="{height}">"#);
    if let Links::None = links {
        _ = write!(out, r#"<style>{STYLE}</style><rect width="100%" height="100%" fill="white"/>"#);
    }
    let mut trunks = BTreeMap::new();
    for (parent, figure) in figures.iter().filter_map(|figure| Some((figure.parent?, figure))) {
        let class = if figure.is_optional { "wire optional" } else { "wire" };
        _ = write!(out, r#"<path class="{class}" d="M{} {}h{}"/>"#, figure.x - GAP / 2, figure.middle(), GAP / 2);
        trunks.insert(parent, figure.middle());
    }
    for (parent, end) in trunks.into_iter().map(|(parent, end)| (&figures[parent], end)) {
        _ = write!(out, r#"<path class="wire" d="M{} {}h{}V{end}"/>"#, parent.right(), parent.middle(), GAP / 2);
    }
    for figure in figures {
        let classes = figure.classes();
        let (tag, attributes) = match (links, figure.stop) {
            (Links::Stops, Some(index)) => ("g", tree_item(figure, index, &stops[index])),
            (Links::Stops, None) => ("g", r#" aria-hidden="true""#.to_owned()),
            (Links::Anchors(anchors), Some(index)) => {
                ("a", format!(r##" href="#{}""##, anchors[stops[index].label.as_str()]))
            }
            _ => ("g", String::new()),
        };
        _ = write!(out, "\n<{tag} class=\"{classes}\"{attributes}>");
        _ = figure.write(&mut out);
        _ = write!(out, "</{tag}>");
    }
    out + "</svg>\n"
}

fn tree_item(figure: &Figure, index: usize, stop: &Stop) -> String {
    let expanded = match stop.fold {
        Fold::Folded => r#" aria-expanded="false""#,
        Fold::Unfolded => r#" aria-expanded="true""#,
        Fold::Leaf | Fold::Recursive => "",
    };
    let level = stop.path.len() + 1;
    format!(
        r#" id="stop-{index}" role="treeitem" aria-level="{level}" aria-selected="{}"{expanded}"#,
        figure.is_selected
    )
}
