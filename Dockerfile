FROM python:3.11-slim

WORKDIR /app
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md app.py ./
COPY assets assets
COPY components components
COPY docs docs
COPY engine engine
RUN pip install --no-cache-dir --no-deps .
RUN useradd --system --uid 10001 --create-home lab && install -d -o lab -m 700 /data

USER lab
WORKDIR /home/lab
ENV SRL_HOST=0.0.0.0 PORT=8050 SRL_DATA_DIR=/data
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', os.environ['PORT']); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
CMD ["short-rate-lab"]
