"""Running jobs on a Dask cluster, whose workers share no file with us."""

import logging
import re
import secrets
import threading
import warnings
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING

from certify import progress
from certify.errors import CertifyError, InputError, missing_extra
from certify.experiments.jobs import Finished, Job, Results, version
from certify.experiments.worker_pool import Crew
from certify.parsing.numbers import quoted

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
IN_FLIGHT = 2000  # jobs that the scheduler holds at once
_ADDRESS = re.compile(r"(?:(?:tcp|tls|wss?)://)?(?:[A-Za-z0-9_.-]+|\[[0-9a-fA-F:]+\]):([0-9]{1,5})")

# On a Dask worker: each experiment's processes.
_crews: dict[str, Crew] = {}
_lock = threading.Lock()


def _attend(experiment: str, release: str, job: Job) -> Finished:
    from distributed import get_worker

    if (own := version("hpi-certify")) != release:
        raise InputError(f"a Dask worker has hpi-certify {own}. Install {release} there too.")
    with _lock:
        crew = _crews.setdefault(experiment, Crew(get_worker().local_directory))
    return crew.run(job)


def _dismiss(experiment: str) -> None:
    # The crew stays listed, so that a job which is already on its way starts no process.
    with _lock:
        crew = _crews.setdefault(experiment, Crew(""))
    crew.dismiss()


def _connect(address: str) -> "Client":
    form = _ADDRESS.fullmatch(address)
    if form is None or not 0 < int(form[1]) < 2**16:
        raise InputError(
            f"--scheduler is {quoted(address)}. Give a host and a port, as in tcp://127.0.0.1:8786."
        )
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("cluster", "--scheduler") from None
    # Dask logs, with tracebacks, what it also raises.
    logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", "Sending large graph")

    class ClosedByUs(Client):
        def __del__(self) -> None:
            """Dask's own hangs, and then prints a traceback, if the client never started."""

    try:
        return ClosedByUs(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None


def run_on_cluster(jobs: Iterable[tuple[int, Job]], address: str) -> Results:
    """Each job's number and result, as they finish. Dask runs a lost worker's jobs again."""
    client, experiment, waiting = _connect(address), secrets.token_hex(8), iter(jobs)
    from distributed import KilledWorker, as_completed

    numbers, release = {}, version("hpi-certify")
    finishing = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

    def submit(count: int) -> None:
        for number, job in islice(waiting, count):
            key = f"case-{experiment}-{number}"
            numbers[key] = number
            finishing.add(client.submit(_attend, experiment, release, job, key=key))  # type: ignore[no-untyped-call]

    try:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            progress.warn(f"the cluster has no worker yet. Start some: dask worker {address}")
        submit(IN_FLIGHT)
        for future in finishing:
            try:
                finished = future.result()
            except KilledWorker:
                finished = Finished("failed", "the Dask workers that took it kept dying")
            yield numbers.pop(future.key), finished
            future.release()
            submit(1)
    except CertifyError:
        raise
    except Exception as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"the cluster at {quoted(address)} failed ({type(error).__name__}: {cause}). Check "
            "that it is up and has hpi-certify on every machine, and run the same command again."
        ) from None
    finally:
        with suppress(Exception):
            if client.status == "running":
                client.run(_dismiss, experiment, on_error="ignore")
        with suppress(Exception):
            client.close(timeout=CONNECT_SECONDS)  # type: ignore[no-untyped-call]
