"""`hybrid` side by side with CP-SAT, PyJobShop, and HiGHS on our own model, set by set.

    python benchmarks/against_peers.py                        # drawn shops: no outside file
    python benchmarks/against_peers.py REFERENCE              # every set; this takes many hours
    python benchmarks/against_peers.py REFERENCE --stride 50 --deadlines 1
    python benchmarks/against_peers.py REFERENCE --sets routes fab priced --effort 0.05
    python benchmarks/against_peers.py REFERENCE --sets paper real --peers nsga2

The peers answer one deadline at a time, so they meet `solve --deadline` and not a whole front. At
each deadline a peer gets `factor` times what that took, on as many threads, and at least a second.
A peer's excess is its cost over ours, less 1, as the verifier prices both.

On `priced` they meet the best point of our front, under each case's own objective. Where that is
the makespan and then the cost, the excess is that of the first of the two in which the plans
differ. PyJobShop can state only the makespan of those cases, and is judged by that alone.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean

from peers import Points, first_excess, middles, run_peer
from reference import Case, deadline_cases, parallel_cases, priced_cases, shop_cases, yaml_cases

from touaco import NoScheduleError, check, solve
from touaco._runtime.control import available_cores
from touaco._study.shop import ShopClass

PEERS = {"cpsat": "CP-SAT", "jobshop": "PyJobShop", "highs": "HiGHS", "nsga2": "NSGA-II"}
KINDS = ("shop", "warm", "setups", "site", "warm-site-setups")
_PAPER_PROBLEM = ("paper", "real")  # all that NSGA-II can solve
_TOO_LARGE_FOR_HIGHS = ("routes", "fab")
_LEAST_SECONDS = 1

Score = tuple[float, ...]  # as `Objective.best`; empty without a plan
Scores = dict[str, Score]  # at one deadline, by solver


def drawn_cases(kind: str) -> Iterator[Case]:
    """As `touaco gen shop` draws them. Their deadlines run from the hidden plan's end on."""
    rules = {"warm_ups": "warm" in kind, "setups": "setups" in kind, "site": "site" in kind}
    for jobs in (30, 60, 120, 240) if kind == "shop" else (20, 40, 80):
        instance, plan = ShopClass(jobs, **rules).draw(0)
        deadlines = range(math.ceil(plan.makespan), max(math.ceil(plan.makespan), 168) + 1)
        yield Case(instance, None, dict.fromkeys(deadlines, math.nan))


def sets_in(reference: Path | None) -> dict[str, Callable[[], Iterable[Case]]]:
    drawn = {f"gen-{kind}": partial(drawn_cases, kind) for kind in KINDS}
    if reference is None:
        return drawn
    return {
        **{name: partial(yaml_cases, reference / name) for name in _PAPER_PROBLEM},
        "parallel": partial(parallel_cases, reference / "parallel"),
        **{kind: partial(shop_cases, reference / "shops", [kind]) for kind in KINDS},
        **{name: partial(deadline_cases, reference / name) for name in ("routes", "fab")},
        "priced": partial(priced_cases, reference / "priced"),
        **drawn,
    }


def can_state(peer: str, name: str, case: Case) -> bool:
    """Whether the peer can take this case of the set of that `name`."""
    return {
        "cpsat": True,
        "jobshop": case.objective.is_makespan_first,
        "highs": name not in _TOO_LARGE_FOR_HIGHS and not case.best_score,
        "nsga2": name in _PAPER_PROBLEM,
    }[peer]


def our_points(
    case: Case, deadline: float | None, options: argparse.Namespace
) -> tuple[Points, float]:
    """As the verifier prices them, and the seconds that the search took."""
    began, settings = time.monotonic(), {"effort": options.effort, "threads": options.threads}
    try:
        points = solve(case.instance, deadline=deadline, **settings).points
    except NoScheduleError:
        points = ()
    took = time.monotonic() - began
    verdicts = [check(case.instance, point.schedule()) for point in points]
    assert not any(each.violations for each in verdicts), verdicts
    return [(each.makespan, each.cost) for each in verdicts], took


def compare(name: str, case: Case, deadline: float | None, options: argparse.Namespace) -> Scores:
    """Without a `deadline`, the peers get the horizon."""
    instance, objective = case.instance, case.objective
    points, took = our_points(case, deadline, options)
    last, scores = deadline or instance.horizon or 0, {"hybrid": objective.best(instance, points)}
    terms = max(options.factor * took, _LEAST_SECONDS), options.threads, objective
    results = [f"{_shown(scores['hybrid'])} in {took:.2f} s"]
    for peer in (each for each in options.peers if can_state(each, name, case)):
        points = [each for each in run_peer(peer, instance, last, *terms) if each[0] <= last]
        scores[peer] = objective.best(instance, points)[: 1 if peer == "jobshop" else None]
        results.append(f"{PEERS[peer]} {_shown(scores[peer])}")
    print(f"  {instance.name} by {last:g}: {'; '.join(results)}", flush=True)
    return scores


def _shown(score: Score) -> str:
    return ", ".join(f"{each:.7g}" for each in score) or "no plan"


def summary(peer: str, rows: list[Scores]) -> str:
    """The mean leaves out the deadlines that either misses, which flatters a peer that gives up."""
    pairs = [(row[peer], row["hybrid"]) for row in rows if peer in row]
    shares = [first_excess(*pair) for pair in pairs if all(pair)]
    better = sum(share < 0 for share in shares) + sum(bool(at) and not ours for at, ours in pairs)
    mean = f"{fmean(shares):+.3%}" if shares else ""
    least = f"{min(shares):+.3%}" if shares else ""
    missed = sum(not score for score, _ in pairs)
    return f"{PEERS[peer]} | {len(pairs)} | {missed} | {better} | {mean} | {least}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("reference", type=Path, nargs="?")
    parser.add_argument(
        "--sets", nargs="+", choices=list(sets_in(Path())), metavar="SET", help="of %(choices)s"
    )
    parser.add_argument("--stride", type=int, default=1, help="every so-manyth case of a set")
    parser.add_argument("--first", type=int, default=0, help="the case to begin with, from 0")
    parser.add_argument("--deadlines", type=int, default=3, help="of each case")
    parser.add_argument("--peers", nargs="+", choices=list(PEERS), default=list(PEERS)[:3])
    parser.add_argument("--effort", type=float, default=1, help="ours, and so the peers' time")
    parser.add_argument("--factor", type=float, default=10)
    parser.add_argument("--threads", type=int, default=available_cores())
    options = parser.parse_args()
    sets, table = sets_in(options.reference), []
    if missing := set(options.sets or ()) - set(sets):
        parser.error(f"{', '.join(sorted(missing))}: give the folder REFERENCE")
    for name in options.sets or sets:
        print(name, flush=True)
        rows = [
            compare(name, case, deadline, options)
            for case in islice(sets[name](), options.first, None, options.stride)
            for deadline in middles(sorted(case.best_costs) or [None], options.deadlines)
        ]
        peers = (peer for peer in options.peers if any(peer in row for row in rows))
        table += [f"| `{name}` | {summary(peer, rows)} |" for peer in peers]
    print("\n| Set | Peer | Deadlines | No plan | Better than ours | Mean excess | Least excess |")
    print("|---" * 7 + "|", *table, sep="\n")


if __name__ == "__main__":
    main()
