from django.db import models


class RequestCount(models.Model):
    """How many requests a token or an address has made in its current minute. Not a fact, and not in the log."""

    key = models.TextField(primary_key=True)
    started = models.DateTimeField()
    count = models.IntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
