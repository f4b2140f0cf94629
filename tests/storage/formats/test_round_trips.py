"""What is written reads back the same; what is damaged ends in a model or a located error."""

import gzip
import io
import json
import random
import re
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from attrs import evolve as changed

import paretrail
from paretrail.engine.errors import ModelError
from paretrail.engine.problem.model import Constraint
from paretrail.storage import limits
from paretrail.storage.formats import read, write

from support.logic import nested_logic
from support.mixed import random_mixed_model
from support.models import linear, paper_example, random_model
from support.reading import DIALECTS, content, continuous, read_text, refusal
from support.seeds import unreached

NAMES = [
    *("Solar roof", "=SUM(A1)", "-x", "+1", "@at", "'quoted", "'=twice", 'say "hi"', "a,b;c", " padded ", "two\nlines"),
    *(
        "goal",
        "Total",
        "end",
        "st",
        "free",
        "inf",
        "e1",
        "3x",
        "2025",
        "1,5",
        "x[1,2]",
        "x:y",
        "größe",
        "日本",
        "e\u0301",
    ),
    *(
        "Constant",
        "RHS",
        "NoObj",
        "MARKER",
        "lower",
        "max",
        "yes",
        "units",
        "---",
        "\\ no",
        "_x0041_",
        "a\tb",
        "x" * 300,
    ),
    *("decision", "upper", "description", "$5", ".5", "x_2", "\x1b[31m", "#N/A", "sep=;"),
    *("amount", "Rgx", "Constant_2", "1/3", "exact"),
]


def awkward_model(seed, make=random_model):
    rng, model = random.Random(seed), make(seed)
    odd = [None, None, -(10**25), 10**30]
    variables = [
        changed(
            v,
            name=name,
            description=rng.choice(["", "", *NAMES]),
            lower=rng.choice([v.lower] * 9 + odd[:3]),
            upper=rng.choice([v.upper] * 9 + odd),
        )
        for v, name in zip(model.variables, rng.sample(NAMES, 8), strict=False)
    ]
    more = [
        Constraint("", linear([Fraction(1125, 1000), Fraction(90999999999999996, 10**16)], 7)),
        Constraint("", linear([]), 1, 0),
        Constraint("", linear([1, 1], Fraction(-1125, 1000)), Fraction(1125, 1000), 10**30),
        Constraint("", model.objectives[0].expression),
    ]
    constraints = [*model.constraints, *(row for row in rng.sample(more, 2) if model.fits(row.expression))]
    return changed(
        model,
        variables=tuple(variables),
        objectives=tuple(
            changed(o, name=name) for o, name in zip(model.objectives, rng.sample(NAMES, 4), strict=False)
        ),
        constraints=tuple(changed(c, name=name) for c, name in zip(constraints, rng.sample(NAMES, 5), strict=False)),
    )


SEEDS = {".lp": 80, ".mps": 80, ".csv": 80, ".xlsx": 40, ".lp.gz": 40}


@pytest.mark.parametrize(("suffix", "seed"), [(suffix, seed) for suffix, n in SEEDS.items() for seed in range(n)])
def test_round_trip(seed, suffix, tmp_path):
    for model in (random_model(seed), awkward_model(seed)):
        write(model, tmp_path / f"m{suffix}")
        assert content(read(tmp_path / f"m{suffix}")) == content(model)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("seed", range(30))
def test_round_trip_with_a_single_objective(seed, suffix, tmp_path):
    write(awkward_model(seed), tmp_path / f"m{suffix}", single_objective=True)
    assert content(read(tmp_path / f"m{suffix}")) == content(awkward_model(seed))


@pytest.mark.parametrize(
    ("suffix", "single"),
    [(".lp", False), (".lp", True), (".mps", False), (".mps", True), (".csv", False), (".xlsx", False)],
)
@pytest.mark.parametrize("seed", range(25))
def test_round_trip_of_mixed_models(seed, suffix, single, tmp_path):
    for model in (random_mixed_model(seed), awkward_model(seed, random_mixed_model)):
        write(model, tmp_path / f"m{suffix}", single)
        assert content(read(tmp_path / f"m{suffix}")) == content(model)


def test_a_name_is_never_written_as_a_formula(tmp_path):
    model = paper_example()
    model = changed(model, variables=tuple(changed(v, name=f"={v.name}", description="@a") for v in model.variables))
    model = changed(model, constraints=(changed(model.constraints[0], name="-c", lower=21),))
    write(model, tmp_path / "m.csv")
    assert not re.search(r"(^|,)\"?([=@+]|-\D)", (tmp_path / "m.csv").read_text(), re.MULTILINE)
    write(model, tmp_path / "m.xlsx")
    assert {cell.data_type for row in openpyxl.load_workbook(tmp_path / "m.xlsx").active for cell in row} == {"s", "n"}


def test_what_cannot_be_written_leaves_the_file_alone(tmp_path):
    model = paper_example()
    model = changed(model, variables=(changed(model.variables[0], name="a\rb"), model.variables[1]))
    (tmp_path / "m.csv").write_text("before")
    for name, words in (("m.csv", "cannot hold"), ("m.pdf", "cannot be written as .pdf"), ("no/m.lp", "No such")):
        with pytest.raises(ModelError, match=words):
            write(model, tmp_path / name)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("m.csv", "before")]


SCRAPS = [
    *"+-<>=:[]()\\*,;\"'{}\t\n\0 .e",
    "1e999",
    "inf",
    "-inf",
    "nan",
    "9" * 200,
    "End",
    "goal",
    "Total",
    "RHS",
    "é",
]
SCRAPS += ["null", "[]", "{}", "true", "max", "needs", "upper", "each = 1", "free", "0", "\n\n", "=A1", "Bounds"]


def damaged(data, rng):
    parts = re.findall(rb"[\w.]+|\s+|.", data, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        at, size = rng.randrange(len(parts)), rng.choice([0, 1, 1, 1, 2, 9])
        parts[at : at + size] = [rng.choice([b"", rng.choice(SCRAPS).encode(), rng.choice(parts)])]
    return b"".join(parts[: rng.randrange(len(parts))] if rng.random() < 0.05 else parts)


def damaged_workbook(data, rng):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(saved, "w") as after:
        target = rng.choice([name for name in before.namelist() if name.startswith("xl/") and "theme" not in name])
        for name in before.namelist():
            after.writestr(name, damaged(before.read(name), rng) if name == target else before.read(name))
    return damaged(saved.getvalue(), rng) if rng.random() < 0.1 else saved.getvalue()


TABLE = (
    b'n,a,b,c,d,e,f\np,1,"2,000",5%,q,x,1\nq,3.5,-4,,,y,inf\nTotal,4.5,,,,,\ngoal,max,min,<= 9%,needs,each <= 1,upper\n'
)


SOUND = ["gurobi.lp", "moip_aira.lp", "edge_bounds.mps", "edge_ranges.mps", "jump.mof.json", "t.csv", "t.xlsx"]


def read_damaged(name, seed, folder):
    """Damage a file in 30 ways, check that each refusal names it, and list how the readings ended."""
    if name == "t.xlsx":
        write(awkward_model(1), folder / name)
    data = TABLE if name == "t.csv" else (folder if name == "t.xlsx" else DIALECTS).joinpath(name).read_bytes()
    rng, damage, endings = random.Random(seed), damaged_workbook if name == "t.xlsx" else damaged, []
    for _ in range(30):
        try:
            read_text(folder, name, damage(data, rng))
            endings.append("read")
        except ModelError as error:
            assert name in error.place
            endings.append("refused")
    return endings


@pytest.mark.parametrize("name", SOUND)
@pytest.mark.parametrize("seed", range(10))
def test_a_damaged_file_is_read_or_refused_by_name(seed, name, tmp_path):
    read_damaged(name, seed, tmp_path)


@pytest.mark.parametrize("name", SOUND)
def test_some_damaged_files_are_read_and_some_refused(name, tmp_path):
    assert unreached({"read", "refused"}, lambda seed: read_damaged(name, seed, tmp_path), range(10)) == {}


@pytest.mark.slow
def test_limits(tmp_path):
    with (tmp_path / "huge.lp").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ModelError, match="the file is larger than the limit of 128 MiB"):
        read(tmp_path / "huge.lp")
    assert "the unpacked file is larger" in refusal(tmp_path, "m.lp.gz", gzip.compress(b" " * 2**20) * 200)
    assert "10,000,000 lines" in refusal(tmp_path, "m.lp", "\n" * (limits.MAX_LINES + 1))
    assert "nested more than 50" in refusal(tmp_path, "m.json", "[" * 100_000)
    assert "nested more than 50" in refusal(tmp_path, "m.json", '{"]": [1, ' * 26 + "1" + "]}" * 26)
    assert "131,072 characters" in refusal(tmp_path, "m.csv", TABLE.replace(b"3.5", b"a" * 140_000))
    assert "20,000,000 cells" in refusal(tmp_path, "m.csv", "," * (limits.MAX_CELLS + 1))
    assert "more than 100 digits" in refusal(tmp_path, "m.csv", TABLE.replace(b"3.5", b"3" * 5000))
    assert "exponent beyond 100" in refusal(tmp_path, "m.csv", TABLE.replace(b"3.5", b"1e999999999"))


def test_the_limit_on_fractions(tmp_path):
    body = "".join(f"p{j},1,1/{10**99 + j}\n" for j in range(100))
    assert "a denominator of over 3,000 digits" in refusal(tmp_path, "m.csv", f"n,a,b\n{body}goal,max,min; exact")


def test_a_long_name_is_not_copied_into_many_others(tmp_path):
    long, names = "t" * 100_000, [f"p{j}" for j in range(50)]
    groups = f"n,a,b,{long}\n" + "".join(f"{name},1,2,g{name}\n" for name in names) + "goal,max,min,each <= 1"
    needs = (
        f"n,a,b,t\n{long},1,2,{';'.join(names)}\n" + "".join(f"{name},1,2,\n" for name in names) + "goal,max,min,needs"
    )
    function = {"type": "VectorOfVariables", "variables": names}
    vector = {
        "variables": [{"name": name} for name in names],
        "objective": {"sense": "max", "function": function},
        "constraints": [{"name": long, "function": function, "set": {"type": "Nonnegatives", "dimension": 50}}],
    }
    for name, text in (("m.csv", groups), ("m.csv", needs), ("m.json", json.dumps(vector))):
        assert "repeated beyond the limit of 4,000,000" in refusal(tmp_path, name, text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pieces", "words"),
    [
        ([b" " * 2**20] * 129, "the unpacked workbook is larger"),
        ([b"<a>" * 60], "nested more than 50"),
        ([b"<a>", b'<row><c r="XFD1"><v>1</v></c></row>' * 1300], "20,000,000 cells"),
    ],
)
def test_limits_of_a_workbook(pieces, words, tmp_path):
    write(paper_example(), tmp_path / "m.xlsx")
    saved = io.BytesIO()
    with zipfile.ZipFile(tmp_path / "m.xlsx") as before, zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as after:
        for name in before.namelist():
            with after.open(name, "w") as part:
                part.writelines(pieces if name.endswith("sheet1.xml") else [before.read(name)])
    assert words in refusal(tmp_path, "m.xlsx", saved.getvalue())


def test_a_variable_stays_if_substituting_it_would_fill_the_model(tmp_path):
    names = [f"x{j}" for j in range(2300)]
    text = f"Max\n f: x0\nst\n d: y - {' - '.join(names)} = 0\n" + " y <= 9\n" * 2300 + f"Gen\n {' '.join(names)}\nEnd"
    assert len(names) ** 2 > limits.MAX_FILL
    assert continuous(read_text(tmp_path, "m.lp", text, objectives=(("max", "x1"),))) == ["y"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "the file is empty"),
        (b"\x1f\x8b\x08 cut", "damaged or cut short"),
        (b"PK\x03\x04 cut", "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old .xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\x07IHDR\0\0\1", "not a text file"),
        (b"SQLite format 3\0", "a session"),
    ],
)
def test_files_of_other_kinds(data, words, tmp_path):
    assert words in refusal(tmp_path, "m.lp", data)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_logic_is_written_with_the_same_front_or_refused_with_the_reason(tmp_path, suffix):
    written = 0
    for seed in range(12):
        case, file = nested_logic(seed), tmp_path / f"{seed}.{suffix}"
        try:
            paretrail.Model(case.model()).write(file)
        except ModelError as error:
            assert error.hint and not file.exists()
        else:
            written += 1
            assert {tuple(map(Fraction, z)) for z in paretrail.front(paretrail.read_model(file)).points} == case.front()
    assert written >= 4
