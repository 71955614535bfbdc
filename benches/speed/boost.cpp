// The cheapest feasible route by Boost's r_c_shortest_paths, as a baseline.
//
// Standard input, all whole numbers: the counts of nodes, edges, pools and requests; each pool's
// capacity; each edge's tail, head, cost and pool (or -1); each request's source, target, max_cost
// and min_resource. Pools stand on links only, and every request meets the idle network.
// Standard output: the seconds taken, then each request's least cost, or -1.
// Labels are ordered by their cost plus the distance left, as in A*.

#include <bitset>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <limits>
#include <vector>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <boost/graph/r_c_shortest_paths.hpp>
#include <boost/graph/reverse_graph.hpp>

namespace {

constexpr std::size_t most_edges = 256;

struct Arc {
    std::size_t index = 0;
    std::int64_t cost = 0;
    std::int64_t pool = -1;
};

struct Request {
    std::size_t source = 0;
    std::size_t target = 0;
    std::int64_t max_cost = 0;
    std::int64_t min_resource = 0;
};

using Graph =
    boost::adjacency_list<boost::vecS, boost::vecS, boost::bidirectionalS, boost::no_property, Arc>;

struct Label {
    std::int64_t rank = 0;
    std::int64_t cost = 0;
    std::int64_t resource = 0;
    std::bitset<most_edges> edges;
    std::bitset<most_edges> pools;
};

bool operator<(const Label &a, const Label &b) { return a.rank < b.rank; }

// A route that has used an edge which the other has not may need it later.
bool dominates(const Label &a, const Label &b) {
    return a.cost <= b.cost && a.resource >= b.resource && (a.edges & ~b.edges).none();
}

// Ends the search at the first feasible label that is taken from the queue.
struct FirstFeasible : boost::default_r_c_shortest_paths_visitor {
    FirstFeasible(const Request &asked, std::int64_t &answer) : request(&asked), cost(&answer) {}

    template <class Popped> void on_label_popped(const Popped &label, const Graph &) {
        const Label &state = label.cumulated_resource_consumption;
        if (label.resident_vertex == request->target && state.resource >= request->min_resource) {
            *cost = state.cost;
        }
    }

    template <class Queue> bool on_enter_loop(const Queue &, const Graph &) const { return *cost < 0; }

    const Request *request;
    std::int64_t *cost;
};

std::int64_t solve(const Graph &graph, const std::vector<std::int64_t> &capacities,
                   const std::vector<std::int64_t> &distances, const Request &request) {
    const auto extend = [&](const Graph &, Label &next, const Label &label, Graph::edge_descriptor edge) {
        const Arc &arc = graph[edge];
        const std::int64_t left = distances[boost::target(edge, graph)];
        if (label.edges[arc.index] || left > request.max_cost - label.cost - arc.cost) {
            return false;
        }
        next = label;
        next.cost += arc.cost;
        next.rank = next.cost + left;
        next.edges.set(arc.index);
        const auto pool = static_cast<std::size_t>(arc.pool);
        if (arc.pool >= 0 && !label.pools[pool]) {
            next.pools.set(pool);
            next.resource = std::min(request.min_resource, label.resource + capacities[pool]);
        }
        return true;
    };
    std::int64_t cost = -1;
    std::vector<std::vector<Graph::edge_descriptor>> routes;
    std::vector<Label> labels;
    // Boost is given a target that nothing reaches, since a route may pass through the real one.
    const std::size_t nowhere = boost::num_vertices(graph) - 1;
    boost::r_c_shortest_paths(graph, boost::get(boost::vertex_index, graph), boost::get(&Arc::index, graph),
                              request.source, nowhere, routes, labels, Label{}, extend, &dominates,
                              std::allocator<int>(), FirstFeasible(request, cost));
    return cost;
}

} // namespace

int main() {
    std::size_t nodes = 0, edges = 0, pools = 0, count = 0;
    if (!(std::cin >> nodes >> edges >> pools >> count) || edges > most_edges || pools > most_edges) {
        std::cerr << "expected a network of at most " << most_edges << " edges and pools\n";
        return 2;
    }
    std::vector<std::int64_t> capacities(pools);
    for (auto &capacity : capacities) {
        std::cin >> capacity;
    }
    Graph graph(nodes + 1);
    for (std::size_t index = 0; index < edges; ++index) {
        std::size_t tail = 0, head = 0;
        Arc arc{index, 0, -1};
        std::cin >> tail >> head >> arc.cost >> arc.pool;
        boost::add_edge(tail, head, arc, graph);
    }
    std::vector<Request> requests(count);
    for (auto &request : requests) {
        std::cin >> request.source >> request.target >> request.max_cost >> request.min_resource;
    }

    const auto started = std::chrono::steady_clock::now();
    const auto reversed = boost::make_reverse_graph(graph);
    std::vector<std::vector<std::int64_t>> distances(nodes);
    std::vector<std::int64_t> costs;
    for (const auto &request : requests) {
        auto &row = distances[request.target];
        if (row.empty()) {
            row.resize(nodes + 1);
            boost::dijkstra_shortest_paths(reversed, request.target,
                                           boost::weight_map(boost::get(&Arc::cost, reversed)).distance_map(row.data()));
        }
        costs.push_back(solve(graph, capacities, row, request));
    }
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;

    std::cout << taken.count() << '\n';
    for (const auto cost : costs) {
        std::cout << cost << '\n';
    }
    return 0;
}
