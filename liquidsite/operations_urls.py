from django.urls import path

from liquidsite.status import status

urlpatterns = [path("status/", status, name="status")]
