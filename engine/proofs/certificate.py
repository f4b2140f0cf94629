"""An obligation and its proof as the text of a VIPR certificate, and whether a checked one is about an obligation."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote

from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs import vipr
from paretrail.engine.proofs.obligations import CertificateRow, Obligation

Content = tuple[object, ...]
"""What a certificate is about: its variables, their kinds, its constraints, and whether they have a point."""


def text(obligation: Obligation, proof: tuple[int, Iterable[str]] | Plan) -> Iterator[str]:
    """Yield a certificate's lines. Its proof is a point, or else a number of derivations with their lines."""
    lines, integers = (*obligation.bounds, *obligation.rows), _integers(obligation)
    yield from ("VER 1.0", f"VAR {len(obligation.variables)}", " ".join(map(_word, obligation.variables)))
    yield from (f"INT {len(integers)}", " ".join(map(str, integers)), "OBJ min", "0")
    yield f"CON {len(lines)} {len(obligation.bounds)}"
    yield from (f"{_word(name)} {sense} {limit} {_vector(terms)}" for name, sense, limit, terms in lines)
    if isinstance(proof, Plan):
        point = dict[int, vipr.Number](zip(proof.variables, proof.values, strict=True))
        yield from ("RTP range -inf 0", "SOL 1", f"plan {_vector(point)}", "DER 0")
    else:
        yield from ("RTP infeas", "SOL 0", f"DER {proof[0]}")
        yield from proof[1]


def content_of(obligation: Obligation) -> Content:
    lines = [line._replace(name=_word(line.name)) for line in (*obligation.bounds, *obligation.rows)]
    names = tuple(_bare(_word(name)) for name in obligation.variables)
    return names, frozenset(_integers(obligation)), _frozen(lines), obligation.feasible


def content_in(proven: vipr.Proven) -> Content:
    """It is empty unless the certificate shows either that there is no point or that there is one."""
    if not (proven.infeasible or proven.solutions):
        return ()
    names = tuple(map(_bare, proven.variables))
    return names, frozenset(proven.integers), _frozen(proven.constraints), not proven.infeasible


def _integers(obligation: Obligation) -> list[int]:
    return [j for j in range(len(obligation.variables)) if j not in obligation.continuous]


def _vector(terms: vipr.Vector) -> str:
    return " ".join([str(len(terms)), *(f"{j} {value}" for j, value in terms.items())])


def _word(name: str) -> str:
    """Spell a name without spaces, as in a URL. VIPR's own checker takes a leading % for a comment, so it gets a _."""
    if name.isidentifier() and name.isascii():
        return name
    plain = (c if c.isprintable() and not c.isspace() and c != "%" else quote(c, errors="replace") for c in name)
    word = "".join(plain)
    return f"_{word}" if word.lstrip("_").startswith("%") else word


def _bare(word: str) -> str:
    """Drop the underscores before a %, since certificates of release 1.0 have one fewer."""
    return word.lstrip("_") if word.lstrip("_").startswith("%") else word


def _frozen(lines: Iterable[CertificateRow | vipr.Constraint]) -> Content:
    return tuple((_bare(line.name), line.sense, line.limit, frozenset(line.terms.items())) for line in lines)
