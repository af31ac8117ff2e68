"""The hashes and signatures of receipts, proofs and bundles. docs/bundle.md specifies them.

The site and the recount share this package and nothing else. It counts no votes.
"""
