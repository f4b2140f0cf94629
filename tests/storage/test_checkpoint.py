"""A checkpoint knows its model by a hash that no later release may change."""

import json

from paretrail import front, read_model
from paretrail.engine.problem import model as engine
from paretrail.sessions.examples import FOLDER

IDENTITY = "0f0e075da91f841ccbebe6e8aeae4aa38e8239be492d22743f56d849c76080e2"
"""What the first release wrote for this model."""


def test_the_hash_does_not_depend_on_the_fields_that_the_classes_have(tmp_path, monkeypatch):
    for kind in (engine.Linear, engine.Variable, engine.Objective, engine.Model):
        monkeypatch.setattr(kind, "__repr__", lambda _: "with one more field")
    front(read_model(FOLDER / "paper-example.lp"), checkpoint=tmp_path / "saved")
    assert json.loads((tmp_path / "saved").read_bytes().split(b"\n")[2])["model"] == IDENTITY
