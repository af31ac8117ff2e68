from django.db import migrations

from delegation.append_only import MakeAppendOnly


class Migration(migrations.Migration):
    dependencies = [("tally", "0001_initial")]

    operations = [
        MakeAppendOnly(table, keys=[["issue_id"]])
        for table in ("tally_snapshot", "tally_result", "tally_bundle")
    ]
