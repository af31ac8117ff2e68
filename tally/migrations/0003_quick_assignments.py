from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

# An assignment is rewritten on every change, and PostgreSQL's default compression takes longer
# than computing it.
STATEMENT = """
DO $$ BEGIN
    ALTER TABLE tally_storedassignment
        ALTER data SET COMPRESSION lz4, ALTER voter_ids SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
    ALTER TABLE tally_storedassignment
        ALTER data SET STORAGE EXTERNAL, ALTER voter_ids SET STORAGE EXTERNAL;
END $$
"""


def compress_quickly(_apps: object, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute(STATEMENT)


class Migration(migrations.Migration):
    dependencies = [("tally", "0002_final_results")]

    operations = [migrations.RunPython(compress_quickly, migrations.RunPython.noop)]
