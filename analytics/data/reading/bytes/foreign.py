"""Name the formats that are not read, and say how to get a table out of each."""

import re

from analytics.errors import InputError

_USE_A_TABLE = "Use a CSV, Excel or Parquet file."
_UNPACK = "Unpack it and choose the table."
_SAS_MARK = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf"
# How each kind of file begins, what it is called, and what to do about it.
_FORMATS = (
    (rb"%PDF", "a PDF, not a table", _USE_A_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8", "a picture, not a table", _USE_A_TABLE),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "Save it as CSV with writetable or writematrix."),
    (rb"\0{12}" + _SAS_MARK + rb"|HEADER RECORD\*{7}LIB", "a SAS file", "Save it as CSV with PROC EXPORT."),
    (rb"\$FL[23]@\(#\)", "an SPSS file", "Save it as CSV or Excel."),
    (rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]", "an R data file", "Save it as CSV with write.csv."),
    (rb"New MicroTSP Workfile|EViews File", "an EViews workfile", "Save it as CSV or Excel."),
    (rb"\x89HDF\r\n", "an HDF5 file", "Save the table as CSV or Parquet."),
    (rb"CDF[\1\2\5]", "a NetCDF file", "Save the table as CSV or Parquet."),
    (rb"ARROW1\0|FEA1\0", "a Feather or Arrow file", "Save it as Parquet or CSV."),
    (rb"\x93NUMPY", "a NumPy file", "Save it as CSV with numpy.savetxt."),
    (rb"\x80[\2-\5]", "a Python pickle", "Save the table as CSV or Parquet."),
    (rb"SQLite format 3\0", "an SQLite database", "Export the table as CSV."),
    (rb"\0\x01\0\0Standard (Jet|ACE) DB", "an Access database", "Export the table as CSV or Excel."),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\0", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
)


def refuse_foreign(data: bytes) -> None:
    for start, what, advice in _FORMATS:
        if re.match(start, data):
            raise InputError(f"This is {what}. {advice}")
