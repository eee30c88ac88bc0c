"""The clients of the load run, on one event loop: as threads they would take all the CPU."""

from __future__ import annotations

import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Coroutine
from dataclasses import dataclass, field
from typing import Any

import aiohttp

from bench.traffic import CHANNEL_OPTIONS, api, grpc, services
from support.servers import Server

PIECE = b"0.0000,1.000000\n" * 4096  # 64 KiB


@dataclass
class Crowd:
    """Watchers and uploaders, each with its own connection. None retries a failure."""

    server: Server
    lanes: list[list[str]]  # Jobs that run one after another, a list for each worker.
    file_pieces: int
    piece_seconds: float
    end: float  # By time.monotonic(). No call starts later.

    watches: list[tuple[str, list[int]]] = field(default_factory=list)  # Job, events' numbers.
    uploads: int = 0
    errors: Counter[str] = field(default_factory=Counter)

    async def run(self, watchers: int, uploaders: int, timeout: float) -> None:
        async def count_errors(kind: str, client: Coroutine) -> None:
            try:
                await asyncio.wait_for(client, timeout)
            except Exception as error:
                self.errors[f"{kind}: {error!r}"] += 1

        clients = [count_errors("watcher", self._watcher(i)) for i in range(watchers)]
        clients += [count_errors("uploader", self._uploader(i)) for i in range(uploaders)]
        await asyncio.gather(*clients)

    def _connect(self, by_grpc: bool) -> Any:
        if by_grpc:
            return grpc.aio.insecure_channel(self.server.grpc, CHANNEL_OPTIONS)
        return aiohttp.ClientSession(
            self.server.url,
            raise_for_status=True,
            read_bufsize=1 << 20,  # A final event holds the whole result, on one line.
            timeout=aiohttp.ClientTimeout(),
        )

    async def _watcher(self, number: int) -> None:
        by_grpc = number % 2 == 1
        async with self._connect(by_grpc) as connection:
            for job in self.lanes[number // 2 % len(self.lanes)]:
                if time.monotonic() > self.end:
                    break
                watch = _watch_by_grpc if by_grpc else _watch_by_sse
                self.watches.append((job, await watch(connection, job)))

    async def _pieces(self, count: int) -> AsyncIterator[bytes]:
        for _ in range(count):
            yield PIECE
            await asyncio.sleep(self.piece_seconds)

    async def _uploader(self, number: int) -> None:
        by_grpc = number % 2 == 1
        # Real clients are not in step, so the first files differ in length.
        count = 1 + number % self.file_pieces
        async with self._connect(by_grpc) as connection:
            while time.monotonic() < self.end:
                upload = _upload_by_grpc if by_grpc else _upload_by_http
                stored = await upload(connection, self._pieces(count))
                if stored != count * len(PIECE):
                    raise ValueError(f"{count * len(PIECE)} bytes were stored as {stored}")
                self.uploads += 1
                count = self.file_pieces


async def _watch_by_grpc(channel: Any, job: str) -> list[int]:
    events = services.LeastActionServiceStub(channel).WatchJob(api.WatchJobRequest(id=job))
    return [event.sequence async for event in events]


async def _watch_by_sse(session: aiohttp.ClientSession, job: str) -> list[int]:
    async with session.get(f"/v1/jobs/{job}/events") as response:
        return [int(line[4:]) async for line in response.content if line.startswith(b"id: ")]


# Both return the stored size, and delete the dataset so that the disk stays level.
async def _upload_by_grpc(channel: Any, pieces: AsyncIterator[bytes]) -> int:
    stub = services.LeastActionServiceStub(channel)
    dataset = await stub.UploadDataset(api.UploadDatasetRequest(chunk=p) async for p in pieces)
    await stub.DeleteDataset(api.DeleteDatasetRequest(id=dataset.id))
    return dataset.files[0].size_bytes


async def _upload_by_http(session: aiohttp.ClientSession, pieces: AsyncIterator[bytes]) -> int:
    dataset = await (await session.post("/v1/datasets", data=pieces)).json()
    await (await session.delete(f"/v1/datasets/{dataset['id']}")).read()
    return int(dataset["files"][0]["sizeBytes"])
