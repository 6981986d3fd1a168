"""The API with the dashboard's pages added."""

from fastapi import FastAPI, Request, Response
from fastapi.staticfiles import StaticFiles

from parsegrade.api.app import create_app
from parsegrade.api.service import Service
from parsegrade.dashboard import login, overview, queues, reference, runs, trial, view
from parsegrade.dashboard.pages import page_router
from parsegrade.dashboard.rendering import render

_FILES = StaticFiles(packages=[("parsegrade.dashboard", "static")])
_docs = page_router()


@_docs.get("/docs")
async def docs(request: Request) -> Response:
    document = request.app.openapi()
    return await render(
        request,
        "reference.html",
        info=document["info"],
        operations=reference.operations(document),
        objects=reference.objects(document),
    )


async def _static(request: Request) -> Response:
    return await _FILES.get_response(request.path_params["name"], request.scope)


def create_site(service: Service) -> FastAPI:
    app = create_app(service)
    for pages in (overview, runs, queues, trial, view, login):
        app.include_router(pages.router)
    app.include_router(_docs)
    # These need no key, as the page that asks for one uses them.
    # A mount would not find them behind a proxy that strips its prefix from the path.
    app.add_route("/static/{name}", _static, include_in_schema=False)
    return app
