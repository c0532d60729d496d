"""Learning who pays for an agent."""

from itertools import groupby

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.bank.matching.vocabulary import FILLER
from billing.bank.matching.words import is_telling, words_of
from billing.bank.models import BankLine, BankLink
from billing.bank.tables import PayerKnown
from settlement.log.writer import Writer
from settlement.register.columns import quoted, required_text
from settlement.register.snapshot import Snapshot
from tariffs.refusal import Doubt, Refusal, listing


def payer_shown(line: BankLine) -> str:
    """What to offer to know its payer by. Of a description, the longest run of words that could be a name."""
    if line.payer or line.payer_account:
        return line.payer or line.payer_account
    runs = groupby(line.description.split(), lambda word: not any(map(str.isdigit, word)))
    return max((_trimmed(list(words)) for plain, words in runs if plain), key=len, default="")


def _trimmed(words: list[str]) -> str:
    own = [at for at, word in enumerate(words) if not FILLER.issuperset(words_of(word))]
    name = " ".join(words[own[0] : own[-1] + 1]) if own else ""
    return name if any(map(is_telling, words_of(name))) else ""


def remember(log: Writer, snapshot: Snapshot, payer: str, agent: str) -> None:
    payer = required_text(payer, _("the payer"))
    if known := snapshot.by_subject(PayerKnown).get(payer):
        if known[0].agent != agent:
            cause = _("%(payer)s is already a known payer of %(agent)s.")
            raise Refusal(cause % {"payer": quoted(payer), "agent": known[0].agent})
        return
    shows_it = Q(line__description__icontains=payer) | Q(line__payer__icontains=payer) | Q(line__payer_account=payer)
    if others := sorted(set(BankLink.objects.filter(shows_it).exclude(agent=agent).values_list("agent", flat=True))):
        text = _("%(payer)s is also on lines of %(others)s. From now on it would point to %(agent)s.")
        log.weigh([Doubt(text % {"payer": quoted(payer), "others": listing(others), "agent": agent})])
    log.append(PayerKnown(payer=payer, agent=agent))
