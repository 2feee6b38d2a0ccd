"""`hybrid` side by side with CP-SAT, and with HiGHS on our own model, set by set.

    python benchmarks/against_peers.py                        # drawn shops: no outside file
    python benchmarks/against_peers.py REFERENCE              # every set; this takes hours
    python benchmarks/against_peers.py REFERENCE --stride 50 --deadlines 1
    python benchmarks/against_peers.py REFERENCE --sets paper real --peers nsga2

The peers answer one deadline at a time, so they meet `solve --deadline` and not a whole front. At
each deadline a peer gets `factor` times what that took, on as many threads, and at least a second.
A peer's excess is its cost over ours, less 1, as the verifier prices both.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean

from peers import cost_by, excess, middles, run_peer
from reference import Case, parallel_cases, shop_cases, yaml_cases

from touaco import Instance, NoScheduleError, check, solve
from touaco._runtime.control import available_cores
from touaco._study.shop import ShopClass

PEERS = {"cpsat": "CP-SAT", "highs": "HiGHS", "nsga2": "NSGA-II"}
KINDS = ("shop", "warm", "setups", "site", "warm-site-setups")
_PAPER_PROBLEM = ("paper", "real")  # all that NSGA-II can solve
_LEAST_SECONDS = 1

Costs = dict[str, float]  # at one deadline, by solver; infinite without a plan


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
        **drawn,
    }


def compare(
    instance: Instance, deadline: float, peers: Sequence[str], factor: float, threads: int
) -> Costs:
    began = time.monotonic()
    try:
        schedule = solve(instance, deadline=deadline, threads=threads).points[-1].schedule()
    except NoScheduleError:
        schedule = None
    took, ours = time.monotonic() - began, math.inf
    if schedule is not None:
        verdict = check(instance, schedule)
        assert not verdict.violations, verdict.violations
        ours = cost_by([(verdict.makespan, verdict.cost)], deadline)
    seconds = max(factor * took, _LEAST_SECONDS)
    costs = {
        peer: cost_by(run_peer(peer, instance, deadline, seconds, threads), deadline)
        for peer in peers
    }
    results = "; ".join(f"{PEERS[peer]} {_against(costs[peer], ours)}" for peer in peers)
    print(f"  {instance.name} by {deadline:g}: {ours:.7g} in {took:.2f} s; {results}", flush=True)
    return costs | {"hybrid": ours}


def _against(cost: float, ours: float) -> str:
    if math.inf in (cost, ours):
        return "no plan" if cost == math.inf else f"{cost:.7g}"
    return f"{excess(cost, ours):+.2%}"


def summary(peer: str, rows: list[Costs]) -> str:
    """The mean leaves out the deadlines that either misses, which flatters a peer that gives up."""
    pairs = [(row[peer], row["hybrid"]) for row in rows]
    shares = [excess(*pair) for pair in pairs if math.inf not in pair]
    cheaper = sum(share < 0 for share in shares) + sum(at < ours == math.inf for at, ours in pairs)
    mean = f"{fmean(shares):+.3%}" if shares else ""
    least = f"{min(shares):+.3%}" if shares else ""
    missed = sum(cost == math.inf for cost, _ in pairs)
    return f"{PEERS[peer]} | {len(rows)} | {missed} | {cheaper} | {mean} | {least}"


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
    parser.add_argument("--peers", nargs="+", choices=list(PEERS), default=["cpsat", "highs"])
    parser.add_argument("--factor", type=float, default=10)
    parser.add_argument("--threads", type=int, default=available_cores())
    options = parser.parse_args()
    sets, table = sets_in(options.reference), []
    if missing := set(options.sets or ()) - set(sets):
        parser.error(f"{', '.join(sorted(missing))}: give the folder REFERENCE")
    for name in options.sets or sets:
        print(name, flush=True)
        peers = [peer for peer in options.peers if peer != "nsga2" or name in _PAPER_PROBLEM]
        rows = [
            compare(case.instance, deadline, peers, options.factor, options.threads)
            for case in islice(sets[name](), options.first, None, options.stride)
            for deadline in middles(sorted(case.best_costs), options.deadlines)
        ]
        table += [f"| `{name}` | {summary(peer, rows)} |" for peer in peers]
    print("\n| Set | Peer | Deadlines | No plan | Cheaper than ours | Mean excess | Least excess |")
    print("|---" * 7 + "|", *table, sep="\n")


if __name__ == "__main__":
    main()
