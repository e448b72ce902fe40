import gzip
import io
import subprocess
import sys
import zipfile

import pytest
from numpy.lib import format as npy

from certify import UndecidedError, load

resource = pytest.importorskip("resource")

HEADER = "state,action,next_state,reward\n"
HUGE = 10**12
LOAD_EACH = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
import certify
for path in sys.argv[1:]:
    try:
        print(certify.load(path))
    except certify.CertifyError as error:
        print(type(error).__name__, error)
"""


def npz(shape, claimed_size=None):
    array, packed = io.BytesIO(), io.BytesIO()
    npy.write_array_header_1_0(array, {"descr": "<f8", "fortran_order": False, "shape": shape})
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("P.npy", "R.npy"):
            archive.writestr(name, array.getvalue())
            archive.getinfo(name).file_size = claimed_size or array.tell()
    return packed.getvalue()


def test_hostile_files_are_refused_under_a_cap_on_memory_and_time(write, monkeypatch):
    cases = [
        (HEADER + "0,0,0,1e999999999\n", "CERTIFY_MAX_EXPONENT"),
        (HEADER + "0,0,0,pi*1e999999999\n", "CERTIFY_MAX_EXPONENT"),
        ("[[0, 0, 0, 1e999999999]]", "CERTIFY_MAX_EXPONENT"),
        (HEADER + "0,0,0," + "7" * (10**7 + 1), "CERTIFY_MAX_DIGITS"),
        (f"numStates {HUGE}\nnumActions 2\n", "CERTIFY_MAX_STATES"),
        (f"{HUGE}\n2\n0\n", "CERTIFY_MAX_STATES"),
        ("1000000\n1000\n0\n", "CERTIFY_MAX_TRANSITIONS"),
        (f"p big {HUGE} 1\na 1 1 1\n", "CERTIFY_MAX_STATES"),
        (f"@type: MDP\n@nr_states\n{HUGE}\n@model\n", "CERTIFY_MAX_STATES"),
        (f"{HUGE} 1 1\n0 0 0 1\n", "CERTIFY_MAX_STATES"),
        (f"mdp\n0 0 {HUGE} 1\n", "CERTIFY_MAX_STATES"),
        ("[" * 10**6, "CERTIFY_MAX_NESTING"),
        ('{"a":' * 10**5, "CERTIFY_MAX_NESTING"),
        (gzip.compress(b"0" * 2**24) * 256, "CERTIFY_MAX_FILE_BYTES"),
        (gzip.compress(HEADER.encode()) + gzip.compress(b"\n" * 2**24) * 4, "no row follows"),
        (npz((10**6, 10**6, 10**6)), "CERTIFY_MAX_TRANSITIONS"),
        (npz((1, 10**4, 10**4)), "its size does not fit its shape"),
        (npz((1, 1, 1), claimed_size=2**31), "CERTIFY_MAX_FILE_BYTES"),
    ]
    paths = [str(write(content, f"case{n}")) for n, (content, _) in enumerate(cases)]
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread reserves address space
    run = subprocess.run([sys.executable, "-c", LOAD_EACH, *paths], capture_output=True, text=True)
    assert run.stderr == ""
    for path, (_, expected), line in zip(paths, cases, run.stdout.splitlines(), strict=True):
        assert path in line
        assert expected in line
        assert line.startswith("UndecidedError" if "CERTIFY" in expected else "InputError")


def test_line_length(write, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_LINE_BYTES", "40")
    assert load(write(HEADER + "0,0,0,1\n0,1,0,1\n")).bits == 1
    with pytest.raises(UndecidedError, match="a line has 41 characters"):
        load(write(HEADER + "0,0,0," + "1" * 35 + "\n"))


def test_a_plain_table_needs_no_heavy_package(fixtures):
    code = "import sys, certify; certify.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", code, fixtures / "walk.csv"], text=True
    )
    assert "certify.formats.models.table" in modules.split()
    assert not {"scipy", "sympy", "flint"} & set(modules.split())
