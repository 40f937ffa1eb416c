from tests.evaluation.jobs import job  # noqa: F401 - a fixture
