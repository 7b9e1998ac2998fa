"""The panel's password, which is never stored.

scrypt makes a key of it, and what is stored is only a digest of that key. A browser that has signed
in keeps the key. So a sign-in needs no state, and outlasts a power cut on a read-only box. Reading
the stored hash lets nobody in, and a new password ends every sign-in.
"""

import hashlib
import re
import secrets
import unicodedata

SHORTEST, LONGEST = 8, 128

_HASH = re.compile(r"scrypt-1:([0-9a-f]{32}):([0-9a-f]{64})")
_COST = {"n": 1 << 14, "r": 8, "p": 1}  # 16 MB, which a Pi Zero 2 can spare


def objection(password: str) -> str | None:
    """Why it will not do, as a sentence that does not repeat it."""
    if not SHORTEST <= len(_plain(password)) <= LONGEST:
        return f"A password needs {SHORTEST} to {LONGEST} characters."
    return None


def hashed(password: str) -> str:
    """Another each time."""
    salt = secrets.token_hex(16)
    return f"scrypt-1:{salt}:{_digest(_key(password, salt))}"


def is_hash(text: str) -> bool:
    return bool(_HASH.fullmatch(text))


def key_for(password: str, stored: str) -> str | None:
    """None if it is the wrong one. It takes up to a second on a small Pi."""
    key = _key(password, stored.split(":")[1])
    return key if opens(key, stored) else None


def opens(key: str, stored: str) -> bool:
    return secrets.compare_digest(_digest(key), stored.rpartition(":")[2])


def _plain(password: str) -> str:
    """A Mac and a phone may spell one accent in two ways, and a phone may add a space."""
    return unicodedata.normalize("NFC", password).strip()


def _key(password: str, salt: str) -> str:
    typed = _plain(password).encode(errors="replace")
    return hashlib.scrypt(typed, salt=bytes.fromhex(salt), dklen=32, **_COST).hex()


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
