import networkx as nx
import numpy as np
import pytest
from scipy.sparse.linalg import cg

import adlib
from adlib import Network, examples
from adlib.circuit import Circuit
from adlib.electrical import drop, outflow


def unit_resistors(graph):
    return Network.from_arcs([(i, j, 1, 1) for i, j in graph.edges])


def across_arcs(net):
    return adlib.effective_resistance(net)[net.tail, net.head]


@pytest.mark.parametrize(
    ("graph", "resistance"),
    [
        (nx.tetrahedral_graph(), 1 / 2),
        (nx.cubical_graph(), 7 / 12),
        (nx.octahedral_graph(), 5 / 12),
        (nx.dodecahedral_graph(), 19 / 30),
        (nx.icosahedral_graph(), 11 / 30),
        *[(nx.complete_graph(n), 2 / n) for n in range(2, 30)],
        (nx.cycle_graph(600), 599 / 600),  # large enough for the sparse factorisation
    ],
)
def test_known_resistances(graph, resistance):
    np.testing.assert_allclose(across_arcs(unit_resistors(graph)), resistance, rtol=1e-11)


def test_the_papers_grid():
    net = examples.grid()
    expected = [3 / 10 if set(arc) == {2, 5} else 11 / 30 for arc in net.arcs]
    np.testing.assert_allclose(across_arcs(net), expected, rtol=1e-13)


def test_resistance_is_infinite_between_components():
    R = adlib.effective_resistance(Network.from_arcs([(1, 2, 2, 1), (3, 4, 1, 4)]))
    inf = np.inf
    np.testing.assert_allclose(
        R, [[0, 0.5, inf, inf], [0.5, 0, inf, inf], [inf, inf, 0, 4], [inf, inf, 4, 0]]
    )


def test_the_laplacian_agrees_with_networkx():
    net = examples.random_city(9, neighbours=3)
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from(
        (*arc, w) for arc, w in zip(net.arcs, net.demand / net.travel_time, strict=True)
    )
    expected = nx.laplacian_matrix(graph, nodelist=net.locations).toarray()
    np.testing.assert_allclose(adlib.laplacian(net), expected)


def test_a_randomly_wired_network_is_solved_without_a_factor(monkeypatch):
    monkeypatch.setattr("qdldl.Solver", lambda *a, **k: pytest.fail("it would fill in"))
    graph = nx.random_regular_graph(8, 12_000, seed=0)
    net = unit_resistors(graph)
    current = np.random.default_rng(0).normal(size=12_000)
    current -= current.mean()
    L = nx.laplacian_matrix(graph, nodelist=net.locations)
    np.testing.assert_allclose(L @ Circuit(net).voltages(current), current, atol=1e-8)


@pytest.mark.parametrize("orders", [6, 9])
def test_random_wiring_with_demands_far_apart_takes_few_iterations(orders, monkeypatch):
    iterations = []

    def counted(*arguments, **options):
        return cg(*arguments, **options, callback=iterations.append)

    monkeypatch.setattr("adlib.circuit.iterative.cg", counted)
    graph, rng = nx.gnm_random_graph(4_000, 10_000, seed=0), np.random.default_rng(0)
    net = Network.from_arcs([(i, j, 10 ** rng.uniform(0, orders), 1) for i, j in graph.edges])
    exact = rng.normal(size=len(net.locations))
    current = outflow(net, net.demand * drop(net, exact))
    found = Circuit(net).voltages(current)
    np.testing.assert_allclose(drop(net, found), drop(net, exact), atol=1e-4)
    assert 0 < len(iterations) < 200  # the diagonal alone takes thousands


def test_many_small_parts_are_not_mistaken_for_random_wiring(monkeypatch):
    monkeypatch.setattr(
        "adlib.circuit.iterative.cg", lambda *a, **k: pytest.fail("a factor is cheap")
    )
    net = Network.from_arcs([(2 * k, 2 * k + 1, 1, 1) for k in range(3_000)])
    volts = Circuit(net).voltages(np.tile([1.0, -1.0], 3_000))
    np.testing.assert_allclose(volts[net.tail] - volts[net.head], 1)


@pytest.mark.parametrize(
    "dense", [adlib.laplacian, adlib.effective_resistance, adlib.formulas.price]
)
def test_a_dense_result_that_is_too_large_is_refused(dense):
    with pytest.raises(ValueError, match="5,001 locations.*limit is 5,000"):
        dense(examples.ring(5_001))
