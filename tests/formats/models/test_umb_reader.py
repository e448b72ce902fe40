"""ferry.umb and ferry.drn are Storm's exports of ferry.prism, in doubles and in rationals."""

import io
import json
import struct
import tarfile
from fractions import Fraction

import pytest

from certify import InputError, UndecidedError, load
from certify.public_model import mdp_of

PROBABILITIES = "branch-to-probability.bin"
TIME = "annotations/rewards/time"
THIRDS, TENTHS = [Fraction(1, 3), Fraction(2, 3)], [Fraction(1, 10), Fraction(9, 10)]
EXACT = [*THIRDS, 1, *TENTHS, *THIRDS[::-1], 1, 1, *TENTHS, 1]


def words(*entries):
    return struct.pack(f"<{len(entries)}Q", *entries)


def rationals(numbers, bits=128):
    parts = (part for number in numbers for part in (number.numerator, number.denominator))
    return b"".join(part.to_bytes(bits // 16, "little", signed=part < 0) for part in parts)


class Umb:
    def __init__(self, original, path):
        with tarfile.open(original) as archive:
            self.files = {m.name: archive.extractfile(m).read() for m in archive if m.isfile()}
        self.index = json.loads(self.files.pop("index.json"))
        self.system = self.index["transition-system"]
        self.time = self.index["annotations"]["rewards"]["time"]
        self.path = path

    def save(self, *extra):
        files = {"index.json": json.dumps(self.index).encode(), **self.files}
        with tarfile.open(self.path, "w") as archive:
            for name, content in files.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
            for member in extra:
                archive.addfile(member)
        return self.path

    def load(self, *extra):
        return load(self.save(*extra), rewards="time")

    def in_rationals(self, bits):
        self.system["branch-probability-type"] = {"type": "rational", "size": bits}
        self.files[PROBABILITIES] = rationals(EXACT, bits)


@pytest.fixture
def umb(fixtures, tmp_path):
    return Umb(fixtures / "exports/ferry.umb", tmp_path / "m.umb")


@pytest.mark.parametrize("rewards", ["time", "fuel", ["time", "fuel"]])
def test_storms_export_in_doubles(fixtures, rewards):
    binary, text = (load(fixtures / f"exports/ferry.{e}", rewards=rewards) for e in ("umb", "drn"))
    assert binary == text
    mdp = mdp_of(binary)
    assert (mdp.labels, mdp.initial) == ({"init": [0], "deadlock": [], "there": [3, 5]}, (0,))
    assert mdp.valuations[1:3] == ("late=false,x=1", "late=true,x=0")


@pytest.mark.parametrize("bits", [128, 384])
def test_rationals(umb, fixtures, bits):
    umb.in_rationals(bits)
    assert load(umb.save(), rewards="time", probabilities="strict") == load(
        fixtures / "exports/ferry.drn", rewards="time"
    )
    tiny = Fraction(-7, 2 ** (bits // 2) - 1)
    umb.time |= {"applies-to": ["branches"], "type": {"type": "rational", "size": bits}}
    del umb.files[f"{TIME}/states/values.bin"], umb.files[f"{TIME}/choices/values.bin"]
    umb.files[f"{TIME}/branches/values.bin"] = rationals([3 * tiny, 0, 5, *[0] * 9], bits)
    assert mdp_of(umb.load()).rewards == [tiny, 5, 0, 0, 0, 0, 0, 0]


def test_storm_reads_our_rationals_as_we_do(umb):
    stormpy = pytest.importorskip("stormpy", minversion="2")
    umb.in_rationals(128)
    del umb.index["annotations"]["rewards"]
    umb.files = {name: data for name, data in umb.files.items() if "rewards" not in name}
    theirs = stormpy.build_model_from_umb(umb.save())
    assert load(theirs, probabilities="strict") == load(umb.path, probabilities="strict")


def test_a_chain_without_the_arrays_that_have_defaults(umb):
    sizes = {"#states": 2, "#choices": 2, "#branches": 2, "#initial-states": 0, "#players": 0}
    umb.index = {"format-version": 1, "transition-system": {"time": "discrete", **sizes}}
    umb.files = {"branch-to-target.bin": words(1, 0)}
    model = load(umb.save())
    assert model.transitions() == (("0", "0", "1", 0, 1), ("1", "0", "0", 0, 1))
    assert "Markov chain" in model.notices[0]


def test_signed_and_shifted_variables(umb):
    variables = [
        {"name": "x", "type": {"type": "uint", "size": 3}, "offset": -2},
        {"padding": 2},
        {"name": "y", "type": {"type": "int", "size": 11}},
    ]
    umb.index["valuations"]["states"]["classes"] = [{"variables": variables}]
    umb.files["valuations/states/valuations.bin"] = struct.pack("<h", -300 * 32 + 1) * 6
    assert mdp_of(umb.load()).valuations == ("x=-1,y=-300",) * 6


def test_an_omitted_reward_is_reported(umb):
    del umb.files[f"{TIME}/states/values.bin"]
    assert f"read as 0: {TIME}/states/values.bin" in " ".join(umb.load().notices)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time": "stochastic"}, "continuous-time"),
        ({"#players": 2}, "a game"),
        ({"#observations": 3}, "partially observable"),
        ({"branch-probability-type": {"type": "double-interval"}}, "intervals"),
        ({"branch-probability-type": {"type": "double", "size": 32}}, "'double' of 32 bits"),
        ({"branch-probability-type": {"type": "rational"}}, "96 bytes, but the index needs 192"),
        ({"#states": 10**7}, "state-to-choices.bin' has 56 bytes"),
        ({"#choices": 10**8}, "choice-to-branches.bin' has 72 bytes"),
        ({"#branches": 10**8}, "branch-to-target.bin' has 96 bytes"),
        ({"#choice-actions": 4 * 10**9}, "string-mapping.bin' has 32 bytes"),
        ({"#states": -6}, "#states is '-6'"),
        ({"#states": None}, "#states is missing"),
        ({"#initial-states": 2}, "2 initial states, but 1 are marked"),
    ],
)
def test_an_index_that_does_not_fit(umb, changes, message):
    umb.system |= changes
    with pytest.raises(InputError, match=message):
        umb.load()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("branch-to-target.bin", words(2**64 - 1, *[0] * 11), "has the entry 18,446"),
        ("branch-to-target.bin", words(6, *[0] * 11), "has the entry 6, past 5"),
        ("state-to-choices.bin", words(0, 3, 2, 5, 6, 7, 8), "does not rise from 0 to 8"),
        ("state-to-choices.bin", words(0, 2, 3, 5, 6, 7, 7), "does not rise from 0 to 8"),
        ("state-to-choices.bin", words(0, 0, 3, 5, 6, 7, 8), "state 0 has a reward but no action"),
        ("state-to-choices.bin", None, "is missing"),
        (PROBABILITIES, None, "is missing"),
        (PROBABILITIES, b"\xff" * 96, "NaN"),
        (PROBABILITIES, struct.pack("<d", 0.25) * 12, "state '0', action 'sail' sum to 0.5"),
        ("state-is-initial.bin", words(64), "marks state 6, past 5"),
        ("actions/choices/values.bin", b"\x03\0\0\0" * 8, "has the entry 3, past 2"),
        ("actions/choices/strings.bin", b"\xff" * 7, "not valid UTF-8"),
        (f"{TIME}/branches/values.bin", bytes(96), "undeclared rewards for branches"),
        ("index.json", b"[]", "not an object"),
        ("index.json", b'{"format-version": 2}', "version 2 of UMB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_arrays_that_do_not_fit(umb, name, content, message):
    umb.files[name] = content
    if content is None:
        del umb.files[name]
    with pytest.raises(InputError, match=message):
        umb.load()


def test_a_denominator_of_zero_and_a_size_past_the_limit(umb):
    umb.in_rationals(128)
    umb.files[PROBABILITIES] = bytes(192)
    with pytest.raises(InputError, match="denominator 0"):
        umb.load()
    umb.system["#states"] = 2**64 - 1
    with pytest.raises(UndecidedError, match="CERTIFY_MAX_STATES"):
        umb.load()


def test_links_and_repeated_names_are_refused_and_nothing_is_extracted(umb, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    link = tarfile.TarInfo("link.bin")
    link.type, link.linkname = tarfile.SYMTYPE, "index.json"
    with pytest.raises(InputError, match="is not a plain file"):
        umb.load(link)
    with pytest.raises(InputError, match="is in it twice"):
        umb.load(tarfile.TarInfo(f"./{PROBABILITIES}"))
    assert len(umb.load(tarfile.TarInfo("sub/../stray")).states) == 6
    assert list(tmp_path.iterdir()) == [umb.path]


def test_a_tar_that_was_cut_between_two_members(umb, write):
    data = umb.save().read_bytes()
    with pytest.raises(InputError, match="breaks off"):
        load(write(data[: data.index(f"{TIME}/states".encode())]), rewards="time")
