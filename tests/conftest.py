import pytest
from hypothesis import HealthCheck, settings
from support import tools

from lbreport import families
from lbreport.rbridge import engines

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


#: Markers given by a test's name.
MARKED = {
    "r": (
        "test_genfan",
        "test_lung",
        "test_channing",
        "test_agreement_with_survreg",
        "test_agreement_with_fitdistcens",
        "test_turnbulls_curve_matches_survfit",
        "test_profile_intervals_equal_rs",
        "test_an_interval_has_no_end_where_a_limit_fits_well_enough",
    ),
    "slow": (
        "test_a_kink_on_the_way_to_a_threshold_is_no_ordinary_maximum",
        "test_every_family_takes_a_mixed_design",
        "test_a_prevalent_cohort_recovers_the_population_mean",
        "test_the_two_sided_papers_60_scenarios",
        "test_a_dask_cluster_gives_the_same_result",
    ),
}


def pytest_itemcollected(item):
    for marker, names in MARKED.items():
        if item.originalname in names:
            item.add_marker(marker)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    tools.current_markers = {marker.name for marker in item.iter_markers()}


@pytest.fixture(autouse=True)
def hide_r_from_quick_tests(monkeypatch):
    """They must pass where R is missing, so one that reaches for it fails everywhere."""
    if not tools.current_markers & {"slow", "r", "browser"}:
        monkeypatch.setattr(engines, "find_rscript", lambda: None)


@pytest.fixture(autouse=True)
def forget_own_families():
    """A family that one test defines must not appear in another's "all"."""
    yield
    for name in families.names(biased=False):
        if families.lookup(name).custom:
            families.unregister(name)
