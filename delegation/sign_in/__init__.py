"""Where django-allauth is told how this site differs: no passwords, and no signing up.

`Voter.email` is a person's only address. allauth's own tables of addresses and linked accounts
stay empty, so a changed or erased address cannot linger there as a way in.
"""
