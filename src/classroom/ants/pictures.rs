//! The ants' automata as drawings.

use std::collections::BTreeMap;

use crate::automata::drawing::{Drawing, DrawnEdge, DrawnState, Look};
use crate::classroom::Input;
use crate::learners::ants::Automaton;

/// A state that has been merged away is kept, unseen, where it went, so that the page can let it glide there.
pub fn draw(input: &Input, automaton: &Automaton, pinned: &[usize]) -> Drawing {
    let look = |state: usize| if automaton.old > 0 && state >= automaton.old { Look::Grafted } else { Look::Plain };
    let mut labels: BTreeMap<(usize, usize), Vec<&str>> = BTreeMap::new();
    for from in automaton.live() {
        automaton
            .edges_from(from)
            .for_each(|(name, to, _)| labels.entry((from, to)).or_default().push(&input.names[name]));
    }
    let state = |id| DrawnState {
        look: look(id),
        is_pinned: pinned.contains(&id),
        ..DrawnState::new(id, automaton.is_accepting(id))
    };
    let edges = labels.iter().map(|(&(from, to), names)| DrawnEdge {
        look: look(from.max(to)),
        ..DrawnEdge::new(from, to, names.join(" | "), String::new())
    });
    let start = automaton.home(0);
    let states = [start].into_iter().chain(automaton.live().filter(|&id| id != start));
    let mut drawing = Drawing::folded(states.map(state).collect(), edges.collect());
    let gone = |id: usize| {
        let home = drawing.states.iter().find(|home| home.id == automaton.home(id) && home.id != id)?;
        Some(DrawnState { id, look: Look::Merged, ..home.clone() })
    };
    drawing.states.extend(Vec::from_iter((0..automaton.size()).filter_map(gone)));
    drawing
}

pub fn light_states(drawing: &mut Drawing, states: &[usize]) {
    drawing
        .states
        .iter_mut()
        .for_each(|state| state.is_active = state.look != Look::Merged && states.contains(&state.id));
}

pub fn light_edges(drawing: &mut Drawing, paths: &[Vec<usize>]) {
    let is_taken = |edge: &DrawnEdge| paths.iter().any(|path| path.windows(2).any(|pair| pair == [edge.from, edge.to]));
    drawing.edges.iter_mut().for_each(|edge| edge.is_active = is_taken(edge));
}

/// Lays a state almost on top of another, and fades the edges that it leaves behind.
pub fn slide(drawing: &mut Drawing, state: usize, onto: usize) {
    const OVERHANG: f64 = 1.1 * DrawnState::RADIUS;
    let Some((x, y)) = drawing.states.iter().find(|other| other.id == onto).map(|other| (other.x, other.y)) else {
        return;
    };
    // Several that go to one state stand around it.
    let places = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]]
        .map(|[right, down]| [x + right * OVERHANG, y + down * OVERHANG]);
    let is_free = |place: &[f64; 2]| drawing.states.iter().all(|other| [other.x, other.y] != *place);
    let place = places.into_iter().find(is_free).unwrap_or(places[0]);
    for moved in drawing.states.iter_mut().filter(|other| other.id == state) {
        [moved.x, moved.y] = place;
        moved.look = Look::Sliding;
    }
    drawing
        .edges
        .iter_mut()
        .filter(|edge| edge.from == state || edge.to == state)
        .for_each(|edge| edge.look = Look::Sliding);
}
