import re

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


def yes_on(page):
    """What ticking the box of a page's doubts adds to its form."""
    box = re.search(r'name="accepted" value="([^"]*)"', page.text)
    return {"accepted": box[1]} if box else {}


def saying_yes(client, url, values, **options):
    """Post a form, and post it again with the box ticked if it comes back with doubts."""
    answer = client.post(url, values, **options)
    return client.post(url, values | yes, **options) if (yes := yes_on(answer)) else answer
