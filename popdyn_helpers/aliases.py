"""Keeps the import paths of earlier releases working. Nothing in the project itself uses them.

A row is a module that has moved, or a `module:name` that did not simply move with its module.
"""

# ruff: noqa: E501

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

MOVED: dict[str, str] = {
    "autograder.collect": "autograder.exchange.collect",
    "autograder.course:lessons_in": "autograder.course.folder:lessons_in",
    "autograder.course:require_plain_path": "autograder.course.folder:require_plain_path",
    "autograder.demo:CLASS": "autograder.demo.cycle:CLASS",
    "autograder.demo:Demo": "autograder.demo.cycle:Demo",
    "autograder.demo:EXAMPLE": "autograder.demo.cycle:EXAMPLE",
    "autograder.demo:LESSON": "autograder.demo.cycle:LESSON",
    "autograder.demo:MADE": "autograder.demo.cycle:MADE",
    "autograder.demo:MARKER": "autograder.demo.cycle:MARKER",
    "autograder.demo:Role": "autograder.demo.cycle:Role",
    "autograder.demo:run": "autograder.demo.cycle:run",
    "autograder.feedback": "autograder.pages.feedback",
    "autograder.feedback.exporter": "autograder.pages.feedback.exporter",
    "autograder.feedback.folder": "autograder.pages.feedback.folder",
    "autograder.feedback.page": "autograder.pages.feedback.page",
    "autograder.feedback.returning": "autograder.pages.feedback.returning",
    "autograder.feedback.work": "autograder.pages.feedback.work",
    "autograder.feedback:configure": "autograder.configuration:configure_feedback",
    "autograder.grading.child": "autograder.sandbox.process",
    "autograder.grading.child:Child": "autograder.sandbox.process:Process",
    "autograder.grading.confine": "autograder.sandbox.confinement",
    "autograder.grading.fingerprint": "autograder.grades.fingerprint",
    "autograder.grading.inert": "autograder.sandbox.inert",
    "autograder.grading.judge": "autograder.sandbox.judge_main",
    "autograder.grading.ledger": "autograder.grades.gradebook",
    "autograder.grading.ledger:Ledger": "autograder.grades.gradebook:GradeWriter",
    "autograder.grading.marking": "autograder.grading.running",
    "autograder.grading.marking:Bench": "autograder.grading.running:JudgeProcess",
    "autograder.grading.names": "autograder.authoring.statements",
    "autograder.grading.names:DRAWING": "autograder.authoring.dependencies:DRAWING",
    "autograder.grading.names:LONGEST_PARSED": "autograder.authoring.dependencies:LONGEST_PARSED",
    "autograder.grading.names:WORD": "autograder.authoring.dependencies:WORD",
    "autograder.grading.needs": "autograder.authoring.dependencies",
    "autograder.grading.nursery": "autograder.sandbox.fork_server",
    "autograder.grading.nursery:Nursery": "autograder.sandbox.fork_server:ForkServer",
    "autograder.grading.pool:Nursery": "autograder.sandbox.fork_server:ForkServer",
    "autograder.grading.problems": "autograder.sandbox.limits",
    "autograder.grading.problems:naming": "autograder.grading.scoring:naming",
    "autograder.grading.readable": "autograder.sandbox.confinement",
    "autograder.grading.readable:paths": "autograder.sandbox.confinement:readable_paths",
    "autograder.grading.results": "autograder.grading.scoring",
    "autograder.grading.results:Result": "autograder.grades.gradebook:Result",
    "autograder.grading.scoring:ASSERTS": "autograder.authoring.marking:ASSERTS",
    "autograder.grading.scoring:ROUNDING": "autograder.authoring.marking:ROUNDING",
    "autograder.grading.shell": "autograder.sandbox.shell",
    "autograder.grading.student": "autograder.sandbox.student_main",
    "autograder.grading.syscalls": "autograder.sandbox.syscalls",
    "autograder.grading.values": "autograder.sandbox.values",
    "autograder.grading.warm": "autograder.sandbox.fork_server_main",
    "autograder.grading.warm:REHEARSAL": "autograder.sandbox.warming:WARM_UP",
    "autograder.grading.wire": "autograder.sandbox.channel",
    "autograder.grading.wire:Line": "autograder.sandbox.channel:Channel",
    "autograder.grading.workspace": "autograder.grading.student_process",
    "autograder.grading.workspace:Workspace": "autograder.grading.student_process:StudentProcess",
    "autograder.grading:configure": "autograder.configuration:configure_grading",
    "autograder.handed_in": "autograder.exchange.by_owner",
    "autograder.handed_in:read": "autograder.exchange.by_owner:read_owned",
    "autograder.hub.folders": "autograder.hub.site",
    "autograder.hub.folders:make": "autograder.hub.site:make_folders",
    "autograder.inbound": "autograder.exchange.by_owner",
    "autograder.late": "autograder.course.due_dates",
    "autograder.lesson": "autograder.authoring.lesson",
    "autograder.limits": "autograder.sandbox.limits",
    "autograder.lms.archive": "autograder.lms.download",
    "autograder.lms.archive:ENCRYPTED_FLAG": "autograder.archives:ENCRYPTED_FLAG",
    "autograder.lms.archive:UTF8_FLAG": "autograder.archives:UTF8_FLAG",
    "autograder.lms.decoding": "autograder.decoding",
    "autograder.lms.headings": "autograder.lms.table",
    "autograder.lms.ids": "autograder.lms.people",
    "autograder.lms.mixup": "autograder.lms.collect",
    "autograder.records": "autograder.grades.records",
    "autograder.rehearsal": "autograder.authoring.solutions",
    "autograder.rehearsal:Rehearsal": "autograder.authoring.solutions:Solved",
    "autograder.rehearsal:rehearse": "autograder.authoring.solutions:run_solutions",
    "autograder.release:KeepNumbers": "autograder.release.publishing:KeepNumbers",
    "autograder.release:Numbers": "autograder.release.publishing:Numbers",
    "autograder.release:PROBES": "autograder.release.publishing:PROBES",
    "autograder.release:release": "autograder.release.publishing:release",
    "autograder.release_folder": "autograder.release.folder",
    "autograder.repair.beside": "autograder.repair.files",
    "autograder.repair.files:BOUNDED": "autograder.archives:BOUNDED",
    "autograder.repair.reading:CODE_PAGES": "autograder.decoding:CODE_PAGES",
    "autograder.repair.statements": "autograder.authoring.statements",
    "autograder.report": "autograder.pages.report",
    "autograder.report.assignment": "autograder.pages.report.summaries",
    "autograder.report.attention": "autograder.pages.report.attention",
    "autograder.report.questions": "autograder.pages.report.questions",
    "autograder.report.statistics": "autograder.pages.report.statistics",
    "autograder.report.term": "autograder.pages.report.summaries",
    "autograder.settings": "autograder.course.settings",
    "autograder.simulate": "autograder.demo.students",
    "autograder.simulated_submit": "autograder.demo.students",
    "autograder.stamps": "autograder.exchange.timestamps",
    "autograder.standing": "autograder.grades.status",
    "autograder.starter": "autograder.course.init",
    "autograder.structure": "autograder.authoring.structure",
    "autograder.student_version": "autograder.release.student_version",
    "autograder.toml_file": "autograder.course.settings",
    "autograder.toml_file:read": "autograder.course.settings:read_toml",
    "autograder.verify": "autograder.authoring.verify",
    "popdyn_helpers.analysis.attraction": "popdyn_helpers.analysis.portraits",
    "popdyn_helpers.analysis.closed_forms": "popdyn_helpers.analysis.solving.closed_forms",
    "popdyn_helpers.analysis.corners": "popdyn_helpers.analysis.linear.jacobians",
    "popdyn_helpers.analysis.corners:slopes": "popdyn_helpers.analysis.linear.jacobians:corner_slopes",
    "popdyn_helpers.analysis.doubling": "popdyn_helpers.analysis.periodic.iteration",
    "popdyn_helpers.analysis.eigen": "popdyn_helpers.analysis.linear.eigen",
    "popdyn_helpers.analysis.factors": "popdyn_helpers.analysis.equilibria.factors",
    "popdyn_helpers.analysis.factors:pulled_out": "popdyn_helpers.system.formulas:pulled_out",
    "popdyn_helpers.analysis.families": "popdyn_helpers.analysis.equilibria.curves",
    "popdyn_helpers.analysis.formulas": "popdyn_helpers.system.formulas",
    "popdyn_helpers.analysis.formulas:ON_ARRAYS": "popdyn_helpers.parsing.evaluation:ON_ARRAYS",
    "popdyn_helpers.analysis.formulas:is_affine": "popdyn_helpers.system.dynamics:is_affine",
    "popdyn_helpers.analysis.inexact": "popdyn_helpers.analysis.equilibria.finding",
    "popdyn_helpers.analysis.integration": "popdyn_helpers.analysis.solving.integration",
    "popdyn_helpers.analysis.iteration": "popdyn_helpers.analysis.periodic.iteration",
    "popdyn_helpers.analysis.laps": "popdyn_helpers.analysis.periodic.closed_orbits",
    "popdyn_helpers.analysis.levels": "popdyn_helpers.analysis.equilibria.curves",
    "popdyn_helpers.analysis.linear:GeneralSolution": "popdyn_helpers.analysis.linear.solutions:GeneralSolution",
    "popdyn_helpers.analysis.linear:checked_times": "popdyn_helpers.analysis.linear.solutions:checked_times",
    "popdyn_helpers.analysis.linear:formulas": "popdyn_helpers.analysis.linear.solutions:formulas",
    "popdyn_helpers.analysis.linear:general_solution": "popdyn_helpers.analysis.linear.solutions:general_solution",
    "popdyn_helpers.analysis.linear:own_letters": "popdyn_helpers.analysis.linear.solutions:own_letters",
    "popdyn_helpers.analysis.linear:values": "popdyn_helpers.analysis.linear.solutions:values",
    "popdyn_helpers.analysis.needs": "popdyn_helpers.inputs",
    "popdyn_helpers.analysis.needs:flow": "popdyn_helpers.inputs:require_flow",
    "popdyn_helpers.analysis.needs:is_model": "popdyn_helpers.inputs:require_model",
    "popdyn_helpers.analysis.needs:species": "popdyn_helpers.inputs:require_species",
    "popdyn_helpers.analysis.needs:steps": "popdyn_helpers.inputs:require_map",
    "popdyn_helpers.analysis.newton": "popdyn_helpers.analysis.equilibria.search",
    "popdyn_helpers.analysis.polynomials": "popdyn_helpers.analysis.equilibria.polynomials",
    "popdyn_helpers.analysis.polynomials:Point": "popdyn_helpers.inputs:Point",
    "popdyn_helpers.analysis.search": "popdyn_helpers.analysis.equilibria.search",
    "popdyn_helpers.analysis.search:Box": "popdyn_helpers.inputs:Box",
    "popdyn_helpers.analysis.stability": "popdyn_helpers.analysis.equilibria.stability",
    "popdyn_helpers.analysis.steady": "popdyn_helpers.analysis.equilibria.finding",
    "popdyn_helpers.analysis.stepping": "popdyn_helpers.analysis.solving.stepping",
    "popdyn_helpers.analysis.typesetting": "popdyn_helpers.system.typesetting",
    "popdyn_helpers.analysis.typesetting:number": "popdyn_helpers.formatting:number",
    "popdyn_helpers.analysis.typesetting:number_latex": "popdyn_helpers.formatting:number_latex",
    "popdyn_helpers.analysis.typesetting:point": "popdyn_helpers.formatting:point",
    "popdyn_helpers.analysis.typesetting:state": "popdyn_helpers.formatting:state",
    "popdyn_helpers.check.consequences": "popdyn_helpers.check.targets",
    "popdyn_helpers.check.words:Choice": "popdyn_helpers.check.options:Choice",
    "popdyn_helpers.check.words:Choices": "popdyn_helpers.check.options:Choices",
    "popdyn_helpers.check.words:Labeled": "popdyn_helpers.check.options:Labeled",
    "popdyn_helpers.check.scheme:MISSING": "popdyn_helpers.check.reading:MISSING",
    "popdyn_helpers.drawing.frame": "popdyn_helpers.drawing.curves",
    "popdyn_helpers.drawing.frame:label": "popdyn_helpers.drawing.palette:label",
    "popdyn_helpers.drawing.marks": "popdyn_helpers.drawing.palette",
    "popdyn_helpers.drawing.orbits": "popdyn_helpers.drawing.plane",
    "popdyn_helpers.drawing.trace": "popdyn_helpers.drawing.plane",
    "popdyn_helpers.explorers.framing": "popdyn_helpers.explorers.options",
    "popdyn_helpers.explorers.scenes.cobweb": "popdyn_helpers.explorers.scenes.one_species",
    "popdyn_helpers.explorers.scenes.growth": "popdyn_helpers.explorers.scenes.one_species",
    "popdyn_helpers.explorers.scenes.plane": "popdyn_helpers.explorers.scenes.two_species",
    "popdyn_helpers.explorers.scenes.series": "popdyn_helpers.explorers.scenes.two_species",
    "popdyn_helpers.explorers.scenes.spectrum": "popdyn_helpers.explorers.scenes.linearization",
    "popdyn_helpers.explorers.scenes.table": "popdyn_helpers.explorers.scenes.scene",
    "popdyn_helpers.explorers.scenes.wording": "popdyn_helpers.formatting",
    "popdyn_helpers.explorers.scenes.wording:eigenvalues": "popdyn_helpers.formatting:readout_eigenvalues",
    "popdyn_helpers.explorers.scenes.wording:number": "popdyn_helpers.formatting:readout",
    "popdyn_helpers.explorers.scenes.wording:turns_negative": "popdyn_helpers.explorers.scenes.scene:turns_negative",
    "popdyn_helpers.explorers.state:Point": "popdyn_helpers.inputs:Point",
    "popdyn_helpers.explorers.widgets.handles": "popdyn_helpers.explorers.widgets.pane",
    "popdyn_helpers.explorers.widgets.handles:Update": "popdyn_helpers.explorers.state:Update",
    "popdyn_helpers.explorers.widgets.kit": "popdyn_helpers.explorers.widgets.factory",
    "popdyn_helpers.explorers.widgets.thinning": "popdyn_helpers.explorers.widgets.chart",
    "popdyn_helpers.fitting.pairing": "popdyn_helpers.fitting.problem",
    "popdyn_helpers.maps:repeat": "popdyn_helpers.analysis.solving.paths:repeat",
    "popdyn_helpers.models.chemistry": "popdyn_helpers.models.continuous",
    "popdyn_helpers.models.one_species": "popdyn_helpers.models.continuous",
    "popdyn_helpers.models.two_species": "popdyn_helpers.models.continuous",
    "popdyn_helpers.notices": "popdyn_helpers.notebook.notices",
    "popdyn_helpers.own": "popdyn_helpers.check.own",
    "popdyn_helpers.paths": "popdyn_helpers.analysis.solving.paths",
    "popdyn_helpers.plot.regions": "popdyn_helpers.plot.layers",
    "popdyn_helpers.plot.words:eigenvalues": "popdyn_helpers.formatting:short_eigenvalues",
    "popdyn_helpers.plot.words:number": "popdyn_helpers.formatting:short",
    "popdyn_helpers.session": "popdyn_helpers.notebook.session",
    "popdyn_helpers.slips:watch": "popdyn_helpers.notebook.kernel:watch",
    "popdyn_helpers.slips": "popdyn_helpers.notebook.advice",
    "popdyn_helpers.system.base": "popdyn_helpers.system.dynamics",
    "popdyn_helpers.system.base:System": "popdyn_helpers.methods:System",
    "popdyn_helpers.system.functions:on_arrays": "popdyn_helpers.system.equations:on_arrays",
    "popdyn_helpers.system.guide": "popdyn_helpers.system.dynamics",
    "popdyn_helpers.system.guide:duration": "popdyn_helpers.analysis.framing:duration",
    "popdyn_helpers.system.guide:start": "popdyn_helpers.analysis.framing:start",
    "popdyn_helpers.system.guide:view": "popdyn_helpers.analysis.framing:view",
    "popdyn_helpers.system:System": "popdyn_helpers.methods:System",
}  # fmt: skip


def install() -> None:
    sys.meta_path.insert(0, _Finder())


def _look_up(module: str, name: str) -> Any:
    if row := MOVED.get(f"{module}:{name}"):
        home, _, name = row.partition(":")
    elif f"{module}.{name}" in MOVED:
        return import_module(f"{module}.{name}")
    elif not (home := MOVED.get(module, "")):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return getattr(import_module(home), name)


def _renamed(module: str) -> list[str]:
    return [row.partition(":")[2] for row in MOVED if row.startswith(f"{module}:")]


class _Former(ModuleType):
    """Stands at an old path. Reading or setting a name goes through to its new home."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [each for each in dir(self) if not each.startswith("_")]
        return _look_up(self.__name__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__") or isinstance(value, _Former):
            return super().__setattr__(name, value)
        row = MOVED.get(f"{self.__name__}:{name}", f"{MOVED[self.__name__]}:{name}")
        home, _, name = row.partition(":")
        return setattr(import_module(home), name, value)

    def __dir__(self) -> list[str]:
        return [*dir(import_module(MOVED[self.__name__])), *_renamed(self.__name__)]


class _Moved(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Former(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        import_module(MOVED[module.__name__])

    def get_code(self, name: str) -> Any:
        """For `python -m`."""
        spec: Any = find_spec(MOVED[name])
        return spec.loader.get_code(spec.name)


class _Stayed(SourceFileLoader):
    """Loads a module that is where it was, but that some names or submodules have left."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        own = vars(module).get("__getattr__")

        def look_up(name: str) -> Any:
            moved = any(f"{module.__name__}{sign}{name}" in MOVED for sign in ":.")
            return own(name) if own and not moved else _look_up(module.__name__, name)

        vars(module)["__getattr__"] = look_up


class _Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> Any:
        if not name.startswith(("autograder.", "popdyn_helpers.")):
            return None
        if name in MOVED:
            is_package = any(row.startswith(f"{name}.") for row in MOVED)
            return ModuleSpec(name, _Moved(), origin=MOVED[name], is_package=is_package)
        left = any(row.startswith(f"{name}:") or row.rpartition(".")[0] == name for row in MOVED)
        if left and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Stayed(name, spec.origin)
            return spec
        return None
