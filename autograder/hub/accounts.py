"""A Unix user and a random password for each person in the course.

People log in with their id. Their Unix name also carries the course's id, so that a student
called `admin` or `00123` gets a valid account of their own, and never one that existed before.
"""

import csv
import hashlib
import json
import pwd
import re
import secrets
import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from autograder.errors import CourseError
from autograder.exchange.by_owner import ACCOUNTS, hub_accounts
from autograder.files import locked, write_whole
from autograder.hub.preflight import system_path
from autograder.hub.site import Site
from autograder.lms import people as roster
from autograder.lms.lti import members
from autograder.wording import listed

ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # nothing that looks like something else
SHORTEST = 10
CHOSEN = "(their own)"  # in the list, for a password that its owner chose


def login(person: str) -> str:
    return person.strip().lower()


def unix_name(course_id: str, person: str) -> str:
    plain = f"{course_id.lower()}-{login(person)}"
    if re.fullmatch(r"[a-z][a-z0-9_-]{0,31}", plain):
        return plain
    readable = re.sub(r"[^a-z0-9-]", "_", plain)
    readable = readable if readable[0].isalpha() else f"u{readable}"
    return f"{readable[:23]}-{hashlib.sha256(plain.encode()).hexdigest()[:8]}"


def find(site: Site, person: str) -> pwd.struct_passwd | None:
    """This person's account, if the hub made one. Its home folder is the proof."""
    name = unix_name(site.course.settings.id, person)
    try:
        account = pwd.getpwnam(name)
    except KeyError:
        return None
    return account if Path(account.pw_dir) == site.homes / name else None


def is_enrolled(site: Site, person: str) -> bool:
    """An account outlasts its owner's place in the course, but no longer opens the hub."""
    return login(person) in {*map(login, site.course.roster()), *staff(site)}


def staff(site: Site) -> set[str]:
    settings = site.course.settings
    if settings.lti:
        return {login(member.id) for member in members.recall(site.course).staff()}
    return set(map(login, (*settings.instructors, *settings.assistants)))


def recognize(site: Site, name: str) -> str | None:
    """The login of the person with this id, or of the one student with this email or username."""
    if is_enrolled(site, name):
        return login(name)
    everyone = roster.enrolled(site.course).values()
    found = [p.id for p in everyone if login(name) in (login(p.email), login(p.login))]
    return login(found[0]) if len(found) == 1 else None


def people(site: Site) -> dict[str, str]:
    """The id of each person who should have an account, by Unix name."""
    settings, students = site.course.settings, site.course.roster()
    taken = {account.pw_name for account in pwd.getpwall()}
    wanted: dict[str, str] = {}
    named = sorted(staff(site)) if settings.lti else (*settings.instructors, *settings.assistants)
    for person in (*students, *named):
        name = unix_name(settings.id, person)
        if not re.fullmatch(r"\w[\w.@-]*", person):
            raise CourseError(
                f"{person!r} cannot be a login. In the roster or under [hub] in course.toml, "
                "use letters, digits and . _ @ - only."
            )
        if name in taken and not find(site, person):
            raise CourseError(
                f"The Unix user {name} exists, and is not from this hub. Give the course another "
                "id in course.toml, or the --data folder that it had before."
            )
        if wanted.setdefault(name, person) != person and person in students:
            raise CourseError(f"{person} and {wanted[name]} would share a login. Rename one.")
    return wanted


def admit(site: Site, person: str) -> None:
    """Makes sure of the account of someone who may have joined a moment ago."""
    if not is_enrolled(site, person):
        raise CourseError(f"{person} is not on the roster.")
    name = unix_name(site.course.settings.id, person)
    if name not in hub_accounts(site.course.root) or not find(site, person):
        ensure(site, {name: people(site)[name]})


class Follower:
    """Gives an account to each student who joins the roster while the hub runs."""

    def __init__(self, site: Site, say: Callable[[str], None]) -> None:
        self.site, self.say, self.trouble, self.due = site, say, "", 0.0
        self.served: list[str] = []

    def follow(self) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 5
        try:
            students = self.site.course.roster()
            if students != self.served and (new := ensure(self.site, people(self.site))):
                self.say(f"New accounts: {listed(new)}.")
            self.served = students
        except Exception as error:  # the class goes on, whatever is wrong with the roster
            if self.trouble != str(error):
                self.trouble = str(error)
                self.say(f"No new accounts can be made: {error}")


def ensure(site: Site, wanted: dict[str, str]) -> list[str]:
    """Makes the accounts that are missing, and returns whose they are. None is ever removed."""
    with locked(site.homes):
        return _ensure(site, wanted)


def _ensure(site: Site, wanted: dict[str, str]) -> list[str]:
    known = hub_accounts(site.course.root)
    new = {
        name: person
        for name, person in wanted.items()
        if name not in known or not find(site, person)
    }
    for name, person in new.items():
        if not find(site, person):
            _add_user(name, site.homes / name)
    if not site.course.settings.lti:
        # An account from a time when people came in from the LMS has no password.
        rows = (line.split(":") for line in Path("/etc/shadow").read_text().splitlines())
        lacking = {row[0]: wanted[row[0]] for row in rows if row[0] in wanted and row[1] == "!"}
        issue_passwords(site, list((new | lacking).values()))
    # Written last, so that an account counts as made only once it has a password.
    if known | wanted != known:
        made = json.dumps(known | wanted, indent=1).encode()
        write_whole(site.course.root / ACCOUNTS, made, (site.owner.pw_uid, site.owner.pw_gid))
    return list(new.values())


def issue_passwords(site: Site, ids: list[str]) -> dict[str, str]:
    """Gives each a new password, and records it in the list from which they are handed out."""
    issued = {
        login(person): "-".join("".join(secrets.choice(ALPHABET) for _ in "1234") for _ in "123")
        for person in ids
    }
    if issued:
        _set_passwords(site, issued, issued)
    return issued


def choose_password(site: Site, person: str, password: str) -> None:
    if not SHORTEST <= len(password) <= 100:
        raise CourseError(f"The new password must have between {SHORTEST} and 100 characters.")
    if not password.isprintable():  # chpasswd would take a second line for another user's
        raise CourseError("The new password must be one line of ordinary characters.")
    _set_passwords(site, {person: password}, {person: CHOSEN})


def _set_passwords(site: Site, passwords: dict[str, str], shown: dict[str, str]) -> None:
    lines = []
    for person, password in passwords.items():
        if not (account := find(site, person)):
            raise CourseError(f"{person} has no account. Add them with `popdyn roster FILE`.")
        lines.append(f"{account.pw_name}:{password}\n")
    with locked(site.private):
        _administer("chpasswd", text="".join(lines))
        before = site.passwords.read_text(encoding="utf-8") if site.passwords.exists() else ""
        rows = csv.reader(before.splitlines())
        table = {"login": "password"} | {row[0]: row[1] for row in rows if row[1:]} | shown
        text = "".join(f"{name},{password}\n" for name, password in table.items())
        write_whole(site.passwords, text.encode(), private_to=(0, 0))


def _add_user(name: str, home: Path) -> None:
    # With no login shell, the password opens the hub and not ssh.
    shell = shutil.which("nologin", path=system_path()) or "/bin/false"
    _administer("useradd", "--user-group", "--no-create-home", "-d", str(home), "-s", shell, name)
    home.mkdir(mode=0o700, exist_ok=True)
    shutil.chown(home, name, name)


def _administer(program: str, *arguments: str, text: str = "") -> None:
    command = [shutil.which(program, path=system_path()) or program, *arguments]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    if done.returncode:
        raise CourseError(f"{program} failed: {' '.join(done.stderr.split())}")
