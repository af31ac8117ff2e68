"""The voter's pages: home, an issue with its ballot, and the explainer."""
