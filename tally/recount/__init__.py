"""An independent recount of an audit bundle."""
