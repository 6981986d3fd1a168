"""The assessors that the settings ask for, with their counts."""

from functools import partial

from parsegrade.counts.backend import CountBackend
from parsegrade.counts.sources import open_counts
from parsegrade.grading.assessor import Assessor
from parsegrade.settings import Settings
from parsegrade.store.counters import Tally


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

    return {
        name: Assessor(folder, counts=partial(counts, is_default=place == 0))
        for place, (name, folder) in enumerate(settings.bundle_folders().items())
    }
