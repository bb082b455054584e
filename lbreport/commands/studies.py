"""Commands that work on a family and a grid of its parameters."""

from argparse import Namespace
from typing import Any

import lbreport as lb

from ..errors import DataError
from ..roles import ROLES, of_kind
from ..typography import significant
from . import idle, options
from .delivery import DOCUMENTS, check_output, deliver


def _family_and_grid(args: Namespace) -> tuple[str, dict[str, list[float]]]:
    check_output(args, *DOCUMENTS, ".csv", ".json", ".txt")
    names = [*options.words(args.family), *(word for word in args.words if "=" not in word)]
    if len(names) != 1:
        raise DataError(
            f"Give one family and its parameters, such as: lbreport {args.command} lb_mirra alpha=2 theta=1,3"
        )
    given = options.assignments([*(word for word in args.words if "=" in word), *(args.param or ())])
    return names[0], {name: options.numbers([text], name) for name, text in given.items()}


def simulate(args: Namespace) -> None:
    from ..saving import to_record

    family, grid = _family_and_grid(args)
    held = options.words(args.fixed)
    limits: dict[str, Any] = {
        name: options.numbers(getattr(args, name), ROLES[name].flag) or None for name in of_kind("limit")
    }
    study = lb.simulate(
        family,
        grid,
        options.numbers(args.n, "--n") or (30, 100),  # type: ignore[arg-type]
        args.reps,
        args.seed,
        args.n_jobs,
        method=options.words(args.method) or "mle",
        fixed=options.single_values(held) if any("=" in word for word in held) else held,
        interval=None if args.interval == "none" else args.interval,
        **limits,
        **{name: getattr(args, name) for name in ("bias", "censoring", "design", "alpha", "n_boot", "checkpoint")},
    )
    if args.interval == "none":
        idle.mention(args, "no intervals were asked for", "alpha")
    if args.interval != "bootstrap" and options.words(args.method) in ([], ["mle"]):
        idle.mention(args, "no interval here is a bootstrap's", "n_boot")
    deliver(args, study.__repr__, lambda with_data: to_record(study, with_data), study, lambda: lb.report(study))


def properties(args: Namespace) -> None:
    from ..reporting.properties import DEFAULT_PROPERTIES, property_table

    table = property_table(*_family_and_grid(args), options.words(args.show) or DEFAULT_PROPERTIES)
    text = table.to_string(index=False, float_format=lambda value: significant(value, 6), na_rep="-")
    record = {**table.attrs, "table": table}
    deliver(args, lambda: f"{table.attrs['title']}\n{text}", lambda _: record, table, lambda: lb.report(table))


def paper(args: Namespace) -> None:
    args.output = args.output or "paper.html"
    for source in args.datasets:
        check_output(Namespace(**vars(args), data=source), *DOCUMENTS)
    if len(families := options.words(args.family)) != 1 or args.json:
        raise DataError("Give one family and no --json, such as: lbreport paper windshield --family lb_mirra")
    grid = {name: options.numbers([text], name) for name, text in options.assignments(args.param).items()}
    chosen = {
        "params": grid,
        "rivals": options.words(args.rivals),
        "methods": options.words(args.method),
        "n": options.numbers(args.n, "--n"),
    }
    settings: dict[str, Any] = {name: value for name, value in chosen.items() if value}
    made = lb.paper(families[0], args.datasets, reps=args.reps, seed=args.seed, check_r=not args.no_r, **settings)
    made.save(args.output)
    finding = [line for block in made.document.sections[0].blocks for line in getattr(block, "sentences", ())]
    print("\n".join([*finding, f"Wrote {args.output}"]))
