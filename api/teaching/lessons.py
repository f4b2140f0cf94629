"""Records the lessons from their scripts: `python -m paretrail.api.teaching.lessons sessions`."""

import sys
from pathlib import Path

from paretrail.api.model import read_model
from paretrail.api.session import Session
from paretrail.sessions.lessons import LESSONS, Lesson


def record(lesson: Lesson, folder: Path) -> Path:
    """Run a lesson's script, and only then replace the recording that is there."""
    model, path = read_model(lesson.model), folder / lesson.path.name
    with Session.create(model, method=lesson.method, author="paretrail") as session:
        for line in lesson.path.with_suffix(".txt").read_text("utf-8").splitlines():
            if line.strip() and not line.startswith("#"):
                session.do(line)
        path.unlink(missing_ok=True)
        session.save_as(path)
    return path


if __name__ == "__main__":
    for each in LESSONS:
        print(record(each, Path(sys.argv[1])))
