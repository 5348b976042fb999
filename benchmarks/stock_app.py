"""The baseline for speed over HTTP: a stock route that only validates two lists."""

from fastapi import FastAPI
from pydantic import BaseModel

app = FastAPI()


class Sample(BaseModel):
    x: list[float]
    y: list[float]


@app.post("/")
def validate(sample: Sample) -> dict[str, int]:
    return {"n": len(sample.y)}
