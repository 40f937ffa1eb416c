"""One small search, run once for all the tests that read a front."""

import pytest

from tests.evaluation.cases import PLANT, loaded


@pytest.fixture(scope="session")
def job(client, tmp_path_factory):
    case = loaded(tmp_path_factory.mktemp("plant"), PLANT)
    return client.wait(client.submit(case, request_id="the small plant").id).id
