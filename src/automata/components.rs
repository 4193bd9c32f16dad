/// The strongly connected components, each sorted, with every edge between them pointing forward.
pub fn components(size: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = petgraph::graph::DiGraph::<(), (), usize>::default();
    (0..size).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges);
    let sorted = |component: Vec<petgraph::graph::NodeIndex<usize>>| {
        let mut vertices: Vec<usize> = component.iter().map(|vertex| vertex.index()).collect();
        vertices.sort_unstable();
        vertices
    };
    // Kosaraju's, because petgraph's Tarjan recurses.
    petgraph::algo::kosaraju_scc(&graph).into_iter().rev().map(sorted).collect()
}
