"""The application, without the dashboard's pages."""

from typing import Any

from fastapi import APIRouter, Depends, FastAPI

from parsegrade.api import assess, health, metrics, models, problems, results, reviews, runs
from parsegrade.api.access import require_key
from parsegrade.api.service import Service
from parsegrade.api.tracing import Tracing

API_VERSION = "1"


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="Parsegrade",
        summary="Tells which syntactic parses can be trusted, which attachment is wrong, and why.",
        version=API_VERSION,
        lifespan=lambda _app: service.running(),
        generate_unique_id_function=lambda route: route.name,
        openapi_url=None,  # served below, behind the keys
    )
    app.state.service = service
    app.add_middleware(Tracing, service=service)
    problems.install(app)

    guarded = APIRouter(dependencies=[Depends(require_key)], responses=problems.problems(401, 503))
    for routes in (assess, runs, results, reviews, models, metrics):
        guarded.include_router(routes.router)

    @guarded.get("/openapi.json", include_in_schema=False)
    def openapi() -> dict[str, Any]:
        return app.openapi()

    app.include_router(guarded)
    app.include_router(health.router)
    return app
