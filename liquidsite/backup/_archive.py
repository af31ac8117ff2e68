"""What writing and restoring a backup agree on."""

from collections.abc import Collection

from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

from liquidsite.schema import Migration

FORMAT = "liquidsite-backup"
VERSION = 1
MANIFEST = "manifest.json"
KEYS = "keys.json"
KEY_FILES = {"SECRET_KEY": "secret.key", "SIGNING_KEY": "signing.key"}  # by their settings

# `migrate` fills the first two again, a worker the third, and people sign in anew.
_LEFT_OUT = {"auth", "contenttypes", "tally.heartbeat", "sessions"}


class BackupError(Exception):
    """The message is for the operator."""


def tables_at(migrations: Collection[Migration]) -> dict[str, type[Model]]:
    """The models worth keeping, by label, as they were after these migrations."""
    loader = MigrationLoader(None, replace_migrations=False)
    if unknown := set(migrations) - loader.graph.nodes.keys():
        app, name = min(unknown)
        raise BackupError(f"This data is from a newer release (migration {app}.{name}). Upgrade.")
    apps = loader.project_state(sorted(migrations)).apps
    return {
        model._meta.label_lower: model
        for model in apps.get_models(include_auto_created=True)
        if not model._meta.proxy
        and not _LEFT_OUT & {model._meta.app_label, model._meta.label_lower}
    }


def member_name(label: str) -> str:
    return f"tables/{label}.jsonl"
