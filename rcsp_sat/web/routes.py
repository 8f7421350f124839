"""The JSON interface, which `docs/reference/server.md` describes, and the page's own files."""

import mimetypes
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from rcsp_sat.formats.saving import write
from rcsp_sat.formats.source import read_bytes
from rcsp_sat.model.errors import InputError
from rcsp_sat.version import __version__
from rcsp_sat.web import requests
from rcsp_sat.web.errors import ConflictError, NotFoundError, RefusalError
from rcsp_sat.web.folder import EXAMPLES, Folder
from rcsp_sat.web.plan_view import plan_view
from rcsp_sat.web.runs import Runs
from rcsp_sat.web.shift import Shift
from rcsp_sat.web.shift_view import reading_view, shift_view, status_view
from rcsp_sat.web.steps import Rule
from rcsp_sat.web.wording import for_page

router = APIRouter(prefix="/api/shifts")


class Opened:
    """The shift that a path names."""

    def __init__(self, request: Request, shift: str) -> None:
        self.folder: Folder = request.app.state.folder
        self.runs: Runs = request.app.state.runs
        self.shift = self.folder.shift(shift)

    def answer(self, view: Callable[[Shift], Any] | None = None) -> JSONResponse:
        with self.shift.lock:
            return JSONResponse(view(self.shift) if view else shift_view(self.shift, self.runs))


class Changed(Opened):
    """The same, for a request that must have been made at its present `revision`."""

    def __init__(self, request: Request, shift: str, revision: int) -> None:
        super().__init__(request, shift)
        self._revision = revision

    def by(self, action: Callable[[Shift], Any]) -> JSONResponse:
        with self.shift.lock:
            if self._revision != self.shift.history.index.revision:
                raise ConflictError("the shift has changed in another tab, so that was not done")
            self.runs.release(self.shift)
            action(self.shift)
            return self.answer()


async def _content(request: Request) -> bytes:
    return await request.body()


Open = Annotated[Opened, Depends()]
Change = Annotated[Changed, Depends()]
Content = Annotated[bytes, Depends(_content)]
FileName = Annotated[str, Query(pattern=r"^[^/\\\x00-\x1f]+$", max_length=255)]


@router.get("")
def list_shifts(request: Request) -> Any:
    folder: Folder = request.app.state.folder
    return {
        "folder": for_page(str(folder.path).encode(errors="replace").decode()),
        "shifts": folder.listing(),
        "files": folder.loose_files(),
        "examples": [{"name": name, "about": about} for name, about in EXAMPLES.items()],
    }


@router.post("")
def create_shift(
    request: Request,
    name: FileName,
    content: Content,
    source: Literal["upload", "example", "folder"] = "upload",
) -> Any:
    folder: Folder = request.app.state.folder
    content = content if source == "upload" else folder.content(source, name)
    return Opened(request, folder.create(name, content, with_plant=source != "example")).answer()


@router.get("/{shift}")
def get_shift(it: Open) -> Any:
    return it.answer()


@router.get("/{shift}/status")
def get_status(it: Open) -> Any:
    return status_view(it.shift, it.runs)


@router.get("/{shift}/settings")
def get_settings(it: Open) -> Any:
    return it.answer(lambda own: reading_view(own) | {"is_kept": it.folder.has_plant_of(own)})


@router.put("/{shift}/settings")
def put_settings(it: Change, settings: requests.Settings) -> Any:
    return it.by(lambda shift: shift.settle(settings))


@router.post("/{shift}/plant")
def keep_plant(it: Change) -> Any:
    return it.by(it.folder.keep_plant)


@router.put("/{shift}/orders")
def load_newer(it: Change, name: FileName, content: Content) -> Any:
    return it.by(lambda shift: shift.load_newer(name, content))


@router.put("/{shift}/previous")
def put_previous(it: Change, before: requests.ShiftBefore) -> Any:
    path = None
    if before.shift is not None:
        other = it.folder.shift(before.shift)
        if other is it.shift or (plan := other.step.published or other.step.plan) is None:
            raise InputError("the shift before must be another one, which has a plan")
        path = other.history.path(plan.file)
    return it.by(lambda shift: shift.follow_on(before.shift, path, before.plan))


@router.post("/{shift}/rules")
def add_rule(it: Change, rule: Rule) -> Any:
    return it.by(lambda shift: shift.add_rule(rule))


@router.delete("/{shift}/rules/{number}")
def remove_rule(it: Change, number: int) -> Any:
    return it.by(lambda shift: shift.remove_rule(number))


@router.put("/{shift}/built")
def mark_built(it: Change, built: requests.Built) -> Any:
    return it.by(lambda shift: shift.mark_built(built.cars))


@router.delete("/{shift}/demand")
def drop_fleet_orders(it: Change) -> Any:
    return it.by(Shift.drop_fleet_orders)


@router.post("/{shift}/moves")
def move_car(it: Change, move: requests.Move) -> Any:
    return it.by(lambda shift: shift.move(move))


@router.post("/{shift}/trial-move")
def try_move(it: Open, move: requests.Move) -> Any:
    return it.answer(lambda shift: plan_view(shift.moved(move)))


@router.post("/{shift}/choice")
def choose(it: Change, choice: requests.Choice) -> Any:
    return it.by(lambda shift: shift.choose(choice.moves))


@router.post("/{shift}/publish")
def publish(it: Change) -> Any:
    return it.by(Shift.publish)


@router.post("/{shift}/undo")
def undo(it: Change) -> Any:
    return it.by(lambda shift: shift.history.go(-1))


@router.post("/{shift}/redo")
def redo(it: Change) -> Any:
    return it.by(lambda shift: shift.history.go(1))


@router.post("/{shift}/run")
def start_run(it: Change, run: requests.RunRequest) -> Any:
    return it.by(lambda shift: it.runs.start(shift, run))


@router.delete("/{shift}/run")
def stop_run(it: Open) -> Any:
    it.runs.stop(it.shift)
    return status_view(it.shift, it.runs)


@router.get("/{shift}/plan.{extension}")
def download(it: Open, extension: Literal["xlsx", "csv", "html", "json"]) -> Response:
    name, shift = f"{it.shift.history.folder.name}-plan.{extension}", it.shift
    with shift.lock, tempfile.TemporaryDirectory() as scratch:
        if (plan := shift.step.plan) is None:
            raise NotFoundError("there is no plan yet")
        if extension == "html" and shift.step.report:  # it has the explanation too
            content = read_bytes(shift.history.path(shift.step.report))
        else:
            write(shift.files.result(plan), path := Path(scratch, f"plan.{extension}"))
            content = path.read_bytes()
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
    return Response(content, media_type="application/octet-stream", headers=headers)


def _refuse(_: Request, error: Exception) -> JSONResponse:
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        status, text = 422, f"{'.'.join(map(str, fault['loc'][1:])) or 'the body'}: {fault['msg']}"
    elif isinstance(error, HTTPException):
        status, text = error.status_code, error.detail
    elif isinstance(error, RefusalError | InputError):
        status, text = getattr(error, "status", 422), str(error)
    else:
        status, text = 500, f"{type(error).__name__} in the server; the terminal has the details"
    return JSONResponse({"error": for_page(text.encode(errors="replace").decode())}, status)


def create_app(folder: Folder, runs: Runs) -> FastAPI:
    app = FastAPI(title="rcsp-sat", version=__version__, docs_url=None, redoc_url=None)
    app.state.folder, app.state.runs = folder, runs
    for kind in (InputError, RefusalError, RequestValidationError, HTTPException, Exception):
        app.add_exception_handler(kind, _refuse)
    app.include_router(router)
    mimetypes.add_type("text/javascript", ".js")  # Windows may have another, which modules refuse
    app.mount("/", StaticFiles(directory=Path(__file__).parent / "page", html=True))
    return app
