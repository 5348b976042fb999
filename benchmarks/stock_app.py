"""The baseline for speed over HTTP: a stock route that only validates two lists."""

from fastapi import FastAPI, WebSocket
from pydantic import BaseModel

app = FastAPI()


class Sample(BaseModel):
    x: list[float]
    y: list[float]


@app.post("/")
def validate(sample: Sample) -> dict[str, int]:
    return {"n": len(sample.y)}


@app.websocket("/echo")
async def echo(socket: WebSocket) -> None:
    await socket.accept()
    async for message in socket.iter_text():
        await socket.send_text(message)
