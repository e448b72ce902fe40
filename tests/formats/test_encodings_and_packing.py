import bz2
import gzip
import io
import lzma
import pickle
import re
import sqlite3
import tarfile
import zipfile

import pytest

from certify import InputError, UndecidedError, load

TABLE = "state,action,next_state,reward\n{0},a,{1},1\n{1},a,{0},2\n"


def tar(*members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in members:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def zipped(name):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(name, "content")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("encoding", "states"),
    [("gbk", ("正常", "故障")), ("shift_jis", ("稼働", "ポンプ")), ("cp1251", ("Дом", "Парк"))],
)
def test_the_encoding_that_the_message_offers_gives_the_labels(write, encoding, states):
    path = write(TABLE.format(*states).encode(encoding))
    assert load(path, encoding=encoding).states == states
    assert load(path, encoding=encoding).notices == ()
    try:
        (message,) = load(path).notices
    except InputError as error:
        message = str(error)
    offered = re.search(rf"--encoding .*?(\w+) gives '{states[0]}'", message)[1]
    assert load(path, encoding=offered).states == states


def test_a_named_encoding_beside_unicode(write):
    text = TABLE.format("Café", "Park")
    assert load(write(text.encode("utf-16")), encoding="gbk").states == ("Café", "Park")
    assert load(write(text), encoding="ascii").states == ("Café", "Park")
    assert "leave out --encoding" in load(write(text), encoding="cp1251").notices[0]
    by_chance_utf8 = TABLE.format("状态1", "状态2").encode("gbk")
    assert load(write(by_chance_utf8), encoding="gbk").states == ("状态1", "状态2")
    with pytest.raises(InputError, match=r"line 2: the text is not valid GBK.*--encoding"):
        load(write(text.encode("cp1252")), encoding="gbk")


@pytest.mark.parametrize("name", ["klingon", "hex", "unicode_escape", "", "a\0", 8])
def test_what_is_no_encoding(fixtures, name):
    with pytest.raises(InputError, match=r"the encoding is .*such as"):
        load(fixtures / "walk.csv", encoding=name)


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress, bz2.compress])
def test_compressed_files_and_tars_of_one_file(fixtures, write, compress):
    data, expected = (fixtures / "walk.csv").read_bytes(), load(fixtures / "walk.csv")
    assert load(write(compress(data))) == expected
    assert load(write(compress(tar(("../m.csv", data), ("._m.csv", b"\0"))))) == expected
    with pytest.raises(InputError, match="is damaged"):
        load(write(compress(tar(("m.csv", data)))[:-40][:600]))


def test_unpacking_stops_at_the_limit(write, monkeypatch):
    monkeypatch.setenv("CERTIFY_MAX_FILE_BYTES", "10000")
    for compress in (lzma.compress, bz2.compress):
        with pytest.raises(UndecidedError, match="CERTIFY_MAX_FILE_BYTES"):
            load(write(compress(b"0" * 10**5)))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (zipped("xl/workbook.xml"), "an Excel workbook"),
        (zipped("policy/data.pkl"), "a PyTorch file"),
        (zipped("m.csv"), "a zip archive"),
        (tar(("a", b"1"), ("b", b"2")), "a tar of several files"),
        *[(pickle.dumps({"P": [1]}, protocol), "a pickle") for protocol in range(6)],
        (b"\x89HDF\r\n\x1a\n\0\0", "an HDF5 file"),
        (b"PAR1\x15\x04\x15", "a Parquet file"),
        (b"ARROW1\0\0\xff", "an Arrow or Feather file"),
        (gzip.compress(b"X\n\0\0\0\x03\0\x04"), "a file of R's data"),
        (b"%PDF-1.7\n%\xe2\xe3", "a PDF document"),
        (b"\x28\xb5\x2f\xfd\x04", "packed with Zstandard"),
        (bytes(range(250, -1, -1)), "a binary file of an unknown kind"),
        (bytes(range(100)), "binary or damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_binary_files_are_named(write, content, kind):
    with pytest.raises(InputError, match=kind) as caught:
        load(write(content))
    assert "UTF-8" not in str(caught.value)


def test_the_remedy_for_a_database_works(fixtures, tmp_path):
    pandas = pytest.importorskip("pandas")
    connection = sqlite3.connect(tmp_path / "m.db")
    pandas.read_csv(fixtures / "walk.csv").to_sql("walk", connection, index=False)
    with pytest.raises(InputError, match=r"SQLite.*pandas.read_sql, and save it with to_csv"):
        load(tmp_path / "m.db")
    pandas.read_sql("select * from walk", connection).to_csv(tmp_path / "m.csv")
    connection.close()
    assert load(tmp_path / "m.csv") == load(fixtures / "walk.csv")
