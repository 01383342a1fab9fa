"""Keeps a folder of student versions fresh, with no teaching folder: what `make release` runs."""

import argparse
from pathlib import Path

from autograder.course.folder import lessons_in
from autograder.course.notebooks import notebooks_in, sources_in
from autograder.errors import CourseError
from autograder.files import write_files
from autograder.release import student_version


def expected(sources: Path) -> dict[str, bytes]:
    names = lessons_in(sources)
    if not names:
        raise CourseError(f"{sources} holds no lesson. Each is a folder of notebooks.")
    return {
        f"{name}/{path}": data
        for name in names
        for path, data in student_version.files(*sources_in(sources / name).values()).items()
    }


def differences(sources: Path, releases: Path) -> list[str]:
    wanted = expected(sources)
    found = {
        path.relative_to(releases).as_posix(): path.read_bytes()
        for path in releases.rglob("*")
        if path.is_file() and ".ipynb_checkpoints" not in path.parts
    }
    return [
        f"{'missing' if name not in found else 'stale' if name in wanted else 'extra'}: {name}"
        for name in sorted(wanted.keys() | found.keys())
        if wanted.get(name) != found.get(name)
    ]


def write(sources: Path, releases: Path) -> None:
    """Makes `releases` hold the student versions and nothing else."""
    _require_only_releases(sources, releases)
    wanted = expected(sources)
    write_files(releases, wanted)
    student_version.remove_all_but(releases, set(wanted))


def _require_only_releases(sources: Path, releases: Path) -> None:
    """Extra files get deleted, so a slip in the arguments must not cost anyone their work."""
    lessons = lessons_in(releases)
    for path in sorted(releases.glob("*")):
        if path.name in lessons:
            foreign = any(
                b"BEGIN SOLUTION" in p.read_bytes() for p in notebooks_in(path).values()
            ) or not (path.name in lessons_in(sources) or path.name in notebooks_in(path))
        else:
            foreign = path.name not in lessons_in(sources) and not path.name.startswith(".ipynb")
        if foreign or releases.resolve() == sources.resolve():
            raise CourseError(f"{path} is not a released lesson. Move it, or name another folder.")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m autograder.release.folder", description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail unless fresh")
    parser.add_argument("sources", type=Path, metavar="SOURCE_DIR")
    parser.add_argument("releases", type=Path, metavar="RELEASE_DIR")
    options = parser.parse_args(arguments)
    try:
        if not options.check:
            write(options.sources, options.releases)
        elif faults := differences(options.sources, options.releases):
            advice = f"{options.releases} is not fresh. Run `make release`."
            raise SystemExit("\n".join([*faults, advice]))
    except CourseError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
