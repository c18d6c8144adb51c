"""The installed wheel, tried as a user would."""

import copy
import html
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import firecount
import numpy
import pytest
from firecount import InputError, Net, Problem

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sys.executable).with_name("firecount")


@pytest.fixture
def cell():
    return firecount.Problem.read(ROOT / "specs/cell.json")


def endless(bound=40, **keys):
    net = firecount.Net({"p": 0}, {f"t{t}": {"post": {"p": 1}} for t in range(12)})
    return firecount.Problem(net, bound=bound, target="true", solutions="all", **keys)


def output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def test_matrices_give_vectors_counts_and_moves():
    pre, post = numpy.array([[1, 0, 1], [0, 1, 0], [0, 0, 0]]), numpy.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 1]])
    net = firecount.Net.from_matrices(pre, post, numpy.array([2, 0, 0]))
    problem = firecount.Problem(net, bound=numpy.int64(20), target="p3 = 2", solutions="all")
    result = problem.solve(timeout=10)
    assert result.complete and result.complete_to_length == 20
    assert result.matrix().tolist() == [[0, 0, 2], [1, 1, 1], [2, 2, 0]]
    assert (result.solutions[0].counts, result.solutions[0].sequence) == ({"t3": 2}, ["t3", "t3"])
    assert problem.count().total == 3
    assert [move.transition for move in problem.moves(after=["t1"])] == ["t1", "t2", "t3"]
    assert firecount.Problem(net, bound=2, target=numpy.array([0, 0, 2])).solve().matrix().tolist() == [[0, 0, 2]]


@pytest.mark.parametrize("engine", ["auto", "search", "smt-counts", "smt-bv", "smt-int", "ilp"])
def test_every_engine_agrees_with_the_command(cell, engine):
    printed = json.loads(output(COMMAND, "solve", ROOT / "specs/cell.json", "--format=json", "--engine", engine))
    assert [it.counts for it in cell.solve(engine=engine)] == [it["counts"] for it in printed["solutions"]]


def test_a_long_list_is_counted_sampled_and_streamed():
    problem = endless(costs={"t11": 0})
    count = problem.count()
    assert (count.total, count.by_length[2], count.transitions["t0"].most) == (206_379_406_870, 78, 40)
    assert problem.sample(5, seed=3).solutions == problem.sample(5, seed=3).solutions != problem.sample(5).solutions
    assert [it.cost for it in problem.solve(limit=3, sort="cost")] == [0, 0, 0]
    with problem.iter_solutions() as run:
        assert [next(run).length for _ in range(14)] == [0] + [1] * 12 + [2]
    assert (run.complete, run.stopped_by) == (False, "interrupted")
    run = endless(bound=2).iter_solutions()
    assert len(list(run)) == 91 and run.complete
    assert problem.solve(engine="ilp", timeout=0.1).stopped_by == "timeout"


def test_sequences_of_a_vector():
    problem = endless()
    assert list(problem.sequences({"t0": 1, "t1": 1})) == [["t0", "t1"], ["t1", "t0"]]
    assert problem.count_sequences([1] * 12) == 479_001_600
    with pytest.raises(firecount.LimitError):
        list(problem.sequences([1] * 12, timeout=0.05))


def test_an_empty_answer_is_explained(cell):
    assert cell.explain() is None and cell.least_bound() == 12
    assert cell.replace(bound=5).explain().least_bound == 12
    impossible = cell.replace(target="done = 4", waypoints=None)
    assert impossible.explain().for_every_bound and impossible.least_bound() is None
    assert "No solution" in repr(impossible.solve())


def test_a_matrix_is_cross_checked(cell):
    matrix = cell.solve().matrix()
    assert cell.crosscheck(matrix + 1e-9)
    comparison = cell.crosscheck(matrix[:1])
    assert not comparison and "missing" in comparison.differences[0]
    assert not cell.crosscheck(matrix, timeout=0)
    with pytest.raises(firecount.InputError):
        cell.crosscheck(matrix + 0.5)


def test_a_certificate_is_accepted(cell, tmp_path):
    assert "complete" in cell.prove(tmp_path)
    assert "Accepted" in output(sys.executable, "-", tmp_path, input=output(COMMAND, "checker"))


def test_a_notebook_gets_the_page_with_names_as_text(tmp_path):
    name = '"></iframe><script>alert(1)</script>'
    net = firecount.Net({"p": 0}, {name: {"post": {"p": 1}}})
    result = firecount.Problem(net, bound=1, target="p = 1").solve()
    frame = result._repr_html_()
    assert frame.count("<") == 2
    assert html.unescape(re.search('srcdoc="([^"]*)"', frame)[1]) == result.report(tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().startswith("<!DOCTYPE html>")


def test_errors_have_a_kind_and_the_commands_words(cell):
    for mistake, kind, words in [
        (lambda: cell.replace(target="don = 1"), firecount.InputError, "done"),
        (lambda: cell.moves(after=["pick", "pick"]), firecount.InputError, "step 2"),
        (lambda: cell.solve(engine="z3"), firecount.InputError, "engine"),
        (lambda: cell.solve(timeout=-1), ValueError, "timeout"),
        (lambda: cell.replace(bound=10**6).solve(engine="ilp"), firecount.LimitError, "limit"),
        (lambda: firecount.Net.read("absent.pnml"), firecount.InputError, "absent.pnml"),
        (lambda: firecount.Net.from_matrices([[0.5]], [[1]], [0]), firecount.InputError, "whole"),
        (lambda: firecount.Net.from_matrices([[1, 0]], [[1]], [0]), firecount.InputError, "Post"),
    ]:
        with pytest.raises(kind, match=words):
            mistake()


def test_pm4py_nets_keep_their_meaning():
    import pm4py
    from pm4py.objects.petri_net.obj import Marking, ResetInhibitorNet
    from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to, add_place, add_transition

    mined, start, end = pm4py.convert_to_petri_net(pm4py.parse_process_tree("->( 'a', X( 'b', 'c' ) )"))
    assert firecount.Problem(firecount.Net.from_pm4py(mined, start, end), bound=5).count().total == 2
    assert (
        len(firecount.Problem(firecount.Net.from_pm4py(mined, start), bound=5, target=end, counts="b = 0").solve()) == 1
    )

    net = ResetInhibitorNet("guarded")
    full, fill = add_place(net, "full"), add_transition(net, "fill")
    add_arc_from_to(fill, full, net, weight=2)
    add_arc_from_to(full, fill, net, type="inhibitor")
    problem = firecount.Problem(firecount.Net.from_pm4py(net, Marking()), bound=5, target="full > 0", solutions="all")
    assert [solution.counts for solution in problem.solve()] == [{"fill": 1}]
    add_arc_from_to(full, fill, net, type="reset")
    with pytest.raises(firecount.InputError, match="reset"):
        firecount.Net.from_pm4py(net, Marking())


@pytest.mark.parametrize("call", ["solve", "count", "iter_solutions"])
def test_ctrl_c_from_another_thread_stops_a_run(call):
    # The timer's thread can send the signal only if the run has released the GIL.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        list(getattr(endless(), call)(engine="smt-bv"))


@pytest.mark.parametrize("first", ["z3", "firecount"])
def test_its_own_z3_lives_beside_the_users(first):
    steps = {
        "z3": "import z3; x = z3.Int('x'); s = z3.Solver(); s.add(x > 1); assert s.check() == z3.sat",
        "firecount": "import firecount; assert firecount.Problem.read('specs/cell.json').solve(engine='smt-bv')",
    }
    script = "\n".join([steps[first], *steps.values(), "print(open('/proc/self/maps').read())"])
    libraries = set(re.findall(r"\S*libz3\S*", output(sys.executable, "-c", script, cwd=ROOT)))
    assert len(libraries) == 2 and all("site-packages" in library for library in libraries)


def test_the_archive_runs_wherever_it_is_unpacked(tmp_path):
    [archive] = (ROOT / "dist").glob("*.tar.gz")
    (tmp_path / "some where").mkdir()
    output("tar", "xf", archive, cwd=tmp_path / "some where")
    [program] = tmp_path.glob("*/*/firecount")
    (tmp_path / "link").symlink_to(program)
    solve = [tmp_path / "link", "solve", ROOT / "specs/cell.json"]
    for engine, solver in [("smt-counts", "z3"), ("ilp", "highs")]:
        ran = subprocess.run([*solve, "--engine", engine], capture_output=True, text=True, env={"LD_DEBUG": "files"})
        assert "2 minimal solutions" in ran.stdout
        assert str(program.with_name(f"firecount-lib{solver}.so")) in ran.stderr and ".local/share" not in ran.stderr


def blocks(language, page="python"):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)


@pytest.mark.parametrize("page", ["python", "recipes"])
def test_the_manuals_python_runs(page):
    printed = output(sys.executable, "-c", "\n".join(blocks("python", page)), cwd=ROOT)
    assert printed == "".join(blocks("text", page))


def test_the_manuals_octave_runs():
    [script] = blocks("matlab")
    environment = os.environ | {"PATH": f"{COMMAND.parent}:{os.environ['PATH']}"}
    printed = output("octave-cli", "--eval", script + "disp(mat2str(sigma)); disp(next{1})", cwd=ROOT, env=environment)
    assert printed.split("\n")[:2] == ["[3 2 1 2 1 3;3 1 2 1 2 3]", "pick"]


@pytest.mark.parametrize(("solver", "holder"), [("z3", "Microsoft"), ("highs", "HiGHS")])
def test_the_packages_carry_the_solvers_licences(solver, holder):
    [archive] = (ROOT / "dist").glob("*.tar.gz")
    assert holder in output("tar", "xOf", archive, "--wildcards", f"*/licences/{solver}.txt")
    assert holder in (Path(firecount.__file__).with_name("licences") / f"{solver}.txt").read_text()


def test_a_plan_and_its_improvements(cell, tmp_path):
    unbounded = cell.replace(bound=None)
    best = unbounded.plan(report=tmp_path / "plan.html")
    assert (best.solution.cost, best.lower_bound, best.complete, best.solution.marking["done"]) == (23, 23, True, 3)
    assert "of any length" in (tmp_path / "plan.html").read_text()
    plans = list(unbounded.iter_plans())
    assert plans[-1].complete and [it.lower_bound for it in plans] == sorted(it.lower_bound for it in plans)
    assert cell.plan(first=True).solution.cost >= 23
    [*_, none] = cell.replace(bound=3).iter_plans()
    assert (none.solution, none.lower_bound, none.complete) == (None, None, True)
    with pytest.raises(firecount.InputError, match="needs a bound"):
        unbounded.replace(solutions="all").solve()


def test_markings_and_what_cannot_be_stopped():
    steps = {"fast": "ac", "slow": "ab", "finish": "bc", "slip": "bx"}
    arcs = {name: {"pre": {before: 1}, "post": {after: 1}} for name, (before, after) in steps.items()}
    problem = firecount.Problem(firecount.Net({"a": 1, "b": 0, "c": 0, "x": 0}, arcs), target="c = 1")
    legal = problem.markings(on_the_way=True, fired=["slow", "slip"])
    assert (legal.count, legal.complete, legal.fired) == (3, True, {"slow": "sometimes", "slip": "never"})
    exposed = problem.replace(uncontrollable=["slip"])
    assert exposed.markings(on_the_way=True).markings == [{"a": 1}, {"c": 1}]
    assert [move.transition for move in exposed.moves()] == ["fast"] and exposed.moves(["slow"]).safe is False


def test_markings_are_built_when_they_are_read():
    net = Net({"a": 10**5, "b": 10**5}, {"s": {"pre": {"a": 1}}, "t": {"pre": {"b": 1}}})
    found = Problem(net, target="true").markings(limit=2_000_000)
    assert (found.count, found.stopped_by) == (2_000_000, "limit")
    assert [way.length for way, _ in zip(found.iter_ways(), range(4))] == [0, 1, 1, 2]
    few = Problem(net, target="true").markings(limit=3)
    assert few.markings == [way.marking for way in few.ways] and isinstance(few.ways, list)
    fresh = Problem(net, target="true").markings(limit=3)
    assert pickle.loads(pickle.dumps(fresh)) == copy.deepcopy(fresh) == few
    assert pickle.loads(pickle.dumps(fresh)).markings == few.markings


def test_an_unbounded_net_and_a_withheld_move():
    net = Net({"bin": 0}, {"feed": {"post": {"bin": 1}}})
    found = Problem(net, target="true").markings()
    assert (found.stopped_by, found.unbounded.place, found.unbounded.repeat) == ("unbounded", "bin", ["feed"])
    moves = Problem(net, target="true", uncontrollable=["feed"]).moves()
    assert (moves.complete, moves.safe, moves.unbounded.place) == (False, None, "bin")
    assert "break always" in Problem(net, target="true", always="bin = 0").moves().withheld["feed"]
    with pytest.raises(InputError, match="multiply all costs"):
        Problem(net, target="true", costs={"feed": 2.5})


def test_a_log_in_a_file(tmp_path):
    net = Net({"p": 0}, {"t": {"post": {"p": 1}}, "u": {"pre": {"p": 9}}})
    (tmp_path / "seen.csv").write_text("event\nup\nup\n")
    (tmp_path / "fired.txt").write_text("t\n")
    for after in (["t"], tmp_path / "fired.txt"):
        problem = Problem(net, events={"t": "up ", "u": None}, observed=tmp_path / "seen.csv", after=after)
        assert (problem.markings().markings, problem.to_spec()["after"]) == ([{"p": 2}], ["t"])


def test_results_as_json_exports_and_invariants(tmp_path):
    net = Net({"a": 2, "b": 0}, {"t": {"pre": {"a": 1}, "post": {"b": 1}}})
    problem = Problem(net, bound=3, target={"b": 2})
    (tmp_path / "spec.json").write_text(json.dumps(problem.to_spec()))
    for result in (problem.solve(), problem.plan()):
        (tmp_path / "result.json").write_text(result.to_json())
        verify = [sys.executable, "-m", "firecount", "verify", "spec.json", "result.json"]
        subprocess.run(verify, cwd=tmp_path, check=True)
    assert json.loads(problem.count().to_json())["count"] == json.loads(problem.markings().to_json())["count"] == "1"
    assert problem.moves().markings == [{"a": 2}]
    (tmp_path / "net.pnml").write_text(problem.export("pnml"))
    assert Net.read(tmp_path / "net.pnml").places == net.places
    assert "minimize" in problem.export("smt2") and "minimize" not in problem.export("smt2", objective=False)
    with pytest.raises(InputError, match="needs a bound"):
        Problem(net, target="true").export("lp")
    assert problem.invariants() == [firecount.Invariant({"a": 1, "b": 1}, [2], None)]
    assert problem.invariants("transitions") == [firecount.Invariant({"t": 2}, [], 1)]


def switches(count):
    places = {f"{side}{i}": int(side == "a") for i in range(count) for side in "ab"}
    return Net(places, {f"t{i}": {"pre": {f"a{i}": 1}, "post": {f"b{i}": 1}} for i in range(count)})


def test_an_analysis_of_more_markings_than_can_be_visited():
    analysis = Problem(switches(100), target="a0 = 1").analyse(depth=True)
    assert (analysis.complete, analysis.markings, analysis.cannot_finish) == (True, 2**100, 2**99)
    assert (analysis.dead_markings, analysis.live, analysis.depth, analysis.sound) == (1, False, 100, None)
    assert sorted(analysis.witnesses["dead"].sequence) == sorted(f"t{i}" for i in range(100))
    assert pickle.loads(pickle.dumps(analysis)) == analysis and "Reversible" in str(analysis)
    fountain = Problem(Net({"p": 0}, {"t": {"post": {"p": 1}}}), target="true").analyse()
    assert (fountain.complete, fountain.bounded, fountain.unbounded.repeat) == (True, False, ["t"])


def test_markings_as_a_matrix():
    lost = Problem(switches(18), target="a0 = 1").markings(cannot_finish=True, witnesses=False)
    matrix = lost.matrix()
    assert matrix.shape == (2**17, 36) and len({row.tobytes() for row in matrix}) == lost.count
    assert matrix[:, lost.places.index("b0")].all() and lost.ways == []
    for witnesses in (True, False):
        few = Problem(switches(1), target="true").markings(witnesses=witnesses)
        assert few.matrix().tolist() == copy.copy(few).matrix().tolist() == [[1, 0], [0, 1]]
    vast = Problem(switches(100), target="true").markings(witnesses=False)
    assert vast.count == 2**100
    with pytest.raises(firecount.LimitError, match="give a limit"):
        vast.matrix()


def test_a_suite_is_checked_and_certified(tmp_path):
    assert firecount.Suite.read(ROOT / "specs/turnstile.json").check(timeout=60)
    net = Net.read(ROOT / "specs/crossed.net")
    verdicts = firecount.Suite(net, {"moves": "AG not deadlock", "one": "AG robot <= 1", "all": "live"}).check()
    assert not verdicts and [it.holds for it in verdicts] == [False, True, False]
    assert len(verdicts["moves"].witness.sequence) == 2 and verdicts.to_junit().count("<failure") == 2
    with pytest.warns(UserWarning, match="'all' has no certificate"):
        assert verdicts.write_certificates(tmp_path) == {"moves": tmp_path / "moves", "one": tmp_path / "one"}
    assert firecount.Suite(net, ["live"], always="a_held + b_pressed <= 1").check()
    assert firecount.Suite(Net.read(ROOT / "specs/turnstile.net"), "bounded").check()[0].witness.place == "idle"
    with pytest.raises(InputError, match="unknown place"):
        firecount.Suite(net, ["AG robto <= 1"])


def test_lists_and_certificates_can_do_without_a_bound(cell, tmp_path):
    free = cell.replace(bound=None)
    assert (free.solve().sufficient_bound, free.count().sufficient_bound, cell.solve().sufficient_bound) == (
        12,
        12,
        None,
    )
    proved = free.prove(tmp_path, plan=True)
    assert proved.for_every_bound and "costs 23" in proved


def test_a_crosscheck_gives_its_differences_as_data(cell, tmp_path):
    assert cell.crosscheck(numpy.array([3, 1, 2, 1, 2, 3, 0]), plan=True)
    [dear] = cell.crosscheck([[3, 2, 1, 2, 1, 3, 0]], plan=True).details
    assert (dear.kind, dear.data["cost"], dear.data["least_cost"], len(dear.sequence)) == ("not_cheapest", 25, 23, 12)
    (tmp_path / "mine.csv").write_text("1,0,0,0,0,0,0")
    comparison = cell.crosscheck(tmp_path / "mine.csv")
    assert [it.cause for it in comparison.details] == ["state_equation", None, None]
    assert json.loads(comparison.to_json())["verdict"] == "disagree"
    assert cell.crosscheck(engines=["search", "smt-counts"])


def test_a_supervisor_comes_as_constraints_matrices_and_a_net(tmp_path):
    net = Net.read(ROOT / "specs/crossed.net")
    plant = Problem(net, target=net.initial)
    found = plant.supervise()
    assert (found.reachable, found.legal, found.first_bad, found.linear, found.least) == (8, 7, 1, True, True)
    assert found.constraints == ["a_held + b_pressed <= 1"] and found.closed_loop().analyse().live
    closed = plant.replace(always={"L": found.L, "b": found.b})
    for text in [found.to_pnml(), closed.export("pnml", monitors=True)]:
        (tmp_path / "closed.pnml").write_text(text)
        assert Problem(Net.read(tmp_path / "closed.pnml"), target="true").analyse().markings == 7
    with pytest.warns(UserWarning, match="monitors"):
        closed.export("pnml")
    lost = plant.replace(uncontrollable=["a_start", "b_start"]).supervise()
    assert (lost.complete, lost.legal, lost.constraints) == (True, 0, None)
    with pytest.raises(InputError, match="no supervisor"):
        lost.closed_loop()
