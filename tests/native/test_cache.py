from rcsp_sat.native import cache
from rcsp_sat.native.kernel import object_code

UNIT = "search.tally.penalties"


def test_a_damaged_file_is_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path))
    size = len(object_code(UNIT))
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:100])
    assert len(object_code(UNIT)) > size / 2
    assert kept.stat().st_size > size / 2


def test_a_folder_that_cannot_be_made_is_passed_over(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "file/below"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert cache.cache_folder() == tmp_path / "rcsp-sat"


def test_every_file_with_compiled_code_is_in_the_digest():
    files = [path for name in ("search", "bounds") for path in (cache._PACKAGE / name).glob("*.py")]
    marks = ("native.language", "(Record)")
    compiled = {
        path.relative_to(cache._PACKAGE).as_posix()
        for path in files
        if any(mark in path.read_text() for mark in marks)
    }
    assert compiled
    assert compiled <= set(cache._SOURCES)
