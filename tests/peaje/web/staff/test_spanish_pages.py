"""No English is left in the portal. The admin's own crawl checks the same, since a second one would be slow."""

import pytest

from tests.support.english import english_by_text, english_in
from tests.support.english import spanish as spanish
from tests.support.page_text import crawl
from tests.support.portal import agent_client, busy_market


def test_english_is_noticed_wherever_it_shows():
    page = '<p>No está en la tabla agents</p><a title="Next page">Sí</a><pre>{"agent": 1}</pre><b>agents.csv</b>'
    assert english_in(page) == {"No está en la tabla agents", "Next page"}


@pytest.mark.django_db
def test_the_portal_has_no_english(spanish):
    busy_market()
    assert english_by_text(crawl(agent_client("DIS"), "/portal/")) == {}
