"""Work shared among the workers of a Dask cluster."""

import logging
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any

from xladdin.errors import InputError, Problem, XladdinError
from xladdin.studies.workers.local import Answer, Item, worker_died
from xladdin.version import __version__

CONNECT_SECONDS = 10.0
NO_WORKER_SECONDS = 60.0
"""How long a cluster may be without workers, while it starts or replaces them."""


def on_cluster(
    work: Callable[[Item], Answer], items: Sequence[Item], address: str
) -> Generator[tuple[int, Answer | XladdinError], None, None]:
    """Each item's position and answer, as they finish. Dask itself retries a dead worker's."""
    with _connect(address) as client:
        try:
            _check_versions(client)
            done: SimpleQueue[Any] = SimpleQueue()
            futures = [client.submit(work, item, pure=False) for item in items]
            positions = {future.key: position for position, future in enumerate(futures)}
            for future in futures:
                future.add_done_callback(done.put)
            for _ in futures:
                future = _next_done(client, done)
                yield positions[future.key], _answer(future)
        except (OSError, CancelledError) as error:
            raise XladdinError(f"The connection to the scheduler at {address} was lost.") from error


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        message = 'Dask is not installed. Install xladdin with its extra: "xladdin[cluster]".'
        raise _refusal(message) from None
    try:
        get_address_host_port(address)  # A client given a malformed one hangs as it closes.
    except (ValueError, NotImplementedError):
        raise _refusal(f'"{address}" is not an address like tcp://HOST:8786.') from None
    # It logs a traceback for a lost connection, which is reported here in plain words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError):
        raise _refusal(
            f"no Dask scheduler answers at {address}. Check the address, "
            "or leave --scheduler out to use this machine's cores."
        ) from None


def _check_versions(client: Any) -> None:
    """The scheduler unpacks each task too, so it needs the package as much as the workers do."""
    versions = client.get_versions(packages=["xladdin"])
    machines = {"the scheduler": versions["scheduler"]}
    machines |= {f"the worker {name}": its for name, its in versions["workers"].items()}
    for machine, its in machines.items():
        if (found := its["packages"].get("xladdin")) != __version__:
            has = f"has xladdin {found}" if found else "does not have xladdin"
            raise _refusal(f"{machine} {has}. Install xladdin {__version__} there.")


def _next_done(client: Any, done: SimpleQueue[Any]) -> Any:
    step, alone = min(1.0, NO_WORKER_SECONDS), 0.0
    while alone < NO_WORKER_SECONDS:
        try:
            return done.get(timeout=step)
        except Empty:
            if client.status != "running":
                raise ConnectionError from None
            alone = 0.0 if client.nthreads() else alone + step
    raise XladdinError(f"The cluster has had no workers for {NO_WORKER_SECONDS:g} seconds.")


def _answer(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return worker_died()
    except (OSError, CancelledError):
        raise
    except Exception as error:
        return XladdinError(f"The cluster could not run this valuation: {error!r}.")


def _refusal(message: str) -> InputError:
    return InputError(Problem("--scheduler", message))
