"""Calls to a server, private or shared, which outlast its restart."""

from __future__ import annotations

import contextlib
import os
import random
import re
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any, TypeVar

import grpc

from ._api import SERVICE, Message, message_class
from ._errors import Error, InputError, error_for
from ._options import ServerOptions
from ._private_server import PrivateServer, private_server

T = TypeVar("T")
_CONNECT_SECONDS = 10
_CALL_SECONDS = 300
_RETRY_SECONDS = 60
# A server cancels the streams that have stalled, and all of them when it stops.
_PASSING = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)
_CHANNEL = {
    "grpc.max_receive_message_length": -1,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.max_reconnect_backoff_ms": 1000,
    # Pings notice a server that has gone silent while a watch is waiting.
    "grpc.keepalive_time_ms": 20_000,
    "grpc.http2.max_pings_without_data": 0,
    # Ctrl-C can leave one of gRPC's locks held, on which its own thread would wait for ever.
    "SingleThreadedUnaryStream": 1,
}


def server_options(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that concern the server, over the environment's."""
    names = ("server", "token", "tls_ca")
    inherited = {name: os.environ.get(f"LEASTACTION_{name.upper()}", "") for name in names}
    return inherited | {k: v for k, v in options.items() if k in ServerOptions.__optional_keys__}


def _token(options: Mapping[str, Any]) -> str:
    token: str = options["token"]
    if "token_file" in options:
        for words in map(str.split, Path(options["token_file"]).read_text().splitlines()):
            if words and not words[0].startswith("#"):
                token = words[1] if words[0].startswith("read-") and words[1:] else words[0]
                break
    if not re.fullmatch("[!-~]*", token):
        raise InputError("the token must be printable ASCII, without spaces")
    return token


def _shared_channel(options: Mapping[str, Any]) -> grpc.Channel:
    address, settings = options["server"], dict(_CHANNEL)
    if address.startswith(("127.", "localhost", "[::1]")):
        settings["grpc.enable_http_proxy"] = 0
    authority, key, certificate = (
        Path(options[name]).read_bytes() if options.get(name) else None
        for name in ("tls_ca", "tls_key", "tls_cert")
    )
    if (key is None) != (certificate is None):
        raise InputError("give both tls_cert and tls_key")
    if not options.get("tls") and authority is None and key is None:
        return grpc.insecure_channel(address, list(settings.items()))
    credentials = grpc.ssl_channel_credentials(authority, key, certificate)
    return grpc.secure_channel(address, credentials, list(settings.items()))


class Connection:
    """Lasts for one verb, so that no channel is open when the interpreter forks."""

    def __init__(self, options: Mapping[str, Any], private: PrivateServer | None = None) -> None:
        self.options = server_options(options)
        self.private = None if self.options["server"] else private or private_server()
        self._patience = self.options.get("retry_seconds", _RETRY_SECONDS)
        self._metadata: tuple[tuple[str, str], ...] = ()
        if self.private:
            self._channel = grpc.insecure_channel(self.private.address, list(_CHANNEL.items()))
            return
        if token := _token(self.options):
            self._metadata = (("authorization", f"Bearer {token}"),)
        self._channel = _shared_channel(self.options)
        self._greet()

    def __enter__(self) -> Connection:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Cancels the calls that are under way."""
        self._channel.close()

    def _greet(self) -> None:
        """A wrong address or token is told at once, and before an instrument is read."""
        try:
            self._start("ListDatasets", _CONNECT_SECONDS, page_size=1)
        except grpc.RpcError as fault:
            self.close()
            if fault.code() not in (*_PASSING, grpc.StatusCode.DEADLINE_EXCEEDED):
                raise self._error(fault) from None
            raise Error(
                f"cannot connect to a server at {self.options['server']}; check that it is "
                f"running, and the tls options ({fault.details()})",
                "UNAVAILABLE",
            ) from None

    def _error(self, fault: grpc.RpcError) -> Error:
        code, message = fault.code().name, fault.details() or ""
        if code == "UNAUTHENTICATED":
            message += "; see token, token_file and LEASTACTION_TOKEN"
        elif self.private and fault.code() in _PASSING:
            message = f"the private server has ended; it may have run out of memory ({message})"
        return error_for(code, message)

    def _stub(self, method: str) -> tuple[str, Any, Any]:
        response = message_class(SERVICE.methods_by_name[method].output_type.full_name)
        return f"/{SERVICE.full_name}/{method}", None, response.FromString

    def _start(self, method: str, seconds: float | None, /, **fields: Any) -> Any:
        described = SERVICE.methods_by_name[method]
        request = message_class(described.input_type.full_name)(**fields).SerializeToString()
        kind = self._channel.unary_stream if method == "WatchJob" else self._channel.unary_unary
        return kind(*self._stub(method))(request, timeout=seconds, metadata=self._metadata)

    def may_pass(self, fault: BaseException) -> bool:
        return not self.private and isinstance(fault, grpc.RpcError) and fault.code() in _PASSING

    def retry(self, attempt: Callable[[], T]) -> T:
        """For calls that are harmless to repeat."""
        give_up, pause = None, 0.05
        while True:
            began = time.monotonic()
            try:
                return attempt()
            except grpc.RpcError as fault:
                now = time.monotonic()
                # An attempt that outlasted any connecting had reached the server: a new outage.
                if give_up is None or now - began > 3 * _CONNECT_SECONDS:
                    give_up = now + self._patience
                if not self.may_pass(fault) or now >= give_up:
                    raise self._error(fault) from None
            pause = min(2 * pause, 1)
            time.sleep(pause * random.SystemRandom().uniform(0.5, 1))

    def call(self, method: str, /, **fields: Any) -> Message:
        return self.retry(lambda: self._start(method, _CALL_SECONDS, **fields))

    def discard(self, method: str, identity: str) -> None:
        """Deletes a job or a dataset, if that can be done at once."""
        with contextlib.suppress(grpc.RpcError, ValueError):  # The latter for a closed channel.
            self._start(method, _CONNECT_SECONDS, id=identity)

    def start_upload(self, messages: Iterator[bytes]) -> Future[Message]:
        """Another thread draws the messages. gRPC's own futures can hang after Ctrl-C."""
        stub = self._channel.stream_unary(*self._stub("UploadDataset"))
        outcome: Future[Message] = Future()

        def upload() -> None:
            try:
                outcome.set_result(stub(messages, metadata=self._metadata))
            except Exception as fault:
                outcome.set_exception(fault)

        threading.Thread(target=upload, daemon=True).start()
        return outcome

    def watch(self, job_id: str, on_event: Callable[[Message], None]) -> Message:
        """Follows a job to its end, and returns it."""
        seen = 0

        def follow() -> Message:
            nonlocal seen
            before = seen
            events = self._start("WatchJob", None, id=job_id, after_sequence=seen)
            try:
                for event in events:
                    if event.HasField("job"):
                        return event.job
                    seen = event.sequence
                    on_event(event)
            except grpc.RpcError as fault:
                if seen > before and self.may_pass(fault):
                    return None  # The next outage has its own time.
                raise
            finally:
                events.cancel()
            return self.call("GetJob", id=job_id)

        while (job := self.retry(follow)) is None:
            pass
        return job
