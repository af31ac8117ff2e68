import socket

from liquidsite.cache import SharedCache


def test_limits_are_kept_in_memory_while_redis_refuses(monkeypatch):
    monkeypatch.setattr(SharedCache, "paused_until", 0.0)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        cache = SharedCache(f"redis://127.0.0.1:{deaf.getsockname()[1]}", {})

        assert [cache.add("tries", 1), cache.add("tries", 5), cache.incr("tries")] == [
            True,
            False,
            2,
        ]
        assert cache.get_or_set("tries", 9) == 2
