"""Eviction, pins, listings and expiry."""

import grpc
import pytest

from harness import wait_until
from harness.rpc import NEVER, Job, refusal, small_spec, wide_spec


def keys_in(api, *filters):
    return [result.key for result in api.ListResults(filters=filters).results]


def test_eviction_keeps_the_limit_and_spares_what_is_pinned_or_used(configured):
    api = configured('[cache]\nsize = "7 MB"\nkeep_finished = 0')
    pinned, used, unused = (api.run(wide_spec(2e6, variant=n)).key for n in range(3))
    api.PinResult(key=pinned, pinned=True)
    assert api.Lookup(spec=wide_spec(2e6, variant=1)).found
    newest = api.run(wide_spec(2e6, variant=3)).key
    wait_until(lambda: api.GetCacheStats().evictions and api.GetCacheStats().file_bytes < 7e6)
    assert keys_in(api) == [newest, used, pinned]
    assert "not in the cache" in refusal("NOT_FOUND", api.frames, unused)
    assert api.run(wide_spec(2e6, variant=2)).cache == Job.MISS


def test_a_cache_full_of_new_results_refuses_work_and_serves_hits(configured):
    api = configured('cache.size = "5 MB"')
    old = [api.run(wide_spec(2e6, variant=n)) for n in range(2)]
    third = wide_spec(2e6, variant=2)
    assert "cache.size" in refusal("RESOURCE_EXHAUSTED", api.Submit, spec=third)
    assert api.run(wide_spec(2e6)).cache == Job.HIT
    assert api.RemoveResult(key=old[0].key).freed_bytes > 2e6
    assert api.GetCacheStats().file_bytes < 3e6
    assert "evicted or removed" in refusal("NOT_FOUND", api.frames, old[0])
    api.run(third)


def test_a_result_in_use_cannot_be_removed(api):
    job = api.Submit(spec=small_spec([0, NEVER]))
    api.watch_until(job, lambda update: update.frames_ready)
    refusal("FAILED_PRECONDITION", api.RemoveResult, key=job.key)
    api.CancelJob(job=job.id)
    assert api.PinResult(key=job.key, pinned=True).pinned
    assert "pinned" in refusal("FAILED_PRECONDITION", api.RemoveResult, key=job.key)
    api.PinResult(key=job.key, pinned=False)
    api.RemoveResult(key=job.key)
    refusal("NOT_FOUND", api.GetResult, key=job.key)


def test_filters_and_pages(api):
    densities = (0.1, 0.2, 0.5, 0.6)
    keys = [api.run(small_spec([0], gas={"density": density})).key for density in densities]
    other = api.run(small_spec([0], gas={"density": 0.3}, model="homogenized")).key
    middling = {"field": "gas.density", "min": 0.2, "max": 0.5}
    assert keys_in(api, middling) == [other, keys[2], keys[1]]
    assert keys_in(api, middling, {"field": "model", "text": "direct"}) == [keys[2], keys[1]]
    assert keys_in(api, {"field": "solver", "text": "homogenized/order3"}) == [other]
    assert keys_in(api, {"field": "direct.cells_per_period", "min": 16}) == keys[::-1]
    assert len(keys_in(api, {"field": "domain.boundary", "text": "periodic"})) == 5
    assert not keys_in(api, {"field": "pipe.steps"})
    first = api.ListResults(filters=[middling], page_size=2)
    last = api.ListResults(filters=[middling], page_size=2, page_token=first.next_page_token)
    assert ([result.key for result in last.results], last.next_page_token) == ([keys[1]], "")


@pytest.mark.parametrize(
    "bad",
    [
        {"field": "gas.densty", "min": 0},
        {"field": "gas.density", "text": "thin"},
        {"field": "gas.density", "min": 2, "max": 1},
        {"field": "gas.density", "min": float("nan")},
        {"field": "model", "max": 1},
        {"field": "gas", "max": 1},
        {"field": "output.end_time", "max": 1},
    ],
)
def test_a_filter_that_could_never_match_is_refused(api, bad):
    assert bad["field"] in refusal("INVALID_ARGUMENT", keys_in, api, bad)


def test_a_result_shows_a_spec_that_reproduces_it(api):
    spec = small_spec([0.5, 1], pipe={})
    spec.pipe.table.file.content = b"x;diameter\n0;1\n0,5;1,1\n1;1\n"
    job = api.run(spec)
    assert job.notes
    result = api.GetResult(key=job.key)
    assert result.spec.pipe.table.x == [0, 0.5, 1]
    assert result.version == api.GetServerInfo().version
    again = api.Submit(spec=result.spec)
    assert (again.key, again.cache, again.times) == (job.key, Job.HIT, [0.5, 1])
    assert not api.ListResults().results[0].spec.pipe.table.x


def test_job_records_expire_and_results_stay(configured):
    api = configured('jobs.keep_records = "1 s"')
    job = api.Submit(spec=small_spec())
    wait_until(lambda: not api.ListJobs().jobs)
    with pytest.raises(grpc.RpcError, match="expired"):
        api.GetJob(job=job.id)
    assert api.Lookup(spec=small_spec()).found
