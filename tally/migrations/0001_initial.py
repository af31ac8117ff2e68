import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("delegation", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Bundle",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="bundle",
                        serialize=False,
                        to="delegation.issue",
                    ),
                ),
                ("header", models.JSONField()),
                ("signature", models.CharField(max_length=128)),
                ("packed_count", models.BinaryField()),
                ("heaviest_first", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="FirstChoiceCount",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="first_choice_count",
                        serialize=False,
                        to="delegation.issue",
                    ),
                ),
                ("outcome", models.JSONField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField()),
                ("outdated_since", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="result",
                        serialize=False,
                        to="delegation.issue",
                    ),
                ),
                ("counted_at", models.DateTimeField()),
                ("outcome", models.JSONField()),
                ("fingerprint", models.CharField(max_length=64)),
            ],
        ),
        migrations.CreateModel(
            name="Snapshot",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="snapshot",
                        serialize=False,
                        to="delegation.issue",
                    ),
                ),
                ("taken_at", models.DateTimeField()),
                ("document", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="StoredAssignment",
            fields=[
                (
                    "issue",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="assignment",
                        serialize=False,
                        to="delegation.issue",
                    ),
                ),
                ("revision", models.PositiveBigIntegerField()),
                ("computed_at", models.DateTimeField()),
                ("voter_ids", models.BinaryField()),
                ("data", models.BinaryField()),
                ("turnout", models.JSONField(default=dict)),
                ("figures", models.JSONField(default=dict)),
                ("failure", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Preview",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("delegates", models.JSONField()),
                ("requested_at", models.DateTimeField()),
                ("outcome", models.JSONField(null=True)),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="delegation.issue",
                    ),
                ),
                (
                    "voter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="previews",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Recount",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("requested_at", models.DateTimeField()),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("finished_at", models.DateTimeField(null=True)),
                ("checks", models.JSONField(default=dict)),
                ("failure", models.TextField(blank=True)),
                (
                    "issue",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="recounts",
                        to="delegation.issue",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("finished_at", None)),
                        fields=("issue",),
                        name="one_pending_recount",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="StoredRow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveIntegerField()),
                ("assigned_at", models.DateTimeField()),
                ("trace", models.TextField(blank=True)),
                ("shares", models.JSONField(default=list)),
                ("by_option", models.JSONField(default=list)),
                (
                    "issue",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="delegation.issue",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("issue", "position"), name="one_row_per_position"
                    )
                ],
            },
        ),
    ]
