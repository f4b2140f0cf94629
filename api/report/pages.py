"""`write_report`: one self-contained page of HTML, or Markdown with its charts beside it."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from os import PathLike
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import tostring

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from paretrail.api.audit.evidence import evidence_in
from paretrail.api.audit.signatures import signatures_in
from paretrail.api.audit.verify import Demands, Verification, judge
from paretrail.api.report.blocks import Chart, Figure, Section
from paretrail.api.report.brief import ROWS_IN_BRIEF, ROWS_IN_FULL, Brief
from paretrail.api.report.handout import handout
from paretrail.api.report.sections import Account
from paretrail.api.session import Session, driver_of
from paretrail.api.signing.signers import read_signers
from paretrail.api.text.wording import counted, listed, printable, title_of
from paretrail.engine.errors import CommandError
from paretrail.engine.release import VERSION
from paretrail.storage.files import save
from paretrail.storage.paths import check_not_source

_FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".markdown": "md"}
_PRICE_SECONDS = 10.0
_MARKDOWN = re.compile(r"[\\`*\[\]|~${}]|(?<![^\W_])_|_(?![^\W_])|^[-+#=]|(?<=:)/(?=/)")
_RTL = r"[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_RTL_RUN = re.compile(rf"{_RTL}(?:[ _,.-]*{_RTL})*")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def write_report(
    session: str | PathLike[str],
    file: str | PathLike[str],
    *,
    tableaux: Iterable[int | str] = (),
    verify: bool = True,
    signers: str | PathLike[str] | None = None,
    brief: bool = False,
    title: str | None = None,
) -> Verification | None:
    """Write the report of a session, as HTML or Markdown by the file's extension, and give its verification.

    It begins with a brief for a board, and with `brief` it ends there.
    `tableaux` are steps whose solves are added, as a handout. The report of a session that fails says so at the top.
    Signatures are checked only if `signers` names an allowed-signers file.
    """
    path, steps = Path(file), [tableaux] if isinstance(tableaux, str) else list(tableaux)
    kind = kind_of_report(path)
    if brief and steps:
        raise CommandError("a brief has no tableaux", hint="Ask for them in the full report.")
    if signers is not None and not verify:
        raise CommandError("signatures are checked only as part of verifying", hint="Verify, or give no signers.")
    allowed = None if signers is None else read_signers(Path(signers))
    with Session.open(session, read_only=True, time_limit=_PRICE_SECONDS) as opened:
        if path.exists() and path.samefile(session):
            raise CommandError("the report would replace the session", str(path), "Give it another name.")
        driver = driver_of(opened)
        store, account = driver.store, Account(driver)
        handouts = [handout(store, store.step(step)) for step in steps]
        verification = judge(evidence_in(store.file), Demands(signers=allowed)) if verify else None
        signatures = verification.signatures if verification else signatures_in(store.history, store.heads)
        front = Brief(driver, ROWS_IN_BRIEF if brief else ROWS_IN_FULL).sections(signatures)
        sections = front if brief else [*front, *account.sections(verification, signatures), *handouts]
        files = _chart_files(sections, path) if kind == "md" else {}
        for target in (path, *files.values()):
            check_not_source(target, store.history, store.file.path)
        entries, history = account.entries, store.history
        days = list(dict.fromkeys(entry.when[:10] for entry in (entries[0], entries[-1])))
        facts = [listed(dict.fromkeys(entry.author for entry in entries)), " to ".join(days)]
        page = (
            _environment(kind)
            .get_template(f"report.{kind}.jinja")
            .render(
                name=title or title_of(Path(session).stem),
                appendix=len(front),
                brief=brief,
                facts=facts if brief else [Path(session).name, *facts, counted(len(history.steps) - 1, "step")],
                verification=verification,
                verdict=_verdict(verification),
                sections=sections,
                addresses={chart: Markup(quote(file.name, errors="surrogateescape")) for chart, file in files.items()},
                head=store.head,
                version=VERSION,
            )
        )
    save(path, page.encode())
    for chart, beside in files.items():
        save(beside, _alone(chart))
    return verification


def kind_of_report(path: Path) -> str:
    """Raise CommandError unless the name says what kind of report to write."""
    if (kind := _FORMATS.get(path.suffix.lower())) is None:
        raise CommandError("a report is written as HTML or Markdown", str(path), "End the name in .html or .md.")
    return kind


def _verdict(found: Verification | None) -> str:
    if found is None:
        return "Not verified"
    if not found:
        return f"Verification failed at {found.place or 'the file'}: {found.fault}. Trust nothing below."
    return "Verified; some answers are not proven" if found.numerical or found.unproven else "Verified"


def _environment(kind: str) -> Environment:
    """Set up Jinja so that whatever a template prints is escaped, unless it was made as Markup here."""
    escaped: Callable[[str], str] = _as_html if kind == "html" else _as_markdown
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=kind == "html",
        finalize=lambda value: value if isinstance(value, Markup) else escaped(str(value)),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "inline": _inline, "bare": _bare}
    return environment


def _bare(text: str) -> Markup:
    return escape(printable(text))


def _as_html(text: str) -> Markup:
    """Escape text for HTML.

    Words that run from right to left are set apart, or they would draw the figures after them to their left.
    """
    return Markup(_RTL_RUN.sub(r"<bdi>\g<0></bdi>", str(_bare(text))))


def _as_markdown(text: str) -> str:
    escaped = _MARKDOWN.sub(r"\\\g<0>", printable(text).strip()).translate(_ENTITIES)
    return re.sub(r"^(\d+)(?=[.)] )", r"\1\\", escaped)  # or it would begin a list


def _inline(chart: Chart) -> Markup:
    return Markup(tostring(chart.svg, "unicode"))


def _chart_files(sections: list[Section], report: Path) -> dict[Chart, Path]:
    """Name a file beside the report for each chart, as few readers of Markdown show a picture that is inline."""
    figures = (block for section in sections for block in section.blocks if isinstance(block, Figure))
    charts = (chart for figure in figures for chart in figure.charts)
    return {chart: report.with_name(f"{report.stem}.chart-{n}.svg") for n, chart in enumerate(charts, 1)}


def _alone(chart: Chart) -> bytes:
    svg = copy(chart.svg)
    svg.attrib = svg.attrib | {"xmlns": "http://www.w3.org/2000/svg", "style": "background:#fff"}
    svg.set("width", svg.attrib["viewBox"].split()[2])
    return tostring(svg)
