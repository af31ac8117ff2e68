"""Ed25519 signatures on canonical documents. Keys and signatures are written in hex."""

import hmac

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from tally.sealing.canonical import Document, canonical, message


class Signer:
    def __init__(self, seed: str) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(bytes.fromhex(seed))
        self.public_key = self._key.public_key().public_bytes_raw().hex()

    def sign(self, purpose: str, document: Document) -> str:
        return self._key.sign(message(purpose, canonical(document))).hex()

    def group_secret(self, group_id: int) -> bytes:
        """What the holders of one group's receipts are derived from."""
        return hmac.digest(self._key.private_bytes_raw(), message("group", group_id), "sha256")


def is_signed(purpose: str, document: Document, signature: str) -> bool:
    """Whether the key that the document names has signed it."""
    key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(document["key"]))
    try:
        key.verify(bytes.fromhex(signature), message(purpose, canonical(document)))
    except InvalidSignature:
        return False
    return True
