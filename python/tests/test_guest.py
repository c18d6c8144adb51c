"""The package among a host's own values, processes and signals."""

import copy
import ctypes
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import firecount
import numpy
import pandas
import pytest
import scipy.sparse
from firecount import InputError, Net, Problem

ROOT = Path(__file__).resolve().parents[2]
PRE, POST = [[1, 1], [0, 0]], [[0, 0], [1, 1]]
NET = Net.from_matrices(PRE, POST, [1, 0])


def spec(net=NET, **keys):
    return Problem(net, **({"bound": 2, "target": "true"} | keys)).to_spec()


def test_pandas_goes_by_labels():
    assert spec(costs=pandas.Series({"t2": 7, "t1": 1})) == spec(costs=[1, 7]) == spec(costs=pandas.Series([1, 7]))
    assert spec(costs=pandas.DataFrame({"cost": {"t2": 7, "t1": 1}})) == spec(costs=[1, 7])
    assert spec(target=pandas.DataFrame({"p2": [1, 2], "p1": [0, 5]})) == spec(target=[[0, 1], [5, 2]])
    weights = pandas.DataFrame({"p2": {"x": 1, "y": 2}, "p1": {"x": 3, "y": 4}})
    always = {"L": weights, "b": pandas.Series({"y": 9, "x": 8})}
    assert spec(always=always) == spec(always={"L": [[3, 1], [4, 2]], "b": [8, 9]})
    pre = pandas.DataFrame([[2, 0], [0, 1]], index=["a", "b"], columns=["t", "u"])
    post = pandas.DataFrame([[0, 3], [0, 0]], index=["b", "a"], columns=["u", "t"])
    arcs = {"t": {"pre": {"a": 2}, "post": {"b": 3}}, "u": {"pre": {"b": 1}}}
    assert spec(Net.from_matrices(pre, post, pandas.Series({"b": 0, "a": 2}))) == spec(Net({"a": 2, "b": 0}, arcs))
    with pytest.raises(InputError, match="'b'"):
        Net.from_matrices(pre, post.rename(index={"b": "c"}), [2, 0])
    only_first = Problem(NET, bound=1, target="p2 = 1", counts="t2 = 0")
    assert only_first.crosscheck(pandas.DataFrame({"t2": [0.0], "t1": [1.0000001]}))
    assert list(only_first.sequences(pandas.Series({"t2": 0, "t1": 1}))) == [["t1"]]


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", ["matrix", "array"])
def test_sparse_boolean_and_column_arrays(form, kind):
    def sparse(rows, dtype=int):
        return getattr(scipy.sparse, f"{form}_{kind}")(numpy.array(rows, dtype=dtype))

    assert spec(Net.from_matrices(sparse(PRE, bool), numpy.array(POST, dtype=bool), sparse([[1], [0]]))) == spec()
    columns = {"source": sparse([[2], [0]]), "waypoints": [numpy.array([[1], [1]])], "costs": sparse([[3, 4]])}
    assert spec(**columns) == spec(source=[2, 0], waypoints=[[1, 1]], costs=[3, 4])
    assert Problem(NET, bound=1, target="p2 = 1").crosscheck(sparse([[1, 0], [0, 1]]))
    assert Problem(NET, bound=1, target="p2 = 1").count_sequences(sparse([[1], [0]])) == 1


def test_pm4py_agrees_with_the_file(tmp_path):
    import pm4py

    def both(*properties):
        tool = '<toolspecific tool="StochasticPetriNet" version="0.2">{}</toolspecific>'
        pair = '<property key="distributionType">{}</property><property key="priority">{}</property>'
        rate = '<property key="distributionParameters">1.0</property>'
        transitions = "".join(
            f'<transition id="t{index}">{tool.format(pair.format(*it) + rate)}</transition>'
            for index, it in enumerate(properties)
        )
        final = '<finalmarkings><marking><place idref="p"><text>0</text></place></marking></finalmarkings>'
        path = tmp_path / "net.pnml"
        path.write_text(f'<pnml><net id="n"><page id="g"><place id="p"/>{transitions}</page>{final}</net></pnml>')
        return [lambda: Net.read(path), lambda **keys: Net.from_pm4py(*pm4py.read_pnml(str(path)), **keys)]

    for read in both(("IMMEDIATE", 1), ("IMMEDIATE", 1)):
        with pytest.raises(InputError, match="target"):
            Problem(read(), bound=1)
    for other, feature in [(("IMMEDIATE", 2), "priorities"), (("EXPONENTIAL", 1), "time")]:
        for read in both(("IMMEDIATE", 1), other):
            with pytest.raises(InputError, match=feature):
                read()
        assert read(ignore=[feature]).transitions == ("t0", "t1")


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_nets_problems_and_results_are_copied_whole(copied, tmp_path):
    (tmp_path / "net.pnml").write_text(
        '<pnml><net id="n"><place id="p"><capacity><value>2</value></capacity></place><transition id="t"/>'
        '<arc source="t" target="p"/><finalmarkings><marking><place idref="p"><text>2</text></place></marking>'
        "</finalmarkings></net></pnml>"
    )
    net = copied(Net.read(tmp_path / "net.pnml"))
    assert Problem(net, bound=5, solutions="all").solve().matrix().tolist() == [[2]]
    with pytest.raises(InputError, match="capacity"):
        Problem(net, bound=5, source=[3])
    problem = Problem.read(ROOT / "specs/cell.json")
    assert copied(problem).to_spec() == problem.to_spec()
    for result in [problem.solve(), problem.solve(limit=1), problem.replace(bound=3).solve()]:
        twin = copied(result)
        assert (twin.solutions, twin.stopped_by, str(twin)) == (result.solutions, result.stopped_by, str(result))
        assert twin.report().startswith("<!DOCTYPE html>")
    assert copied(problem.count()).total == 2 and copied(problem.moves()) == problem.moves()


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_process_pool(start):
    problems = [Problem.read(ROOT / "specs/cell.json").replace(bound=bound) for bound in (3, 14)]
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        assert [len(result) for result in pool.map(Problem.solve, problems)] == [0, 2]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_an_iterator_does_not_cross_a_fork():
    net = Net({"p": 0}, {f"t{t}": {"post": {"p": 1}} for t in range(12)})
    with Problem(net, bound=40, target="true", solutions="all").iter_solutions() as run:
        next(run)
        if (child := os.fork()) == 0:
            code = 1
            try:
                next(run)
            except firecount.SolverError:
                run.close()
                code = 0
            finally:
                os._exit(code)
        assert os.waitpid(child, 0)[1] == 0
        assert next(run).length == 1


def signal_handling():
    """The handler and the flags of each signal, from Linux's `struct sigaction`."""
    actions = {number: ctypes.create_string_buffer(256) for number in signal.valid_signals()}
    for number, action in actions.items():
        ctypes.CDLL(None).sigaction(number, None, action)
    return {number: (action.raw[:8], action.raw[136:140]) for number, action in actions.items()}


@pytest.mark.parametrize("engine", ["auto", "smt-counts", "smt-bv", "smt-int", "ilp"])
def test_no_call_changes_the_handling_of_signals(engine):
    # Z3 takes long over this subset sum, so that its calls are cut short.
    weights = [10**9 + 7919 * t**5 for t in range(40)]
    transitions = {f"t{t}": {"pre": {f"p{t}": 1}, "post": {"sum": weight}} for t, weight in enumerate(weights)}
    net = Net({f"p{t}": 1 for t in range(40)} | {"sum": 0}, transitions)
    before = signal_handling()
    hard = Problem(net, bound=40, target=f"sum = {sum(weights) // 2}")
    for problem in [Problem(NET, bound=2, target="p2 = 1"), hard]:
        try:
            str(problem.solve(engine=engine, timeout=1.5))
        except firecount.LimitError:
            assert engine == "ilp"
    assert signal_handling() == before


SOLVE = """
import firecount
net = firecount.Net.from_matrices([[1], [0]], [[0], [1]], [2, 0])
for engine in ["ilp", "smt-int"]:
    assert firecount.Problem(net, bound=3, target="p2 = 2").solve(engine=engine).matrix().tolist() == [[2]]
"""
OTHER_HIGHS = """
from ortools.linear_solver import pywraplp
solver = pywraplp.Solver.CreateSolver("HIGHS")
solver.Maximize(solver.NumVar(0, 3, "x"))
assert solver.Solve() == solver.OPTIMAL and solver.Objective().Value() == 3
"""
SHARE_SYMBOLS = "import os, sys, numpy; sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)\n"
NONE_BY_NAME = """
import ctypes, os
for name in ["libhighs.so", "libhighs.so.1", "libz3.so", "libz3.so.5.5"]:
    try:
        ctypes.CDLL(name, os.RTLD_NOLOAD)
    except OSError:
        continue
    raise SystemExit(name)
"""
DECIMAL_COMMA = "import locale; locale.setlocale(locale.LC_ALL, 'de_DE.UTF-8'); assert locale.str(0.5) == '0,5'"


@pytest.mark.parametrize(
    "steps",
    [
        [SOLVE, OTHER_HIGHS, SOLVE],
        [OTHER_HIGHS, SOLVE, OTHER_HIGHS],
        [SHARE_SYMBOLS, OTHER_HIGHS, SOLVE, OTHER_HIGHS],
        [SOLVE, NONE_BY_NAME],
        [DECIMAL_COMMA, SOLVE],
    ],
    ids=["ours first", "theirs first", "theirs for all", "by name", "locale"],
)
def test_the_solvers_keep_to_themselves(steps):
    subprocess.run([sys.executable, "-c", "\n".join(steps)], check=True, timeout=120)


def test_a_stochastic_arc_weight_is_refused():
    from pm4py.objects.petri_net.saw_net.obj import StochasticArcWeightNet as Saw

    net, place, transition = Saw("n"), Saw.Place("p"), Saw.Transition("t")
    net.places.add(place)
    net.transitions.add(transition)
    transition.in_arcs.add(Saw.Arc(place, transition, {1: 0.5, 2: 0.5}))
    with pytest.raises(InputError, match="'t' has an arc with a stochastic weight"):
        Net.from_pm4py(net, {})


@pytest.mark.parametrize("copied", [copy.copy, copy.deepcopy])
def test_a_copy_of_an_observer_goes_its_own_way(copied):
    observer = Problem(NET, events={"t1": "a", "t2": "b"}, observed=[]).observer()
    twin = copied(observer)
    assert twin.see("a") and (twin.markings, observer.markings) == ([{"p2": 1}], [{"p1": 1}])
