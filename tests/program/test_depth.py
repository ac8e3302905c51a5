"""Long chains of definitions, and models that run in several threads at once."""

import pickle
import subprocess
import sys

import pytest

from modelspec import depth
from modelspec.program import storage
from tests.support import SPECS, codes, exactly, program_of, rows

IN_A_STATE = """outcome c: count
    markov m {{ cycle: 1 year; horizon: 3 years; count: start; start: s
      state s {{ {} c += {} per year }} }}
    strategy x {{ -> m }}
"""


def chain(first, link, length):
    return [first, *(link.format(i=i, j=i - 1) for i in range(1, length + 1))]


@pytest.fixture(autouse=True)
def _limit_stays(monkeypatch):
    monkeypatch.delattr(sys, "setrecursionlimit")


@pytest.mark.slow
@pytest.mark.parametrize("order", [list, reversed])
def test_five_thousand_lets_in_either_order(model, monkeypatch, order):
    monkeypatch.setattr(depth, "_MOST_THREADS", 0)
    lines = order(chain("param v0 = 1 ~ normal(se: 1)", "let v{i} = v{j} + 1", 5_000))
    loaded = model("\n".join(lines) + "\n" + IN_A_STATE.format("", "v5000"))
    simulation = pickle.loads(pickle.dumps(loaded.psa(draws=2, seed=1)))
    wanted = 3 * (simulation.samples("v0").values + 5_000)
    assert simulation.samples("c").values[0].tolist() == exactly(wanted.tolist())


@pytest.mark.slow
def test_a_long_chain_survives_json(model):
    program = program_of(model("\n".join(chain("let v0 = 1", "let v{i} = v{j} + 1", 2_000))))
    assert len(storage.from_json(storage.to_json(program)).nodes) == len(program.nodes)


def test_an_error_at_the_start_of_a_chain_is_reported_once(model):
    lines = chain('let v0 = 1 + "a"', "let v{i} = v{j} + 1", 2_000)
    assert len(codes(model("\n".join(reversed(lines))).evaluate)) == 1


N = 1_500
CHAINS = {
    "lets that read a clock": (
        [*chain("let v0 = cycle", "let v{i} = v{j} + 1", N), IN_A_STATE.format("", f"v{N}")],
        3 * N + 6,
    ),
    "local lets": (
        [IN_A_STATE.format("".join(chain("let v0 = 0;", "let v{i} = v{j} + 1;", N)), f"v{N}")],
        3 * N,
    ),
    "functions": (
        [*chain("fn f0(x) = x", "fn f{i}(x) = f{j}(x) + 1", N), f"indicator c = f{N}(2)"],
        N + 2,
    ),
    "undiscounted lets": (
        [*chain("let v0 = 2", "let v{i} = v{j} + 1", N), f"indicator c = undiscounted(v{N})"],
        N + 2,
    ),
    "trees": (
        [
            *chain("tree t0 { c += 2 }", "tree t{i} {{ c += 1; -> t{j} }}", N),
            f"outcome c: count; strategy s {{ -> t{N} }}",
        ],
        N + 2,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", CHAINS)
def test_other_chains_longer_than_pythons_stack(model, monkeypatch, name):
    if name in ("lets that read a clock", "undiscounted lets"):
        monkeypatch.setattr(depth, "_MOST_THREADS", 0)  # order of dependence is enough
    lines, wanted = CHAINS[name]
    assert float(model("\n".join(lines)).evaluate()["c"]) == wanted


@pytest.mark.slow
def test_a_chain_past_the_limit_is_refused(model, monkeypatch):
    monkeypatch.setattr(depth, "_MOST_THREADS", 3)
    assert codes(model("\n".join(CHAINS["functions"][0])).evaluate) == ["E108"]


@pytest.mark.slow
def test_a_path_of_too_many_branches_is_refused(model):
    trees = chain("tree t0 { }", "tree t{i} {{ a: rest {{ -> t{j} }} }}", 2_001)
    assert codes(model("\n".join([*trees, "strategy s { -> t2001 }"])).evaluate) == ["E108"]


@pytest.mark.slow
def test_a_long_explanation_says_where_it_stops(model):
    loaded = model("\n".join(chain("let v0 = 0", "let v{i} = v{j} + 1", 3_100)))
    steps = rows((report := loaded.explain("v3100")).render("csv"))
    assert (steps[-1]["name"], steps[-1]["depth"], steps[-1]["formula"]) == ("v99", "3001", "")
    assert " ".join(str(report).split()).endswith("by itself to see more)")


@pytest.mark.slow
def test_the_deepest_formula_in_every_command(model):
    loaded = model("param p = 1 ~ normal(se: 1)\n" + IN_A_STATE.format("", "p" + " + p" * 185))
    result = pickle.loads(pickle.dumps(loaded.evaluate()))
    assert float(result["c"]) == 3 * 186
    assert "558" in loaded.card(verify=True, dsa=True, psa=True, draws=10) and loaded.explain("c")


THREADS = """
import sys
from concurrent.futures import ThreadPoolExecutor
import modelspec

def work(job):
    loaded = modelspec.load(sys.argv[1 + job % 2])
    if job % 2:
        return loaded.evaluate().render("csv")
    return loaded.psa(draws=50, seed=job).render("csv") + loaded.card(html=job < 4)

sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(6) as pool:
    together = list(pool.map(work, range(6)))
print(together == list(map(work, range(6))), sys.getrecursionlimit())
"""


@pytest.mark.slow
def test_threads_give_what_one_thread_gives_from_the_first_import_on(model):
    model("\n".join(CHAINS["functions"][0]))
    command = [sys.executable, "-c", THREADS, SPECS / "hiv.mspec", "m.mspec"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.stdout, run.stderr) == ("True 1000\n", "")
