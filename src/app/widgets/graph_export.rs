//! A drawing as a file of its own.

use std::fmt::Write;

use schemant::frontend::protocol::{Drawing, DrawnEdge, DrawnState, Look};

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn caption(edge: &DrawnEdge, label: &str) -> String {
    format!("{label} {}", edge.note).trim_end().to_owned()
}

fn shown(drawing: &Drawing) -> impl Iterator<Item = &DrawnState> {
    drawing.states.iter().filter(|state| state.look != Look::Merged)
}

pub fn svg(drawing: &Drawing) -> String {
    let Drawing { width, height, edges, .. } = drawing;
    let radius = DrawnState::RADIUS;
    let dashes = |look: Look| if look == Look::Plain { "" } else { " stroke-dasharray='4 3'" };
    let mut out = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' height='{height}' font-family='monospace' font-size='12' text-anchor='middle'>\n"
    );
    out += "<marker id='a' viewBox='0 0 8 8' refX='7' refY='4' markerWidth='8' markerHeight='8' orient='auto'><path d='M0 0L8 4L0 8z'/></marker>\n";
    let start =
        drawing.states.first().map(|start| (format!("M{} {}h17", start.x - radius - 18.0, start.y), Look::Plain));
    for (path, look) in edges.iter().map(|edge| (edge.path.clone(), edge.look)).chain(start) {
        _ = writeln!(out, "<path d='{path}' fill='none' stroke='black' marker-end='url(#a)'{}/>", dashes(look));
    }
    for edge @ DrawnEdge { x, y, .. } in edges {
        let width = edge.label_width();
        let text = escaped(&caption(edge, &edge.short_label()));
        _ = writeln!(
            out,
            "<rect x='{}' y='{}' width='{width}' height='16' fill='white'/><text x='{x}' y='{}'>{text}</text>",
            x - width / 2.0,
            y - 8.0,
            y + 4.0
        );
    }
    for DrawnState { x, y, accepting, look, .. } in shown(drawing) {
        for radius in [radius].into_iter().chain(accepting.then_some(radius - 3.5)) {
            _ = writeln!(out, "<circle cx='{x}' cy='{y}' r='{radius}' fill='white' stroke='black'{}/>", dashes(*look));
        }
    }
    out + "</svg>\n"
}

pub fn dot(drawing: &Drawing) -> String {
    let style = |look: Look| if look == Look::Plain { "solid" } else { "dashed" };
    let mut out = "digraph {\n  rankdir=LR\n  start [shape=point]\n".to_owned();
    for DrawnState { id, accepting, look, .. } in shown(drawing) {
        _ = writeln!(
            out,
            "  {id} [shape={}, style={}]",
            if *accepting { "doublecircle" } else { "circle" },
            style(*look)
        );
    }
    drawing.states.iter().take(1).for_each(|first| _ = writeln!(out, "  start -> {}", first.id));
    for edge in &drawing.edges {
        let label = caption(edge, &edge.label).replace('\\', "\\\\").replace('"', "\\\"");
        _ = writeln!(out, "  {} -> {} [label=\"{label}\", style={}]", edge.from, edge.to, style(edge.look));
    }
    out + "}\n"
}
