FROM python:3.11-slim AS build
RUN python -m venv /opt/parsegrade
ENV PATH=/opt/parsegrade/bin:$PATH
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY workers workers
COPY migrations migrations
RUN pip install --no-cache-dir -c constraints.txt .

# Models to download into the image, separated by commas: --build-arg MODELS=en-large
ARG MODELS=""
ENV PARSEGRADE_CACHE_DIR=/opt/models
RUN mkdir "$PARSEGRADE_CACHE_DIR" \
    && for model in $(echo "$MODELS" | tr , ' '); do parsegrade download "$model" || exit 1; done

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /data parsegrade \
    && install -d -o parsegrade -g parsegrade /data
COPY --from=build /opt/parsegrade /opt/parsegrade
COPY --from=build --chown=parsegrade:parsegrade /opt/models /opt/models
ARG MODELS=""
ENV PATH=/opt/parsegrade/bin:$PATH \
    PARSEGRADE_BUNDLES=$MODELS \
    PARSEGRADE_CACHE_DIR=/opt/models \
    PARSEGRADE_DATA_DIR=/data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["parsegrade", "serve", "--host", "0.0.0.0"]
