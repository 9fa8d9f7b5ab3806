import pytest

from flexlib.readers import read_generation


@pytest.fixture
def save(tmp_path):
    """Write lines, text or bytes to a file and give its path."""

    def write(content, name="day.csv", encoding="utf-8"):
        if isinstance(content, list):
            content = "\n".join(content) + "\n"
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read(save):
    """The one day in some lines."""

    def one_day(content, name="day.csv", encoding="utf-8"):
        [day] = read_generation(save(content, name, encoding))
        return day

    return one_day


@pytest.fixture
def lines():
    """A clean half-hourly day. Line n + 1 has solar 100·n and gas 1000.5 + n."""
    rows = [f"{n // 2:02}:{n % 2 * 30:02},{100 * n},{1000.5 + n}" for n in range(48)]
    return ["time,solar,natural gas", *rows]
