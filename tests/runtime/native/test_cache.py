import os
import subprocess
import sys
import tomllib

import pytest

from rcsp_sat.runtime.native import cache, compiler, kernel
from tests.support import ROOT

KERNEL = "search.anneal.kernels.delta.penalties"
posix = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """The codes compiled so far, by a stand-in. The folders `first` and `second` are the cache."""
    codes = []

    def compile_kernel(name):
        codes.append(f"code {len(codes) + 1} of {name}".encode())
        return codes[-1]

    monkeypatch.setattr(compiler, "compile_kernel", compile_kernel)
    monkeypatch.setenv("RCSP_SAT_CACHE", str(tmp_path / "first"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "second"))
    return codes


def object_code(name):
    return kernel.object_codes([name])[0]


def kept(folder):
    return list(folder.rglob("*.o"))


def is_cached():
    return cache.is_cached(kernel.find_cache_folders(), [KERNEL])


def make_read_only(folder, monkeypatch):
    """Modes do not stop root, who may be running the tests."""
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != folder and access(path, mode))


def test_code_is_compiled_once(compiles):
    assert not is_cached()
    assert [object_code(KERNEL)] == [object_code(KERNEL)] == compiles
    assert is_cached()


def test_a_damaged_file_is_compiled_again(tmp_path, compiles):
    object_code(KERNEL)
    (file,) = kept(tmp_path)
    file.write_bytes(file.read_bytes()[:-1])
    assert not is_cached()
    assert object_code(KERNEL) == object_code(KERNEL) == compiles[1]


def test_one_kernels_file_does_not_pass_for_anothers(tmp_path, compiles):
    object_code("search.other")
    (file,) = kept(tmp_path)
    file.rename(file.with_name(file.name.replace("search.other", KERNEL)))
    assert object_code(KERNEL) != compiles[0]


def test_a_folder_that_cannot_be_made_is_passed_over(tmp_path, compiles):
    (tmp_path / "first").touch()
    object_code(KERNEL)
    assert kept(tmp_path / "second/rcsp-sat")


@posix
@pytest.mark.parametrize("mode", [0o777, 0o1777, 0o770])
def test_a_folder_that_others_can_write_is_neither_read_nor_written(tmp_path, compiles, mode):
    planted = object_code(KERNEL)
    (tmp_path / "first").chmod(mode)
    assert object_code(KERNEL) != planted
    assert len(kept(tmp_path / "second")) == 1
    assert "other users can write it" in kernel.find_cache_folders().refusals[0]


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root can give files away")
@pytest.mark.parametrize("given", ["first", "first/*.o"])
def test_what_another_user_owns_is_not_loaded(tmp_path, compiles, given):
    planted = object_code(KERNEL)
    os.chown(next(tmp_path.glob(given)), 54321, 54321)
    assert object_code(KERNEL) != planted


@posix
def test_a_lax_umask_does_not_spoil_the_cache(compiles):
    umask = os.umask(0)
    try:
        assert object_code(KERNEL) == object_code(KERNEL)
    finally:
        os.umask(umask)


def test_code_for_another_processor_is_not_a_warm_cache(tmp_path, compiles):
    object_code(KERNEL)
    (file,) = kept(tmp_path)
    file.rename(file.with_name(f"{file.name.rpartition('-')[0]}-00000000.o"))
    assert not is_cached()


def test_a_read_only_folder_serves_what_it_has_and_the_rest_is_kept_elsewhere(
    tmp_path, compiles, monkeypatch
):
    code = object_code(KERNEL)
    make_read_only(tmp_path / "first", monkeypatch)
    assert object_code(KERNEL) == code
    assert object_code("search.other") == object_code("search.other")
    assert [len(kept(tmp_path / name)) for name in ("first", "second")] == [1, 1]


def test_the_compiler_is_capped_where_the_advice_says():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {it for it in project["dependencies"] if it.startswith(("numba", "llvmlite"))}
    assert all(",<" in requirement for requirement in declared)
    assert declared == set(kernel.TESTED_COMPILER)


def test_every_file_with_compiled_code_is_in_the_digest():
    marks = ("runtime.native.language import", "(Record)")
    files = (ROOT / "rcsp_sat").rglob("*.py")
    compiled = {path for path in files if any(mark in path.read_text("utf-8") for mark in marks)}
    assert len(compiled) > 10
    assert compiled <= set(cache._source_files())


@posix
def test_a_kernel_that_another_process_has_claimed_is_left_to_it(compiles, monkeypatch, tmp_path):
    folders = kernel.find_cache_folders()
    with cache.claim(folders, KERNEL):
        assert list(kernel.compile_unclaimed([KERNEL, "search.other"])) == ["search.other"]
        monkeypatch.setattr("time.sleep", lambda _: cache.write_code(folders, KERNEL, b"theirs"))
        assert object_code(KERNEL) == b"theirs"
    assert len(compiles) == 1 and not list(tmp_path.rglob("*.lock"))


@posix
def test_a_claim_that_never_ends_is_waited_for_only_so_long(compiles, monkeypatch):
    monkeypatch.setattr(kernel, "_LONGEST_WAIT", 0.05)
    with cache.claim(kernel.find_cache_folders(), KERNEL):
        assert [object_code(KERNEL)] == compiles


@pytest.mark.slow
def test_compiling_leaves_numba_working_for_others():
    """A script's own encoder may use it, in the same child process."""
    script = f"""
from rcsp_sat.runtime.native.compiler import compile_kernel
import numba, numpy
assert compile_kernel("{KERNEL}") and compile_kernel("search.anneal.kernels.drift.drift_delta")
print(numba.njit(lambda a: sum([max(int(a[at]), 1) for at in range(len(a))]))(numpy.arange(5)))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("11\n", "")
