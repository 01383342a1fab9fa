"""JupyterHub's configuration, from course.toml and the options of `popdyn hub`."""

import html
import json
import os
import sys
import sysconfig
from functools import partial
from pathlib import Path
from typing import Any

from tornado import web
from traitlets.config import Config

from autograder.course import Course
from autograder.hub import accounts, formgrader, proxy, service
from autograder.hub.passwords import CourseAuthenticator
from autograder.hub.processes import LOOPBACK, OPTIONS, free_port
from autograder.hub.site import Site
from autograder.hub.spawning import CourseSpawner
from autograder.hub.start import FORMGRADER
from autograder.lms.lti.members import ASSISTANT, INSTRUCTOR

DAY = 24 * 3600


def configure(c: Config) -> None:
    """Called by a teaching folder's jupyterhub_config.py."""
    if OPTIONS not in os.environ:
        raise SystemExit("Start this hub with `popdyn hub`, which prepares what it needs.")
    options = json.loads(os.environ[OPTIONS])
    site = Site(Course.open(options["course"]), Path(options["data"]))
    c.JupyterHub.bind_url = options["url"]
    c.JupyterHub.hub_bind_url = f"http://{LOOPBACK}:{options.get('api_port') or free_port()}"
    c.ConfigurableHTTPProxy.api_url = f"http://{LOOPBACK}:{free_port()}"
    c.ConfigurableHTTPProxy.command = proxy.command()
    if url := site.course.settings.hub.url:
        c.JupyterHub.public_url = url
    c.JupyterHub.template_paths = [str(Path(__file__).parent / "templates")]
    _sign_in(c, site)
    _servers(c, site)
    _staff(c, site)
    _services(c, site)


def _sign_in(c: Config, site: Site) -> None:
    settings = site.course.settings
    c.Authenticator.allow_all = True  # of those whom `authenticate` and the hook let through
    if platform := settings.lti:
        from autograder.hub.lti import LaunchAuthenticator

        c.JupyterHub.authenticator_class = LaunchAuthenticator
        c.LaunchAuthenticator.site = site
        c.LaunchAuthenticator.manage_groups = True
        c.LaunchAuthenticator.auto_login = True  # to our page, which points to the LMS
        c.LTI13Authenticator.issuer = platform.issuer
        c.LTI13Authenticator.client_id = [platform.client_id]
        c.LTI13Authenticator.authorize_url = platform.login_url
        c.LTI13Authenticator.jwks_endpoint = platform.keys_url
        c.LTI13Authenticator.uri_scheme = settings.hub.url.partition(":")[0] or "auto"
        c.LTI13LaunchValidator.time_leeway = 60  # two machines' clocks differ
        c.JupyterHub.cookie_max_age_days = 1  # only a launch tells us that a role has ended
        return
    c.JupyterHub.authenticator_class = CourseAuthenticator
    c.CourseAuthenticator.site = site
    c.Authenticator.post_auth_hook = partial(_on_the_roster, site)
    c.JupyterHub.template_vars = {
        "announcement_login": f"<b>{html.escape(settings.name)}</b>. Sign in with your student "
        "id. Your lessons are then in the menu Nbgrader, under Assignment List."
    }


def _on_the_roster(site: Site, authenticator: Any, handler: Any, person: Any) -> Any:
    """A campus sign-in knows everyone on campus, and perhaps by their email."""
    if login := accounts.recognize(site, person["name"]):
        return person | {"name": login}
    raise web.HTTPError(403, "%s is not on the roster. Ask your instructor.", person["name"])


def _servers(c: Config, site: Site) -> None:
    c.JupyterHub.spawner_class = CourseSpawner
    if service.systemd_runs():
        from autograder.hub import systemd_spawning

        c.JupyterHub.spawner_class = systemd_spawning.CourseSpawner
    c.CourseSpawner.site = site
    c.CourseSpawner.cmd = [str(site.environment / "bin" / "jupyterhub-singleuser")]
    c.CourseSpawner.env_keep = ["LANG", "LC_ALL"]
    c.CourseSpawner.environment = {
        "PATH": f"{site.environment / 'bin'}:/usr/local/bin:/usr/bin:/bin",
        "JUPYTER_CONFIG_PATH": str(site.jupyter),
        "PYTHONPATH": str(site.modules),
        "OPENBLAS_NUM_THREADS": "1",  # a class shares the cores
    }
    c.CourseSpawner.default_url = "/lab"
    limits = site.course.settings.hub
    c.Spawner.mem_limit = int(limits.memory_mb * 2**20) or None
    c.CourseSpawner.process_limit = int(limits.processes)
    c.JupyterHub.shutdown_on_logout = True
    c.JupyterHub.concurrent_spawn_limit = 0  # the spawner queues, where this would refuse
    c.Spawner.start_timeout = 3600  # includes the wait in line
    c.Spawner.http_timeout = 300
    c.Spawner.poll_interval = 10


def _staff(c: Config, site: Site) -> None:
    """Named in course.toml, or put in a group by each launch from the LMS."""
    settings = site.course.settings
    instructors = [] if settings.lti else sorted(set(map(accounts.login, settings.instructors)))
    staff = [] if settings.lti else sorted(accounts.staff(site))
    c.JupyterHub.load_roles = [
        {
            "name": "marker",
            "users": staff,
            "groups": [INSTRUCTOR, ASSISTANT] if settings.lti else [],
            "scopes": ["access:services!service=formgrader"],
        },
        {
            "name": "instructor",
            "users": instructors,
            "groups": [INSTRUCTOR] if settings.lti else [],
            "scopes": ["admin-ui", "list:users", "read:users", "admin:servers"],
        },
    ]

    def landing(handler: Any) -> str:
        user = handler.current_user
        groups = {group.name for group in user.groups} if user and settings.lti else set()
        if user and (user.name in instructors or INSTRUCTOR in groups):
            return formgrader.DESK
        return FORMGRADER if user and (user.name in staff or ASSISTANT in groups) else ""

    c.JupyterHub.default_url = landing


def _services(c: Config, site: Site) -> None:
    """JupyterHub starts each of these again if it dies."""
    settings, python = site.course.settings, (sys.executable, "-P", "-m")
    environment = {
        "PATH": f"{sysconfig.get_path('scripts')}:/usr/local/bin:/usr/bin:/bin",
        OPTIONS: os.environ[OPTIONS],  # by which the next hub knows what this one left
    }
    services: dict[str, dict[str, Any]] = {
        "formgrader": {
            "command": formgrader.command(),
            "url": f"http://{LOOPBACK}:{free_port()}",
            "oauth_no_confirm": True,
            "environment": environment | {"JUPYTER_CONFIG_PATH": str(formgrader.CONFIG)},
        },
        "watcher": {"command": [*python, "autograder", "watch"]},
    }
    if settings.lti:
        services["lms"] = {"command": [*python, "autograder.lms.lti.sync"]}
    if idle := round(settings.hub.idle_minutes * 60):
        # A loop that prints is never idle, so no server outlasts a day.
        times = (f"--timeout={idle}", f"--cull-every={min(idle, 60)}", f"--max-age={DAY}")
        services["idle-culler"] = {"command": [*python, "jupyterhub_idle_culler", *times]}
        scopes = ["list:users", "read:users:activity", "read:servers", "delete:servers"]
        c.JupyterHub.load_roles.append(
            {"name": "idle-culler", "users": [], "services": ["idle-culler"], "scopes": scopes}
        )
    shared = {"user": site.owner.pw_name, "cwd": str(site.course.root), "environment": environment}
    c.JupyterHub.services = [{"name": name, **shared, **own} for name, own in services.items()]
