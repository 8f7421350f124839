import codecs

import pytest

from rcsp_sat import Front, InputError, read, write
from rcsp_sat.formats.instances.sets import gather
from rcsp_sat.formats.source import decode, read_bytes, split_lines
from tests.formats.samples import CLASSIC, CSPLIB, ROWS, SHIFT, as_csv, refusal, result_for, saved

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_usual_encoding_and_line_end(tmp_path, encoding, line_end):
    for text, expected in ((as_csv(ROWS), SHIFT), (CSPLIB, CLASSIC)):
        path = saved(tmp_path, text.replace("\n", line_end).encode(encoding))
        assert read(path) == expected
        assert split_lines(decode(read_bytes(path))) == text.split("\n")


def test_a_guessed_code_page_is_announced(tmp_path):
    assert "Windows-1252" in read(saved(tmp_path, as_csv(ROWS).encode("cp1252"))).notices[0]
    assert read(saved(tmp_path, as_csv(ROWS))).notices == ()


def test_damaged_utf8_is_not_taken_for_a_code_page(tmp_path):
    content = as_csv(ROWS).replace("sedan", "sédàn").encode().replace(b"forestry", b"f\xf6restry")
    assert "is not UTF-8 text" in refusal(tmp_path, content)


def test_second_mark_and_dos_end(tmp_path):
    assert read(saved(tmp_path, codecs.BOM_UTF8 * 2 + CSPLIB.encode() + b"\x1a")) == CLASSIC


@pytest.mark.parametrize("content", [b"", b"Dear all,\nhello\n", b"\x89PNG\0\0\0\1", b'{"a": 1}'])
def test_unknown_content_gets_the_list_of_formats(tmp_path, content):
    message = refusal(tmp_path, content)
    assert all(name in message for name in ("JSON", "xlsx", "CSPLib", "MiniZinc", "Renault"))


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        read(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)


def test_the_solutions_in_a_folder_of_instances_share_one_notice(tmp_path):
    (kept := tmp_path / "solutions").mkdir()
    write(SHIFT, tmp_path / "shift.json")
    write(result := result_for(SHIFT), kept / "a.json")
    write(result, kept / "b.json")
    write(Front(("g1", "g3"), (result,), False), kept / "front.json")
    (tmp_path / "notes.txt").write_text("nothing to see")
    notices = []
    assert list(gather([tmp_path], notices.append)) == ["shift"]
    assert "notes.txt: not an instance" in notices[0]
    assert notices[1:] == [f"left out 3 solution or front files: {kept / 'a.json'} and others"]
    with pytest.raises(InputError, match="no instance in this folder, only solutions or fronts"):
        gather([kept], notices.append)
    with pytest.raises(InputError, match=r"a\.json: this file holds a solution, not an instance"):
        gather([kept / "a.json"], notices.append)
