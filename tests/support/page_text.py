import html
import re
from urllib.parse import urljoin

from django.utils.html import strip_tags


def words(response, status=200):
    """What a page says, on one line."""
    assert response.status_code == status
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def crawl(client, home="/admin/"):
    """Each kind of page that links lead to from the home page: twice at most, or once if it has a query."""
    waiting, pages, visits = [home], {}, {}
    for url in waiting:
        path, _mark, query = re.sub(r"\d+", "0", re.sub(r"[?&]_changelist_filters=.*", "", url)).partition("?")
        # Each table or code is a kind of page, and otherwise each first filter.
        shape = (path, *(re.findall(r"(?:table|code)=[^&]*", query) or [query.partition("=")[0]]))
        visits[shape] = visits.get(shape, 0) + 1
        if url in pages or visits[shape] > (1 if query else 2):
            continue
        pages[url] = response = client.get(url, follow=True)
        if not response.streaming:
            links = (
                urljoin(response.wsgi_request.path, html.unescape(href))
                for href in re.findall(r'<a [^>]*href="([^"#]+)"', response.text)
            )
            waiting += sorted({link for link in links if "/auth/" not in link} - set(waiting))
    return pages
