"""Reads which key an armoured SSH signature names. The layout is that of OpenSSH's PROTOCOL.sshsig."""

import re
from base64 import b64decode, b64encode
from hashlib import sha256

NAMESPACE = "paretrail"

_ARMOUR = re.compile(r"-----BEGIN SSH SIGNATURE-----\n([A-Za-z0-9+/=\n]+)\n-----END SSH SIGNATURE-----\n?")
_PREAMBLE = b"SSHSIG\0\0\0\1"
_CERTIFIED = b"-cert-v01@openssh.com"
_KEY_FIELDS = {b"ssh-ed25519": 1, b"sk-ecdsa-sha2-nistp256": 3, b"ssh-dss": 4}  # every other type of key has two


def message_for(head: str) -> bytes:
    """Return the bytes that are signed: a head hash in hex, with a newline after it."""
    return f"{head}\n".encode()


def fingerprint(signature: str) -> str | None:
    """Return the signing key's fingerprint as `ssh-keygen -l` prints it, or None if the text is no signature of ours.

    Whether that key really made the signature is for `ssh-keygen` to say.
    """
    armoured = _ARMOUR.fullmatch(signature)
    try:
        data = b64decode(armoured[1]) if armoured else b""
        if not data.startswith(_PREAMBLE):
            return None
        key, namespace = fields(data.removeprefix(_PREAMBLE), 2)
        digest = b64encode(sha256(_uncertified(key)).digest()).decode().rstrip("=")
    except ValueError:
        return None
    return f"SHA256:{digest}" if namespace == NAMESPACE.encode() else None


def fields(data: bytes, count: int) -> list[bytes]:
    """Return the first strings of SSH's wire format, each of which follows its length. Raises ValueError."""
    found, start = [], 0
    for _ in range(count):
        end = start + 4 + int.from_bytes(data[start : start + 4])
        if end > len(data):
            raise ValueError("the data is cut short")
        found.append(data[start + 4 : end])
        start = end
    return found


def _uncertified(key: bytes) -> bytes:
    """Return the plain key inside a certificate, which is what a fingerprint is taken of. Any other is its own."""
    (kind,) = fields(key, 1)
    if not kind.endswith(_CERTIFIED):
        return key
    kind = kind.removesuffix(_CERTIFIED)
    _, _nonce, *numbers = fields(key, 2 + _KEY_FIELDS.get(kind, 2))
    parts = [kind + b"@openssh.com" if kind.startswith(b"sk-") else kind, *numbers]
    return b"".join(len(part).to_bytes(4) + part for part in parts)
