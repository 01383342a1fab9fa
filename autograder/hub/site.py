"""The hub's folders. Students must reach some, so none is in the teaching folder."""

import json
import os
import pwd
import shutil
from dataclasses import dataclass
from pathlib import Path

from autograder.course import Course
from autograder.course.settings import Settings
from autograder.files import write_files
from autograder.lms.people import state_folder


@dataclass(frozen=True)
class Site:
    course: Course
    data: Path

    @property
    def owner(self) -> pwd.struct_passwd:
        """Whose the teaching folder is. They own the exchange, and the Formgrader runs as them."""
        return pwd.getpwuid(self.course.root.stat().st_uid)

    @property
    def environment(self) -> Path:
        """The students' Python, shared by every course on the machine."""
        return self.data / "environment"

    @property
    def folder(self) -> Path:
        return self.data / "courses" / self.course.settings.id

    @property
    def homes(self) -> Path:
        return self.folder / "home"

    @property
    def exchange(self) -> Path:
        return self.folder / "exchange"

    @property
    def jupyter(self) -> Path:
        """The Jupyter and nbgrader configuration of students' servers."""
        return self.folder / "jupyter"

    @property
    def modules(self) -> Path:
        """What students' servers and kernels import beside their environment."""
        return self.jupyter / "python"

    @property
    def private(self) -> Path:
        """For root alone: passwords, the hub's database and secret, and logs."""
        return self.folder / "private"

    @property
    def passwords(self) -> Path:
        return self.private / "passwords.csv"

    @property
    def log(self) -> Path:
        return self.private / "hub.log"


FOR_STUDENTS = Path(__file__).parent / "for_students"
STAFF_PLUGINS = ("course-list", "create-assignment", "formgrader")


def make_folders(site: Site) -> None:
    site.folder.mkdir(parents=True, exist_ok=True)
    site.homes.mkdir(mode=0o711, exist_ok=True)
    site.private.mkdir(mode=0o700, exist_ok=True)
    (site.private / "course").write_text(str(site.course.root))
    for folder in (site.course.state, state_folder(site.course)):
        if not folder.exists():
            folder.mkdir(mode=0o700)
            _give(site, folder)
    for lock in site.course.state.glob("*.lock"):  # a command under sudo may have made it
        _give(site, lock)
    _configure_students(site, _exchange(site))


def _exchange(site: Site) -> Path:
    root = Path(site.course.config.Exchange.root)
    if site.course.settings.exchange == Settings.exchange:
        _move_out(site, root)
        root = site.exchange
    course = root / site.course.settings.id
    for folder, mode in (
        (course, 0o755),
        (course / "outbound", 0o755),
        (course / "inbound", 0o3733),  # students add, but neither list nor move each other's
        (course / "feedback", 0o711),
    ):
        if not folder.exists() or root == site.exchange:
            folder.mkdir(exist_ok=True)
            _give(site, folder)
            folder.chmod(mode)
    return root


def _move_out(site: Site, inside: Path) -> None:
    """Moves the exchange to where students can reach it, and leaves a link for the instructor."""
    if not site.exchange.exists():
        site.exchange.mkdir()
        site.exchange.chmod(0o1777)  # nbgrader insists on 777
    if inside.is_symlink():
        inside.unlink()
    elif inside.exists():
        for path in sorted(inside.rglob("*")):
            target = site.exchange / path.relative_to(inside)
            if path.is_dir() and not target.exists():
                target.mkdir()
            elif path.is_file() and not (target.exists() and "inbound" in target.parts):
                shutil.copy2(path, target)
            else:
                continue  # what a student handed in is never touched: its owner and time count
            _give(site, target)
        shutil.rmtree(inside)
    inside.symlink_to(site.exchange)
    _give(site, inside)


def _give(site: Site, path: Path) -> None:
    os.lchown(path, site.owner.pw_uid, site.owner.pw_gid)


def _configure_students(site: Site, exchange: Path) -> None:
    off = {f"nbgrader.server_extensions.{name}": False for name in ("formgrader", "course_list")}
    files = {
        "nbgrader_config.py": (
            "c = get_config()\n"
            f"c.CourseDirectory.course_id = {site.course.settings.id!r}\n"
            f"c.Exchange.root = {str(exchange)!r}\n"
            "c.Execute.timeout = 180\n"  # for one cell under Validate, on a busy machine
            "c.KernelManager.transport_encryption = 'required'\n"  # Validate starts its own kernel
        ),
        "jupyter_server_config.json": json.dumps(
            {
                "ServerApp": {
                    "jpserver_extensions": off | {"jupyter_lsp": False, "popdyn_server": True}
                },
                "MappingKernelManager": {"kernel_info_timeout": 300},  # when a whole lab starts
                # Unencrypted, a kernel's output goes to any user of the machine who connects.
                "KernelManager": {"transport_encryption": "required"},
                "LabApp": {"extension_manager": "readonly", "news_url": None},
            }
        ),
        # Submit sends what is on disk, with no warning of unsaved work. The default is 120 seconds.
        "labconfig/default_setting_overrides.json": json.dumps(
            {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5}}
        ),
        "labconfig/page_config.json": json.dumps(
            {
                "buildAvailable": False,
                "buildCheck": False,
                "disabledExtensions": {
                    "@jupyterlab/apputils-extension:announcements": True,
                    **{f"@jupyter/nbgrader:{name}": True for name in STAFF_PLUGINS},
                },
            }
        ),
    }
    for name in ("popdyn_server.py", "sitecustomize.py"):
        files[f"{site.modules.name}/{name}"] = (FOR_STUDENTS / name).read_text()
    write_files(site.jupyter, {name: text.encode() for name, text in files.items()})
