import pytest

from tests.fix.flow.line import VERSIONS, Line


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def connect(sequencer):
    lines = []

    def connect(trader, version=VERSIONS[0], **terms):
        lines.append(Line(trader, version, **terms))
        return lines[-1]

    yield connect
    for line in lines:
        line.close()
