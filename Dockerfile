FROM python:3.11-slim AS build
RUN python -m venv /opt/parsegrade
ENV PATH=/opt/parsegrade/bin:$PATH
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
COPY workers workers
COPY migrations migrations
RUN pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --no-create-home --home-dir /data parsegrade \
    && install -d -o parsegrade -g parsegrade /data
COPY --from=build /opt/parsegrade /opt/parsegrade
ENV PATH=/opt/parsegrade/bin:$PATH \
    PARSEGRADE_DATA_DIR=/data
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["parsegrade", "serve", "--host", "0.0.0.0"]
