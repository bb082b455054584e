"""Many families on one sample, ranked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..data import Sample, as_sample
from ..errors import Cancelled, DataError, FitError, require_choice
from ..families import DEFAULT_COMPARISON, Family, lookup, names
from ..inference.design import is_prevalent
from ..inference.nesting import same_model
from ..inference.replication import notify
from ..typography import decimals, joined, p_equals, significant
from .classes import model_class
from .results import LifetimeResults

CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}
#: Families this close to the best are not told apart by the data.
AS_GOOD = 2.0
_CHECK_REPLICATES = 199


def compare(
    data: Any,
    families: Iterable[str | Family] | str | None = None,
    *,
    bias: float | str | None = None,
    design: str | None = None,
    criterion: str = "aic",
    seed: int = 0,
    **columns: Any,
) -> Comparison:
    """Fit each family and rank them. One failure never stops the others.

    families: names or families; "all"; or by default those of the five papers with gamma, weibull
        and lognormal. With `bias`, they are families for the population.
    seed: for the bootstrap that checks whether the best family fits at all.
    The other options are those of `fit`.
    """
    require_choice("criterion", criterion, CRITERIA)
    sample = as_sample(data, **columns)
    if bias or design:
        is_prevalent(lookup("gamma").size_biased(bias or 0), bias, design, sample.is_censored)
    results, failures, chosen = {}, {}, _chosen(families, bool(bias))
    for done, (name, family) in enumerate(chosen.items()):
        notify("Fitting families", done, len(chosen))
        try:
            results[name] = model_class(family if isinstance(family, Family) else lookup(name))(
                sample, bias=bias, design=design
            ).fit()
        except Cancelled:
            raise
        except (DataError, FitError) as error:
            failures[name] = str(error)
        except Exception as error:
            # A user's density can raise anything, and must not take the other fits with it.
            failures[name] = f"{type(error).__name__}: {error}"
    return Comparison(sample, results, failures, criterion, bias or None, design, seed)


def _chosen(families: Iterable[str | Family] | str | None, biased: bool) -> dict[str, Family | None]:
    """Families by name; None for a biased form that does not exist, which gets a failed row."""
    if families is None:
        families = [name for name in DEFAULT_COMPARISON if not biased or lookup(name).population is None]
    elif isinstance(families, (str, Family)):
        families = names(biased=not biased) if families == "all" else [families]
    chosen: dict[str, Family | None] = {}
    for entry in families:
        try:
            family = lookup(entry)
        except DataError as error:
            if "does not exist" not in str(error):
                raise
            chosen[str(entry)] = None
        else:
            if chosen.setdefault(family.name, family) is not family:
                raise DataError(f"Two different families are named {family.name!r}. Rename one.")
    if not chosen:
        raise DataError("Choose at least one family to compare.")
    return chosen


class Comparison:
    """`table` ranks the families; `comparison[name]` and `best` are the fits themselves."""

    def __init__(
        self,
        sample: Sample,
        results: Mapping[str, LifetimeResults],
        failures: Mapping[str, str],
        criterion: str = "aic",
        bias: float | str | None = None,
        design: str | None = None,
        seed: int = 0,
    ) -> None:
        self.sample, self.failures, self.criterion = sample, dict(failures), criterion
        self.bias, self.design, self.seed = bias, design, seed
        # Rounding keeps equal models in the order given, whatever the last bits of their likelihoods.
        self.results = dict(
            sorted(results.items(), key=lambda item: (round(item[1].criteria[criterion], 7), item[1].status != "ok"))
        )

    def __getitem__(self, name: str) -> LifetimeResults:
        if name in self.failures:
            raise FitError(self.failures[name])
        return self.results[name]

    @property
    def best(self) -> LifetimeResults:
        if not self.results:
            raise FitError(f"No family could be fitted. {next(iter(self.failures.values()))}")
        return next(iter(self.results.values()))

    @cached_property
    def twins(self) -> dict[str, str]:
        """For a family that is a higher-ranked one in other coordinates, that one's name."""
        twins: dict[str, str] = {}
        ranked = list(self.results.items())
        for place, (name, result) in enumerate(ranked):
            for other, rival in ranked[:place]:
                if (
                    other not in twins
                    and abs(result.llf - rival.llf) < 1e-6
                    and same_model(result.family, rival.family)
                ):
                    twins[name] = other
                    break
        return twins

    @property
    def twin_notes(self) -> list[str]:
        return [f"{name} is the same model as {other}." for name, other in self.twins.items()]

    @cached_property
    def table(self) -> pd.DataFrame:
        rows: dict[str, dict[str, Any]] = {}
        for name, result in self.results.items():
            estimates = ", ".join(
                f"{k} = {significant(v)}" for k, v in zip(result.model.names, result.estimates.params[0], strict=True)
            )
            rows[name] = {
                "status": result.status,
                "k": result.df_model,
                "llf": result.llf,
                **result.criteria,
                "ks": result.ks,
            }
            rows[name] |= {"params": estimates, "same_as": self.twins.get(name, ""), "note": " ".join(result.fit_notes)}
        rows |= {
            name: {"status": "failed", "params": "", "same_as": "", "note": reason}
            for name, reason in self.failures.items()
        }
        columns = ["status", "k", "llf", *CRITERIA, "ks", "params", "same_as", "note"]
        table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="family"), columns)
        table["k"] = table["k"].astype("Int64")
        support = np.exp((table["aic"].min() - table["aic"]) / 2)
        table.insert(4, "delta_aic", table["aic"] - table["aic"].min())
        table.insert(5, "weight", support / support.sum())
        return table

    @property
    def rivals(self) -> list[str]:
        """Other models that are about as good as the best."""
        limit = self.best.criteria[self.criterion] + AS_GOOD
        return [
            name
            for name, result in list(self.results.items())[1:]
            if result.criteria[self.criterion] <= limit and name not in self.twins
        ]

    @cached_property
    def adequacy(self) -> pd.DataFrame | str:
        """Goodness-of-fit tests of the best family, or the reason why there are none."""
        try:
            return self.best.gof(_CHECK_REPLICATES, self.seed)
        except (DataError, FitError) as error:
            return str(error)

    def verdict(self, adequacy: pd.DataFrame | str | None = None) -> list[str]:
        """The finding in plain words: which family is best, which are as good, and whether it fits."""
        if not self.results:
            return ["No family could be fitted."]
        name, label = next(iter(self.results)), CRITERIA[self.criterion]
        subject = "population family" if self.bias else "family"
        sentences = (
            [f"Of the {len(self.results)} fitted, the best {subject} by {label} is {name}."]
            if len(self.results) > 1
            else []
        )
        if self.rivals:
            shown = self.rivals[:5] + [f"{len(self.rivals) - 5} more"] * (len(self.rivals) > 5)
            sentences.append(f"The data do not separate it from {joined(shown)} (within {AS_GOOD:g} of its {label}).")
        elif len(self.results) - len(self.twins) > 1:
            second = next(other for other in list(self.results)[1:] if other not in self.twins)
            gap = self.results[second].criteria[self.criterion] - self.best.criteria[self.criterion]
            sentences.append(f"The next best, {second}, is {gap:.1f} behind.")
        adequacy = self.adequacy if adequacy is None else adequacy
        if isinstance(adequacy, str):
            return [*sentences, f"Whether {name} fits was not tested. {adequacy}"]
        p = float(adequacy["pvalue"]["ad"])
        # A bootstrap cannot give a p-value below one over its size.
        floor = 1 / (1 + adequacy.attrs["n_boot"] - adequacy.attrs["failed"])
        evidence = f"bootstrap Anderson-Darling test, {f'p <= {floor:.2g}' if p <= floor else p_equals(p)}"
        if p >= 0.05:
            return [*sentences, f"There is no evidence that {name} fits badly ({evidence})."]
        return [
            *sentences,
            f"{'Even so, ' * (len(self.results) > 1)}{name} fits badly ({evidence}). Do not rely on it, "
            "least of all in the tails.",
        ]

    @property
    def notes(self) -> list[str]:
        """The verdict, the families that are one model or failed, and notes on the data."""
        failures = [
            reason if reason.startswith(name) else f"{name}: {reason}" for name, reason in self.failures.items()
        ]
        return [*self.verdict(), *self.twin_notes, *failures, *self.sample.notes]

    @property
    def brief(self) -> pd.DataFrame:
        """The main columns of `table`, as text."""
        table = self.table
        shown = table[["status"]].assign(k=table["k"].astype(object).fillna("-").astype(str))
        for column in ("llf", "aic", "delta_aic", "bic" if self.criterion == "aic" else self.criterion):
            shown[column] = table[column].map(decimals)
        return shown.assign(
            weight=table["weight"].map(lambda w: decimals(w, 3)), ks=table["ks"].map(lambda d: decimals(d, 3))
        ).rename_axis(None)

    def _opening(self) -> list[str]:
        lines = self.sample.describe()[: 1 + bool(self.sample.design)]
        if self.bias:
            order = "estimated order" if self.bias == "estimate" else f"order {self.bias:g}"
            lines.append(f"Sampled with a size bias of {order}; the families are the population's.")
        return lines

    def __repr__(self) -> str:
        return "\n".join([*self._opening(), "", self.brief.to_string(), "", *self.notes])

    def _repr_html_(self) -> str:
        before, after = ("".join(f"<p>{escape(line)}</p>" for line in lines) for lines in (self._opening(), self.notes))
        return before + self.brief.to_html() + after
