"""Writes the derivations of a certificate. Nothing here need be trusted, since the checker follows every step."""
