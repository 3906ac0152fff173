"""Small XLSX files for tests."""

import io
import re
import zipfile

from openpyxl import Workbook


def workbook(*sheets, formats=None):
    """Sheets named 1, 2 and so on, each a list of rows. `formats` is by cell, such as `A2`."""
    book, saved = Workbook(), io.BytesIO()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(str(number))
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    book.save(saved)
    return saved.getvalue()


def repacked(content, *replacements):
    """With patterns replaced in the first sheet's XML, as another program would have written it."""
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for pattern, replacement in replacements if name.endswith("sheet1.xml") else ():
                part, count = re.subn(pattern, replacement, part)
                assert count, pattern
            new.writestr(name, part)
    return saved.getvalue()
