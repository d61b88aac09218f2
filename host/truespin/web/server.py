"""The routes. A screen asks for the state several times a second, so a silence shows at once, and
a phone that has slept needs no more than its next request to catch up."""

import re
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path

import uvicorn
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from truespin.errors import InputError, TruespinError
from truespin.jobs.model.field import AnswerError
from truespin.web.guard import Guard
from truespin.web.plots import Json
from truespin.web.session import Session

STATIC = Path(__file__).parent / "static"
MOST_BYTES = 64_000
MOST_UPLOAD_BYTES = 32_000_000
# Not left to `mimetypes`: Windows' registry may call a script plain text, and browsers refuse it.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}

Endpoint = Callable[[Request], Awaitable[Response]]


class _Ask(BaseModel):
    stamp: str = ""
    id: str = ""
    answers: dict[str, str] = {}
    confirmed: bool = False
    form_open: bool = False
    chart: str = ""


class _TooLargeError(InputError):
    pass


def _json(content: Json, status: int = 200) -> Response:
    return Response(to_json(content, inf_nan_mode="null"), status, media_type="application/json")


async def _body(request: Request, most_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise _TooLargeError(f"That is over {most_bytes // 1000} kB. Send less.")
    return bytes(body)


def _api(handle: Callable[[_Ask], Json]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        try:
            ask = _Ask.model_validate_json(await _body(request, MOST_BYTES))
        except ValidationError:
            raise InputError("That request makes no sense. Load the page again.") from None
        return _json(await run_in_threadpool(handle, ask))

    return endpoint


def _static(path: Path) -> Endpoint:
    content = path.read_bytes()

    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=_TYPES[path.suffix])

    return endpoint


async def _refuse(_: Request, error: Exception) -> Response:
    key = error.key if isinstance(error, AnswerError) else ""
    status = 413 if isinstance(error, _TooLargeError) else 400
    return _json({"error": str(error), "key": key}, status)


def _routes(session: Session) -> list[Route]:
    def load(stamp: str, suffix: str, content: bytes) -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"upload{suffix}")
            path.write_bytes(content)
            session.load(stamp, path)

    async def upload(request: Request) -> Response:
        suffix = re.search(r"\.[A-Za-z0-9]{1,8}\Z", request.query_params.get("name", ""))
        content = await _body(request, MOST_UPLOAD_BYTES)
        stamp = request.query_params.get("stamp", "")
        await run_in_threadpool(load, stamp, suffix[0] if suffix else "", content)
        return _json({})

    async def download(request: Request) -> Response:
        if path := session.written(request.path_params["key"]):
            return FileResponse(path, filename=path.name)
        return _json({"error": "There is no such file."}, 404)

    api: dict[str, Callable[[_Ask], Json]] = {
        "state": lambda ask: session.state(ask.stamp, form_open=ask.form_open, chart=ask.chart),
        "board": lambda _: {"said": session.find_board()},
        "form": lambda ask: session.form(ask.stamp, ask.id, ask.answers),
        "do": lambda ask: session.do(ask.stamp, ask.id, ask.answers, confirmed=ask.confirmed),
    }
    return [
        Route("/", _static(STATIC / "index.html")),
        *(Route(f"/{p.name}", _static(p)) for p in STATIC.iterdir() if p.suffix in _TYPES),
        *(Route(f"/api/{name}", _api(handle), methods=["POST"]) for name, handle in api.items()),
        Route("/api/upload", upload, methods=["POST"]),
        Route("/files/{key}", download),
    ]


def make_server(session: Session, host: str, token: str | None) -> uvicorn.Server:
    refused = dict.fromkeys((TruespinError, OSError, ClientDisconnect), _refuse)
    app = Starlette(routes=_routes(session), exception_handlers=refused)
    config = uvicorn.Config(
        Guard(app, host, token),
        log_level="error",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        limit_concurrency=100,
        timeout_graceful_shutdown=2,
    )
    return uvicorn.Server(config)
