import pytest
from hypothesis import HealthCheck, settings

from lbreport import families

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def forget_own_families():
    """A family that one test defines must not appear in another's "all"."""
    yield
    for name in families.names(biased=False):
        if families.lookup(name).custom:
            families.unregister(name)
