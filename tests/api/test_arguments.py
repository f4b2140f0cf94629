"""Arguments that are not quite of the declared type, as Python users give them."""

import numpy as np
import openpyxl
import pytest

from paretrail import ModelError, Session, front, read_model, rerun, write_report

from support.models import CASES
from support.sessions import paper_session


def test_a_step_may_be_a_number_out_of_a_data_frame():
    with paper_session(None, "aim 6 10", "improve z1") as session:
        assert session.step(np.int64(1)).values == (3, 6)


def test_an_author_and_a_sheet_given_as_numbers_leave_a_session_that_opens(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "2026"
    for row in (["name", "a", "b"], ["p", 1, 2], ["q", 4, 5], ["goal", "max", "min"]):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    Session.create(read_model(tmp_path / "m.xlsx", sheet=2026), tmp_path / "a.trail", author=4711).close()
    with Session.open(tmp_path / "a.trail") as session:
        assert (session.current.ideal, session.records()[0]["author"]) == ((5, 0), "4711")


def test_a_files_name_in_place_of_a_model_gets_a_hint(tmp_path):
    with paper_session(old := tmp_path / "a.trail") as session:
        for call in (Session.create, session.revise, front, lambda model: rerun(old, model, tmp_path / "b.trail")):
            with pytest.raises(ModelError, match=r"expected a paretrail\.Model, not str\nGet one from read_model"):
                call(str(CASES / "paper-example.lp"))


def test_one_name_for_the_tableaux_is_not_taken_letter_by_letter(tmp_path):
    paper_session(tmp_path / "a.trail", "aim 6 10", "keep first").close()
    write_report(tmp_path / "a.trail", tmp_path / "r.md", tableaux="first", verify=False)
    assert "The tableaux of step 1" in (tmp_path / "r.md").read_text("utf-8")
