from celery import shared_task

from tally.services import reminders


@shared_task(name="sweep.remind")
def remind() -> None:
    reminders.remind_those_left_out()
