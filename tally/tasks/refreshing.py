from celery import shared_task

from tally.services import refreshing


@shared_task(name=refreshing.REFRESH_TASK)
def refresh(issue_id: int) -> None:
    refreshing.refresh(issue_id)


@shared_task(name="sweep.requeue")
def requeue() -> None:
    refreshing.requeue_whatever_is_behind()
