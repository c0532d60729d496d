from django.contrib.auth.models import Permission, User
from django.test import Client

from peaje.accounts.users import create_staff


def logged_in(role, name=None):
    """A client for a new staff user, who is named after the role by default."""
    client = Client()
    client.force_login(create_staff(name or role, role))
    return client


def staff(*permissions):
    """A client for a new staff user with no role, and only these permissions."""
    user = User.objects.create_user(f"staff{User.objects.count()}", is_staff=True)
    user.user_permissions.set([Permission.objects.get(codename=name) for name in permissions])
    client = Client()
    client.force_login(user)
    return client
