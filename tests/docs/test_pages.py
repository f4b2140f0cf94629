"""The manual says what is true: its links lead somewhere, and it describes the whole format."""

import re

import attrs
import pytest

import paretrail
from paretrail.api.event_store import EventStore
from paretrail.engine.events import Event
from paretrail.engine.history import Stamp
from paretrail.storage.session.codec import pack, reader, unpack

from support.manual import ROOT, blocks, text_of
from support.stored import FORMAT_1, stored_classes

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])


def test_every_public_name_is_listed():
    assert [name for name in paretrail.__all__ if f"`{name}`" not in text_of("docs/python.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_source_files_and_folders_that_are_named_exist(page):
    paths = re.findall(r"`([\w./]+(?:\.py|/)|(?:sessions|tests)/[\w./-]+)`", page.read_text(encoding="utf-8"))
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES if f"{page.name})" not in text_of("README.md")] == ["README.md"]


def test_the_table_in_the_readme_is_read_without_a_guess(tmp_path):
    (tmp_path / "plans.csv").write_text(blocks("README.md", "csv")[0], encoding="utf-8")
    model = paretrail.read_model(tmp_path / "plans.csv")
    assert model.objectives == {"residents": "max", "jobs": "max", "upkeep": "min"}
    assert (len(model.variables), len(model.constraints), len(model.warnings)) == (4, 1, 0)


def test_the_format_page_gives_every_stored_field_in_order():
    rows = dict(re.findall(r"(?m)^\| `(\w+)` \|([^|]*)\|", text_of("docs/session-file.md")))
    wanted = {
        getattr(kind, "tag", kind.__name__): ", ".join(field.name for field in attrs.fields(kind) if field.init)
        for kind in stored_classes(Event | Stamp)
    }
    assert {name: fields.strip() for name, fields in rows.items()} == wanted


def test_the_reader_on_the_format_page_reads_what_we_do():
    theirs = {}
    exec(blocks("docs/session-file.md", "python")[0], theirs)
    with EventStore.open(FORMAT_1) as store:
        ours = [event for turn in store.history.turns for _, event in store.events(turn)]
    # An old event lacks the fields that were added since, so the two are compared as events and not as lists.
    assert [reader(Event)(unpack(pack(fields))) for fields in theirs["events"](FORMAT_1)] == ours
