"""`GET /models`."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from parsegrade.api.service import ServiceDep
from parsegrade.syntax.trees import Kind

router = APIRouter(tags=["grading"])


class Model(BaseModel):
    """A loaded bundle."""

    name: str = Field(description="What `model=` takes, and what its results record.")
    default: bool
    language: str
    languages: list[str] = Field(default=[], description="Those of a multilingual model.")
    scheme: str | None
    kinds: list[Kind]
    signals: list[str]
    figures: dict[str, float] = Field(description="As measured when the bundle was made.")


class Models(BaseModel):
    items: list[Model]


@router.get("/models")
async def list_models(service: ServiceDep) -> Models:
    """The loaded bundles, the default first."""
    return Models(
        items=[
            Model.model_validate(manifest.model_dump() | {"default": place == 0})
            for place, manifest in enumerate(service.manifests.values())
        ]
    )
