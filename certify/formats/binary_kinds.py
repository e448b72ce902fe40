"""Binary files that are not read, each named as what it is, with a way to convert it."""

import re

from certify.errors import bad_input
from certify.formats.unpacking import is_tar

_SHEET = "Save the sheet as CSV"
_ARRAYS = "save a model's arrays P and R with numpy.savez, or a policy or values with numpy.save"
_R = "Load it in R, and save a table with write.csv, or arrays with R.matlab's writeMat"
_UNPACK = "Unpack it, and give the file inside"
_DOCUMENT = "Copy the table into a spreadsheet, and save that as CSV"


def _frame(reader: str) -> str:
    return f"Read it with pandas.{reader}, and save it with to_csv"


# By how the file begins.
_KINDS = (
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", _SHEET),
    (rb"\x93NUMPY", "a single NumPy array", "Save a model's arrays together with numpy.savez"),
    (rb"MATLAB [57]\.[0-9] MAT", "a MATLAB file", f"Read it with scipy.io.loadmat, and {_ARRAYS}"),
    (rb"\x89HDF\r\n", "an HDF5 file", f"Read it with h5py, and {_ARRAYS}"),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", f"Read it with xarray, and {_ARRAYS}"),
    (
        rb"\x80[\x02-\x05]|\([dl]p0\n|cnumpy\.\S+\n_reconstruct\n|[\]}]q\0",
        "a pickle, which is never opened",
        f"If you trust it, load it in Python, and {_ARRAYS}",
    ),
    (rb"PAR1[\0-\x1f]", "a Parquet file", _frame("read_parquet")),
    (rb"ARROW1\0|FEA1\0", "an Arrow or Feather file", _frame("read_feather")),
    (rb"SQLite format 3\0", "an SQLite database", _frame("read_sql")),
    (rb"<stata_dta>", "a Stata file", _frame("read_stata")),
    (rb"\$FL[23]@", "an SPSS file", _frame("read_spss")),
    (rb"RD[AX][23]\n|X\n\0\0\0[\x02\x03]", "a file of R's data", _R),
    (rb'(?s:.{4})\0{4}\{"', "a safetensors file", f"Load it in Python, and {_ARRAYS}"),
    (rb"%PDF-", "a PDF document", _DOCUMENT),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "Give the numbers themselves, as CSV"),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"\x04\x22\x4d\x18", "packed with LZ4", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x1f\x8b|\xfd7zXZ\0|BZh.1AY&SY", "packed twice", _UNPACK),
)
# A zip archive's names are not compressed, so one of them tells its kind.
_ZIPPED_KINDS = (
    (b"xl/workbook.", "an Excel workbook", "Open it, and save the sheet as CSV"),
    (b"opendocument.spreadsheet", "an OpenDocument spreadsheet", _SHEET),
    (b"Index/Document.iwa", "a Numbers spreadsheet", _SHEET),
    (b"word/document.xml", "a Word document", _DOCUMENT),
    (b"/data.pkl", "a PyTorch file", f"Load it in Python, and {_ARRAYS}"),
    (b".npy", "an .npz file of several arrays", "Save the one that is meant with numpy.save"),
    (b"", "a zip archive", _UNPACK),
)


def refuse_known_binary(data: bytes, path: str) -> None:
    """Raise an InputError that names the kind of `data`, if it is of a known binary kind."""
    if data.startswith(b"PK\x03\x04"):
        kind, remedy = next(row[1:] for row in _ZIPPED_KINDS if row[0] in data)
        raise bad_input(path, None, f"this is {kind}", remedy)
    if is_tar(data):
        raise bad_input(path, None, "this is a tar of several files", _UNPACK)
    for opening, kind, remedy in _KINDS:
        if re.match(opening, data):
            raise bad_input(path, None, f"this is {kind}", remedy)
