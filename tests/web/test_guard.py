import json
import socket

import pytest

import rcsp_sat
from tests.web.client import EARLY


@pytest.fixture
def server(start_server):
    return start_server()


def test_the_address_leads_to_the_page_on_loopback(server):
    status, page, headers = server.raw("GET", server.root)
    assert (status, b"main.js" in page) == (200, True)
    assert server.address.startswith("http://127.0.0.1:")
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert headers["Referrer-Policy"] == "no-referrer"
    assert server.raw("GET", server.root, headers={"Host": f"localhost:{server.port}"})[0] == 200
    assert server.raw("GET", server.root[:-1])[2]["Location"] == server.address


def test_a_missing_or_wrong_token_is_refused(server):
    token = server.root.strip("/")
    for start in ("", "/", "/x", f"/{token[:-1]}", f"/{token}x", "/%C3%A9", f"/x/{token}"):
        for rest in ("/", "/api/shifts", "/main.js"):
            status, content, _ = server.raw("GET", start + rest)
            assert (status, token.encode() in content) == (403, False), start + rest


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "plans.example"},
        {"Host": "127.0.0.1.example:{port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://plans.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(server, headers):
    path = f"{server.root}api/shifts?source=example&name={EARLY.name}"
    foreign = {key: it.format(port=server.port) for key, it in headers.items()}
    assert server.raw("POST", path, b"", foreign)[0] == 403
    assert server.ask("GET")["shifts"] == []
    assert server.raw("POST", path, b"", {"Origin": f"http://127.0.0.1:{server.port}"})[0] == 200


def test_no_path_leaves_the_folder(server, tmp_path):
    outside = tmp_path / "outside.xlsx"
    outside.write_bytes(EARLY.read_bytes())
    tab = server.open(EARLY)
    (server.folder / "link.xlsx").symlink_to(outside)
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/shift.json").write_bytes((tab.folder / "shift.json").read_bytes())
    (server.folder / "linked").symlink_to(tmp_path / "elsewhere")
    before = sorted(tmp_path.rglob("*"))

    for name in ("../outside.xlsx", str(outside), "..\\outside.xlsx"):
        for source in ("upload", "folder", "example"):
            server.ask("POST", body=EARLY.read_bytes(), expect=422, name=name, source=source)
        tab.change("PUT", "/orders", EARLY.read_bytes(), expect=422, name=name)
    server.ask("POST", body=b"", expect=404, name="link.xlsx", source="folder")
    for name in ("..", "%2E%2E", "..%2Felsewhere", "linked"):
        server.ask("GET", f"/{name}", expect=404)
    tab.change("PUT", "/previous", {"shift": "../elsewhere"}, expect=404)
    tab.change("PUT", "/settings", {"previous": str(outside)}, expect=422)
    for path in ("../server.py", "%2E%2E/server.py", "line/../../server.py"):
        assert server.raw("GET", server.root + path)[0] == 404
    assert sorted(tmp_path.rglob("*")) == before
    assert server.open(EARLY, "..").folder.parent == server.folder


def test_a_saved_shift_names_no_file_outside_its_folder(server, start_server):
    index = server.open(EARLY).folder / "shift.json"
    index.write_text(index.read_text().replace("1-orders.xlsx", "../../../outside.xlsx"))
    again = start_server()
    assert again.ask("GET")["shifts"][0]["stage"] == "damaged"
    error = again.ask("GET", f"/{index.parent.name}", expect=422)["error"]
    assert error.startswith("early-shift-orders/shift.json: steps.0.orders.file: ")


def test_a_request_names_no_command(server):
    tab = server.open(EARLY)
    error = tab.change("POST", "/run", {"kind": "solve", "solver": "true {}"}, expect=422)
    assert error.startswith("solver: ")
    assert tab.change("POST", "/run", {"kind": "export"}, expect=422).startswith("kind: ")


def test_an_upload_has_the_readers_limits(server):
    path = f"{server.root}api/shifts?name=large.csv"
    status, content, _ = server.raw("POST", path, headers={"Content-Length": "50000001"})
    assert (status, "50 MB" in json.loads(content)["error"]) == (413, True)
    assert server.raw("POST", path, headers={"Transfer-Encoding": "chunked"})[0] == 411
    rows = "".join(f"A{number},{number % 2}\n" for number in range(30_000))
    many = server.ask("POST", body=f"order,roof (1/2)\n{rows}", expect=422, name="many.csv")
    assert many["error"].startswith("many.csv: too many rows")
    assert [it.name for it in server.folder.iterdir()] == [".lock"]


def test_a_folder_and_a_port_have_one_server(server, tmp_path):
    with pytest.raises(rcsp_sat.InputError, match="another `rcsp-sat serve` is using this folder"):
        rcsp_sat.serve(server.folder, open=False)
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(rcsp_sat.InputError, match="cannot listen on port"),
    ):
        rcsp_sat.serve(tmp_path / "other", port=taken.getsockname()[1], open=False)
