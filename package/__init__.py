"""paretrail: choose among whole-number plans that trade one goal against another, with proven answers.

The names here are the whole public interface. They load when first used, so that importing costs nothing.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from paretrail.engine.release import VERSION as _VERSION

if _TYPE_CHECKING:
    from paretrail.api.answer import Answer as Answer
    from paretrail.api.audit.certificates import Certificate as Certificate
    from paretrail.api.audit.certificates import certify as certify
    from paretrail.api.audit.certificates import check_proof as check_proof
    from paretrail.api.audit.rerun import Rerun as Rerun
    from paretrail.api.audit.rerun import rerun as rerun
    from paretrail.api.audit.signatures import Signature as Signature
    from paretrail.api.audit.verify import Verification as Verification
    from paretrail.api.audit.verify import verify as verify
    from paretrail.api.choosing.committee import Committee as Committee
    from paretrail.api.choosing.compare import Comparison as Comparison
    from paretrail.api.choosing.exchange import Exchange as Exchange
    from paretrail.api.choosing.members import Member as Member
    from paretrail.api.choosing.verdict import Verdict as Verdict
    from paretrail.api.choosing.votes import Vote as Vote
    from paretrail.api.front.enumeration import Front as Front
    from paretrail.api.front.enumeration import front as front
    from paretrail.api.inspecting.public import Cut as Cut
    from paretrail.api.inspecting.public import Event as Event
    from paretrail.api.inspecting.public import ReferenceBounds as ReferenceBounds
    from paretrail.api.inspecting.public import SolverState as SolverState
    from paretrail.api.inspecting.public import Tableau as Tableau
    from paretrail.api.inspecting.public import TableauRow as TableauRow
    from paretrail.api.model import Model as Model
    from paretrail.api.model import read_model as read_model
    from paretrail.api.questions.alternatives import Alternative as Alternative
    from paretrail.api.questions.alternatives import Alternatives as Alternatives
    from paretrail.api.questions.core import Core as Core
    from paretrail.api.questions.stress import Stress as Stress
    from paretrail.api.questions.why import NearMisses as NearMisses
    from paretrail.api.questions.why import Why as Why
    from paretrail.api.recovery import Recovery as Recovery
    from paretrail.api.recovery import recover as recover
    from paretrail.api.report.pages import write_report as write_report
    from paretrail.api.revising.revision import Revision as Revision
    from paretrail.api.session import Session as Session
    from paretrail.api.solving.progress import SolveProgress as SolveProgress
    from paretrail.api.teaching.training import Attempt as Attempt
    from paretrail.api.teaching.training import Training as Training
    from paretrail.engine.errors import CommandError as CommandError
    from paretrail.engine.errors import InfeasibleError as InfeasibleError
    from paretrail.engine.errors import ModelError as ModelError
    from paretrail.engine.errors import ParetrailError as ParetrailError
    from paretrail.engine.errors import SessionFileError as SessionFileError
    from paretrail.engine.errors import StoppedError as StoppedError
    from paretrail.engine.errors import UnboundedError as UnboundedError

__version__ = _VERSION

_HOMES = {
    "Alternative": "api.questions.alternatives",
    "Alternatives": "api.questions.alternatives",
    "Answer": "api.answer",
    "Attempt": "api.teaching.training",
    "Certificate": "api.audit.certificates",
    "CommandError": "engine.errors",
    "Committee": "api.choosing.committee",
    "Comparison": "api.choosing.compare",
    "Core": "api.questions.core",
    "Cut": "api.inspecting.public",
    "Event": "api.inspecting.public",
    "Exchange": "api.choosing.exchange",
    "Front": "api.front.enumeration",
    "InfeasibleError": "engine.errors",
    "Member": "api.choosing.members",
    "Model": "api.model",
    "ModelError": "engine.errors",
    "NearMisses": "api.questions.why",
    "ParetrailError": "engine.errors",
    "Recovery": "api.recovery",
    "ReferenceBounds": "api.inspecting.public",
    "Rerun": "api.audit.rerun",
    "Revision": "api.revising.revision",
    "Session": "api.session",
    "SessionFileError": "engine.errors",
    "Signature": "api.audit.signatures",
    "SolveProgress": "api.solving.progress",
    "SolverState": "api.inspecting.public",
    "StoppedError": "engine.errors",
    "Stress": "api.questions.stress",
    "Tableau": "api.inspecting.public",
    "TableauRow": "api.inspecting.public",
    "Training": "api.teaching.training",
    "UnboundedError": "engine.errors",
    "Verdict": "api.choosing.verdict",
    "Verification": "api.audit.verify",
    "Vote": "api.choosing.votes",
    "Why": "api.questions.why",
    "certify": "api.audit.certificates",
    "check_proof": "api.audit.certificates",
    "front": "api.front.enumeration",
    "read_model": "api.model",
    "recover": "api.recovery",
    "rerun": "api.audit.rerun",
    "verify": "api.audit.verify",
    "write_report": "api.report.pages",
}

if not _TYPE_CHECKING:  # or a type checker would take any misspelt name for one of ours
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'paretrail' has no attribute {name!r}")
        return getattr(_import_module(f"paretrail.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*_HOMES, "__version__"]
