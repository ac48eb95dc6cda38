"""The inspection names what no real city has, and says nothing of real ones."""

import numpy as np
import pandas as pd
import pytest
from town import save

from adlib import AdlibWarning, Network, datasets, examples, read_network
from adlib.readers.inspection import far_cloud, inspected

pytestmark = pytest.mark.filterwarnings("error")

ROUNDED = "zone,A,B,C,D,Oi\nA,0,200,300,0,500\nB,400,0,100,0,501\nC,250,150,0,50,450\n"
ROUNDED += "D,0,0,0,0,1\nDj,650,350,400,51,1452\n"
FORECAST = ",A,B,C,sum,future sum\nA,0,20,30,50,70\nB,40,0,10,50,65\nC,25,15,0,40,55\n"
FORECAST += "sum,65,35,40,,\nfuture sum,85,50,55,,\n"


def assert_names_a_total(source, name):
    with pytest.warns(AdlibWarning) as caught:
        read_network(source, travel_time=1)
    assert any(f"trips of {name!r} are about the sum" in str(w.message) for w in caught)


def ring_with(times, positions=None):
    size = len(times)
    arcs = [(k, (k + 1) % size, 1, time) for k, time in enumerate(times)]
    return Network.from_arcs(arcs, positions=positions)


def test_rounded_totals_with_the_names_of_a_textbook_are_left_out():
    with pytest.warns(AdlibWarning, match="as totals.*'Dj'.*'Oi'"):
        net = read_network(save("m.csv", ROUNDED), travel_time=1)
    assert (len(net.locations), net.demand.sum()) == (4, 1450)


@pytest.mark.parametrize(
    "text, name",
    [(ROUNDED.replace("Oi", "Razem").replace("Dj", "Razem"), "Razem"), (FORECAST, "future sum")],
)
def test_totals_that_do_not_quite_add_up(text, name):
    assert_names_a_total(save("m.csv", text), name)


@pytest.mark.parametrize("diagonal", [0, 5000])
@pytest.mark.parametrize("size", [2, 3, 8, 40])
def test_a_total_of_any_name_in_any_position(size, diagonal):
    rng = np.random.default_rng(size)
    trips = rng.integers(1, 99, (size, size))
    np.fill_diagonal(trips, diagonal)
    table = pd.DataFrame(trips).rename(index=str, columns=str)
    table["Razem"] = table.sum(axis=1)
    table.loc["Razem"] = table.sum()
    table = table.iloc[rng.permutation(size + 1), rng.permutation(size + 1)]
    listed = table.stack().rename_axis(["from", "to"]).reset_index(name="trips")
    assert_names_a_total(table, "Razem")
    assert_names_a_total(listed, "Razem")


@pytest.mark.parametrize("times", [[12, 999999], [12, 13, 999], [5, 40, 120, 999], [1, 2, 3, 500]])
def test_a_time_far_beyond_the_rest(times):
    with pytest.warns(AdlibWarning, match=f"is {times[-1]}\\."):
        inspected(ring_with(times), "a.csv", [])


@pytest.mark.parametrize("times", [[1, 30], [2, 3, 5, 40], [600, 800, 999], [0.01, 5, 6, 7, 9]])
def test_times_that_merely_vary(times):
    assert "Busiest arc" in repr(inspected(ring_with(times), "a.csv", []))


def test_two_clouds():
    points = [(0, 0), (1, 2), (3, 1), (9000, 9000), (9001, 9002)]
    assert list(far_cloud(np.array(points))) == [False, False, False, True, True]
    assert not far_cloud(np.array([(0, 0), (150, 0), (400, 90), (600, 0)])).any()
    with pytest.warns(AdlibWarning, match="two clouds.*2 places, such as 3"):
        inspected(ring_with([1] * 5, dict(enumerate(points))), "a.csv", [])


def test_no_arc_can_run():
    with pytest.warns(AdlibWarning, match="No arc can run.*label them alike"):
        read_network(save("a.csv", "from,to,trips,time\nA,2,1,1\nB,1,1,1\n"))


CITIES = {
    "manhattan": datasets.manhattan,
    "manhattan in 4": lambda: datasets.manhattan(4),
    "chicago": datasets.chicago,
    **{name: getattr(examples, name) for name in ("shuttle", "triangle", "grid", "ring")},
    **{name: getattr(examples, name) for name in ("star", "complete", "bow_tie")},
}


def assert_reads_in_silence(net):
    listed = net.to_frame()
    assert read_network(save("a.csv", listed)).demand.sum() == pytest.approx(net.demand.sum())
    demand, time = (
        save(name, listed.pivot(index="origin", columns="destination", values=name).to_csv())
        for name in ("demand", "travel_time")
    )
    assert read_network(demand, travel_time=time).demand.sum() == pytest.approx(net.demand.sum())


@pytest.mark.parametrize("name", CITIES)
def test_no_alarm_for_the_cities_of_the_book(name):
    assert_reads_in_silence(CITIES[name]())


@pytest.mark.parametrize("neighbours", [None, 2])
@pytest.mark.parametrize("size", [3, 4, 5, 8, 20])
def test_no_alarm_for_random_cities(size, neighbours):
    for seed in range(20):
        assert_reads_in_silence(examples.random_city(size, seed=seed, neighbours=neighbours))
