# Build in this folder: docker build -t goofspiel:1.0.0 .
ARG BASE_IMAGE=python:3.11-slim
FROM ${BASE_IMAGE}
WORKDIR /engine
COPY requirements.txt .
# The games need none of OpenSpiel's dependencies, which are for its algorithms.
RUN python3 -m pip install --no-cache-dir --no-deps --requirement requirements.txt
COPY engine.py .
# The Runtime Manager's own image makes each game's folder for this user.
USER 10001:10001
# The Runtime Manager sets both. These let a plain `docker run` work, as for a check.
ENV GAME_HTTP_ADDR=:8080 GAME_STATE_PATH=/tmp/save
EXPOSE 8080
ENTRYPOINT ["python3", "engine.py"]
