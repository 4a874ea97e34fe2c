FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 SEATPLAN_CACHE_DIR=/var/cache/seatplan
COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source
# Any user can read the kernels, since some platforms choose the user themselves.
RUN pip install --no-cache-dir --no-deps /source \
    && useradd --create-home --uid 10001 seatplan \
    && install --directory --owner seatplan --mode 755 "$SEATPLAN_CACHE_DIR"

USER seatplan
WORKDIR /home/seatplan
RUN python -m solver.warm_up

EXPOSE 8000
CMD ["seatplan", "serve", "--host", "0.0.0.0"]
