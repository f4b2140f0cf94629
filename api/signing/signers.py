"""OpenSSH's allowed-signers file, and whether it vouches for a signature."""

import re
from base64 import b64decode
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import frozen

from paretrail.api.signing.armour import NAMESPACE, fields
from paretrail.api.signing.keygen import ask_keygen, find_keygen
from paretrail.engine.errors import ModelError
from paretrail.storage.files import decode, load

_WORD = re.compile(r'(?:"[^"]*"|[^\s"])+')
_KEY_TYPE = re.compile(r"(?:sk-)?(?:ssh|ecdsa)-[\w.@-]+")
_OPTION = r'(?:cert-authority|namespaces="[^"]*"|valid-(?:after|before)="\d{8}(?:\d{4}(?:\d\d)?)?(?:Z|UTC)?")'
_OPTIONS = re.compile(rf"{_OPTION}(?:,{_OPTION})*", re.IGNORECASE)
_LEAST_FIELDS = 2  # A key has its type and at least one number.
_FORM = "Each line is a name and then the text of that member's .pub file, as in: finance ssh-ed25519 AAAAC3Nz..."


class RefusedError(Exception):
    """A signature is bad, or nobody who is listed may have made it. Its argument says which."""


@frozen
class Signers:
    """The entries of an allowed-signers file."""

    lines: tuple[str, ...]

    def signer_of(self, signature: str, head: str) -> str:
        """Return the principal who signed this head, by `ssh-keygen`'s own checks. Raises RefusedError."""
        with TemporaryDirectory() as folder:
            signed, allowed = Path(folder, "signature"), Path(folder, "signers")
            signed.write_bytes(signature.encode())
            of_signature = "-s", str(signed), "-n", NAMESPACE
            if ask_keygen("check-novalidate", *of_signature, head=head).returncode:
                raise RefusedError("is not of this record: something before it was changed, or it is another session's")
            reason = "is by a key that the signers file does not list"
            # Given a whole file, ssh-keygen names the first line with the key, even if a later one is what allows it.
            for line in self.lines:
                allowed.write_bytes(f"{line}\n".encode())
                found = ask_keygen("find-principals", "-s", str(signed), "-f", str(allowed))
                principals = found.stdout.decode(errors="replace").splitlines() if found.returncode == 0 else []
                for principal in principals:
                    if not ask_keygen(
                        "verify", *of_signature, "-f", str(allowed), "-I", principal, head=head
                    ).returncode:
                        return principal
                if principals or re.search(b"expired|not yet valid", found.stderr):
                    reason = "is by a key that the signers file does not allow at this time, or for paretrail"
        raise RefusedError(reason)


def read_signers(path: Path) -> Signers:
    """Read an allowed-signers file. Raises ModelError at a malformed line, which `ssh-keygen` would only pass over."""
    data, lines = load(path), []
    try:
        text = decode(data, str(path))[0]
    except ModelError:
        raise ModelError("this is not a text file of signers", str(path), _FORM) from None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            if fault := _fault(line):
                raise ModelError(fault, f"{path}, line {number}", _FORM)
            lines.append(line)
    if not lines:
        raise ModelError("the file lists no signer", str(path), _FORM)
    find_keygen()
    return Signers(tuple(lines))


def _fault(line: str) -> str | None:
    """Say what is wrong with a line, without quoting it, since the file may be a private key."""
    if "PRIVATE KEY-----" in line:
        return "this is a private key, where public keys are wanted"
    words = _WORD.findall(line)
    at = next((i for i, word in enumerate(words[:-1]) if _is_key(word, words[i + 1])), None)
    if at is None:
        return (
            "the key is damaged or cut short" if any(map(_KEY_TYPE.fullmatch, words)) else "the line holds no SSH key"
        )
    if at == 0:
        return "the line has a key, but no name before it"
    if at > 2 or (at == 2 and not _OPTIONS.fullmatch(words[1])):
        return "before the key stands more than a name and OpenSSH's options; put a name that has spaces in quotes"
    return "a quote is never closed" if line[: line.index(words[at + 1])].count('"') % 2 else None


def _is_key(kind: str, encoded: str) -> bool:
    try:
        return fields(b64decode(encoded, validate=True), _LEAST_FIELDS)[0] == kind.encode()
    except ValueError:
        return False
