"""Released names of `default`."""

from models.verifiers.default import DefaultVerifier as LearnedVerifier
from models.verifiers.default import default_verifier, looks_of

__all__ = ["LearnedVerifier", "default_verifier", "looks_of"]
