import io

import openpyxl
import pytest

from delegation.files import FileError, Source


def source(content):
    return Source("list.csv", content.encode() if isinstance(content, str) else content)


def refusal(read, content, **options):
    with pytest.raises(FileError) as caught:
        read(source(content), **options)
    return caught.value


def assert_refused(read, content, line, cause, **options):
    (problem,) = refusal(read, content, **options).problems
    assert problem.line == line
    assert cause in problem.message


def workbook(*sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    edit(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
