import pytest
from readers.pasting import offers, pasted

from flexlib import InputError
from flexlib.readers import RefusedDay, read_generation
from flexlib.readers.generation import readings as generation

# What the readers say of a flag that does not fit the file.
MISFITS = ("no column is named", "is no role", "two roles", "there is no region")


@pytest.fixture(autouse=True)
def every_offered_flag_gets_the_user_further(monkeypatch):
    """Whenever a test here meets a refusal that offers flags, paste each and read again."""
    read_file = generation.read_file

    def refusals(path, date, roles, region):
        try:
            days = read_file(path, date, roles, region)
        except InputError as error:
            return [str(error)]
        return [day.reason for day in days if isinstance(day, RefusedDay)]

    def check(refusal, path, date, roles, region):
        for offer in offers(refusal):
            more = pasted(offer)
            after = refusals(path, date, (roles or {}) | more["columns"], more["region"] or region)
            assert refusal not in after, offer
            assert not any(misfit in text for text in after for misfit in MISFITS), offer

    def checked(*arguments):
        try:
            days = read_file(*arguments)
        except InputError as error:
            check(str(error), *arguments)
            raise
        for day in [day for day in days if isinstance(day, RefusedDay)][:3]:
            check(day.reason, *arguments)
        return days

    monkeypatch.setattr(generation, "read_file", checked)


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
