from django.urls import path

from tally.views.audit import downloads

urlpatterns = [
    path("issues/<int:issue_id>/bundle/", downloads.bundle, name="issue-bundle"),
    path("issues/<int:issue_id>/proof/", downloads.proof, name="issue-proof"),
    path("receipts/ballots/<int:version_id>/", downloads.ballot_receipt, name="ballot-receipt"),
    path("receipts/rankings/<int:version_id>/", downloads.ranking_receipt, name="ranking-receipt"),
]
