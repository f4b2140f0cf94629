"""The product's version, recorded with everything that it saves."""

VERSION = "1.0.0"
