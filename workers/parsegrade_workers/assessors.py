"""The assessors that the settings ask for, with their counts."""

from functools import partial

from parsegrade.counts.backend import CountBackend
from parsegrade.counts.sources import open_counts
from parsegrade.formats.reading import read_candidate
from parsegrade.grading.assessor import Assessor
from parsegrade.settings import Settings
from parsegrade.store.counters import Tally
from parsegrade.syntax.sentences import Sentence

_FIRST_PARSE = {
    "constituency": "(S (NP (PRP It)) (VP (VBZ works)))",
    "dependency": "1 It _ PRON _ _ 2 nsubj _ _\n2 works _ VERB _ _ 0 root _ _",
}


def load_assessors(settings: Settings, tally: Tally) -> dict[str, Assessor]:
    """An assessor for each bundle, by name. The cache's hits and misses go to `tally`."""

    def observe(hits: int, misses: int) -> None:
        tally.add("count_cache_hits", hits)
        tally.add("count_cache_misses", misses)

    def counts(backend: CountBackend, *, is_default: bool) -> CountBackend:
        # Counts are of one language, so the user's own replace only the default bundle's.
        if settings.counts and is_default:
            backend = open_counts(settings.counts.get_secret_value())
        if settings.redis_url and settings.count_cache:
            from parsegrade.counts.cache import CachedCounts  # redis is slow to import

            url = settings.redis_url.get_secret_value()
            return CachedCounts(backend, url, ttl=settings.count_cache_seconds, observe=observe)
        return backend

    assessors = {}
    for place, (name, bundle) in enumerate(settings.read_bundles().items()):
        chosen = partial(counts, is_default=place == 0)
        assessor = Assessor(bundle.folder, counts=chosen, max_work=settings.max_work)
        # Some tables are built on first use, which no request should have to wait for.
        for kind in bundle.manifest.kinds:
            assessor.assess([Sentence((read_candidate(_FIRST_PARSE[kind]),))])
        assessors[name] = assessor
    tally.clear()
    return assessors
