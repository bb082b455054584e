"""Monte Carlo studies of estimators."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ...atomic import PathLike
from ...data.size_limit import check_count
from ...designs import resolve
from ...distributions.core import numbers
from ...distributions.jets import Array
from ...errors import DataError, require_choice
from ...estimation import Estimator
from ...estimation.estimator import METHODS, method_key
from ...families import Family, lookup
from ...roles import given
from ..replication import chunk_sizes, run_jobs, settle_seed, stream, whole_number
from ..wald import critical_z
from .checkpoint import Checkpoint
from .scenario import STATUSES, Observer, Scenario
from .study import Study, summarise

INTERVALS = ("log-wald", "wald", "profile", "bootstrap")


def simulate(
    family: str | Family,
    params: Mapping[str, Any] | Sequence[Mapping[str, float]],
    n: int | Iterable[int] = (30, 100),
    reps: int = 1000,
    seed: int | None = None,
    n_jobs: int | None = 1,
    *,
    method: str | Sequence[str] = "mle",
    fixed: Mapping[str, float] | Sequence[str] | str | None = None,
    bias: Any = None,
    censoring: float = 0.0,
    design: str | None = None,
    interval: str | None = "log-wald",
    alpha: float = 0.05,
    n_boot: int = 199,
    checkpoint: PathLike | None = None,
    progress: bool = True,
    entry: ArrayLike | None = None,
    right_truncation: ArrayLike | None = None,
) -> Study:
    """Draw and fit `reps` samples for every combination of true parameters and sample size.

    Parameters
    ----------
    family
        A name or a family.
    params
        True values. Lists of values form a grid; a list of dicts names the truths one by one.
    n, reps
        The sample sizes, and the replicates of each.
    seed, n_jobs
        The result depends on the first and not on the second.
    method
        Any method of `fit`, or several, which are then applied to the same samples and ranked.
    fixed
        Names of parameters to hold at their true values, or {name: value}.
    bias
        Sample with this size bias or weight function, and fit with it.
    censoring
        The share of values censored, on average, by an independent exponential time.
    design
        As for `fit`; needed with both a size bias and `censoring`.
    interval
        "log-wald", "wald", "profile", "bootstrap" (of `n_boot` replicates) or None.
    checkpoint
        A file that keeps finished work, so that the same call resumes after an interruption.
    entry, right_truncation
        Truncation limits. One number serves every row, and several are taken in turn.

    Returns
    -------
    Study

    Examples
    --------
    >>> study = lb.simulate("weibull", {"shape": 2, "scale": 1}, n=50, reps=100, seed=1)
    >>> study.table["parameter"].tolist()
    ['shape', 'scale']
    """
    limits = _limits(given({}, entry=entry, right_truncation=right_truncation))
    sizes = [whole_number(size, "n", 2) for size in _listed(n)]
    reps, methods = whole_number(reps, "reps", 2), list(dict.fromkeys(map(method_key, _listed(method))))
    if not sizes or not methods:
        raise DataError("Give at least one sample size and one method.")
    check_count(max(sizes))
    critical_z(alpha)
    if interval is not None:
        require_choice("interval", interval, INTERVALS)
    if not isinstance(censoring, Real) or not 0 <= float(censoring) < 1:
        raise DataError(f"censoring is the share of values censored, from 0 up to but not 1, not {censoring!r}.")
    sampling = resolve(bias, design, censored=censoring > 0)
    sampled = sampling.sampled(lookup(family))
    truths = [sampled(**{**(fixed if isinstance(fixed, Mapping) else {}), **truth}) for truth in parameter_grid(params)]
    held_names = [sampled.parameter(name).name for name in ([] if fixed is None else _listed(fixed))]
    if len(set(held_names)) == len(sampled.parameters):
        raise DataError("Every parameter is fixed, so there is nothing to estimate. Leave one out of fixed=.")

    scenarios = []
    for truth in truths:
        held = sampled.check(fixed) if isinstance(fixed, Mapping) else {name: truth.params[name] for name in held_names}
        observer = Observer.of(truth, sampling, limits, censoring)
        estimators = tuple(Estimator(sampled, held, key) for key in methods)
        scenarios += [
            Scenario(observer, size, estimators, interval, alpha, whole_number(n_boot, "n_boot", 2)) for size in sizes
        ]
    settings = {
        "family": sampled.name,
        "params": [truth.params for truth in truths],
        "n": sizes,
        "reps": reps,
        "methods": methods,
        "fixed": sampled.check(fixed) if isinstance(fixed, Mapping) else held_names,
        "censoring": float(censoring),
        "design": scenarios[0].observer.design.key,
        "interval": interval,
        "alpha": alpha,
        "n_boot": n_boot,
    }
    settings |= {role: values.tolist() for role, values in limits.items()}
    if not sampling.is_direct:
        settings |= {"family": lookup(family).name, "sampled": sampling.describe()}
    # Chunks fix the random streams, so this rule stays as checkpoints know it.
    slow = (
        sampled.custom or len(sampled.rugged) > 1 or interval == "bootstrap" or any(METHODS[m].is_slow for m in methods)
    )
    layout = [chunk_sizes(reps, scenario.n, slow) for scenario in scenarios]
    store = None
    if checkpoint is not None:
        # A user's family may have been redefined under the same name.
        density = [f"{float(truth.logpdf(truth.median())):.8g}" for truth in truths]
        density += [
            f"{s.observer.design.law(sampled, s.observer.values).logpdf(s.observer.truth.median()):.8g}"
            for s in scenarios
            if not sampling.is_direct
        ]
        store = Checkpoint(
            checkpoint, settings | {"density": density, "chunking": [sizes[0] for sizes in layout]}, seed
        )
    settings["seed"] = seed = store.seed if store else settle_seed(seed)
    return _collect(scenarios, _run(scenarios, layout, seed, store, n_jobs, progress), settings)


def _limits(options: Mapping[str, Any]) -> dict[str, Array]:
    limits = {role: numbers(values, role).ravel() for role, values in options.items()}
    count = max(map(len, limits.values()), default=1)
    start, end = (np.resize(limits.get(k, v), count) for k, v in (("entry", 0.0), ("right_truncation", np.inf)))
    if not np.all((start >= 0) & (start < end)):
        raise DataError("Each entry time must be 0 or more, and below its right truncation limit.")
    return {role: np.resize(values, count) for role, values in limits.items()}


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)


def parameter_grid(params: Any) -> list[dict[str, float]]:
    if isinstance(params, pd.DataFrame):
        params = params.to_dict("records")
    groups = [params] if isinstance(params, Mapping) else _listed(params)
    if not all(isinstance(group, Mapping) for group in groups):
        raise DataError("Give the true parameters by name, such as {'alpha': 2, 'theta': [1, 3]}.")
    grid = [
        dict(zip(group, values, strict=True))
        for group in groups
        for values in itertools.product(*map(_listed, group.values()))
    ]
    if not grid:
        raise DataError("Give at least one true value for each parameter.")
    return grid


def _run(
    scenarios: list[Scenario],
    layout: list[list[int]],
    seed: int,
    store: Checkpoint | None,
    n_jobs: int | None,
    progress: bool,
) -> list[Array]:
    chunks = [(i, j, size) for i, sizes in enumerate(layout) for j, size in enumerate(sizes)]
    done = store.finished() if store else {}
    waiting = {place: chunk for place, chunk in enumerate(chunks) if place not in done}
    jobs = [partial(scenarios[i].run, stream(seed, i, j), size) for i, j, size in waiting.values()]
    results = run_jobs(jobs, [size for _, _, size in waiting.values()], "Simulation", n_jobs, progress)
    for place, rows in zip(waiting, results, strict=True):
        done[place] = rows
        if store:
            store.store(place, rows)
    starts = np.cumsum([0, *map(len, layout)])
    return [np.concatenate([done.pop(place) for place in range(a, b)]) for a, b in itertools.pairwise(starts)]


def _collect(scenarios: list[Scenario], results: list[Array], settings: dict[str, Any]) -> Study:
    summary: list[dict[str, Any]] = []
    replicates: dict[str, list[Array]] = {}
    bounds: dict[int, Array] = {}
    for scenario, result in zip(scenarios, results, strict=True):
        observer, truth = scenario.observer, scenario.observer.truth
        names, redundancy = truth.family.param_names, truth.family.redundancy
        free = [name for name in names if name not in settings["fixed"]]
        confounded = redundancy.confounded if redundancy and set(redundancy.confounded) <= set(free) else ()
        if id(observer) not in bounds:
            bounds[id(observer)] = np.full(len(free), np.nan) if confounded else observer.variance_bounds(free)
        for estimator, block in zip(scenario.estimators, np.hsplit(result, len(scenario.estimators)), strict=True):
            key = {f"true_{name}": value for name, value in truth.params.items()} | {
                "n": scenario.n,
                "method": estimator.method,
            }
            status = np.array(STATUSES, object)[block[:, 0].astype(int)]
            params, errors, lower, upper = np.hsplit(block[:, 2:], 4)
            columns = {
                name: np.full(len(block), value, object if name == "method" else None) for name, value in key.items()
            }
            columns |= {"replicate": np.arange(len(block)), "status": status, "llf": block[:, 1]}
            counts = {
                "reps": len(block),
                "n_boundary": int((status == "boundary").sum()),
                "n_failed": int((status == "failed").sum()),
            }
            with_intervals = scenario.interval == "bootstrap" or (
                scenario.interval is not None and estimator.method == "mle"
            )
            for name, bound in zip(free, bounds[id(observer)], strict=True):
                j, rows = names.index(name), (status != "failed") & (name not in confounded)
                columns |= {
                    name: params[:, j],
                    f"{name}_se": errors[:, j],
                    f"{name}_lower": lower[:, j],
                    f"{name}_upper": upper[:, j],
                }
                figures = summarise(truth.params[name], params[rows, j], lower[rows, j], upper[rows, j], with_intervals)
                summary.append(
                    key
                    | {"parameter": name, "true": truth.params[name], **figures, "crlb": bound / scenario.n, **counts}
                )
            for name, column in columns.items():
                replicates.setdefault(name, []).append(column)
    return Study(
        pd.DataFrame(summary),
        pd.DataFrame({name: np.concatenate(parts) for name, parts in replicates.items()}),
        settings,
    )
