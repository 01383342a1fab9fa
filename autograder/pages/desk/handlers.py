"""The desk's addresses, and who may use them. All that can be slow runs off the event loop."""

import asyncio
import json
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode

from jupyter_server.base.handlers import JupyterHandler
from tornado import web

from autograder import pages
from autograder.course import Course
from autograder.errors import CourseError
from autograder.files import read_regular
from autograder.pages.desk import actions, jobs, views
from autograder.pages.desk.form import Form
from autograder.pages.desk.marking import Markers

OUR_PAGES = re.compile(r"(reports|feedback/[^/]+/[^/]+)/[^/]+\.html")
DOWNLOADS = re.compile(r"(reports|release|submitted)/.+|[^/]+_feedback\.zip", re.DOTALL)


@dataclass
class Desk:
    """What lasts from one request to the next. None of it is needed after a restart."""

    root: str
    markers: Markers = field(default_factory=Markers)
    running: jobs.Jobs = field(default_factory=jobs.Jobs)
    # Marks have a thread to themselves, so that they never queue behind a slow page.
    marking: ThreadPoolExecutor = field(default_factory=partial(ThreadPoolExecutor, 1))


class Handler(JupyterHandler):
    def initialize(self, desk: Desk) -> None:
        self.desk = desk

    @property
    def content_security_policy(self) -> str:
        return "frame-ancestors 'none'"  # each page carries the rest

    def set_default_headers(self) -> None:
        super().set_default_headers()
        self.set_header("Cache-Control", "no-store")
        self.set_header("Referrer-Policy", "same-origin")

    def form(self) -> Form:
        fields = {name: self.get_arguments(name, strip=False) for name in self.request.arguments}
        files = {
            name: [(file.filename, file.body) for file in files]
            for name, files in self.request.files.items()
        }
        return Form(fields, files)

    def require_own_page(self) -> None:
        """A page on another port of this host can read our cookies, but can't add a header."""
        headers = self.request.headers
        is_own = headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
        if not is_own or "X-XSRFToken" not in headers:
            raise web.HTTPError(403, "Only the desk's own page may ask for this.")

    async def run(self, work: Callable[[Course], Any], on: ThreadPoolExecutor | None = None) -> Any:
        def run() -> Any:
            try:
                return work(Course.open(self.desk.root))
            except CourseError:
                raise
            except Exception as error:
                self.log.exception("The desk failed")
                raise CourseError(f"That failed: {type(error).__name__}: {error}") from None

        return await asyncio.get_running_loop().run_in_executor(on, run)

    async def reply(self, work: Callable[[Course], Any], on: ThreadPoolExecutor | None) -> None:
        self.require_own_page()
        try:
            self.finish(await self.run(work, on))
        except CourseError as error:
            self.set_status(400)
            self.finish({"error": str(error)})


class Page(Handler):
    @web.authenticated
    async def get(self, page: str) -> None:
        form, home = self.form(), f"{self.base_url}desk/"
        if form.fields.pop("token", None):  # the cookie is set, so keep it out of the history
            return self.redirect(f"{home}{page}?{urlencode(form.fields, True)}".rstrip("?"))
        page = page or "home"
        shared = {
            "url": lambda place="", **query: f"{home}{place}?{urlencode(query)}".rstrip("?"),
            "file": lambda path: f"{home}files/{quote(path, errors='surrogateescape')}",
            "xsrf": self.xsrf_token.decode(),
            **pages.script("desk/desk.js", "desk/mark.js"),
            "job": self.desk.running.unfinished(),
            "can_reset": "popdyn_reset_password" in self.settings,
            "formgrader": f"{self.base_url}formgrader" * ("nbgrader_formgrader" in self.settings),
            "page": page,
        }

        def render(course: Course) -> str:
            values = views.PAGES[page](course, form)
            return pages.render(f"desk/{page}.html", **{"course": course, **shared, **values})

        try:
            self.finish(await self.run(render))
        except CourseError as error:
            self.set_status(400)
            self.finish(pages.render("desk/trouble.html", **shared, course=None, error=str(error)))


class Answer(Handler):
    @web.authenticated
    async def post(self) -> None:
        try:
            asked = json.loads(self.request.body)
        except ValueError:
            raise web.HTTPError(400) from None
        await self.reply(partial(self.desk.markers.respond, asked=asked), self.desk.marking)


class Action(Handler):
    @web.authenticated
    async def post(self, action: str) -> None:
        form, reset = self.form(), self.settings.get("popdyn_reset_password")

        def act(course: Course) -> dict[str, Any]:
            if action == "progress":
                return self.desk.running.progress(form.text("job"))
            if action == "password" and reset:
                return {"lines": actions.password(course, form, reset)}
            if action in actions.ACTIONS:
                return {"lines": actions.ACTIONS[action](course, form)}
            return self.desk.running.start(course, action, form)

        await self.reply(act, None)


class File(Handler):
    @web.authenticated
    async def get(self, name: str) -> None:
        def read(course: Course) -> bytes | None:
            path = course.root / name
            is_offered = OUR_PAGES.fullmatch(name) or DOWNLOADS.fullmatch(name)
            # No step of the way may be a link or "..": a student can hand in either.
            top = (course.root / name.partition("/")[0]).resolve()
            is_direct = path.resolve() == top / name.partition("/")[2]
            return read_regular(path) if is_offered and is_direct else None

        if "\0" in name or (content := await self.run(read)) is None:
            raise web.HTTPError(404)
        self.set_header("Content-Security-Policy", "sandbox allow-scripts; frame-ancestors 'none'")
        if not OUR_PAGES.fullmatch(name):
            self.set_header("Content-Type", "application/octet-stream")
            self.set_attachment_header(Path(name).name)
        self.finish(content)


def routes(base_url: str, root: str) -> list[tuple[str, type[Handler], dict[str, Desk]]]:
    patterns = {
        f"/?({'|'.join(views.PAGES)}|)": Page,
        "/answer": Answer,
        r"/do/(\w+)": Action,
        "/files/(.+)": File,
    }
    given = {"desk": Desk(root)}
    return [(f"{re.escape(base_url)}desk{end}", kind, given) for end, kind in patterns.items()]
