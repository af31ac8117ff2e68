from django.db import migrations

from delegation.append_only import MakeAppendOnly


class Migration(migrations.Migration):
    dependencies = [("delegation", "0001_initial")]

    operations = [MakeAppendOnly("delegation_logentry", keys=[["id"], ["group_id", "sequence"]])]
